//! A valid schedule from prices that are not yet optimal.
//!
//! Jobs keep their cheapest ends as far as they can. At each overfull instant, those that lose least by it end there
//! and then. Afterwards each job takes the best duration that its machine leaves room for. Both losses are of second order
//! in the error of the prices, so the gap closes quickly.

use std::collections::BTreeSet;

use immstart_core::{Schedule, SolveError};
use immstart_solve::{Costs, for_each_gap, place};

use crate::refusal::stuck;
use crate::rows::{Context, Row, Stay};
use crate::steps::{Steps, is_worth_running};

/// The jobs that would end soonest have least to lose, so only this many more than must end are asked.
const CANDIDATES: usize = 24;

/// Moves `ends` earlier until no instant of the grid is overfull. Jobs are in order of start.
pub(crate) fn end_early<R: Row>(
    context: &Context<'_>,
    stays: &[Stay],
    rows: &[R],
    ends: &mut [u32],
) -> Result<(), SolveError> {
    let (grid, machines) = (context.grid, context.costs.problem().fleet().units());
    let (mut running, mut losses) = (BTreeSet::new(), Vec::new());
    let key = |end: u32, job: usize| u64::from(end) << 32 | job as u64;
    let mut arrivals = stays.iter().enumerate().peekable();
    for node in 0..grid.nodes - 1 {
        while let Some((job, _)) = arrivals.next_if(|(_, job)| job.start as usize == node) {
            running.insert(key(ends[job], job));
        }
        while running.first().is_some_and(|&first| first < key(node as u32 + 1, 0)) {
            running.pop_first();
        }
        let Some(surplus @ 1..) = running.len().checked_sub(machines) else { continue };
        let loss = |&key: &u64| {
            let (job, end) = (key as u32 as usize, (key >> 32) as usize);
            let paid = rows[job].cost(context, end) + grid.rise(node, end);
            Some((rows[job].cost(context, node) - paid, job))
                .filter(|(loss, _)| *loss < f64::INFINITY)
        };
        losses.clear();
        losses.extend(running.iter().filter_map(loss).take(2 * surplus + CANDIDATES));
        if losses.len() < surplus {
            return Err(stuck(context.costs, stays[0].index as usize));
        }
        losses.select_nth_unstable_by(surplus - 1, |a, b| a.0.total_cmp(&b.0));
        for &(_, job) in &losses[..surplus] {
            running.remove(&key(std::mem::replace(&mut ends[job], node as u32), job));
        }
    }
    Ok(())
}

/// The best duration of job `index` if it must end by `time`; NaN if it is then best rejected.
#[inline(always)]
pub(crate) fn duration_by(costs: &Costs<'_>, index: usize, time: f64) -> f64 {
    let job = costs.job(index);
    let best = job.best_within(time - job.terms.release);
    best.filter(|&best| is_worth_running(best, job.rejection))
        .map_or(f64::NAN, |best| best.duration)
}

/// Places jobs with these `durations` (NaN if rejected), and lets each use the time until its machine is next needed.
pub(crate) fn fill_windows(costs: &Costs<'_>, mut durations: Vec<f64>) -> Schedule {
    let (problem, steps) = (costs.problem(), Steps::new(costs));
    let placed = place(problem, |index| Some(durations[index]).filter(|it| !it.is_nan()));
    for_each_gap(problem.jobs(), &placed, usize::MAX, |gap| {
        if let Some(index) = gap.after
            && let Ok(Some((duration, _))) = steps.best(index, gap.until)
            && duration > 0.0
            && duration.is_finite()
        {
            durations[index] = duration;
        }
    });
    placed.with_durations(|index| Some(durations[index]).filter(|it| !it.is_nan()))
}
