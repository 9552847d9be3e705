//! How many machines does it take to meet the targets without knowing the future?

use immstart_core::{Fleet, Problem, SolveError};
use immstart_results::{Fewest, Routing, Start};
use immstart_solve::Control;

use crate::Simulator;
use crate::shipped::Plan;

/// The fewest machines on which `problem`'s targets are met by running every job at top speed, which frees machines
/// soonest, and switching off after `timeout`: if jobs start at once, and if they queue and wait `boot_time` for a boot.
/// Each is `None` without targets or a top speed, for several pools or under a cap, or if no number will do.
///
/// They are found by bisection: that many meet the targets, and one fewer does not.
///
/// # Errors
/// If `control` cancels the work, or its time runs out.
pub fn fewest_machines(
    problem: &Problem,
    boot_time: f64,
    timeout: f64,
    control: &Control,
) -> Result<[Option<Fewest>; 2], SolveError> {
    let at_once = fewest(problem, Start::AtOnce, timeout, None, control)?;
    // Often no job may wait, and a queue changes nothing.
    let guess = at_once.as_ref().map(|it| it.machines);
    Ok([at_once, fewest(problem, Start::Queued { boot_time }, timeout, guess, control)?])
}

fn fewest(
    problem: &Problem,
    start: Start,
    timeout: f64,
    guess: Option<usize>,
    control: &Control,
) -> Result<Option<Fewest>, SolveError> {
    if problem.targets().is_empty()
        || !problem.has_one_resource()
        || problem.pool().power().max_speed().is_infinite()
    {
        return Ok(None);
    }
    let is_slowed = problem.pool().slot_slowdown() > 0.0;
    let plan = Plan::at(f64::INFINITY).with_timeout(timeout).routed(if is_slowed {
        Routing::Spread
    } else {
        Routing::Pack
    });
    let simulator = |machines| Some(Simulator::new(&problem.with_machines(machines).ok()?, start));
    let is_enough = |machines| {
        control.require_time()?;
        Ok(simulator(machines).is_some_and(|it| it.meets_targets(plan.policy())))
    };
    control.require_time()?;
    // A job that waits for a boot holds its machines the longer.
    let alone = |job| {
        Some(
            problem.terms(job).shortest * problem.pool().slowdown(problem.units_of(job))
                + start.boot_time(),
        )
    };
    let needs_more = is_slowed || (problem.pool().has_one_clock() && problem.is_wide());
    let peak = if needs_more {
        problem.loads(alone).fold(0, usize::max).min(Fleet::LIMIT / problem.pool().slots())
    } else {
        problem.machines_for(alone)
    };
    Ok(least(peak, guess, is_enough)?.map(|machines| {
        let on_one_fewer = simulator(machines - 1).map(|it| it.run(&mut plan.policy()).verdict());
        Fewest { machines, on_one_fewer }
    }))
}

/// The least count up to `most` that `is_enough`, if that one is. It takes few tries if it is the `guess`.
pub(crate) fn least(
    most: usize,
    guess: Option<usize>,
    is_enough: impl Fn(usize) -> Result<bool, SolveError>,
) -> Result<Option<usize>, SolveError> {
    if !is_enough(most)? {
        return Ok(None);
    }
    let (mut too_few, mut enough) = (0, most);
    let mut guesses = guess.into_iter().flat_map(|count| [count, count - 1]);
    while too_few + 1 < enough {
        let guessed = guesses.find(|count| (too_few + 1..enough).contains(count));
        let middle = guessed.unwrap_or(too_few.midpoint(enough));
        *(if is_enough(middle)? { &mut enough } else { &mut too_few }) = middle;
    }
    Ok(Some(enough))
}
