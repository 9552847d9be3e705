//! Puts jobs on machines, and finds the time that this leaves each job.
//!
//! Machines are identical, so any durations under which at most m jobs run at once can be placed: take the jobs in
//! order of release, and give each a free machine. That is the greedy colouring of an interval graph.

mod gaps;
mod pools;
mod wide;

pub use gaps::{Gap, SwitchingOff, for_each_gap, off_periods_of, windows};
pub use pools::place_in_pools;

use immstart_core::load::first_after;
use immstart_core::{Jobs, Problem, Run, Schedule};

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
    let (places, freed_by) = order_of_ending(jobs, &releases, durations, ready);
    // The machines, in the order in which they come free.
    let mut freed = Vec::from_iter(0..freed_by[jobs.len()]);
    let (mut machines, mut seen) = (ready as u32, 0);
    let (mut stack, mut free_from) = (Vec::new(), Vec::new());
    let mut machine_of = vec![NONE; jobs.len()];
    for (rank, place) in places.into_iter().enumerate().filter(|&(_, place)| place != NONE) {
        let (index, unseen) = (jobs.nth_released(rank), &mut freed[seen..freed_by[rank] as usize]);
        let free = if take == Take::LongestFree {
            seen += usize::from(!unseen.is_empty());
            unseen.first().copied()
        } else {
            free_from.resize(machines as usize + 1, f64::NEG_INFINITY);
            unseen.sort_by(|&a, &b| free_from[a as usize].total_cmp(&free_from[b as usize]));
            seen += unseen.len();
            stack.extend_from_slice(unseen);
            let free = stack.pop();
            free_from[free.unwrap_or(machines) as usize] = releases[rank] + durations[index];
            free
        };
        let machine = free.unwrap_or(machines);
        machines += u32::from(free.is_none());
        (freed[place as usize], machine_of[index]) = (machine, machine);
    }
    Schedule::new(machine_of.into_iter().zip(durations).map(|(machine, &duration)| {
        (machine != NONE).then(|| Run::new(machine as usize, duration))
    }))
}

/// Sorts the jobs that run by the first release that finds them ended, after `ready` machines that are free at first.
/// It gives each job's place in that order, and the number of places that are free by each release.
fn order_of_ending(
    jobs: &Jobs,
    releases: &[f64],
    durations: &[f64],
    ready: usize,
) -> (Vec<u32>, Vec<u32>) {
    let end_of = |(rank, index): (usize, usize)| match durations[index] {
        duration if duration.is_nan() => NONE,
        duration => first_after(releases, rank + 1, releases[rank], duration) as u32,
    };
    let mut ends: Vec<u32> = jobs.by_release().enumerate().map(end_of).collect();
    let mut freed_by = vec![0_u32; jobs.len() + 1];
    ends.iter().filter(|&&end| end != NONE).for_each(|&end| freed_by[end as usize] += 1);
    let mut count = ready as u32;
    for freed in &mut freed_by {
        count += std::mem::replace(freed, count);
    }
    for end in ends.iter_mut().rev().filter(|end| **end != NONE) {
        let next_place = &mut freed_by[*end as usize];
        (*end, *next_place) = (*next_place, *next_place + 1);
    }
    (ends, freed_by)
}
