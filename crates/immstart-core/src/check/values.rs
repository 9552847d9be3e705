//! The bound from values, for machines that switch off.
//!
//! A machine's cost is its first gap, and then each job with the gap after it. Adding the value where a step ends and
//! taking off the value where it starts changes no machine's sum, and each step can then be minimised alone.
//!
//! A gap is spent idle or off, and either way its cost is linear in its length. So for each of these two lanes a
//! job's payment for ending by a release is the least "rest until a later release, and take its value": a suffix
//! minimum.

use std::ops::Range;

use immstart_opt1d::Sum;

use super::Violation;
use super::charge::Charge;
use super::floor::{Ends, Floor, Minimiser, lesser};
use super::workers::{Workers, sum_over_jobs};
use crate::{Jobs, Problem, Weights};

/// A value for each distinct release.
pub(super) struct Values<'a> {
    pub problem: &'a Problem,
    weights: &'a Weights,
    pub times: Vec<f64>,
    /// What the units of the jobs that can run have in common.
    pub block: usize,
    values: Vec<f64>,
    lanes: Vec<Lane>,
}

struct Lane {
    watts: f64,
    rate: f64,
    entry: f64,
    /// The least cost to come of a machine that is in this lane at each release, and 0 after the last.
    to_come: Vec<f64>,
}

/// What further limits a job, or charges it, beside the values.
pub(super) trait Further: Sync {
    /// The longest that job `index` can take.
    fn longest(&self, _index: usize) -> f64 {
        f64::INFINITY
    }

    /// What it pays for ending by the release with this number. That never falls.
    fn payment(&self, _index: usize, _end: usize) -> f64 {
        0.0
    }
}

impl Further for () {}

impl<'a> Values<'a> {
    /// Where machines stay on, `given` may be empty: each value is then the cost of idling until the horizon.
    pub(super) fn new(
        problem: &'a Problem,
        weights: &'a Weights,
        given: &[(f64, f64)],
        block: usize,
    ) -> Result<Self, Violation> {
        let (rest, horizon, weight) = (problem.rest(), problem.horizon(), weights.energy());
        let times = problem.jobs().instants();
        let is_valid = |(&(at, value), &time): (&(f64, f64), &f64)| at == time && value.is_finite();
        let values: Vec<f64> = if given.is_empty() && rest.off.is_none() {
            times
                .iter()
                .map(|time| weight * rest.idle.energy(rest.between(*time, horizon)))
                .collect()
        } else if given.len() == times.len() && given.iter().zip(&times).all(is_valid) {
            given.iter().map(|&(_, value)| value).collect()
        } else {
            return Err(Violation::certificate(
                "it needs one finite value for each distinct release, by rising time",
            ));
        };
        let lanes = rest.states().map(|state| {
            let rate = weight * state.watts;
            let mut to_come = vec![0.0; times.len() + 1];
            let mut next = horizon;
            for (at, (&time, &value)) in times.iter().zip(&values).enumerate().rev() {
                to_come[at] = value.min(rate * rest.between(time, next) + to_come[at + 1]);
                next = time;
            }
            Lane { watts: state.watts, rate, entry: weight * state.wake_energy, to_come }
        });
        let lanes = lanes.collect();
        Ok(Self { problem, weights, times, block, values, lanes })
    }

    /// The sum of every job's least step and every unit's least first gap.
    pub(super) fn bound(&self, further: &impl Further, workers: &dyn Workers) -> f64 {
        let jobs = self.problem.jobs();
        let least_steps = sum_over_jobs(jobs.len(), workers, |ranks| {
            let (mut floors, mut sum) = ([Floor::default(), Floor::default()], Sum::default());
            for (index, own) in released(jobs, &self.times, ranks) {
                let job = Charge::new(self.problem, self.weights, 0.0, index);
                sum.add(job.fixed());
                sum.add(self.least_step(&job, index, own, further, &mut floors, job.rejection()));
            }
            sum.value()
        });
        least_steps + self.first_gaps()
    }

    /// The sum of every unit's least first gap, less an allowance for the rounding of the values.
    pub(super) fn first_gaps(&self) -> f64 {
        let (jobs, units) = (self.problem.jobs().len(), self.problem.fleet().units());
        let first_gaps = self.lanes.iter().map(|lane| lane.entry + lane.to_come[0]);
        // Huge false values cancel inexactly, so allow for the rounding of every term.
        let mean_size =
            Sum::of(self.values.iter().map(|value| value.abs())) / self.times.len() as f64;
        let terms = (0..jobs).map(|index| self.problem.units_of(index)).sum::<usize>() + units;
        // No load reaches the units past a multiple of the widths' divisor, so the cheapest placement never uses them.
        let spare = units % self.block;
        let unused =
            self.weights.energy() * self.problem.rest().energy(self.times[0], 0.0, f64::INFINITY);
        (units - spare) as f64 * first_gaps.fold(f64::INFINITY, f64::min) + spare as f64 * unused
            - f64::EPSILON * mean_size * terms as f64
    }

    /// The smaller of `known` and the least step of job `index`, which has this `charge` and is released at the instant
    /// `own`. There is one of the `minimisers` for each lane.
    #[inline(always)]
    pub(super) fn least_step(
        &self,
        charge: &Charge<'_>,
        index: usize,
        own: usize,
        further: &impl Further,
        minimisers: &mut [impl Minimiser],
        known: f64,
    ) -> f64 {
        let (Self { problem, times, .. }, mut least) = (self, known);
        for (lane, minimiser) in self.lanes.iter().zip(minimisers) {
            // The job is credited with the lane's power, so that rest can be charged from its release.
            let mut job = charge.displacing(lane.watts);
            job.terms.longest = job.terms.longest.min(further.longest(index));
            let (units, release) = (job.terms.units as f64, job.terms.release);
            let payment = |end: usize| {
                let until = times.get(end).copied().unwrap_or(problem.horizon());
                let rest = lane.entry + lane.rate * problem.rest().between(release, until);
                units * (rest + (lane.to_come[end] - self.values[own]))
                    + further.payment(index, end)
            };
            least = lesser(
                least,
                minimiser.least(&job, &Ends { times, first: own + 1, payment }, least),
            );
        }
        least
    }
}

/// The index of the job at each of `ranks` by release, with the position of its release among `times`.
pub(super) fn released<'a>(
    jobs: &'a Jobs,
    times: &'a [f64],
    ranks: Range<usize>,
) -> impl Iterator<Item = (usize, usize)> + 'a {
    let mut own =
        times.partition_point(|&time| time < jobs.releases()[jobs.nth_released(ranks.start)]);
    ranks.map(|rank| jobs.nth_released(rank)).map(move |index| {
        own += usize::from(times[own] < jobs.releases()[index]);
        (index, own)
    })
}
