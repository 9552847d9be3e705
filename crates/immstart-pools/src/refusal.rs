//! The proofs that no schedule exists which a reader can follow by hand.

use std::collections::BTreeSet;

use immstart_core::load::first_after;
use immstart_core::{Infeasibility, Problem};

/// So many sets of pools are tried for a crowd that only they can take.
const MOST_SETS: usize = 32;
/// The checker's allowance for rounding, beyond the cap.
const ROUNDING: f64 = 1e-12;

/// The least that a job which must run takes, wherever it does.
struct Need {
    /// The pools that can run it, as bits.
    pools: u64,
    instants: std::ops::Range<usize>,
    slots: f64,
    /// Above the cheapest rest of its machines.
    watts: f64,
}

/// Checks that each job without a fee has some pool, and that no instant needs more slots or watts than there are.
///
/// # Errors
/// With the first job or instant for which that fails.
pub fn require_room(problem: &Problem) -> Result<(), Infeasibility> {
    let (by_pool, jobs, times) =
        (problem.in_joules().by_pool(), problem.jobs(), problem.jobs().instants());
    let (mut needs, mut start) = (Vec::new(), 0);
    for index in jobs.by_release() {
        start += usize::from(times[start] < jobs.releases()[index]);
        if problem.terms(index).reject_fee.is_infinite() {
            needs.push(Need::of(&by_pool, index, &times, start)?);
        }
    }
    let peak = |amount: &dyn Fn(&Need) -> f64| {
        let mut changes = vec![0.0; times.len() + 1];
        for need in &needs {
            changes[need.instants.start] += amount(need);
            changes[need.instants.end] -= amount(need);
        }
        let loads = changes.iter().scan(0.0, |load, change| {
            *load += change;
            Some(*load)
        });
        loads.zip(&times).fold(
            (0.0, times[0]),
            |most, (load, &at)| if load > most.0 { (load, at) } else { most },
        )
    };

    let sets = BTreeSet::from_iter(needs.iter().map(|need| need.pools));
    let all = sets.iter().fold(0, |all, set| all | set);
    for set in sets.into_iter().take(MOST_SETS).chain([all]) {
        let members =
            || by_pool.iter().enumerate().filter(|it| set >> it.0 & 1 == 1).map(|it| it.1.pool());
        let (needed, instant) = peak(&|need| if need.pools & !set == 0 { need.slots } else { 0.0 });
        let slots = members().map(|pool| pool.machines() * pool.slots()).sum();
        if needed as usize > slots {
            let pools = members().map(|pool| pool.name().to_owned()).collect();
            return Err(Infeasibility::PoolsFull {
                instant,
                pools,
                needed: needed as usize,
                slots,
            });
        }
    }

    let Some(cap) = problem.fleet().max_power() else { return Ok(()) };
    let resting: f64 =
        by_pool.iter().map(|it| it.pool().units() as f64 * it.rest().cheapest().watts).sum();
    // A job that may draw less than its machines at rest could make room, for however long it runs.
    let lowest = |index| by_pool.iter().map(|pool| least_watts(pool, index)).fold(0.0, f64::min);
    let relief: f64 = (0..jobs.len()).map(lowest).sum();
    let (running, instant) = peak(&|need| need.watts.max(0.0));
    match resting + running + relief {
        least if least > cap * (1.0 + ROUNDING) => {
            Err(Infeasibility::Power { instant, cap, least })
        }
        _ => Ok(()),
    }
}

impl Need {
    fn of(
        by_pool: &[Problem],
        index: usize,
        times: &[f64],
        start: usize,
    ) -> Result<Self, Infeasibility> {
        let [mut shortest, mut slots, mut watts] = [f64::INFINITY; 3];
        let mut pools = 0;
        for (nth, pool) in by_pool.iter().enumerate().filter(|it| it.1.can_run(index)) {
            let terms = pool.terms(index);
            pools |= 1 << nth;
            shortest = shortest.min(terms.shortest);
            slots = slots.min(pool.pool().slots_of(0..terms.units).len() as f64);
            watts = watts.min(least_watts(pool, index));
        }
        if pools == 0 {
            return Err(without_a_pool(by_pool, index));
        }
        let instants = start..first_after(times, start + 1, times[start], shortest);
        Ok(Self { pools, instants, slots, watts })
    }
}

/// The least that job `index` draws in `pool` above the cheapest rest of its machines; infinite if it cannot run there.
fn least_watts(pool: &Problem, index: usize) -> f64 {
    if !pool.can_run(index) {
        return f64::INFINITY;
    }
    let terms = pool.terms(index);
    let (profile, watts) = (terms.profile(), |duration: f64| terms.energy(duration) / duration);
    let levels = profile.levels().iter().map(|level| profile.duration(level.speed));
    let least = levels.filter(|&it| it <= terms.longest).map(watts).reduce(f64::min);
    let least = least.unwrap_or_else(|| watts(terms.longest.min(1e100 * terms.work)));
    least - terms.units as f64 * pool.rest().cheapest().watts
}

fn without_a_pool(by_pool: &[Problem], index: usize) -> Infeasibility {
    let jobs = by_pool[0].jobs();
    let (id, open) =
        (jobs.id(index).into_owned(), by_pool.iter().filter(|pool| pool.admits(index)));
    let large_enough = open.clone().filter(|pool| pool.units_of(index) <= pool.pool().units());
    match large_enough
        .map(|pool| pool.terms(index))
        .min_by(|a, b| a.shortest.total_cmp(&b.shortest))
    {
        Some(terms) => Infeasibility::Deadline {
            id,
            release: terms.release,
            window: terms.longest,
            shortest: terms.shortest,
        },
        None => Infeasibility::NoPool {
            id,
            width: jobs.width(index),
            largest: open.map(|it| it.pool().machines() * it.pool().slots()).max(),
        },
    }
}
