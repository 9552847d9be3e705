//! From durations to machines, in one sweep.

use std::collections::VecDeque;

use immstart_core::feasibility::first_after;
use immstart_core::{Jobs, Run, Schedule};

const NONE: u32 = u32::MAX;

/// Puts each job on the machine that has been free longest, and starts another only when none is free. That uses the
/// fewest machines. `durations` is by rank of release, with NaN for a rejected job.
pub(super) fn assign(jobs: &Jobs, durations: &[f64]) -> Schedule {
    let releases = jobs.sorted_releases();
    // The machines that come free by each release form a list, threaded through `next_freed`.
    let mut freed_by = vec![NONE; jobs.len() + 1];
    let mut next_freed: Vec<u32> = Vec::new();
    let mut free = VecDeque::new();
    let mut machine_of = vec![NONE; jobs.len()];
    for (rank, &duration) in durations.iter().enumerate() {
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
        machine_of[rank] = machine;
    }
    let mut rank_of = freed_by;
    jobs.by_release().zip(0..).for_each(|(index, rank)| rank_of[index] = rank);
    let ranks = rank_of[..jobs.len()].iter().map(|&rank| rank as usize);
    Schedule::new(ranks.map(|rank| {
        (machine_of[rank] != NONE).then(|| Run::new(machine_of[rank] as usize, durations[rank]))
    }))
}
