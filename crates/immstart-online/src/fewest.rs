//! How many machines does it take to meet the targets without knowing the future?

use immstart_core::Problem;
use immstart_results::{Fewest, Start};

use crate::{Simulator, SpeedTable, WithTimeout};

/// The fewest machines on which `problem`'s targets are met by running every job at top speed, which frees machines
/// soonest, and switching off after `timeout`. It is `None` without targets or a top speed, or if no number will do.
///
/// It is found by bisection: that many meet the targets, and one fewer does not.
pub fn fewest_machines(problem: &Problem, start: Start, timeout: f64) -> Option<Fewest> {
    if problem.targets().is_empty() || problem.pool().power().max_speed().is_infinite() {
        return None;
    }
    let verdict = |machines| {
        let simulator = Simulator::new(&problem.with_machines(machines).ok()?, start);
        Some(
            simulator
                .run(&mut WithTimeout::new(SpeedTable::constant(f64::INFINITY), timeout))
                .verdict(),
        )
    };
    // A job that waits for a boot holds its machines the longer.
    let peak = problem.machines_for(|job| Some(problem.terms(job).shortest + start.boot_time()));
    let machines = least(peak, |machines| verdict(machines).is_some_and(|it| it.meets_targets))?;
    Some(Fewest { machines, on_one_fewer: verdict(machines - 1) })
}

/// The least count up to `most` that `is_enough`, if that one is.
pub(crate) fn least(most: usize, is_enough: impl Fn(usize) -> bool) -> Option<usize> {
    let (mut too_few, mut enough) = (0, Some(most).filter(|&most| is_enough(most))?);
    while too_few + 1 < enough {
        let middle = too_few.midpoint(enough);
        *(if is_enough(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    Some(enough)
}
