//! The paper's own case: jobs alike in weight and power, with QoS linear in the duration and no idle power.
//!
//! Every job that does not fill its window then runs at one speed, so the work is a few passes over plain columns.

use std::ops::Range;

use immstart_core::Problem;
use immstart_opt1d::{Sum, power_plus_line};

use super::estimate::{BLOCK, Curve, Pass, is_at_the_edge, only_if};
use super::windows::Windows;
use crate::search::Estimate;

pub(super) struct SharedSpeed {
    /// Each job's longest useful duration; 0 if it is rejected.
    slowest: Vec<f64>,
    /// Under an energy budget, its energy there.
    energies: Vec<f64>,
    /// The usage that no speed changes: the least energy, or the QoS of jobs that take no time.
    fixed: f64,
    /// The work of the jobs that run.
    work: f64,
    /// For each second: QoS, static energy, and dynamic energy at speed 1.
    slope: f64,
    static_rate: f64,
    dynamic_rate: f64,
    curve: Curve,
}

impl SharedSpeed {
    /// `None` unless there is a budget, and the jobs are alike and fit their windows.
    pub(super) fn of(given: &Windows<'_>) -> Option<Self> {
        let (problem, curve) = (given.problem, Curve::of(given)?);
        let first = problem.terms(0);
        let (law, slope, factor) = (first.power.law()?, first.shape.slope, first.power_factor);
        problem.objective().budget()?;
        if first.power.idle_power() > 0.0 || problem.jobs().has_custom_costs() || slope == 0.0 {
            return None;
        }
        let thriftiest = power_plus_line(law.dynamic_power, law.alpha - 1.0, law.static_power);
        let count = given.windows.len();
        let (mut slowest, mut energies) =
            (vec![0.0; count], vec![0.0; if curve.limits_energy { count } else { 0 }]);
        let (mut fixed, mut work) = (Sum::default(), 0.0);
        for (index, &window) in given.windows.iter().enumerate() {
            let terms = problem.terms(index);
            if window.is_nan() && terms.reject_fee.is_finite() {
                fixed.add(if curve.limits_energy { 0.0 } else { terms.reject_fee });
                continue;
            }
            let longest = if terms.longest < window { terms.longest } else { window };
            let is_alike = terms.shape.slope == slope
                && terms.power_factor == factor
                && terms.shape.due == f64::INFINITY;
            if !(is_alike && longest > 0.0 && longest >= terms.shortest) {
                return None;
            }
            slowest[index] = within(terms.work * thriftiest, terms.shortest, longest);
            work += terms.work;
            if curve.limits_energy {
                energies[index] = terms.energy(slowest[index]);
            }
            fixed.add(if curve.limits_energy { energies[index] } else { terms.shape.base });
        }
        let (static_rate, dynamic_rate) = (factor * law.static_power, factor * law.dynamic_power);
        Some(Self {
            slowest,
            energies,
            fixed: fixed.value(),
            work,
            slope,
            static_rate,
            dynamic_rate,
            curve,
        })
    }

    /// The duration of a unit of work where nothing holds it.
    fn pace(&self, ratio: f64) -> f64 {
        power_plus_line(
            self.dynamic_rate,
            self.curve.alpha - 1.0,
            self.static_rate + ratio * self.slope,
        )
    }

    /// The best durations at `multiplier`.
    pub(super) fn durations(&self, problem: &Problem, multiplier: f64) -> Vec<f64> {
        let pace =
            self.pace(if self.curve.limits_energy { multiplier.recip() } else { multiplier });
        let top_speed = problem.fleet().power_of(0).max_speed();
        let jobs = problem.jobs().works().iter().zip(&self.slowest);
        let duration = |(work, &slowest): (&f64, &f64)| {
            if slowest > 0.0 { within(work * pace, work / top_speed, slowest) } else { f64::NAN }
        };
        jobs.map(duration).collect()
    }

    /// It overlooks the speed ceiling, which only an unmeetable or slack `limit` would need to pass.
    pub(super) fn estimate(&self, works: &[f64], limit: f64) -> Option<Estimate> {
        let (target, offset) = (limit - self.fixed, self.static_rate / self.slope);
        let is_slack =
            !self.curve.limits_energy && target >= self.slope * self.slowest.iter().sum::<f64>();
        if is_at_the_edge(target, limit) || is_slack {
            return None;
        }
        let steepness = self.dynamic_rate * (self.curve.alpha - 1.0) / self.slope;
        let reach = self.slope * steepness.powf(self.curve.alpha.recip());
        self.curve.estimate(
            target,
            &Pass { usage: target, reach: reach * self.work, offset },
            |ratio| {
                let (free_work, held) = self.split(works, self.pace(ratio));
                let free_usage = reach * free_work * self.curve.free_at(offset, ratio).1;
                let usage = if self.curve.limits_energy {
                    free_usage - held
                } else {
                    free_usage + self.slope * held
                };
                Pass { usage, reach: reach * free_work, offset }
            },
        )
    }

    /// The work of the jobs that are free at `pace`; and their least energy, or else the others' durations.
    fn split(&self, works: &[f64], pace: f64) -> (f64, f64) {
        if self.curve.limits_energy {
            let jobs = |at: Range<usize>| {
                works[at.clone()].iter().zip(&self.slowest[at.clone()]).zip(&self.energies[at])
            };
            sum_pairs(works.len(), |at| {
                jobs(at).map(|((&work, &slowest), &energy)| {
                    let is_free = work * pace < slowest;
                    (only_if(is_free, work), only_if(is_free, energy))
                })
            })
        } else {
            let jobs = |at: Range<usize>| works[at.clone()].iter().zip(&self.slowest[at]);
            sum_pairs(works.len(), |at| {
                jobs(at).map(|(&work, &slowest)| {
                    let is_free = work * pace < slowest;
                    (only_if(is_free, work), only_if(!is_free, slowest))
                })
            })
        }
    }
}

/// Adds up the `pairs` of `count` jobs. A block at a time is added to running lanes, which compiles to vector code.
#[inline(always)]
fn sum_pairs<I: Iterator<Item = (f64, f64)>>(
    count: usize,
    pairs: impl Fn(Range<usize>) -> I,
) -> (f64, f64) {
    let mut sums = [Sum::default(); 2];
    for start in (0..count).step_by(BLOCK * BLOCK) {
        let mut lanes = [[0.0; BLOCK]; 2];
        for row in (start..count.min(start + BLOCK * BLOCK)).step_by(BLOCK) {
            let [first, second] = &mut lanes;
            for ((first, second), pair) in
                first.iter_mut().zip(second).zip(pairs(row..count.min(row + BLOCK)))
            {
                *first += pair.0;
                *second += pair.1;
            }
        }
        sums.iter_mut().zip(lanes).for_each(|(sum, lanes)| sum.add(lanes.iter().sum()));
    }
    (sums[0].value(), sums[1].value())
}

/// `duration`, raised to `shortest` and then cut to `longest`.
#[inline(always)]
fn within(duration: f64, shortest: f64, longest: f64) -> f64 {
    let raised = if duration < shortest { shortest } else { duration };
    if raised < longest { raised } else { longest }
}
