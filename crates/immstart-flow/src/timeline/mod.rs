//! The fast engine.

mod machines;
mod presolve;
mod stretch;

use immstart_core::cost::Costs;
use immstart_core::{Certificate, Schedule, SolveError};

use crate::Control;
use crate::threads::Threads;

#[derive(Debug, Clone)]
pub(crate) struct WarmStart;

pub(crate) fn solve(
    costs: &Costs<'_>,
    _warm_start: &mut Option<WarmStart>,
    threads: &Threads,
    control: &Control,
) -> Result<(Schedule, Certificate), SolveError> {
    let jobs = costs.problem().jobs();
    let (mut durations, congestion) = presolve::presolve(costs, threads)?;
    if !congestion.times.is_empty() {
        immstart_core::feasibility::require_feasible(costs)?;
    }
    let mut prices = Vec::new();
    for part in &congestion.stretches {
        let (times, holders) =
            (&congestion.times[part.instants.clone()], &congestion.holders[part.holders.clone()]);
        let (ends, own) =
            stretch::solve(costs, times, holders, part.instants.start as u32, control)?;
        prices.extend(times.iter().copied().zip(own).filter(|&(_, price)| price > 0.0));
        for (holder, end) in holders.iter().zip(ends) {
            if end + part.instants.start < holder.free_end as usize {
                let job = costs.job(jobs.nth_released(holder.rank as usize));
                let best = job
                    .best_within(times[end] - job.terms.release)
                    .filter(|best| best.cost <= job.rejection);
                durations[holder.rank as usize] = best.map_or(f64::NAN, |best| best.duration);
            }
        }
    }
    Ok((machines::assign(jobs, &durations), Certificate::prices(prices)))
}
