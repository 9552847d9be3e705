//! Why an engine gives up.

use immstart_core::SolveError;
use immstart_core::load::require_feasible;
use immstart_solve::{Choice, Costs};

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
    require_feasible(costs.problem(), costs.weights())
        .map_or_else(SolveError::from, |()| not_finite(costs, index))
}
