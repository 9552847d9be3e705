//! Packs jobs whose durations are settled onto machines whose slots have their own speeds.
//!
//! Jobs come in order of release, and may span machines, so any durations that fit the slots can be placed. A job takes
//! slots where the time for which the machine must run grows least for each of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::load::first_after;
use immstart_core::shared::Seat;
use immstart_core::{Problem, Schedule};

/// What it counts for that a machine outlasts a job which takes its slots, against that it must run longer. A longer
/// job could have had those slots for nothing.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    waste: f64,
}

pub(crate) const RULES: [Rule; 3] =
    [Rule { waste: 0.1 }, Rule { waste: 1e-6 }, Rule { waste: 0.3 }];

#[derive(Clone, Copy)]
struct Machine {
    free: usize,
    /// When its last job ends.
    end: f64,
}

/// The schedule without off periods. A job that finds too few slots is rejected.
pub(crate) fn place(
    problem: &Problem,
    duration: impl Fn(usize) -> Option<f64>,
    rule: Rule,
) -> Schedule {
    let (jobs, pool, releases) = (problem.jobs(), problem.pool(), problem.jobs().sorted_releases());
    let waking = problem.rest().break_even().unwrap_or(0.0);
    let unused = Machine { free: pool.slots(), end: jobs.start() };
    // Those that have had a job, and one more. The open ones have a free slot.
    let (mut machines, mut open, mut free) = (vec![unused], vec![0], pool.units());
    let (mut seats, mut leaving) =
        (Vec::<Seat>::new(), BinaryHeap::<Reverse<(usize, usize)>>::new());
    for (rank, job) in jobs.by_release().enumerate() {
        while leaving.peek().is_some_and(|next| next.0.0 <= rank)
            && let Some(Reverse((_, seat))) = leaving.pop()
        {
            let Seat { machine, slots, .. } = seats[seat];
            open.extend((machines[machine].free == 0).then_some(machine));
            machines[machine].free += slots;
            free += slots;
        }
        let (start, mut needed) = (releases[rank], problem.units_of(job));
        let Some(duration) = duration(job).filter(|_| needed <= free) else { continue };
        let (end, leaves) = (start + duration, first_after(&releases, rank + 1, start, duration));
        free -= needed;
        while needed > 0 {
            let growth = |&machine: &usize| {
                let Machine { free, end: busy_until } = machines[machine];
                let longer = (end - busy_until.max(start)).max(0.0)
                    + (start - busy_until).clamp(0.0, waking);
                longer / free.min(needed) as f64
                    + rule.waste * (busy_until - end).max(0.0) / pool.slots() as f64
            };
            let ranked = open.iter().map(growth).zip(0..);
            let (_, nth) = ranked
                .min_by(|a, b| a.0.total_cmp(&b.0).then(open[a.1].cmp(&open[b.1])))
                .expect("a slot is free");
            let (machine, slots) = (open[nth], machines[open[nth]].free.min(needed));
            machines[machine] = Machine {
                free: machines[machine].free - slots,
                end: machines[machine].end.max(end),
            };
            if machines[machine].free == 0 {
                open.swap_remove(nth);
            }
            if machine + 1 == machines.len() && machines.len() < pool.machines() {
                open.push(machines.len());
                machines.push(unused);
            }
            leaving.push(Reverse((leaves, seats.len())));
            seats.push(Seat { job, machine, slots, start, duration });
            needed -= slots;
        }
    }
    Schedule::of_seats(problem, &seats)
}
