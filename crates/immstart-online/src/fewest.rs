//! How many machines does it take to meet the targets without knowing the future?

use immstart_core::Problem;

use crate::played::Played;
use crate::{SpeedTable, WithTimeout};

/// The fewest machines on which `problem`'s targets are met by running every job at top speed, which frees machines
/// soonest. It is `None` without targets or a top speed, or if no number will do.
///
/// It is found by bisection: that many meet the targets, and one fewer does not.
pub fn fewest_machines(problem: &Problem) -> Option<usize> {
    let top_speed = problem.pool().power().max_speed();
    if problem.targets().is_empty() || top_speed.is_infinite() {
        return None;
    }
    let is_enough = |machines| {
        let policy = &mut WithTimeout::new(SpeedTable::constant(top_speed), f64::INFINITY);
        problem.with_machines(machines).is_ok_and(|it| Played::of(&it, policy).shortfall() == 0)
    };
    let peak = problem.machines_for(|job| Some(problem.terms(job).shortest));
    let (mut too_few, mut enough) = (0, Some(peak).filter(|&peak| is_enough(peak))?);
    while too_few + 1 < enough {
        let middle = too_few.midpoint(enough);
        *(if is_enough(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    Some(enough)
}
