//! From durations to machines, in one sweep.

use std::collections::VecDeque;

use immstart_core::internal::first_after;
use immstart_core::{Jobs, Run, Schedule};

const NONE: u32 = u32::MAX;

/// Which free machine a job takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Take {
    LongestFree,
    LastFreed,
}

/// Puts each job on a free machine, of which there are `ready` at first, and starts another only when none is free.
/// With none ready, that uses the fewest machines. `durations` has NaN for a rejected job.
#[inline(always)]
pub(crate) fn assign(jobs: &Jobs, durations: &[f64], ready: usize, take: Take) -> Schedule {
    let releases = jobs.sorted_releases();
    // The machines that come free by each release form a list, threaded through `next_freed`.
    let mut freed_by = vec![NONE; jobs.len() + 1];
    let (mut next_freed, mut free_from) = (vec![NONE; ready], vec![0.0_f64; ready]);
    let mut free: VecDeque<u32> = (0..ready as u32).collect();
    let mut machine_of = vec![NONE; jobs.len()];
    for (rank, index) in jobs.by_release().enumerate() {
        let duration = durations[index];
        let (mut freed, already_free) = (freed_by[rank], free.len());
        while freed != NONE {
            free.push_back(freed);
            freed = next_freed[freed as usize];
        }
        if take == Take::LastFreed && free.len() > already_free + 1 {
            let end = |machine: &u32| free_from[*machine as usize];
            free.make_contiguous()[already_free..].sort_by(|a, b| end(a).total_cmp(&end(b)));
        }
        if duration.is_nan() {
            continue;
        }
        let taken = if take == Take::LastFreed { free.pop_back() } else { free.pop_front() };
        let machine = taken.unwrap_or_else(|| {
            free_from.push(0.0);
            next_freed.push(NONE);
            next_freed.len() as u32 - 1
        });
        let end = first_after(&releases, rank + 1, releases[rank], duration);
        next_freed[machine as usize] = std::mem::replace(&mut freed_by[end], machine);
        (machine_of[index], free_from[machine as usize]) = (machine, releases[rank] + duration);
    }
    Schedule::new(machine_of.into_iter().zip(durations).map(|(machine, &duration)| {
        (machine != NONE).then(|| Run::new(machine as usize, duration))
    }))
}
