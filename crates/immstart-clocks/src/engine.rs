//! From the optimum of separate slots to a schedule that shared machines can run.
//!
//! That optimum says which jobs run, which are late, and how long each may hold a slot so that all find one. It is blind
//! to what a machine draws for its first job, so it is only a guide. Several schedules are made, and the checker picks.

use immstart_core::{Problem, Schedule, Solution, SolveError};
use immstart_results::{Routing, at_recorded_speed};
use immstart_solve::Control;

use crate::choice::Choice;
use crate::{one_clock, own_clocks};

/// A schedule, unchecked.
#[derive(Debug, Clone)]
pub struct Routed {
    /// It is valid, and keeps any budget or targets.
    pub schedule: Schedule,
    /// Under a budget, the weight on the QoS at which such schedules just keep it.
    pub multiplier: f64,
}

/// A good schedule for `problem` that keeps its budget or its targets. `guide` solves the problem
/// [in separate slots](Problem::in_separate_slots). A budget must be on the QoS.
///
/// # Errors
/// If it is cancelled, or none was found. That takes wide jobs on one clock, or slots that slow each other.
pub fn schedule(
    problem: &Problem,
    guide: &Solution,
    control: &Control,
) -> Result<Routed, SolveError> {
    let (mut choice, mut multiplier) = (Choice::new(problem), guide.certificate().multiplier());
    if problem.pool().has_one_clock() {
        multiplier = one_clock::propose(guide, &mut choice, control)?;
    } else {
        let duration = |job| Some(guide.schedule().run(job)?.duration);
        for rule in own_clocks::RULES {
            control.check()?;
            if choice.wants_more() {
                choice.offer(own_clocks::place(problem, duration, rule));
            }
        }
    }
    for routing in [Routing::Pack, Routing::Spread] {
        if choice.wants_more() {
            choice.offer(at_recorded_speed(problem, routing));
        }
    }
    Ok(Routed { schedule: choice.into_best()?, multiplier })
}

/// A valid schedule in which jobs take these durations, or with one clock at most those; `None` rejects a job. There
/// is none if they do not fit, or miss the budget or a target.
pub fn place(problem: &Problem, duration: impl Fn(usize) -> Option<f64>) -> Option<Schedule> {
    let mut choice = Choice::new(problem);
    choice.offer(match problem.pool().has_one_clock() {
        true => one_clock::place(problem, duration),
        false => own_clocks::place(problem, duration, own_clocks::RULES[0]),
    });
    choice.into_best().ok()
}
