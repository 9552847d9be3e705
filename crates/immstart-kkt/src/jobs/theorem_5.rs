//! The paper's Theorem 5: jobs with fixed windows meet a budget at one multiplier, which has a closed form.
//!
//! **Notation.** Job j has work γ_j, a window u_j and the duration p_j. Its QoS is w·p_j and its energy
//! c·p_j + d·γ_j^α/p_j^(α−1). The ratio ρ is the weight on QoS over the weight on energy: the multiplier of a QoS
//! budget, or the inverse of an energy budget's. The offset is o = c/w.
//!
//! **Problem.** The least energy with Σ w·p_j ≤ P and every p_j ≤ u_j; or the least QoS within an energy.
//!
//! **Optimality.** By the KKT conditions each job minimises energy + ρ·QoS alone. It is *held* at its window, or else
//! *free*, with the QoS `reach·(o + ρ)^(−1/α)`, where reach = w·γ_j·((α − 1)·d/w)^(1/α). So all free jobs run at one
//! speed, and ρ is right when the held and the free jobs together use the whole budget.
//!
//! **Steps.** The paper sorts the ratios at which jobs come free, and searches among them. We sort nothing:
//!
//! 1. Solve the budget's [`Equation`] as if every job were free.
//! 2. In one [`Pass`], find the jobs that are free at that ρ.
//! 3. Solve the equation as if just those stayed free, and go back to 2 until the budget is met.
//!
//! **Cost.** A few passes over plain columns, where the paper takes O(n log n).
//!
//! **Source.** Shioura, Shakhlevich, Strusevich and Primas (2018), Theorem 5, with the third erratum in docs/model.md.
//! [`SharedSpeed`] is its case of jobs that are alike; [`spans`](super::spans) gives the same equation unlike jobs
//! and kinks, for which step 3 is a Newton step.

use immstart_solve::ClosedForms;
use std::ops::Range;

use immstart_core::{PowerLaw, Problem};
use immstart_opt1d::{Sum, find_root};

use super::windows::Windows;
use crate::search::Estimate;

/// After this many passes the general search takes over.
const PASSES: usize = 40;
/// The relative error of a pass. The estimate aims twice this far below the budget.
const ROUNDING: f64 = 1e-14;
/// How many terms a pass adds up plainly before it carries the rounding error.
pub(super) const BLOCK: usize = 32;

/// The usage at one ratio, and the free jobs taken as one.
pub(super) struct Pass {
    pub usage: f64,
    pub reach: f64,
    pub offset: f64,
}

/// How a free job uses the budget.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub alpha: f64,
    pub limits_energy: bool,
}

/// `value`, or else 0, without a branch: which stretches are free cannot be predicted.
#[inline(always)]
pub(super) fn only_if(holds: bool, value: f64) -> f64 {
    f64::from_bits(value.to_bits() & u64::from(holds).wrapping_neg())
}

/// Whether the part of `limit` that is `left` after the least usage is nothing, or could be mere rounding.
pub(super) fn is_at_the_edge(left: f64, limit: f64) -> bool {
    left.is_nan() || left <= 10.0 * ROUNDING * limit.abs()
}

impl Equation {
    pub(super) fn of(given: &Windows<'_>) -> Option<Self> {
        let alpha = given.problem.as_power_law()?.alpha;
        Some(Self { alpha, limits_energy: given.limits_energy() })
    }

    /// The multiplier at which `pass` uses `target`. The search starts where `whole`, all free, has its usage.
    pub(super) fn estimate(
        &self,
        target: f64,
        whole: &Pass,
        pass: impl Fn(f64) -> Pass,
    ) -> Option<Estimate> {
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let mut next = self.solve(whole.offset, whole.usage / whole.reach, low, high);
        for _ in 0..PASSES {
            let ratio =
                next.filter(|&next| low < next && next < high).unwrap_or(match (low, high) {
                    (0.0, f64::INFINITY) => 1.0,
                    (0.0, _) => high / 64.0,
                    (_, f64::INFINITY) => low * 64.0,
                    _ => low.sqrt() * high.sqrt(),
                });
            let pass = pass(ratio);
            let (qos, usage) = self.free_at(pass.offset, ratio);
            let tolerance = ROUNDING * (target + pass.reach * usage.abs());
            let shortfall = target - 2.0 * tolerance - pass.usage;
            if shortfall.abs() <= tolerance || high - low <= ROUNDING * low {
                let qos_rate = -pass.reach * qos / (self.alpha * (pass.offset + ratio));
                // Along the front, energy changes by −ρ for each unit of QoS.
                let (multiplier, usage_rate) = if self.limits_energy {
                    (ratio.recip(), qos_rate * ratio.powi(3))
                } else {
                    (ratio, qos_rate)
                };
                return multiplier.is_normal().then_some(Estimate { multiplier, usage_rate });
            }
            *(if (shortfall > 0.0) == self.limits_energy { &mut low } else { &mut high }) = ratio;
            next = self.solve(pass.offset, usage + shortfall / pass.reach, low, high);
        }
        None
    }

    /// The QoS and the usage of a free job, for each unit of its reach.
    pub(super) fn free_at(&self, offset: f64, ratio: f64) -> (f64, f64) {
        let qos = (offset + ratio).powf(-self.alpha.recip());
        let energy = qos * (offset + (offset + ratio) / (self.alpha - 1.0));
        (qos, if self.limits_energy { energy } else { qos })
    }

    /// The ratio at which a free job uses `wanted` for each unit of its reach.
    fn solve(&self, offset: f64, wanted: f64, low: f64, high: f64) -> Option<f64> {
        if !self.limits_energy {
            (wanted > 0.0).then(|| wanted.powf(-self.alpha) - offset)
        } else if offset == 0.0 {
            Some((wanted * (self.alpha - 1.0)).powf(self.alpha / (self.alpha - 1.0)))
        } else {
            let low = low.max((-offset).next_up());
            find_root(|ratio| self.free_at(offset, ratio).1 - wanted, low, high.min(1e300)).ok()
        }
    }
}

/// Jobs alike in weight and power, with QoS linear in the duration and no idle power.
pub(super) struct SharedSpeed {
    /// Each job's longest useful duration; 0 if it is rejected.
    slowest: Vec<f64>,
    /// Under an energy budget, its energy there.
    energies: Vec<f64>,
    /// The usage that no speed changes: the least energy, or the QoS of jobs that take no time.
    fixed: f64,
    /// The work of the jobs that run.
    work: f64,
    /// The QoS of a second.
    slope: f64,
    law: PowerLaw,
    top_speed: f64,
    equation: Equation,
}

impl SharedSpeed {
    /// `None` unless there is a budget, and the jobs are alike and fit their windows.
    pub(super) fn of(given: &Windows<'_>) -> Option<Self> {
        let (problem, equation) = (given.problem, Equation::of(given)?);
        let first = problem.terms(0);
        let (law, slope) = (first.profile().as_power_law()?, first.shape.slope);
        problem.objective().budget()?;
        if problem.rest().idle.watts > 0.0 || slope == 0.0 {
            return None;
        }
        let least_energy_pace = law.best_pace(0.0);
        let count = given.windows.len();
        let (mut slowest, mut energies) =
            (vec![0.0; count], vec![0.0; if equation.limits_energy { count } else { 0 }]);
        let (mut fixed, mut work) = (Sum::default(), 0.0);
        for (index, &window) in given.windows.iter().enumerate() {
            let terms = problem.terms(index);
            if window.is_nan() && terms.reject_fee.is_finite() {
                fixed.add(if equation.limits_energy { 0.0 } else { terms.reject_fee });
                continue;
            }
            let longest = if terms.longest < window { terms.longest } else { window };
            let is_alike = terms.shape.slope == slope
                && terms.profile().as_power_law() == Some(law)
                && terms.shape.due == f64::INFINITY;
            if !(is_alike && longest > 0.0 && longest >= terms.shortest) {
                return None;
            }
            slowest[index] = within(terms.work * least_energy_pace, terms.shortest, longest);
            work += terms.work;
            if equation.limits_energy {
                energies[index] = terms.energy(slowest[index]);
            }
            fixed.add(if equation.limits_energy { energies[index] } else { terms.shape.base });
        }
        Some(Self {
            slowest,
            energies,
            fixed: fixed.value(),
            work,
            slope,
            law,
            top_speed: first.profile().max_speed(),
            equation,
        })
    }

    /// The duration of a unit of work where nothing holds it.
    fn pace(&self, ratio: f64) -> f64 {
        self.law.best_pace(ratio * self.slope)
    }

    /// The best durations at `multiplier`.
    pub(super) fn durations(&self, problem: &Problem, multiplier: f64) -> Vec<f64> {
        let pace =
            self.pace(if self.equation.limits_energy { multiplier.recip() } else { multiplier });
        let jobs = problem.jobs().works().iter().zip(&self.slowest);
        let duration = |(work, &slowest): (&f64, &f64)| {
            if slowest > 0.0 {
                within(work * pace, work / self.top_speed, slowest)
            } else {
                f64::NAN
            }
        };
        jobs.map(duration).collect()
    }

    /// It overlooks the speed ceiling, which only an unmeetable or slack `limit` would need to pass.
    pub(super) fn estimate(&self, works: &[f64], limit: f64) -> Option<Estimate> {
        let (target, offset) = (limit - self.fixed, self.law.static_power / self.slope);
        let is_slack =
            !self.equation.limits_energy && target >= self.slope * self.slowest.iter().sum::<f64>();
        if is_at_the_edge(target, limit) || is_slack {
            return None;
        }
        let steepness = self.law.steepness() / self.slope;
        let reach = self.slope * steepness.powf(self.equation.alpha.recip());
        self.equation.estimate(
            target,
            &Pass { usage: target, reach: reach * self.work, offset },
            |ratio| {
                let (free_work, held) = self.split(works, self.pace(ratio));
                let free_usage = reach * free_work * self.equation.free_at(offset, ratio).1;
                let usage = if self.equation.limits_energy {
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
        if self.equation.limits_energy {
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

/// Adds up the `pairs` of `count` jobs. A block at a time is added to partial sums, which compiles to vector code.
#[inline(always)]
fn sum_pairs<I: Iterator<Item = (f64, f64)>>(
    count: usize,
    pairs: impl Fn(Range<usize>) -> I,
) -> (f64, f64) {
    let mut sums = [Sum::default(); 2];
    for start in (0..count).step_by(BLOCK * BLOCK) {
        let mut partials = [[0.0; BLOCK]; 2];
        for row in (start..count.min(start + BLOCK * BLOCK)).step_by(BLOCK) {
            let [first, second] = &mut partials;
            for ((first, second), pair) in
                first.iter_mut().zip(second).zip(pairs(row..count.min(row + BLOCK)))
            {
                *first += pair.0;
                *second += pair.1;
            }
        }
        sums.iter_mut().zip(partials).for_each(|(sum, partials)| sum.add(partials.iter().sum()));
    }
    (sums[0].value(), sums[1].value())
}

/// `duration`, raised to `shortest` and then cut to `longest`.
#[inline(always)]
fn within(duration: f64, shortest: f64, longest: f64) -> f64 {
    let raised = if duration < shortest { shortest } else { duration };
    if raised < longest { raised } else { longest }
}
