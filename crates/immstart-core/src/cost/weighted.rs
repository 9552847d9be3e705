//! Job costs at fixed weights on QoS and energy. Every question is answered through these.

use std::sync::Arc;

use super::Terms;
use super::optimum::KnownOptimum;
use crate::model::qos::QosShape;
use crate::{Budget, Level, Problem};

/// The weights that turn QoS (with fees) and energy into one cost.
#[derive(Debug, Clone, PartialEq)]
pub struct Weights {
    qos: f64,
    energy: f64,
    cap: f64,
    excess: Option<(f64, Arc<[f64]>)>,
}

impl Weights {
    /// The cost `qos·(QoS + fees) + energy·energy`. Both must be finite and not negative.
    ///
    /// A maximum is no sum over jobs, so under a maximum objective `qos` plays no part: use
    /// [`with_cap`](Self::with_cap) and [`with_excess`](Self::with_excess).
    pub fn new(qos: f64, energy: f64) -> Self {
        Self { qos, energy, cap: f64::INFINITY, excess: None }
    }

    /// The weights of `problem`'s own objective, with its budget, if any, priced at `multiplier`.
    pub fn of(problem: &Problem, multiplier: f64) -> Self {
        let objective = problem.objective();
        match objective.budget() {
            None => Self::new(1.0, objective.energy_weight()),
            Some(Budget::MaxQos(cap)) if objective.qos().is_maximum() => {
                Self::new(0.0, 1.0).with_cap(cap)
            }
            Some(Budget::MaxQos(_)) => Self::new(multiplier, 1.0),
            Some(Budget::MaxEnergy(_)) => Self::new(1.0, multiplier),
        }
    }

    /// Under a maximum objective, keeps every job's part in it at most `cap`.
    #[must_use]
    pub fn with_cap(self, cap: f64) -> Self {
        Self { cap, ..self }
    }

    /// Under a maximum objective, charges job j `shares[j]` for each unit by which its part exceeds `level`.
    #[must_use]
    pub fn with_excess(self, level: f64, shares: impl Into<Arc<[f64]>>) -> Self {
        Self { excess: Some((level, shares.into())), ..self }
    }

    /// The weight on QoS and fees.
    pub fn qos(&self) -> f64 {
        self.qos
    }

    /// The weight on energy.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The cap on a maximum objective; infinite if there is none.
    pub fn cap(&self) -> f64 {
        self.cap
    }
}

/// A problem at fixed [`Weights`]: the source of every [`JobCost`].
#[derive(Debug, Clone)]
pub struct Costs<'a> {
    problem: &'a Problem,
    weights: Weights,
    credited_power: f64,
    pub(super) known: [KnownOptimum; 2],
}

impl<'a> Costs<'a> {
    /// The costs of `problem`'s jobs, each credited with the idle power that it displaces.
    pub fn new(problem: &'a Problem, weights: &Weights) -> Self {
        Self::crediting(problem, weights, problem.fleet().power_of(0).idle_power())
    }

    /// The costs of `problem`'s jobs, each credited with `watts` for as long as it runs before the horizon.
    pub fn crediting(problem: &'a Problem, weights: &Weights, watts: f64) -> Self {
        let mut costs = Self {
            problem,
            weights: weights.clone(),
            credited_power: watts,
            known: Default::default(),
        };
        costs.known = costs.job(problem.jobs().nth_released(0)).known_optima();
        costs
    }

    /// The problem.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The weights.
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The cost of the fleet if it ran nothing, from which the jobs' credits are taken.
    pub fn empty_fleet(&self) -> f64 {
        let span = self.problem.horizon() - self.problem.jobs().first_release();
        self.weights.energy * self.credited_power * span * self.problem.fleet().machines() as f64
    }

    /// The cost of job `index`.
    #[inline(always)]
    pub fn job(&self, index: usize) -> JobCost<'_> {
        let (mut terms, weights) = (self.problem.terms(index), &self.weights);
        let shape = if self.problem.objective().qos().is_maximum() {
            terms.longest = terms.longest.min(terms.longest_under(weights.cap));
            let (level, share) = match &weights.excess {
                Some((level, shares)) => (*level, shares.get(index).copied().unwrap_or(0.0)),
                None => (f64::INFINITY, 0.0),
            };
            crate::Qos::Tardiness.shape(terms.release, terms.work, share, level - terms.shape.base)
        } else {
            terms.shape.scaled(weights.qos)
        };
        let law_weight = weights.energy * terms.power_factor;
        let (static_power, dynamic_power) =
            terms.power.law().map_or((0.0, 0.0), |law| (law.static_power, law.dynamic_power));
        JobCost {
            shape,
            rejection: if terms.reject_fee.is_finite() {
                weights.qos * terms.reject_fee - shape.base
            } else {
                f64::INFINITY
            },
            static_rate: law_weight * static_power,
            dynamic_rate: law_weight * dynamic_power,
            credit_rate: weights.energy * self.credited_power,
            credit_until: self.problem.horizon() - terms.release,
            terms,
            costs: self,
        }
    }
}

/// One job's weighted cost as a function of its duration, without the constant `shape.base`.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct JobCost<'a> {
    /// Its unweighted terms, with `longest` cut to the cap on a maximum.
    pub terms: Terms<'a>,
    /// Its QoS, weighted.
    pub shape: QosShape,
    /// The cost of rejecting it, less `shape.base`; infinite if it must run.
    pub rejection: f64,
    /// Under a power law, the cost of a second of static power.
    pub static_rate: f64,
    /// Under a power law, the cost of a second of dynamic power at speed 1.
    pub dynamic_rate: f64,
    /// The credit for each second that it keeps a machine from resting.
    pub credit_rate: f64,
    /// The duration past which there is no more credit.
    pub credit_until: f64,
    pub(super) costs: &'a Costs<'a>,
}

/// Durations from `from` to `to`, both included, on which a job's cost is convex.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// The shortest of them.
    pub from: f64,
    /// The longest.
    pub to: f64,
    /// The slope of all but dynamic energy and closures, constant on the span.
    pub slope: f64,
}

impl JobCost<'_> {
    /// The cost at `duration`. Durations of 0 and infinity give the limits.
    #[inline(always)]
    pub fn at(&self, duration: f64) -> f64 {
        match self.terms.power.law() {
            Some(law) if self.terms.custom.is_none() => {
                let (work, rate) = (self.terms.work, self.dynamic_rate);
                let dynamic =
                    if rate > 0.0 { rate * work * law.effort(work / duration) } else { 0.0 };
                dynamic + self.static_rate * duration.min(f64::MAX) + self.without_energy(duration)
            }
            _ => self.by_definition(duration),
        }
    }

    /// The duration and the cost at one of the power table's levels.
    #[inline(always)]
    pub fn at_level(&self, level: &Level) -> (f64, f64) {
        let duration = self.terms.work / level.speed;
        if self.terms.custom.is_some() {
            return (duration, self.by_definition(duration));
        }
        let energy = self.terms.power_factor * (duration * level.watts);
        (duration, self.costs.weights.energy * energy + self.without_energy(duration))
    }

    fn by_definition(&self, duration: f64) -> f64 {
        // A weight of zero silences even an infinite term.
        let weighted = |weight: f64, term: f64| if weight > 0.0 { weight * term } else { 0.0 };
        weighted(self.costs.weights.qos, self.terms.custom_qos(duration))
            + weighted(self.costs.weights.energy, self.terms.energy(duration))
            + self.without_energy(duration)
    }

    #[inline(always)]
    fn without_energy(&self, duration: f64) -> f64 {
        self.shape.above_base(duration) - self.credit_rate * duration.min(self.credit_until)
    }

    /// Visits, shortest first, the spans into which kinks and steps cut its allowed durations.
    #[inline(always)]
    pub fn for_each_span(&self, mut visit: impl FnMut(Span)) {
        if !self.terms.can_run() {
            return;
        }
        let breakpoints = self.terms.custom.map_or(&[][..], |cost| cost.breakpoints());
        let mut from = self.terms.shortest;
        loop {
            let (late, credited) = (
                from > self.shape.due,
                self.credit_rate > 0.0 && from <= self.credit_until && self.credit_until > 0.0,
            );
            let mut to = self.terms.longest;
            let mut slope = self.shape.slope + self.static_rate;
            if late {
                slope += self.shape.late_slope;
            } else {
                to = to.min(self.shape.due);
            }
            if credited {
                slope -= self.credit_rate;
                to = to.min(self.credit_until);
            }
            if let Some(&breakpoint) = breakpoints.iter().find(|&&breakpoint| breakpoint >= from) {
                to = to.min(breakpoint);
            }
            visit(Span { from, to, slope });
            if to >= self.terms.longest {
                return;
            }
            from = to.next_up();
        }
    }
}
