//! Machines on which it matters which jobs are together.
//!
//! The same question is first answered for separate slots. That guides the schedule, and its certificate is the floor.

use immstart_clocks::Routed;
use immstart_core::load::require_feasible;
use immstart_core::{Budget, Obstacle, Problem, Solution, SolveError, Weights, message, setting};
use immstart_flow::Solver;

/// On more jobs than this, fitting mixed levels to a budget adds seconds.
const MOST_MIXED: usize = 100_000;

pub(crate) fn solve(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    if let Some(Budget::MaxEnergy(_)) = problem.objective().budget() {
        let message = message!(
            "{} is not supported on machines that share a clock, power or a switch; use {}, {} or {}",
            setting::max_energy,
            setting::max_qos,
            setting::target,
            setting::energy_weight
        );
        return Err(SolveError::unsupported(Obstacle::Sharing, message));
    }
    if problem.targets().is_empty() {
        require_feasible(problem, &Weights::of(problem, 0.0))?;
    }
    let guide = crate::solve(&guiding(problem), solver)?;
    // Rounding may have raised the budget.
    let problem = &problem.with_budget(guide.problem().objective().budget())?;
    let route = || immstart_clocks::schedule(problem, &guide, solver.control());
    let Routed { schedule, multiplier } = solver.runtime().stopwatch.time("routing", route)?;
    Ok(solver
        .certify(problem, schedule, guide.certificate().clone())?
        .with_marginal_rate(multiplier))
}

/// The problem in separate slots. Prices for single levels bound mixed ones too, and as well where slots are to spare.
fn guiding(problem: &Problem) -> Problem {
    let is_dear = problem.objective().budget().is_some() && problem.jobs().len() > MOST_MIXED;
    let separate = problem.in_separate_slots();
    if is_dear && problem.pool().has_one_clock() { separate.unmixed() } else { separate }
}
