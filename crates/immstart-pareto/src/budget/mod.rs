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

pub(crate) use blend::blend;
use immstart_core::{Budget, Problem, Solution, SolveError};
use immstart_flow::Solver;

use crate::tradeoff::{Criterion, Draft, typical_energy_weight};

/// Solves `goal`, starting from `energy_weight` if that is known to be near the answer's.
pub(crate) fn solve_near(
    goal: Goal<'_>,
    energy_weight: Option<f64>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let (started, problem) = (Instant::now(), goal.problem);
    solver.control().check()?;
    let solution = if immstart_kkt::is_convex(problem) {
        let (schedule, certificate) = immstart_kkt::propose(problem, solver.control())?;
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
    /// `budget` must be `problem`'s own, and its QoS a sum.
    pub(crate) fn new(problem: &'a Problem, budget: Budget) -> Self {
        let minimised = match budget {
            Budget::MaxQos(_) => Criterion::Energy,
            _ => Criterion::Qos,
        };
        Self { problem, minimised, limit: budget.limit() }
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
