//! Machines whose jobs share one clock.
//!
//! A [`rule`] gives each job to the machine whose cost rises least by it, and runs each machine at the cheapest level
//! that keeps its jobs on time. The [`search`] finds the best rule, and improves on it with hindsight. Under a budget
//! on the QoS, bisection finds the weight on it.

mod demand;
mod gears;
mod hall;
mod host;
mod rule;
mod search;

use immstart_core::{Problem, Question, Schedule, Solution, SolveError, Weights};
use immstart_solve::{Control, Progress};

use self::gears::Gears;
use self::rule::{Rule, Setting};
use self::search::{best_rule, follow, safest, tally_of, with_hindsight};
use crate::choice::Choice;

/// The jobs that hindsight may play in all: so many for each job of the trace, and at most so many.
const HINDSIGHT: (usize, usize) = (200, 1_500_000);
/// The weights that are tried under a budget: as many as play so many jobs, within these limits.
const BUDGET_EFFORT: usize = 4_000_000;
const BUDGET_STEPS: (usize, usize) = (8, 20);

/// Offers `choice` some good schedules, which may break a limit. It returns the weight on the QoS that it took.
pub(crate) fn propose(
    guide: &Solution,
    choice: &mut Choice<'_>,
    control: &Control,
) -> Result<f64, SolveError> {
    let (problem, gears) = (choice.problem, Gears::of(choice.problem));
    let weights = Weights::of(problem, guide.certificate().multiplier());
    let setting_for = |demands| Setting {
        qos_weight: weights.qos(),
        energy_weight: weights.energy(),
        ..Setting::new(problem, &gears, demands)
    };
    control.report(Progress::new("routing", 0, 0));
    let guided = demand::guided(problem, guide.schedule());
    let mut best = fitted(setting_for(&guided), control)?;
    choice.offer(follow(&best.0, &best.1));
    if !choice.wants_more() {
        return Ok(best.0.qos_weight);
    }
    let unguided = demand::unguided(problem);
    let other = fitted(setting_for(&unguided), control)?;
    if choice.offer(follow(&other.0, &other.1)) {
        best = other;
    }
    let stretch = stretch_within_budget(guide);
    for factor in [1.0].into_iter().chain(stretch) {
        choice.offer(place(problem, |job| Some(factor * guide.schedule().run(job)?.duration)));
    }
    choice.offer(follow(&other.0, &safest(&other.0)));

    let effort = HINDSIGHT.1.min(HINDSIGHT.0 * problem.jobs().len());
    if let Some(schedule) = with_hindsight(&best.0, &best.1, effort, control)? {
        choice.offer(schedule);
    }
    Ok(best.0.qos_weight)
}

/// The factor by which all the durations of `guide` can grow within its budget, if it leaves some. A weight moves each
/// job by a whole level, which on a few jobs leaves much unspent.
fn stretch_within_budget(guide: &Solution) -> Option<f64> {
    let (problem, limit) = (guide.problem(), guide.budget()?.limit - guide.totals().rejection_fees);
    let qos = |factor: f64| {
        let runs = guide.schedule().runs().enumerate();
        runs.filter_map(|(job, run)| Some(problem.terms(job).qos(factor * run?.duration)))
            .sum::<f64>()
    };
    let (mut within, mut beyond) =
        (1.0_f64, problem.pool().power().max_speed() / problem.pool().power().min_speed());
    for _ in 0..24 {
        let middle = within.midpoint(beyond);
        *(if qos(middle) < limit { &mut within } else { &mut beyond }) = middle;
    }
    (within > 1.0).then_some(within)
}

/// The best rule for `setting`, and under a budget the setting in which it keeps that.
fn fitted<'a>(
    mut setting: Setting<'a>,
    control: &Control,
) -> Result<(Setting<'a>, Rule), SolveError> {
    let Question::Budget(budget) = setting.problem.question() else {
        return Ok((setting, best_rule(&setting, control)?));
    };
    setting.qos_weight = weight_within(setting, &Rule::THRIFTY, budget.limit(), control)?;
    let rule = best_rule(&setting, control)?;
    if rule != Rule::THRIFTY {
        setting.qos_weight = weight_within(setting, &rule, budget.limit(), control)?;
    }
    Ok((setting, rule))
}

/// The schedule in which each job is to end within its duration, at little energy.
pub(crate) fn place(problem: &Problem, duration: impl Fn(usize) -> Option<f64>) -> Schedule {
    let (gears, demands) = (Gears::of(problem), demand::within(problem, duration));
    follow(&Setting::new(problem, &gears, &demands), &Rule { idle_share: 0.0, ..Rule::THRIFTY })
}

/// About the least weight on the QoS at which `rule` keeps it within `limit`; the greatest that was tried if none does.
fn weight_within(
    setting: Setting<'_>,
    rule: &Rule,
    limit: f64,
    control: &Control,
) -> Result<f64, SolveError> {
    let is_within = |qos_weight| {
        tally_of(&Setting { qos_weight, ..setting }, rule).qos <= limit - 1e-10 * limit.abs()
    };
    let usual = setting.gears.watts[setting.gears.top()].max(f64::MIN_POSITIVE);
    let (mut too_low, mut enough) = (None::<f64>, None::<f64>);
    let mut weight = if setting.qos_weight > 0.0 { setting.qos_weight } else { usual };
    for step in 0..(BUDGET_EFFORT / setting.demands.len()).clamp(BUDGET_STEPS.0, BUDGET_STEPS.1) {
        control.check()?;
        if enough.is_some() && control.is_out_of_time() {
            break;
        }
        *(if is_within(weight) { &mut enough } else { &mut too_low }) = Some(weight);
        let stride = 4_f64.powi(step as i32 / 2 + 1);
        weight = match (too_low, enough) {
            (Some(low), Some(high)) => low.sqrt() * high.sqrt(),
            (Some(low), None) => low * stride,
            _ => weight / stride,
        };
    }
    Ok(enough.unwrap_or(weight))
}
