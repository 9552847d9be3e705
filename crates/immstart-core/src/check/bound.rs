//! The bound that a certificate puts on a weighted sum.

use super::values::Values;
use super::workers::{OneThread, Workers};
use super::{Violation, knapsacks, misses, prices, shared};
use crate::Weights;
use crate::{Certificate, Problem, Schedule, Totals};

/// The bound that prices, values or knapsacks put on the cost of every schedule at `weights`. The limits of budgets and
/// targets play no part.
///
/// It is infinite if some job can neither run nor be rejected.
///
/// # Errors
/// If the certificate is malformed or of the wrong kind.
pub fn lower_bound(
    problem: &Problem,
    weights: &Weights,
    certificate: &Certificate,
) -> Result<f64, Violation> {
    let bound = -excess(problem, weights, None, certificate, &OneThread)?;
    Ok(if bound.is_nan() { f64::NEG_INFINITY } else { bound })
}

/// The weighted cost of the schedule, or 0 without one, less the certificate's bound.
pub(super) fn excess(
    problem: &Problem,
    weights: &Weights,
    scored: Option<(&Schedule, &Totals)>,
    certificate: &Certificate,
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    if problem.is_routed() {
        return Ok(cost_of(problem, weights, scored)
            - shared::bound(problem, weights, certificate, workers)?);
    }
    let switches_off = problem.rest().off.is_some();
    let (prices, knapsacks, values) = match certificate {
        Certificate::Prices { prices, .. } if !switches_off => (&prices[..], &[][..], &[][..]),
        Certificate::Values { values, .. } if switches_off => (&[][..], &[][..], &values[..]),
        Certificate::Knapsacks { prices, knapsacks, values, .. } => {
            (&prices[..], &knapsacks[..], &values[..])
        }
        _ => return Err(wrong_kind(certificate, if switches_off { "values" } else { "prices" })),
    };
    let values = || Values::new(problem, weights, values);
    let bound = if problem.is_wide() || matches!(certificate, Certificate::Knapsacks { .. }) {
        knapsacks::bound(problem, &values()?, prices, knapsacks, workers)?
    } else if switches_off {
        values()?.bound(&(), workers)
    } else {
        return prices::excess(problem, weights, scored.map(|scored| scored.0), prices, workers);
    };
    Ok(cost_of(problem, weights, scored) - bound)
}

fn cost_of(problem: &Problem, weights: &Weights, scored: Option<(&Schedule, &Totals)>) -> f64 {
    let qos_weight = if problem.objective().qos().is_maximum() { 0.0 } else { weights.qos() };
    scored.map_or(0.0, |(schedule, totals)| {
        let misses = misses(problem, schedule).into_iter().zip(weights.multipliers());
        let charges: f64 = misses.map(|(missed, multiplier)| missed as f64 * multiplier).sum();
        qos_weight * (totals.qos + totals.rejection_fees)
            + weights.energy() * totals.counted_energy
            + charges
    })
}

pub(super) fn wrong_kind(certificate: &Certificate, needed: &str) -> Violation {
    Violation::certificate(format!(
        "its kind is {}, but this problem needs {needed}",
        certificate.kind()
    ))
}
