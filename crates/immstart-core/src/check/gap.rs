//! From a schedule and a certificate of any kind to a lower bound.

use std::time::Duration;

use super::bound::excess;
use super::tolerance::allowed_shortfall;
use super::workers::{OneThread, Workers};
use super::{Violation, evaluate, maximum, targets};
use crate::Weights;
use crate::{Certificate, Problem, Qos, Schedule, Solution, Status, Totals};

/// Checks `schedule`, and finds how far from the best it can be by `certificate`.
///
/// A weak certificate is no error: the solution's status is then [`Feasible`](crate::Status::Feasible).
///
/// ```
/// use immstart_core::{Certificate, Instance, Job, Jobs, Run, Schedule, Status, check};
///
/// // Alone, each job takes 2 s and costs 3. The first must make way for the second, and costs 5.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?);
/// instance.objective = instance.objective.with_energy_weight(0.5);
/// let (problem, runs) = (instance.problem_on(1)?, [1.0, 2.0].map(|duration| Some(Run::new(0, duration))));
/// let with = |prices| check::certify(&problem, Schedule::new(runs), Certificate::prices(prices));
///
/// assert!((with(vec![])?.lower_bound() - 6.0).abs() < 1e-12);
/// assert_eq!(with(vec![(1.0, 2.0)])?.status(), Status::Optimal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the schedule breaks a constraint, the budget or a target, or the certificate is malformed or of the wrong kind.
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
    let is_least_possible = totals.total == 0.0 && is_never_negative(problem);
    let shortfall = if is_least_possible { 0.0 } else { shortfall };
    let lower_bound = totals.total - shortfall;
    let gap = match shortfall {
        0.0 | f64::INFINITY => shortfall,
        _ => shortfall / totals.total.abs().max(lower_bound.abs()),
    };
    let is_proved = shortfall <= allowed_shortfall(problem, &schedule, totals.total);
    let multiplier = certificate.multiplier();
    Ok(Solution {
        status: if is_proved { Status::Optimal } else { Status::Feasible },
        problem: problem.clone(),
        by_pool: problem.by_pool(),
        schedule,
        certificate,
        totals,
        lower_bound,
        gap,
        multiplier,
        solve_time: Duration::ZERO,
        phases: Vec::new(),
    })
}

/// Whether no schedule can have a total below 0.
fn is_never_negative(problem: &Problem) -> bool {
    let can_be_negative = |kind: Qos| kind.counts_from_zero() || kind == Qos::MaxLateness;
    let jobs = problem.jobs();
    let mut kinds = jobs.columns().qos.iter().flatten().copied().chain([problem.objective().qos()]);
    !jobs.has_custom_costs() && !kinds.any(can_be_negative)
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
        return Err(Violation::certificate(format!(
            "its multiplier is {multiplier}, but must be 0 or more"
        )));
    }
    if let Some(bound) = maximum::bound(problem, certificate)? {
        return Ok(totals.total - bound);
    }
    let weights = Weights::of(problem, multiplier).with_multipliers(certificate.multipliers());
    let unmissed_worth = targets::unused_worth(problem, schedule, certificate.multipliers())?;
    let unused_worth = if objective.qos().is_maximum() { 0.0 } else { multiplier * unused };
    Ok(excess(problem, &weights, Some((schedule, totals)), certificate, workers)?
        + unused_worth
        + unmissed_worth)
}
