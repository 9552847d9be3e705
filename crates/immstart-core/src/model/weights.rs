//! The weights that make one sum of a problem. Every question is answered by a search over them.

use std::sync::Arc;

use super::Terms;
use crate::{Budget, Criterion, Problem, Qos, Question};

/// The weights that turn QoS (with fees) and energy into one cost.
#[derive(Debug, Clone, PartialEq)]
pub struct Weights {
    qos: f64,
    energy: f64,
    cap: f64,
    excess: Option<(f64, Arc<[f64]>)>,
    multipliers: Vec<f64>,
}

impl Weights {
    /// The cost `qos·(QoS + fees) + energy·energy`. Both must be finite and not negative.
    ///
    /// A maximum is no sum over jobs, so under a maximum objective `qos` plays no part: use
    /// [`with_cap`](Self::with_cap) and [`with_excess`](Self::with_excess). Nor does it under targets: use
    /// [`with_multipliers`](Self::with_multipliers).
    pub fn new(qos: f64, energy: f64) -> Self {
        Self { qos, energy, cap: f64::INFINITY, excess: None, multipliers: Vec::new() }
    }

    /// The weights of `problem`'s own objective, with its budget, if any, priced at `multiplier`.
    pub fn of(problem: &Problem, multiplier: f64) -> Self {
        match problem.question() {
            Question::Sum | Question::Maximum(None) => {
                Self::new(1.0, problem.objective().energy_weight())
            }
            Question::Targets(_) => Self::new(0.0, 1.0),
            Question::Maximum(Some(Budget::MaxQos(cap))) => Self::new(0.0, 1.0).with_cap(cap),
            Question::Budget(budget) | Question::Maximum(Some(budget)) => {
                Self::trading(budget.limited().other(), multiplier)
            }
        }
    }

    /// The weights that count `minimised` once, and the other criterion `price` times.
    pub fn trading(minimised: Criterion, price: f64) -> Self {
        match minimised {
            Criterion::Qos => Self::new(1.0, price),
            Criterion::Energy => Self::new(price, 1.0),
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

    /// Under targets, charges each job that misses one its multiplier.
    #[must_use]
    pub fn with_multipliers(self, multipliers: &[f64]) -> Self {
        Self { multipliers: multipliers.to_vec(), ..self }
    }

    /// The charge for a miss of each target.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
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

    /// Job `index` as a term of the sum that these weights define, and the weight on its QoS and its fee.
    ///
    /// Under a maximum objective its QoS becomes its share of its excess, and the cap cuts its longest duration.
    /// Under targets its QoS becomes a step at its latency limit, and its fee what it pays to every target it is under.
    #[inline(always)]
    pub fn summed<'a>(&self, problem: &'a Problem, index: usize) -> (Terms<'a>, f64) {
        let mut terms = problem.terms(index);
        if let Some(service) = problem.service() {
            let scope = service.scope(problem.jobs(), index);
            let charge = |&nth: &usize| self.multipliers.get(nth).copied().unwrap_or(0.0);
            let late = scope.latency.as_ref().map_or(0.0, charge);
            let due = if late > 0.0 { terms.due } else { f64::INFINITY };
            terms.shape = Qos::LateJobs.shape(terms.release, terms.work, late, due);
            terms.reject_fee += late + scope.rejections.iter().map(charge).sum::<f64>();
            return (terms, 1.0);
        }
        if !problem.objective().qos().is_maximum() {
            return (terms, self.qos);
        }
        terms.longest = terms.longest.min(terms.longest_under(self.cap));
        let (level, share) = match &self.excess {
            Some((level, shares)) => (*level, shares.get(index).copied().unwrap_or(0.0)),
            None => (f64::INFINITY, 0.0),
        };
        terms.shape =
            Qos::Tardiness.shape(terms.release, terms.work, share, level - terms.shape.base);
        (terms, 1.0)
    }
}
