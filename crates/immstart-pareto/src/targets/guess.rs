//! First multipliers: those that would be right if no job had to make room for another.

use super::goal::Targeted;
use crate::search::Goal;

/// The targets share jobs, so each multiplier is set again after the others.
const ROUNDS: usize = 3;

/// Sets each multiplier so that just the allowed number of jobs would pay it to miss the target.
pub(super) fn on_ample_machines(goal: &Targeted<'_>) -> Vec<f64> {
    let (problem, costs, targets) = (goal.problem(), goal.costs(), goal.problem().targets());
    if targets.iter().all(|target| target.is_deadline()) {
        return vec![0.0; targets.len()];
    }
    // Each job's least cost if it is on time, at any duration, and rejected.
    let options: Vec<[f64; 3]> = (0..problem.jobs().len())
        .map(|index| {
            let job = costs[0].job(index);
            let within = |window| job.best_within(window).map_or(f64::INFINITY, |best| best.cost);
            [within(job.terms.due), within(f64::INFINITY), job.rejection]
        })
        .collect();
    let caps_rejections = |nth: &usize| targets[*nth].longest(1.0).is_none();
    let (caps, latencies): (Vec<_>, Vec<_>) =
        (0..targets.len()).filter(|&nth| !targets[nth].is_deadline()).partition(caps_rejections);

    let mut multipliers = vec![0.0; targets.len()];
    let rounds = if caps.is_empty() { 1 } else { ROUNDS };
    for &nth in (0..rounds).flat_map(|_| caps.iter().chain(&latencies)) {
        multipliers[nth] = 0.0;
        let is_under = |&(index, _): &(usize, _)| problem.targets_of(index).any(|own| own == nth);
        let bids = options.iter().enumerate().filter(is_under).map(
            |(index, &[on_time, any, rejected])| {
                let (mut late, mut rejected) = (any, rejected);
                for own in problem.targets_of(index) {
                    late += if caps_rejections(&own) { 0.0 } else { multipliers[own] };
                    rejected += multipliers[own];
                }
                if caps_rejections(&nth) {
                    on_time.min(late) - rejected
                } else {
                    on_time - late.min(rejected)
                }
            },
        );
        let mut bids: Vec<f64> = bids.filter(|&bid| bid > 0.0).collect();
        let allowed = problem.allowed_misses()[nth];
        if allowed < bids.len() {
            let (above, &mut refused, _) =
                bids.select_nth_unstable_by(allowed, |a, b| b.total_cmp(a));
            let granted = above.iter().copied().fold(2.0 * refused, f64::min);
            multipliers[nth] =
                Some(refused.midpoint(granted)).filter(|it| it.is_finite()).unwrap_or(0.0);
        }
    }
    multipliers
}
