//! What the checker adds where it matters which jobs share a machine.

use immstart_opt1d::Sum;

use super::Violation;
use super::workers::Workers;
use crate::shared::{Spells, energy_with_migration};
use crate::{Certificate, Clock, Problem, Schedule, Totals, Weights};

/// Replays the machines of a `schedule` whose jobs never share a slot, and adds to `totals` what they draw.
pub(super) fn evaluate(
    problem: &Problem,
    schedule: &Schedule,
    totals: &mut Totals,
) -> Result<(), Violation> {
    let pool = problem.pool();
    require_clocks(problem, schedule.clocks())?;
    if !problem.is_routed() {
        return Ok(());
    }
    let splits_machine = |slots: usize| !slots.is_multiple_of(pool.slots());
    if let Some(period) = schedule
        .off_periods()
        .iter()
        .find(|it| splits_machine(it.machine) || splits_machine(it.machines))
    {
        return Err(Violation::OffPeriod {
            machine: pool.machine_of(period.machine),
            from: period.from,
            to: period.to,
        });
    }
    let spells = Spells::of(problem, schedule);
    let (running, mut not_idle) = (Sum::of(spells.energy.iter().copied()), 0.0);
    if pool.has_one_clock() {
        require_work(problem, schedule, &spells)?;
        // The free slots of a busy machine were counted as idle, and are among its watts.
        let rest = problem.in_joules();
        let rest = rest.rest();
        let free = spells.all.iter().map(|it| {
            pool.slots().saturating_sub(it.busy) as f64 * rest.gap(it.from, 0.0, it.to - it.from)
        });
        not_idle = (rest.idle.watts * Sum::of(free)).min(totals.idle_energy);
    }
    totals.running_energy += running;
    totals.idle_energy -= not_idle;
    totals.counted_energy += (running - not_idle) * problem.counted_per_joule().unwrap_or(f64::NAN);
    Ok(())
}

/// Checks that the machines of `problem` can have these `clocks`.
///
/// # Errors
/// With the first time that does not rise, or speed that is no level's.
pub fn require_clocks(problem: &Problem, clocks: &[Clock]) -> Result<(), Violation> {
    let pool = problem.pool();
    for (machine, clock) in clocks.iter().enumerate() {
        let mut earlier = f64::NEG_INFINITY;
        for &(time, speed) in clock {
            let reason = if !pool.has_one_clock() {
                "the fleet has no such clock"
            } else if !(time > earlier && time.is_finite()) {
                "its times must rise"
            } else if pool.power().level_at(speed).is_none() {
                "it has no such level"
            } else {
                earlier = time;
                continue;
            };
            return Err(Violation::Clock { machine, time, reason });
        }
    }
    Ok(())
}

fn require_work(problem: &Problem, schedule: &Schedule, spells: &Spells) -> Result<(), Violation> {
    let (jobs, pool) = (problem.jobs(), problem.pool());
    for index in jobs.by_release() {
        let Some(run) = schedule.run(index) else { continue };
        let (id, machine) = (|| jobs.id(index).into_owned(), pool.machine_of(run.machine));
        if schedule.holds(index).any(|held| pool.machine_of(held.end - 1) != machine) {
            return Err(Violation::Split { id: id() });
        }
        let (release, work, done) =
            (jobs.releases()[index], jobs.works()[index], spells.work[index]);

        let is_set = schedule
            .clocks()
            .get(machine)
            .and_then(|it| it.first())
            .is_some_and(|it| it.0 <= release);
        if !is_set {
            return Err(Violation::Clock {
                machine,
                time: release,
                reason: "a job starts before it has a level",
            });
        }
        if !spells.give_work_to(problem, index, release + run.duration) {
            return Err(Violation::Work { id: id(), machine, done, work });
        }
    }
    Ok(())
}

/// The better of two floors on the cost at `weights`: what `certificate` proves of separate slots, and at fixed speeds
/// the optimum with migration.
pub(super) fn bound(
    problem: &Problem,
    weights: &Weights,
    certificate: &Certificate,
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    let separate =
        -super::bound::excess(&problem.in_separate_slots(), weights, None, certificate, workers)?;
    let migrating = energy_with_migration(problem).map(|energy| {
        let service = (0..problem.jobs().len()).map(|index| {
            let (job, weight) = weights.summed(problem, index);
            weight * job.qos(job.shortest)
        });
        Sum::of(service) + weights.energy() * energy
    });
    Ok(migrating.map_or(separate, |migrating| migrating.max(separate)))
}
