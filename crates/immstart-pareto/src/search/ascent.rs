//! Where widths are unlike, one ascent finds the multipliers with the prices, and most often leaves nothing to search for.

use immstart_core::check::Violation;
use immstart_core::{Solution, SolveError, Status, Unboundedness};
use immstart_flow::Solver;
use immstart_solve::{SwitchingOff, place};
use immstart_widths::{Aim, Effort, FEW_JOBS, Packer, SumLimit};

use super::{Goal, Start};
use crate::tradeoff::Draft;

pub(crate) enum Ascended {
    Answered(Box<Solution>),
    /// No schedule was found, or the problem is small enough to aim at a proof.
    Open(Box<Start>),
}

/// Lets `packer` work on `goal` from the multipliers of `start`. It falls back on `known` durations within the limits.
pub(crate) fn ascend(
    goal: &impl Goal,
    start: Start,
    known: Option<&[Option<f64>]>,
    packer: &mut Packer,
    effort: Effort,
    solver: &Solver,
) -> Result<Ascended, SolveError> {
    let problem = goal.problem();
    let attempt =
        packer.attempt(&aim_of(goal, &start.multipliers), known, effort, solver.runtime())?;
    let Some(durations) = attempt.durations else { return Ok(Ascended::Open(start.into())) };
    let placing = || place(problem, |index| durations[index]).with_best_off_periods(problem);
    let schedule = solver.runtime().stopwatch.time("placing", placing);
    if Unboundedness::in_schedule(problem.jobs(), &schedule).is_some() {
        return Ok(Ascended::Open(start.into()));
    }
    let proof = goal.proof(attempt.certificate, &attempt.multipliers);
    let solution = match solver.certify(problem, schedule, proof) {
        Ok(solution) => solution,
        // The checker adds up in another order, and so may find a budget exceeded that is met to the last digit.
        Err(SolveError::Check(Violation::OverBudget { .. })) => {
            return Ok(Ascended::Open(start.into()));
        }
        Err(error) => return Err(error),
    };
    // A search also tells whether a budget binds at all.
    let is_proved = solution.status() == Status::Optimal && solution.budget().is_none();
    let is_close = is_proved || solution.gap() < start.gap;
    if is_close || problem.jobs().len() > FEW_JOBS || solver.control().is_out_of_time() {
        return Ok(Ascended::Answered(Box::new(solution)));
    }
    let known = Some(Draft::new(problem, solution.schedule().clone())?);
    Ok(Ascended::Open(Box::new(Start { known, ..start })))
}

/// `goal` as the engine takes it, with `guesses` at the multipliers.
pub(crate) fn aim_of(goal: &impl Goal, guesses: &[f64]) -> Aim {
    let limits = goal.limits().iter().zip(guesses).enumerate();
    let limits = limits.map(|(nth, (limit, guess))| SumLimit {
        counts: goal.counts(nth),
        most: limit.most,
        multiplier: guess.max(limit.least_multiplier),
    });
    let total = goal.weights(&vec![0.0; guesses.len()]);
    Aim { total, limits: limits.collect(), threshold: None }
}
