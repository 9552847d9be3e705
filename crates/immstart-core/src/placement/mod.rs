//! Puts jobs on machines, and finds the time that this leaves each job.
//!
//! Machines are identical, so any durations under which at most m jobs run at once can be placed: take the jobs in
//! order of release, and give each a free machine. That is the greedy colouring of an interval graph.

mod gaps;
mod wide;

use std::collections::VecDeque;

pub use gaps::{Gap, MOST_LISTED, for_each_gap, windows};

use crate::feasibility::first_after;
use crate::{Jobs, Problem, Run, Schedule};

const NONE: u32 = u32::MAX;

/// Which free machine a job takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Take {
    LongestFree,
    LastFreed,
}

/// A schedule on `problem`'s whole fleet, with no off periods. `duration` is `None` for a rejected job. If more jobs
/// run at once than there are machines, it names machines that the fleet lacks, which the checker refuses.
///
/// A job takes the machine that has been free longest, which leaves every job room to slow down. Where machines switch
/// off it takes the one freed last, which makes the fewest and longest gaps, and so the cheapest.
pub fn place(problem: &Problem, duration: impl Fn(usize) -> Option<f64>) -> Schedule {
    let (jobs, fleet) = (problem.jobs(), problem.fleet());
    let durations: Vec<f64> =
        (0..jobs.len()).map(|index| duration(index).unwrap_or(f64::NAN)).collect();
    if problem.is_wide() {
        return wide::assign(problem, &durations);
    }
    let take = problem.rest().off.map_or(Take::LongestFree, |_| Take::LastFreed);
    assign(jobs, &durations, fleet.units().min(jobs.len()), take)
}

/// A schedule on as few machines as these `durations` allow, for jobs that hold one each. A rejected job has NaN.
pub fn place_on_fewest(jobs: &Jobs, durations: &[f64]) -> Schedule {
    assign(jobs, durations, 0, Take::LongestFree)
}

/// Puts each job on a free machine, of which there are `ready` at first, and starts another only when none is free.
#[inline(always)]
fn assign(jobs: &Jobs, durations: &[f64], ready: usize, take: Take) -> Schedule {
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
