//! How many machines does it take to meet the targets without knowing the future?

use immstart_core::{Fleet, Problem};
use immstart_results::{Fewest, Routing, Start};

use crate::Simulator;
use crate::shipped::Plan;

/// The fewest machines on which `problem`'s targets are met by running every job at top speed, which frees machines
/// soonest, and switching off after `timeout`. It is `None` without targets or a top speed, for several pools or
/// under a cap, or if no number will do.
///
/// It is found by bisection: that many meet the targets, and one fewer does not.
pub fn fewest_machines(problem: &Problem, start: Start, timeout: f64) -> Option<Fewest> {
    if problem.targets().is_empty()
        || !problem.has_one_resource()
        || problem.pool().power().max_speed().is_infinite()
    {
        return None;
    }
    let is_slowed = problem.pool().slot_slowdown() > 0.0;
    let plan = Plan::at(f64::INFINITY).with_timeout(timeout).routed(if is_slowed {
        Routing::Spread
    } else {
        Routing::Pack
    });
    let verdict = |machines| {
        let simulator = Simulator::new(&problem.with_machines(machines).ok()?, start);
        Some(simulator.run(&mut plan.policy()).verdict())
    };
    // A job that waits for a boot holds its machines the longer.
    let alone = |job| {
        Some(
            problem.terms(job).shortest * problem.pool().slowdown(problem.units_of(job))
                + start.boot_time(),
        )
    };
    let needs_more = is_slowed || (problem.pool().has_one_clock() && problem.is_wide());
    let peak = if needs_more {
        problem.loads(alone).max()?.min(Fleet::LIMIT / problem.pool().slots())
    } else {
        problem.machines_for(alone)
    };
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
