//! Schedules that follow one plan for some jobs and another plan for the rest.
//!
//! Two plans are two flows on the timeline, and their difference falls into cycles: sets of jobs that hand machines
//! to one another. Any choice of cycles gives a valid schedule, and if both plans are optimal at one multiplier, so
//! is every such choice. That fills the chord between the plans with schedules, the more densely the more jobs differ.

use immstart_core::feasibility::{first_after, loads};
use immstart_core::{Problem, SolveError};
use immstart_flow::Control;

use super::Goal;
use super::layout::Layout;
use crate::tradeoff::Draft;

/// The splices on either side of the limit, one cycle apart, but for any that is one of the plans themselves.
pub(super) fn nearest(
    goal: Goal<'_>,
    within: &Draft,
    over: &Draft,
    control: &Control,
) -> Result<Vec<Draft>, SolveError> {
    let (cycle_of, count) = cycles(goal.problem, within, over);
    let (mut low, mut high) = ((0, None), (count, None));
    while high.0 - low.0 > 1 {
        control.check()?;
        let taken = usize::midpoint(low.0, high.0);
        let duration = |index| if cycle_of[index] < taken { over } else { within }.duration(index);
        let draft = Layout::new(goal.problem, duration).draft(duration)?;
        let side = if goal.admits(&draft) { &mut low } else { &mut high };
        *side = (taken, Some(draft));
    }
    Ok([low.1, high.1].into_iter().flatten().collect())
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
    tight_before.extend(loads(jobs, longer).scan(0, |count, load| {
        *count += usize::from(load > problem.fleet().machines());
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
