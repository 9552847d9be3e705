//! When to switch a machine off, chosen together with the speeds.

use immstart_core::{Problem, SolveError};

use super::Plan;
use super::search::Search;

/// The factors by which the best of the doubling timeouts is then moved either way.
const REFINEMENTS: [f64; 4] = [1.41, 1.19, 1.09, 1.04];

/// The name of the recorded speed with this timeout.
pub(crate) fn name(seconds: f64) -> String {
    format!("timeout-{seconds}")
}

/// The idle time that costs as much as switching off and waking, in the pool where that is longest; infinite if none
/// does.
pub(super) fn break_even(problem: &Problem) -> f64 {
    let pools = problem.in_joules().by_pool();
    pools
        .iter()
        .filter_map(|pool| pool.rest().break_even())
        .reduce(f64::max)
        .unwrap_or(f64::INFINITY)
}

/// The best of what `fit` makes of a few timeouts, each then with the timeout that suits it best.
///
/// Slow speeds and cold starts spend the same misses, and neither gives way once it has them. So where both can, the
/// fit starts from each end and from between.
pub(super) fn fit_together(
    search: &Search<'_>,
    fit: impl Fn(f64) -> Result<Plan, SolveError> + Sync,
) -> Result<Plan, SolveError> {
    let problem = &search.trial.problem;
    if !problem.fleet().switches_off() {
        return fit(f64::INFINITY);
    }
    let mut starts = vec![break_even(problem)];
    if search.trial.start.boot_time() > 0.0 {
        let recorded = best(search, Plan::at(search.speeds.round_up(1.0)))?;
        starts[0] = recorded.parameters.timeout.unwrap_or(f64::INFINITY);
        if !problem.targets().is_empty() {
            starts.extend([2.0 * starts[0], f64::INFINITY]);
            starts.dedup();
        }
    }
    let plans = search.runtime.threads.each(starts, |timeout| best(search, fit(timeout)?));
    search.best_of(plans.into_iter().collect::<Result<Vec<_>, _>>()?)
}

/// `plan` with the timeout that suits it best. Where machines take time to boot, or power is capped, that is a whole
/// number of seconds.
pub(super) fn best(search: &Search<'_>, plan: Plan) -> Result<Plan, SolveError> {
    let problem = &search.trial.problem;
    if search.trial.start.boot_time() == 0.0 && problem.fleet().max_power().is_none() {
        return Ok(plan.with_timeout(without_boots(search, &plan)));
    }
    let span = problem.horizon() - problem.jobs().start();
    let shortest = (break_even(problem) / 8.0).max(span * 1e-9).ceil().max(1.0);
    let doubling = std::iter::successors(Some(shortest), |seconds| Some(2.0 * seconds));
    let mut timeouts = Vec::from_iter(doubling.take_while(|&seconds| seconds < span));
    // Among equals the longest is the safest.
    timeouts.push(f64::INFINITY);
    timeouts.reverse();
    timeouts.extend(plan.parameters.timeout.into_iter().chain([0.0]));
    let mut best = search.best_of(timeouts.into_iter().map(|it| plan.with_timeout(it)))?;
    for factor in REFINEMENTS {
        let Some(seconds) = best.parameters.timeout else { break };
        let near = [1.0, factor, factor.recip()].map(|factor| (seconds * factor).round());
        best = search.best_of(near.map(|it| plan.with_timeout(it)))?;
    }
    Ok(best)
}

/// The timeout that uses fewest joules between the jobs, exactly.
///
/// No timeout then changes when a job starts or which machine it takes, so the gaps are fixed. Between two of their
/// lengths the energy only rises with the timeout, so the best is 0 or the length of a gap.
fn without_boots(search: &Search<'_>, plan: &Plan) -> f64 {
    let problem = &search.trial.problem.in_joules();
    let (_, gaps) = search.trial.simulator().run_with_gaps(&mut plan.policy());
    let mut savings = Vec::new();
    for (pool, gaps) in problem.by_pool().iter().zip(gaps) {
        let (idle, Some(off)) = (pool.rest().idle, pool.rest().off) else { continue };
        savings.extend(gaps.iter().map(|gap| {
            let length = gap.group.free_for(gap.taken.unwrap_or(problem.horizon()));
            let units = gap.group.units as f64;
            (length, units * (idle.watts - off.watts), units * off.wake_energy)
        }));
    }
    savings.retain(|gap| gap.0 > 0.0);
    savings.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut best, mut most_saved) = (savings.first().map_or(0.0, |gap| gap.0), 0.0);
    // What the longer gaps save if they are off throughout, and what each second of a timeout takes from that.
    let (mut joules, mut watts) = (0.0, 0.0);
    for (rank, &(length, saved_power, wake_energy)) in savings.iter().enumerate() {
        (joules, watts) = (joules + saved_power * length - wake_energy, watts + saved_power);
        let timeout = savings.get(rank + 1).map_or(0.0, |gap| gap.0);
        let saved = joules - watts * timeout;
        if timeout < length && saved > most_saved {
            (best, most_saved) = (timeout, saved);
        }
    }
    best
}
