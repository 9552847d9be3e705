//! Why an engine gives up.

use immstart_core::internal::{Choice, Costs, require_feasible};
use immstart_core::{Obstacle, Problem, SolveError};

/// Refuses, with this `message`, a problem that is no weighted sum.
pub(crate) fn require_weighted_sum(problem: &Problem, message: &str) -> Result<(), SolveError> {
    let obstacle = match problem.objective() {
        objective if objective.budget().is_some() => Obstacle::Budget,
        objective if objective.qos().is_maximum() => Obstacle::Maximum,
        _ if !problem.targets().is_empty() => Obstacle::Targets,
        _ => return Ok(()),
    };
    Err(SolveError::unsupported(obstacle, message))
}

/// Drops a choice whose cost overflowed, and refuses one whose cost is no number at all.
#[inline]
pub(crate) fn usable(
    costs: &Costs<'_>,
    index: usize,
    choice: Option<Choice>,
) -> Result<Option<Choice>, SolveError> {
    match choice {
        Some(Choice { cost, .. }) if cost.is_nan() || cost == f64::NEG_INFINITY => {
            Err(not_finite(costs, index))
        }
        _ => Ok(choice.filter(|choice| choice.cost.is_finite())),
    }
}

#[cold]
pub(crate) fn not_finite(costs: &Costs<'_>, index: usize) -> SolveError {
    SolveError::not_finite(costs.problem().jobs().id(index))
}

/// Why job `index` has nowhere to go: the instance is infeasible, or else a cost overflowed.
#[cold]
pub(crate) fn stuck(costs: &Costs<'_>, index: usize) -> SolveError {
    require_feasible(costs).map_or_else(SolveError::from, |()| not_finite(costs, index))
}
