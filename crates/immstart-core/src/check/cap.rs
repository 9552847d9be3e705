//! The fleet's draw at every instant, against its cap.

use immstart_opt1d::Sum;

use super::Violation;
use crate::load::end_among;
use crate::{PoolPart, Problem};

/// The share of the cap that is put down to rounding.
const ROUNDING: f64 = 1e-12;

/// What happens in one pool at one time.
struct Change {
    time: f64,
    pool: usize,
    busy: i64,
    off: i64,
    watts: f64,
}

/// Checks that the `parts` of a schedule, each of which is valid, never draw more together than `problem` allows.
///
/// At the horizon machines stay as they are, and a job that starts there takes idle ones first.
pub(super) fn require_within(problem: &Problem, parts: &[PoolPart<'_>]) -> Result<(), Violation> {
    let Some(cap) = problem.fleet().max_power() else { return Ok(()) };
    let (times, pools) =
        (problem.jobs().instants(), Vec::from_iter(parts.iter().map(|it| it.problem.in_joules())));
    let mut changes = vec![Change { time: times[0], pool: 0, busy: 0, off: 0, watts: 0.0 }];
    for (pool, PoolPart { schedule, .. }) in parts.iter().enumerate() {
        for (index, run) in schedule.runs().enumerate() {
            let Some(duration) = run.map(|run| run.duration) else { continue };
            let job = pools[pool].terms(index);
            let (busy, watts) = (job.units as i64, job.energy(duration) / duration);
            let end = end_among(
                &times,
                times.partition_point(|&time| time <= job.release),
                job.release,
                duration,
            );
            changes.push(Change { time: job.release, pool, busy, off: 0, watts });
            changes.push(Change { time: end, pool, busy: -busy, off: 0, watts: -watts });
        }
        for period in schedule.off_periods() {
            let change = |time, off| Change { time, pool, busy: 0, off, watts: 0.0 };
            changes.push(change(period.from, period.machines as i64));
            changes.extend(
                (period.to < problem.horizon())
                    .then(|| change(period.to, -(period.machines as i64))),
            );
        }
    }
    changes.sort_by(|a, b| a.time.total_cmp(&b.time));

    let (mut running, mut busy, mut off) =
        (Sum::default(), vec![0; pools.len()], vec![0; pools.len()]);
    for together in changes.chunk_by(|a, b| a.time == b.time) {
        for change in together {
            running.add(change.watts);
            busy[change.pool] += change.busy;
            off[change.pool] += change.off;
        }
        let resting = pools.iter().enumerate().map(|(nth, pool)| {
            let free = pool.pool().units() as i64 - busy[nth];
            let off = off[nth].min(free);
            (free - off) as f64 * pool.rest().idle.watts + off as f64 * pool.rest().cheapest().watts
        });
        let watts = running.value() + resting.sum::<f64>();
        if watts > cap * (1.0 + ROUNDING) {
            return Err(Violation::OverCap { instant: together[0].time, watts, cap });
        }
    }
    Ok(())
}
