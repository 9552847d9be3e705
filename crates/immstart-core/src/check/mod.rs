//! Scores a schedule and tests a certificate, trusting no solver.
//!
//! This module shares only definitions with the solvers: [`Terms`](crate::cost::Terms), and a
//! [`JobCost`](crate::cost::JobCost)'s values and spans. It bounds each job's cost from below by tangents, secants or
//! enumeration, so that a wrong closed form in a solver cannot certify itself.
//!
//! A gap is a sum of terms that are never negative (each job's regret, each price times its unused machines), not a
//! difference of two large totals. Times are compared as spans from a release, with no tolerance.

mod evaluate;
mod floor;
mod maximum;
mod prices;
mod rest;
mod values;
mod violation;

use std::time::Duration;

pub use evaluate::evaluate;
pub use maximum::least_maximum;
pub use violation::Violation;

use crate::cost::{Costs, Weights};
use crate::{Certificate, Problem, Schedule, Solution, Totals};

/// The largest relative gap at which a schedule is called optimal.
pub const OPTIMAL_GAP: f64 = 1e-9;

/// Lends the checker threads, of which this crate knows nothing.
pub trait Workers: Sync {
    /// The results of `task(0)` to `task(count − 1)`, in that order.
    fn map(&self, count: usize, task: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<f64>;
}

/// Does all the work on the calling thread.
#[derive(Debug, Clone, Copy)]
pub struct OneThread;

impl Workers for OneThread {
    fn map(&self, count: usize, task: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<f64> {
        (0..count).map(task).collect()
    }
}

/// Checks `schedule`, and finds how far from the best it can be by `certificate`.
///
/// A weak certificate is no error: the solution's status is then [`Feasible`](crate::Status::Feasible).
///
/// # Errors
/// If the schedule breaks a constraint or the budget, or the certificate is malformed or of the wrong kind.
pub fn certify(
    problem: &Problem,
    schedule: Schedule,
    certificate: Certificate,
) -> Result<Solution, Violation> {
    certify_with(problem, schedule, certificate, &OneThread)
}

/// [`certify`] on `workers`, with the same result.
///
/// # Errors
/// As [`certify`].
pub fn certify_with(
    problem: &Problem,
    schedule: Schedule,
    certificate: Certificate,
    workers: &dyn Workers,
) -> Result<Solution, Violation> {
    let totals = evaluate(problem, &schedule)?;
    let shortfall = shortfall(problem, &schedule, &totals, &certificate, workers)?;
    // Without a usable bound the shortfall is NaN or infinite; rounding can leave it just below zero.
    let shortfall = if shortfall.is_finite() { shortfall.max(0.0) } else { f64::INFINITY };
    let lower_bound = totals.total - shortfall;
    let gap = match shortfall {
        0.0 | f64::INFINITY => shortfall,
        _ => shortfall / totals.total.abs().max(lower_bound.abs()),
    };
    let multiplier = certificate.multiplier();
    Ok(Solution {
        problem: problem.clone(),
        schedule,
        certificate,
        totals,
        lower_bound,
        gap,
        multiplier,
        solve_time: Duration::ZERO,
    })
}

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
    let bound = -excess(&Costs::new(problem, weights), None, certificate, &OneThread)?;
    Ok(if bound.is_nan() { f64::NEG_INFINITY } else { bound })
}

/// The total less the lower bound.
fn shortfall(
    problem: &Problem,
    schedule: &Schedule,
    totals: &Totals,
    certificate: &Certificate,
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    let objective = problem.objective();
    let unused = match objective.budget() {
        Some(budget) if totals.used(budget) > budget.limit() => {
            return Err(Violation::OverBudget { used: totals.used(budget), limit: budget.limit() });
        }
        Some(budget) => budget.limit() - totals.used(budget),
        None => 0.0,
    };
    let multiplier = certificate.multiplier();
    if !(0.0..f64::INFINITY).contains(&multiplier) {
        return Err(Violation::Certificate(format!(
            "its multiplier is {multiplier}, but must be 0 or more"
        )));
    }
    if let Some(bound) = maximum::bound(problem, certificate)? {
        return Ok(totals.total - bound);
    }
    let costs = Costs::new(problem, &Weights::of(problem, multiplier));
    let unused_worth = if objective.qos().is_maximum() { 0.0 } else { multiplier * unused };
    Ok(excess(&costs, Some((schedule, totals)), certificate, workers)? + unused_worth)
}

/// The weighted cost of the schedule, or 0 without one, less the certificate's bound.
fn excess(
    costs: &Costs<'_>,
    scored: Option<(&Schedule, &Totals)>,
    certificate: &Certificate,
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    match (certificate, costs.problem().fleet().power_of(0).switch_off()) {
        (Certificate::Prices { prices, .. }, None) => {
            prices::excess(costs, scored.map(|scored| scored.0), prices, workers)
        }
        (Certificate::Values { values, .. }, Some(switch_off)) => {
            values::excess(costs, switch_off, scored, values, workers)
        }
        (_, None) => Err(Violation::wrong_kind(certificate, "prices")),
        (_, Some(_)) => Err(Violation::wrong_kind(certificate, "values")),
    }
}

/// The sum of `part` over the jobs' ranks by release, cut into the same ranges whatever the workers.
fn sum_over_jobs(
    jobs: usize,
    workers: &dyn Workers,
    part: impl Fn(std::ops::Range<usize>) -> f64 + Sync,
) -> f64 {
    const RANGE: usize = 1024;
    immstart_opt1d::Sum::of(
        workers.map(jobs.div_ceil(RANGE), &|nth| part(nth * RANGE..jobs.min((nth + 1) * RANGE))),
    )
}
