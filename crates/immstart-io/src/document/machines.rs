//! What a saved solution says of whole machines: when each is off, and its clock. A schedule counts slots and speeds.

use immstart_core::check::Violation;
use immstart_core::{Clock, Fleet, OffPeriod, Pool, Section, Solution};

/// For each machine a list of (time, level).
pub(super) type Levels = Vec<Vec<(f64, f64)>>;

fn units_in_machine(section: Section<'_>) -> usize {
    section.pool.units() / section.pool.machines()
}

pub(super) fn saved_off_periods(solution: &Solution) -> Option<Vec<OffPeriod>> {
    let fleet = Some(solution.problem().fleet()).filter(|fleet| fleet.switches_off())?;
    let in_machines = |it: &OffPeriod| OffPeriod {
        machine: fleet.machine_of(it.machine),
        machines: it.machines / units_in_machine(fleet.section_of(it.machine)),
        ..*it
    };
    Some(solution.schedule().off_periods().iter().map(in_machines).collect())
}

pub(super) fn read_off_periods(mut periods: Vec<OffPeriod>, fleet: &Fleet) -> Vec<OffPeriod> {
    for period in &mut periods {
        let section = fleet.section_where(|it| it.machine <= period.machine);
        let [before, own] = [period.machine - section.machine, period.machines]
            .map(|it| it.saturating_mul(units_in_machine(section)));
        (period.machine, period.machines) = (before.saturating_add(section.unit), own);
    }
    periods
}

pub(super) fn saved_clocks(solution: &Solution) -> Option<Levels> {
    let pool = Some(solution.problem().pool()).filter(|pool| pool.has_one_clock())?;
    let level = |speed| pool.power().level_at(speed).expect("the clocks are checked").level;
    let clocks = solution.schedule().clocks().iter();
    let mut clocks = Levels::from_iter(
        clocks.map(|it| it.iter().map(|&(time, speed)| (time, level(speed))).collect()),
    );
    clocks.resize(pool.machines(), Vec::new());
    Some(clocks)
}

pub(super) fn read_clocks(mut clocks: Levels, pool: &Pool) -> Result<Vec<Clock>, Violation> {
    for (machine, clock) in clocks.iter_mut().enumerate() {
        for (time, level) in clock {
            if machine >= pool.machines() {
                return Err(Violation::Clock {
                    machine,
                    time: *time,
                    reason: "the fleet has no such machine",
                });
            }
            let known = pool.power().levels().iter().find(|it| it.level == *level);
            *level = known
                .ok_or(Violation::Clock { machine, time: *time, reason: "it has no such level" })?
                .speed;
        }
    }
    Ok(clocks)
}
