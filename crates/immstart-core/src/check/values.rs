//! The bound from values, for machines that switch off.
//!
//! A machine's cost is its first gap, and then each job with the gap after it. Adding the value where a step ends and
//! taking off the value where it starts changes no machine's sum, and each step can then be minimised alone.
//!
//! A gap is spent idle or off, and either way its cost is linear in its length. So for each of these two lanes a
//! job's payment for ending by a release is the least "rest until a later release, and take its value": a suffix minimum.

use immstart_opt1d::Sum;

use super::Violation;
use super::charge::Charge;
use super::floor::{Ends, Floor, lesser};
use super::workers::{Workers, sum_over_jobs};
use crate::cost::Weights;
use crate::{Problem, Schedule, Totals};

struct Lane {
    watts: f64,
    rate: f64,
    entry: f64,
    /// The least cost to come of a machine that is in this lane at each release, and 0 after the last.
    to_come: Vec<f64>,
}

/// The weighted cost of the schedule, or 0 without one, less the bound.
pub(super) fn excess(
    problem: &Problem,
    weights: &Weights,
    scored: Option<(&Schedule, &Totals)>,
    values: &[(f64, f64)],
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    let weight = weights.energy();
    let (jobs, horizon) = (problem.jobs(), problem.horizon());
    let mut times = jobs.sorted_releases().into_owned();
    times.dedup();
    if values.len() != times.len()
        || values.iter().zip(&times).any(|(&(at, value), &time)| at != time || !value.is_finite())
    {
        return Err(Violation::certificate(
            "it needs one finite value for each distinct release, by rising time",
        ));
    }

    let lanes = problem.rest().states().map(|state| {
        let rate = weight * state.watts;
        let mut to_come = vec![0.0; times.len() + 1];
        let mut next = horizon;
        for (at, &(time, value)) in values.iter().enumerate().rev() {
            to_come[at] = value.min(rate * (next - time) + to_come[at + 1]);
            next = time;
        }
        Lane { watts: state.watts, rate, entry: weight * state.wake_energy, to_come }
    });
    let lanes: Vec<Lane> = lanes.collect();

    let least_steps = sum_over_jobs(jobs.len(), workers, |ranks| {
        let (mut floors, mut sum) = ([Floor::default(), Floor::default()], Sum::default());
        let mut own =
            times.partition_point(|&time| time < jobs.releases()[jobs.nth_released(ranks.start)]);
        for index in ranks.map(|rank| jobs.nth_released(rank)) {
            let release = jobs.releases()[index];
            own += usize::from(times[own] < release);
            let job = Charge::new(problem, weights, 0.0, index);
            let mut least = job.rejection();
            for (lane, floor) in lanes.iter().zip(&mut floors) {
                // The job is credited with the lane's power, so that rest can be charged from its release.
                let rest_until = |end: usize| {
                    lane.entry + lane.rate * (times.get(end).unwrap_or(&horizon) - release)
                };
                let payment = |end: usize| rest_until(end) + (lane.to_come[end] - values[own].1);
                least = lesser(
                    least,
                    floor.least(
                        &Charge::new(problem, weights, lane.watts, index),
                        &Ends { times: &times, first: own + 1, payment },
                        least,
                    ),
                );
            }
            sum.add(job.fixed());
            sum.add(least);
        }
        sum.value()
    });
    let first_gap =
        lanes.iter().map(|lane| lane.entry + lane.to_come[0]).fold(f64::INFINITY, f64::min);
    let bound = least_steps + problem.fleet().machines() as f64 * first_gap;

    let qos_weight = if problem.objective().qos().is_maximum() { 0.0 } else { weights.qos() };
    let cost = scored.map_or(0.0, |(_, totals)| {
        qos_weight * (totals.qos + totals.rejection_fees) + weight * totals.energy
    });
    // Huge false values cancel inexactly, so allow for the rounding of every term.
    let sizes = Sum::of(values.iter().map(|(_, value)| value.abs()));
    Ok(cost - bound
        + f64::EPSILON * sizes * (jobs.len() + problem.fleet().machines()) as f64
            / times.len() as f64)
}
