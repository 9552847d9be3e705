//! Widths with a common divisor, which no engine need see.

use crate::Plan;
use crate::{Costs, place};
use immstart_core::load::require_feasible;
use immstart_core::{Certificate, SolveError};

/// Lets `minimise` work with the widths' common divisor as one unit. If they are all equal, its jobs hold one each.
///
/// # Errors
/// If no schedule exists, and as `minimise`.
pub fn in_blocks(
    costs: &Costs<'_>,
    minimise: impl FnOnce(&Costs<'_>) -> Result<Plan, SolveError>,
) -> Result<Plan, SolveError> {
    require_feasible(costs.problem(), costs.weights())?;
    let (problem, block) = (costs.problem(), costs.problem().common_units());
    if !(2..=problem.fleet().units()).contains(&block) {
        return minimise(costs);
    }
    let Plan { schedule, certificate, is_cut_short } =
        minimise(&Costs::new(&problem.in_blocks(block), costs.weights()))?;
    let (prices, values) = match certificate {
        Certificate::Values { values, .. } => (Vec::new(), values),
        Certificate::Prices { prices, .. } => (prices, Vec::new()),
        _ => Default::default(),
    };
    let [prices, values] = [prices, values]
        .map(|list| list.into_iter().map(|(time, each)| (time, each / block as f64)).collect());
    let schedule = place(problem, |index| Some(schedule.run(index)?.duration));
    Ok(Plan {
        schedule,
        certificate: Certificate::knapsacks(prices, Vec::new(), values),
        is_cut_short,
    })
}
