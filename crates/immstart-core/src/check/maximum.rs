//! Bounds on maximum objectives, each made of bounds on sums under a cap.

use immstart_opt1d::Sum;

use super::Violation;
use super::bound::{lower_bound, wrong_kind};
use crate::Weights;
use crate::{Budget, Certificate, Interval, Problem, Question};

/// The value of a maximum objective with every job at top speed. No schedule has less.
pub fn least_maximum(problem: &Problem) -> f64 {
    let terms = (0..problem.jobs().len()).map(|index| problem.terms(index));
    terms.map(|terms| terms.qos(terms.shortest)).fold(f64::NEG_INFINITY, f64::max)
}

/// The certificate's bound if the problem minimises a maximum, alone or in a sum; otherwise `None`.
pub(super) fn bound(
    problem: &Problem,
    certificate: &Certificate,
) -> Result<Option<f64>, Violation> {
    let Question::Maximum(budget) = problem.question() else { return Ok(None) };
    match (budget, certificate) {
        (Some(Budget::MaxQos(_)), _) => Ok(None),
        (Some(Budget::MaxEnergy(limit)), Certificate::Threshold { level, proof }) => {
            let least = least_maximum(problem);
            let is_out_of_reach = *level > least
                && lower_bound(
                    problem,
                    &Weights::new(0.0, 1.0).with_cap(level.next_down()),
                    proof,
                )? > limit;
            Ok(Some(if is_out_of_reach { *level } else { least }))
        }
        (Some(Budget::MaxEnergy(_)), _) => Err(wrong_kind(certificate, "threshold")),
        (None, Certificate::Intervals { intervals }) => {
            over_intervals(problem, intervals).map(Some)
        }
        (None, _) => Err(wrong_kind(certificate, "intervals")),
    }
}

/// With the maximum in [a, b], it is at least a plus any average of the jobs' excesses over a.
fn over_intervals(problem: &Problem, intervals: &[Interval]) -> Result<f64, Violation> {
    let covers = intervals.first().is_some_and(|first| first.from <= least_maximum(problem))
        && intervals.iter().all(|interval| interval.from.is_finite())
        && intervals.is_sorted_by(|a, b| a.from < b.from);
    if !covers {
        return Err(Violation::certificate(
            "its intervals must rise, from the maximum at top speed or below",
        ));
    }
    let mut least = f64::INFINITY;
    for (position, interval) in intervals.iter().enumerate() {
        let cap = intervals.get(position + 1).map_or(f64::INFINITY, |next| next.from);
        let weights = Weights::new(0.0, problem.objective().energy_weight())
            .with_cap(cap)
            .with_excess(interval.from, shares(problem, interval)?);
        least = least.min(interval.from + lower_bound(problem, &weights, &interval.proof)?);
    }
    Ok(least)
}

fn shares(problem: &Problem, interval: &Interval) -> Result<Vec<f64>, Violation> {
    let malformed = || {
        let from = interval.from;
        Violation::certificate(format!(
            "the shares from {from} must name jobs, be 0 or more, and sum to at most 1"
        ))
    };
    let mut shares = vec![0.0; problem.jobs().len()];
    for &(index, share) in &interval.shares {
        *shares.get_mut(index).filter(|_| share >= 0.0).ok_or_else(malformed)? += share;
    }
    if Sum::of(shares.iter().copied()) <= 1.0 { Ok(shares) } else { Err(malformed()) }
}
