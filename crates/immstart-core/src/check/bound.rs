//! The bound that a certificate puts on a weighted sum.

use super::values::Values;
use super::workers::{OneThread, Workers};
use super::{Violation, knapsacks, misses, pools, prices, shared};
use crate::Weights;
use crate::{Certificate, Knapsack, Problem, Schedule, Terms, Totals};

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
    if problem.fleet().pools().len() > 1 || matches!(certificate, Certificate::Pools { .. }) {
        let Certificate::Pools { pools, power, .. } = certificate else {
            return Err(wrong_kind(certificate, "pools"));
        };
        return Ok(cost_of(problem, weights, scored)
            - pools::bound(problem, weights, pools, power, workers)?);
    }
    let Lists { prices, knapsacks, values } = Lists::of(problem, certificate)?;
    let switches_off = problem.rest().off.is_some();
    let values = || Values::new(problem, weights, values, problem.common_units());
    let bound = if problem.is_wide() || matches!(certificate, Certificate::Knapsacks { .. }) {
        let values = values()?;
        let must_run = |terms: &Terms<'_>, _| terms.reject_fee.is_infinite();
        let charges =
            knapsacks::Charges::new(problem, &values, must_run, prices, knapsacks, workers)?;
        charges.map_or(f64::INFINITY, |charges| values.bound(&charges, workers) - charges.refund)
    } else if switches_off {
        values()?.bound(&(), workers)
    } else {
        return prices::excess(problem, weights, scored.map(|scored| scored.0), prices, workers);
    };
    Ok(cost_of(problem, weights, scored) - bound)
}

/// What a certificate for one pool lists.
pub(super) struct Lists<'a> {
    pub prices: &'a [(f64, f64)],
    pub knapsacks: &'a [Knapsack],
    pub values: &'a [(f64, f64)],
}

impl<'a> Lists<'a> {
    pub(super) fn of(problem: &Problem, certificate: &'a Certificate) -> Result<Self, Violation> {
        let switches_off = problem.rest().off.is_some();
        Ok(match certificate {
            Certificate::Prices { prices, .. } if !switches_off => {
                Self { prices, knapsacks: &[], values: &[] }
            }
            Certificate::Values { values, .. } if switches_off => {
                Self { prices: &[], knapsacks: &[], values }
            }
            Certificate::Knapsacks { prices, knapsacks, values, .. } => {
                Self { prices, knapsacks, values }
            }
            _ => {
                return Err(wrong_kind(
                    certificate,
                    if switches_off { "values" } else { "prices" },
                ));
            }
        })
    }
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
