//! The least energy of jobs that keep their speeds, but may move between machines at no cost.
//!
//! Machine i is then needed exactly while more than (i − 1)·K slots are busy, and each gap between is spent in its best
//! state. No schedule does better, whether or not its jobs move.

use immstart_opt1d::Sum;

use crate::Problem;
use crate::load::end_among;

/// That energy, as `problem` counts it. It is `None` unless it matters which jobs share a machine, and every job must
/// run and has just one duration.
///
/// It is only a floor, and no optimum, where jobs of unlike watts meet a busy share, or wide jobs one clock.
pub fn energy_with_migration(problem: &Problem) -> Option<f64> {
    let (jobs, pool, rest) = (problem.jobs(), problem.pool(), problem.rest());
    if !problem.is_routed() || pool.slot_slowdown() > 0.0 {
        return None;
    }
    let (releases, mut changes) = (jobs.sorted_releases(), Vec::new());
    let (mut energy, mut least_watts) = (Sum::default(), f64::INFINITY);
    for (rank, index) in jobs.by_release().enumerate() {
        let job = problem.terms(index);
        if job.shortest != job.longest || job.reject_fee.is_finite() {
            return None;
        }
        let (own, units) = (job.energy(job.shortest), job.units as isize);
        energy.add(own);
        least_watts = least_watts.min(own / job.shortest / units as f64);
        changes.extend([
            (job.release, units),
            (end_among(&releases, rank + 1, job.release, job.shortest), -units),
        ]);
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

    let (first, size) = (jobs.start(), pool.slots());
    let gap = |from: f64, to: f64| size as f64 * rest.energy(from, 0.0, to - from);
    let surplus = pool.busy_share() * (least_watts - rest.idle.watts).max(0.0);
    // For each machine that has been needed, when it last ceased to be.
    let mut empty_from: Vec<f64> = Vec::new();
    let (mut now, mut load) = (first, 0_usize);
    for (time, change) in changes {
        let needed = load.div_ceil(size);
        let idling = if pool.has_one_clock() { time - now } else { rest.gap(now, 0.0, time - now) };
        energy.add(
            (needed * size - load) as f64 * (rest.idle.watts * idling + surplus * (time - now)),
        );
        (now, load) = (time, load.saturating_add_signed(change));
        let then = load.div_ceil(size);
        empty_from.resize(empty_from.len().max(then), first);
        (needed..then).for_each(|machine| energy.add(gap(empty_from[machine], now)));
        (then..needed).for_each(|machine| empty_from[machine] = now);
    }
    let never_needed = pool.machines().checked_sub(empty_from.len())?;
    empty_from.into_iter().for_each(|from| energy.add(gap(from, f64::INFINITY)));
    Some(energy.value() + never_needed as f64 * gap(first, f64::INFINITY))
}
