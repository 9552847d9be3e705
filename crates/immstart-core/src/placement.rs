//! Puts jobs on machines, and finds the time that this leaves each job.
//!
//! Machines are identical, so any durations under which at most m jobs run at once can be placed: take the jobs in
//! order of release, and give each a free machine. That is the greedy colouring of an interval graph.

use std::collections::VecDeque;

use crate::feasibility::first_after;
use crate::{Jobs, OffPeriod, Problem, Run, Schedule};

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
    let take = problem.rest().off.map_or(Take::LongestFree, |_| Take::LastFreed);
    assign(jobs, &durations, fleet.machines().min(jobs.len()), take)
}

/// A schedule on as few machines as these `durations` allow. A rejected job has NaN.
pub fn place_on_fewest(jobs: &Jobs, durations: &[f64]) -> Schedule {
    assign(jobs, durations, 0, Take::LongestFree)
}

/// For each job, the time until the next release on its machine: infinite for the last, `None` if it is rejected.
pub fn windows(jobs: &Jobs, schedule: &Schedule) -> Vec<Option<f64>> {
    let mut windows = vec![None; jobs.len()];
    let mut next_on = Vec::new();
    for index in jobs.by_release().rev() {
        if let Some(run) = schedule.run(index) {
            next_on.resize(next_on.len().max(run.machine + 1), f64::INFINITY);
            let release = jobs.releases()[index];
            windows[index] = Some(std::mem::replace(&mut next_on[run.machine], release) - release);
        }
    }
    windows
}

impl Schedule {
    /// Switches machines off in exactly the gaps where that saves energy, if `problem`'s machines can be.
    ///
    /// # Panics
    /// If the schedule has fewer jobs than `problem`, or names a machine that it lacks.
    #[doc(hidden)]
    #[must_use]
    pub fn with_best_off_periods(self, problem: &Problem) -> Self {
        let (jobs, rest) = (problem.jobs(), problem.rest());
        if rest.off.is_none() {
            return self;
        }
        let mut off_periods = Vec::new();
        let mut spend_gap = |machine, (release, duration): (f64, f64), until: f64| {
            let gap = rest.gap(release, duration, until - release);
            if rest.is_better_off(gap) && release + duration <= until {
                off_periods.push(OffPeriod::new(machine, release + duration, until));
            }
        };
        let mut last_on = vec![(jobs.first_release(), 0.0); problem.fleet().machines()];
        for index in jobs.by_release() {
            if let Some(Run { machine, duration }) = self.run(index) {
                let release = jobs.releases()[index];
                let last = std::mem::replace(&mut last_on[machine], (release, duration));
                spend_gap(machine, last, release);
            }
        }
        for (machine, last) in last_on.into_iter().enumerate() {
            spend_gap(machine, last, problem.horizon());
        }
        self.with_off_periods(off_periods)
    }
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
