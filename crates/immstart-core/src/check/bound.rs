//! The bound that prices or values put on a weighted sum.

use super::workers::{OneThread, Workers};
use super::{Violation, prices, values};
use crate::cost::Weights;
use crate::{Certificate, Problem, Schedule, Totals};

/// The bound that prices or values put on the cost of every schedule at `weights`. Budgets play no part.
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
    match (certificate, problem.rest().off) {
        (Certificate::Prices { prices, .. }, None) => {
            prices::excess(problem, weights, scored.map(|scored| scored.0), prices, workers)
        }
        (Certificate::Values { values, .. }, Some(_)) => {
            values::excess(problem, weights, scored, values, workers)
        }
        (_, None) => Err(wrong_kind(certificate, "prices")),
        (_, Some(_)) => Err(wrong_kind(certificate, "values")),
    }
}

pub(super) fn wrong_kind(certificate: &Certificate, needed: &str) -> Violation {
    Violation::certificate(format!(
        "its kind is {}, but this problem needs {needed}",
        certificate.kind()
    ))
}
