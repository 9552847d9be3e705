//! Schedules that follow one plan for some jobs and another plan for the rest.
//!
//! Two plans are two flows on the timeline, and their difference falls into cycles: sets of jobs that hand machines
//! to one another. Any choice of cycles gives a valid schedule, and if both plans are optimal at one multiplier, so
//! is every such choice. That fills the chord between the plans with schedules, the more densely the more jobs differ.

use immstart_core::internal::{Costs, first_after};
use immstart_core::{Problem, SolveError};
use immstart_flow::Control;

use super::Goal;
use super::layout::Layout;
use crate::tradeoff::Draft;

/// Exact estimates find the limit in two steps. After this many, bisection takes over.
const GUIDED_STEPS: usize = 5;

/// The splices on either side of the limit, one cycle apart, but for any that is one of the plans themselves.
pub(super) fn nearest(
    goal: Goal<'_>,
    within: &Draft,
    over: &Draft,
    control: &Control,
) -> Result<Vec<Draft>, SolveError> {
    let (cycle_of, count) = cycles(goal.problem, within, over);
    let estimates = estimated_uses(goal, [within, over], &cycle_of, count);
    // On each side of the limit: how many cycles are taken, and the splice that this gives.
    let (mut low, mut high) = ((0, None), (count, None));
    for step in 0.. {
        if high.0 - low.0 <= 1 {
            break;
        }
        control.check()?;
        let taken = if step < GUIDED_STEPS {
            let from = goal.used(low.1.as_ref().unwrap_or(within));
            let share = (goal.limit - from) / (goal.used(high.1.as_ref().unwrap_or(over)) - from);
            let aim = estimates[low.0] + share * (estimates[high.0] - estimates[low.0]);
            let fitting = estimates[low.0 + 1..high.0].iter().take_while(|&&used| used <= aim);
            low.0 + fitting.count().max(1)
        } else {
            usize::midpoint(low.0, high.0)
        };
        let duration = |index| if cycle_of[index] < taken { over } else { within }.duration(index);
        let draft = Layout::new(goal.problem, duration).draft(duration)?;
        let side = if goal.admits(&draft) { &mut low } else { &mut high };
        *side = (taken, Some(draft));
    }
    Ok([low.1, high.1].into_iter().flatten().collect())
}

/// The change in the use of the budget from taking none, one, two and so on of the cycles. It is exact unless
/// machines switch off.
fn estimated_uses(
    goal: Goal<'_>,
    plans: [&Draft; 2],
    cycle_of: &[usize],
    count: usize,
) -> Vec<f64> {
    let costs = Costs::new(goal.problem, &goal.budgeted().weights(0.0));
    let mut uses = vec![0.0; count + 1];
    for (index, &cycle) in cycle_of.iter().enumerate().filter(|&(_, &cycle)| cycle < count) {
        let job = costs.job(index);
        let [old, new] =
            plans.map(|plan| plan.duration(index).map_or(job.rejection, |p| job.at(p)));
        uses[cycle + 1] += new - old;
    }
    for taken in 1..=count {
        uses[taken] += uses[taken - 1];
    }
    uses
}

/// Each job's cycle, numbered in order of time, and the number of cycles. A job that is the same in both plans is in
/// none.
fn cycles(problem: &Problem, from: &Draft, to: &Draft) -> (Vec<usize>, usize) {
    const NONE: usize = usize::MAX;
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    // Only instants that could not hold the longer of every job's two durations tie jobs together.
    let longer =
        |index| [from, to].into_iter().filter_map(|plan| plan.duration(index)).reduce(f64::max);
    let mut tight_before = vec![0];
    tight_before.extend(problem.loads(longer).scan(0, |count, load| {
        *count += usize::from(load > problem.fleet().units());
        Some(*count)
    }));

    // From its old end a job holds one machine more, and from its new end one fewer.
    let mut changes = Vec::new();
    for (rank, index) in jobs.by_release().enumerate() {
        let [old, new] = [from, to].map(|plan| {
            let end = |duration| first_after(&releases, rank + 1, releases[rank], duration);
            tight_before[plan.duration(index).map_or(rank, end)]
        });
        if old != new {
            changes.extend([(old, true, index), (new, false, index)]);
        }
    }
    changes.sort_unstable();

    // Each machine taken is paired with one given up: at the same instant if possible, else like brackets. Unpaired
    // changes then all have one sign, so the load under any choice of cycles lies between the two plans' loads.
    let mut giver_of = vec![NONE; jobs.len()];
    let mut unpaired: Vec<(bool, usize)> = Vec::new();
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        let sign = unpaired.last().map(|&(takes, _)| takes);
        let with_sign = |same| instant.iter().filter(move |c| (Some(c.1) == sign) == same);
        for &(_, takes, index) in with_sign(true).chain(with_sign(false)) {
            match unpaired.pop_if(|&mut (other, _)| other != takes) {
                Some((_, other)) if takes => giver_of[index] = other,
                Some((_, other)) => giver_of[other] = index,
                None => unpaired.push((takes, index)),
            }
        }
    }

    let (mut cycle_of, mut count) = (vec![NONE; jobs.len()], 0);
    for first in jobs.by_release().filter(|&index| from.duration(index) != to.duration(index)) {
        let (mut index, is_new) = (first, cycle_of[first] == NONE);
        while index != NONE && cycle_of[index] == NONE {
            cycle_of[index] = count;
            index = giver_of[index];
        }
        count += usize::from(is_new);
    }
    (cycle_of, count)
}
