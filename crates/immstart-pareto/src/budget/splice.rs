//! Schedules that follow one plan for some jobs and another plan for the rest.
//!
//! Taking ever more of the [`cycles`] between two plans fills the chord between them with schedules, the more densely
//! the more jobs differ.

use crate::engines::Widths;
use immstart_core::SolveError;
use immstart_core::Weights;
use immstart_flow::Control;
use immstart_solve::Costs;

use super::Budgeted;
use crate::tradeoff::{Criterion, Draft, cycles};

/// Exact estimates find the limit in two steps. After this many, bisection takes over.
const GUIDED_STEPS: usize = 5;

/// The jobs of a cycle, and about what taking it adds. That is exact unless machines switch off.
struct Cycle {
    jobs: Vec<usize>,
    total: f64,
    used: f64,
}

/// The splices on either side of the limit, one cycle apart, but for any that is one of the plans themselves.
pub(crate) fn nearest(
    goal: Budgeted<'_>,
    [within, over]: [&Draft; 2],
    price: f64,
    control: &Control,
) -> Result<Vec<Draft>, SolveError> {
    let plans = [within.durations(), over.durations()];
    let cycles = in_order(goal, [&plans[0], &plans[1]], price);
    let mut estimates = vec![0.0];
    for cycle in &cycles {
        estimates.push(estimates[estimates.len() - 1] + cycle.used);
    }
    // On each side of the limit: how many cycles are taken, and the splice that this gives.
    let (mut low, mut high) = ((0, None), (cycles.len(), None));
    for step in 0.. {
        if high.0 - low.0 <= 1 || (step > 0 && control.is_out_of_time()) {
            break;
        }
        control.check()?;
        let taken = if step < GUIDED_STEPS {
            let [from, to] =
                [(&low, within), (&high, over)].map(|(side, plan)| side.1.as_ref().unwrap_or(plan));
            let share = goal.spare(from) / (goal.spent(to) - goal.spent(from));
            let aim = estimates[low.0] + share * (estimates[high.0] - estimates[low.0]);
            let fitting = estimates[low.0 + 1..high.0].iter().take_while(|&&used| used <= aim);
            low.0 + fitting.count().max(1)
        } else {
            usize::midpoint(low.0, high.0)
        };
        let mut durations = plans[0].clone();
        for &index in cycles[..taken].iter().flat_map(|cycle| &cycle.jobs) {
            durations[index] = plans[1][index];
        }
        let draft = Draft::placing(goal.problem, &durations)?;
        let side = if goal.spare(&draft) >= 0.0 { &mut low } else { &mut high };
        *side = (taken, Some(draft));
    }
    Ok([low.1, high.1].into_iter().flatten().collect())
}

/// The cycles in the order in which to take them. Between exact optima all pay alike, and that is the order of time.
fn in_order(goal: Budgeted<'_>, plans: [&[Option<f64>]; 2], price: f64) -> Vec<Cycle> {
    let costs = |criterion: Criterion| Costs::new(goal.problem, &Weights::trading(criterion, 0.0));
    let (totals, uses) = (costs(goal.minimised), costs(goal.budgeted()));
    let change = |costs: &Costs<'_>, jobs: &[usize]| -> f64 {
        let of_job = |&index: &usize| {
            let job = costs.job(index);
            let [old, new] = plans.map(|plan| plan[index].map_or(job.rejection, |p| job.at(p)));
            new - old
        };
        jobs.iter().map(of_job).sum()
    };
    let scored = |jobs: Vec<usize>| Cycle {
        total: change(&totals, &jobs),
        used: change(&uses, &jobs),
        jobs,
    };
    let mut cycles: Vec<Cycle> = cycles(goal.problem, plans).into_iter().map(scored).collect();
    if Widths::of(goal.problem) != Widths::Single {
        let rate = |cycle: &Cycle| match cycle.used {
            ..=0.0 => f64::INFINITY.copysign(cycle.total + price * cycle.used),
            used => cycle.total / used,
        };
        cycles.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
    }
    cycles
}
