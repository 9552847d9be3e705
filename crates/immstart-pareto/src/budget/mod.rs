//! The least of one criterion under a budget on the other, on any number of machines.
//!
//! Pricing the budget at a multiplier turns the problem into a weighted sum, whose optimum gives a lower bound.
//! [`search`] finds the multiplier with the best bound. The front is not convex, so the weighted optima may step over
//! the budget; [`blend`] then builds a schedule between the two on either side of it.

mod blend;
mod layout;
mod moves;
mod next_price;
mod search;
mod speeds;
mod splice;

use std::time::Instant;

use immstart_core::{Budget, Problem, Solution, SolveError};
use immstart_flow::Solver;

pub(crate) use blend::blend;

use crate::tradeoff::{Criterion, Draft, typical_energy_weight};

/// Solves `problem` under its budget: least energy for a QoS, or least QoS for an energy.
///
/// The schedule always meets the budget. On one machine with convex costs it is optimal. Otherwise its gap says how
/// far from the best it can be; the gap shrinks quickly as the jobs grow in number. A budget that does not bind has
/// multiplier 0, and no more of it is used than the optimum needs.
///
/// Once the solver's time limit has passed, the search returns the best schedule that it has, as soon as it has one.
/// It never tries more than 100 multipliers.
///
/// # Errors
/// - [`SolveError::Infeasible`] if no schedule exists or none meets the budget, with the nearest budget that can be met.
/// - [`SolveError::Unbounded`] if a job can always save energy at no cost in QoS.
/// - [`SolveError::Unsupported`] if there is no budget, or the QoS is a maximum.
/// - [`SolveError::Cancelled`] if the solver's control says so.
pub fn solve_budget(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    solve_near(problem, None, solver)
}

/// [`solve_budget`], starting from `energy_weight` if that is known to be near the answer's.
pub(crate) fn solve_near(
    problem: &Problem,
    energy_weight: Option<f64>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let started = Instant::now();
    let goal = Goal::of(problem)?;
    solver.control().check()?;
    let solution = if immstart_kkt::is_convex(problem) {
        let (schedule, certificate) = immstart_kkt::propose(problem)?;
        solver.certify(problem, schedule, certificate)?
    } else {
        let energy_weight = energy_weight.unwrap_or_else(|| typical_energy_weight(problem));
        search::run(goal, goal.minimised.price_at(energy_weight), solver)?
    };
    Ok(solution.with_solve_time(started.elapsed()))
}

/// A problem with a budget, read the same way whichever criterion the budget is on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal<'a> {
    problem: &'a Problem,
    minimised: Criterion,
    limit: f64,
}

impl<'a> Goal<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Result<Self, SolveError> {
        let unsupported = |text: String| Err(SolveError::Unsupported(text));
        let kind = problem.objective().qos();
        match problem.objective().budget() {
            _ if kind.is_maximum() => {
                unsupported(format!("{kind} is a maximum, not a sum; use solve_maximum"))
            }
            Some(Budget::MaxQos(limit)) => {
                Ok(Self { problem, minimised: Criterion::Energy, limit })
            }
            Some(Budget::MaxEnergy(limit)) => {
                Ok(Self { problem, minimised: Criterion::Qos, limit })
            }
            _ => unsupported("the problem has no budget; give it one, or use Solver::solve".into()),
        }
    }

    fn budgeted(self) -> Criterion {
        self.minimised.other()
    }

    fn total(self, draft: &Draft) -> f64 {
        draft.score.of(self.minimised)
    }

    fn used(self, draft: &Draft) -> f64 {
        draft.score.of(self.budgeted())
    }

    fn admits(self, draft: &Draft) -> bool {
        self.used(draft) <= self.limit
    }

    /// Puts `candidate` in `best` if it meets the budget and does better, or as well with less of the budget.
    fn keep_better(self, best: &mut Option<Draft>, candidate: &Draft) {
        let rank = |draft: &Draft| (self.total(draft), self.used(draft));
        if self.admits(candidate) && best.as_ref().is_none_or(|best| rank(candidate) < rank(best)) {
            *best = Some(candidate.clone());
        }
    }
}
