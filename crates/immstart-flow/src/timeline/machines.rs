//! From durations to machines, in one sweep.

use std::collections::VecDeque;

use immstart_core::feasibility::first_after;
use immstart_core::{Jobs, Run, Schedule};

const NONE: u32 = u32::MAX;

/// Puts each job on the machine that has been free longest, and starts another only when none is free. That uses the
/// fewest machines. `durations` has NaN for a rejected job.
pub(super) fn assign(jobs: &Jobs, durations: &[f64]) -> Schedule {
    let releases = jobs.sorted_releases();
    // The machines that come free by each release form a list, threaded through `next_freed`.
    let mut freed_by = vec![NONE; jobs.len() + 1];
    let mut next_freed: Vec<u32> = Vec::new();
    let mut free = VecDeque::new();
    let mut machine_of = vec![NONE; jobs.len()];
    for (rank, index) in jobs.by_release().enumerate() {
        let duration = durations[index];
        let mut freed = freed_by[rank];
        while freed != NONE {
            free.push_back(freed);
            freed = next_freed[freed as usize];
        }
        if duration.is_nan() {
            continue;
        }
        let machine = free.pop_front().unwrap_or_else(|| {
            next_freed.push(NONE);
            next_freed.len() as u32 - 1
        });
        let end = first_after(&releases, rank + 1, releases[rank], duration);
        next_freed[machine as usize] = std::mem::replace(&mut freed_by[end], machine);
        machine_of[index] = machine;
    }
    Schedule::new(machine_of.into_iter().zip(durations).map(|(machine, &duration)| {
        (machine != NONE).then(|| Run::new(machine as usize, duration))
    }))
}
