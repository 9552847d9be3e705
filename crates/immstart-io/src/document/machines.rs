//! What a saved solution says of whole machines: when each is off, and its clock. A schedule counts slots and speeds.

use immstart_core::check::Violation;
use immstart_core::{Clock, OffPeriod, Pool, Solution};

/// For each machine a list of (time, level).
pub(super) type Levels = Vec<Vec<(f64, f64)>>;

fn units_in_machine(pool: &Pool) -> usize {
    pool.units() / pool.machines()
}

pub(super) fn saved_off_periods(solution: &Solution) -> Option<Vec<OffPeriod>> {
    solution.problem().rest().off?;
    let size = units_in_machine(solution.problem().pool());
    let in_machines = |it: &OffPeriod| OffPeriod {
        machine: it.machine / size,
        machines: it.machines / size,
        ..*it
    };
    Some(solution.schedule().off_periods().iter().map(in_machines).collect())
}

pub(super) fn read_off_periods(mut periods: Vec<OffPeriod>, pool: &Pool) -> Vec<OffPeriod> {
    let size = units_in_machine(pool);
    for count in periods.iter_mut().flat_map(|period| [&mut period.machine, &mut period.machines]) {
        *count = count.saturating_mul(size);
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
