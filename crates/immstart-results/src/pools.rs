//! Which pool the baseline gives each job, and what each pool does in a schedule.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::load::first_after;
use immstart_core::{PoolPart, Problem, Schedule};
use serde::{Deserialize, Serialize};

use crate::{FleetState, Period};

/// For each job, the position of its pool in the baseline and its duration at that pool's reference level.
///
/// A job stays where it was recorded. Otherwise it takes the first pool that is open to it and has room, or failing that
/// overfills the first that is open and large enough.
pub fn recorded_runs(problem: &Problem) -> Vec<Option<(usize, f64)>> {
    let (jobs, pools, releases) =
        (problem.jobs(), problem.by_pool(), problem.jobs().sorted_releases());
    let stocked = || (0..pools.len()).filter(|&nth| pools[nth].pool().machines() > 0);
    let (mut runs, mut busy, mut running) =
        (vec![None; jobs.len()], vec![0; pools.len()], BinaryHeap::new());
    for (rank, index) in jobs.by_release().enumerate() {
        while let Some(&Reverse((end, pool, units))) = running.peek()
            && end <= rank
        {
            busy[pool as usize] -= units;
            running.pop();
        }
        let open = || stocked().filter(|&nth| pools[nth].admits(index));
        let fits = |nth: usize, busy: usize| {
            busy + pools[nth].units_of(index) <= pools[nth].pool().units()
        };
        let pool = (stocked()
            .find(|&nth| Some(pools[nth].pool().name()) == jobs.recorded_pool(index)))
        .or_else(|| open().find(|&nth| fits(nth, busy[nth])))
        .or_else(|| open().find(|&nth| fits(nth, 0)))
        .or_else(|| open().chain(stocked()).next())
        .expect("a fleet has a machine");
        let (duration, units) =
            (pools[pool].reference_duration(index), pools[pool].units_of(index));
        running.push(Reverse((
            first_after(&releases, rank + 1, releases[rank], duration),
            pool as u32,
            units,
        )));
        busy[pool] += units;
        runs[index] = Some((pool, duration));
    }
    runs
}

/// The figures of one pool in a schedule.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PoolTotals {
    /// Its name.
    pub name: String,
    /// Its number of machines.
    pub machines: usize,
    /// The number of jobs that run in it.
    pub jobs: usize,
    /// Its joules, with those of its machines at rest.
    pub energy: f64,
    /// The most watts that it draws at once.
    pub peak: f64,
    /// The most of its machines that run jobs at once.
    pub peak_machines: usize,
}

impl PoolTotals {
    /// Those of each pool, if the pools have names.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Vec<Self> {
        if problem.pool().name().is_empty() {
            return Vec::new();
        }
        let of_part = |PoolPart { problem, schedule }: PoolPart<'_>| Self {
            name: problem.pool().name().into(),
            machines: problem.pool().machines(),
            jobs: schedule.runs().flatten().count(),
            energy: Period::energy_of(&problem, &schedule),
            peak: FleetState::peak_power(&problem, &schedule),
            peak_machines: problem.machines_for(|index| Some(schedule.run(index)?.duration)),
        };
        problem.split(schedule).into_iter().map(of_part).collect()
    }
}
