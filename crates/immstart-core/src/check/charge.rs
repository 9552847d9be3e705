//! What the checker charges one job at fixed weights, worked out from the model's definitions alone.
//!
//! The solvers have the same function, with its spans and slopes, in `immstart-solve`. It stands twice on purpose: a wrong
//! slope there must not certify itself.

use crate::{Level, PowerLaw, Problem};
use crate::{Terms, Weights};

/// One job's weighted cost as a function of its duration p, less the constant [`fixed`](Self::fixed):
/// `qos_weight·QoS(p) + energy_weight·energy(p) − credit_rate·min(p, credit_until)`.
#[derive(Clone, Copy)]
pub(super) struct Charge<'a> {
    /// Under a maximum objective, its QoS is its share of its excess, and its durations are cut to the cap.
    pub terms: Terms<'a>,
    qos_weight: f64,
    energy_weight: f64,
    law: Option<PowerLaw>,
    /// The cost of the rest that it displaces, for each second until the horizon.
    credit_rate: f64,
    credit_until: f64,
}

/// Durations from `from` to `to`, both included, on which a [`Charge`] is convex.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    /// The slope of the parts that are linear there: built-in QoS, static energy and the credit.
    pub linear_slope: f64,
}

impl<'a> Charge<'a> {
    /// Job `index`, which keeps each of its units from resting at `rest_watts`.
    #[inline(always)]
    pub(super) fn new(
        problem: &'a Problem,
        weights: &Weights,
        rest_watts: f64,
        index: usize,
    ) -> Self {
        let (terms, qos_weight) = weights.summed(problem, index);
        Self {
            qos_weight,
            energy_weight: weights.energy(),
            law: terms.profile().as_power_law(),
            credit_rate: 0.0,
            credit_until: problem.horizon() - terms.release,
            terms,
        }
        .displacing(rest_watts)
    }

    /// The same job, if its units would rest at `rest_watts`.
    #[inline(always)]
    pub(super) fn displacing(self, rest_watts: f64) -> Self {
        Self { credit_rate: self.energy_weight * rest_watts * self.terms.units as f64, ..self }
    }

    /// The part of its cost that no duration changes.
    #[inline(always)]
    pub(super) fn fixed(&self) -> f64 {
        self.qos_weight * self.terms.shape.base
    }

    /// The cost of rejecting it, less the fixed part; infinite if it must run.
    #[inline(always)]
    pub(super) fn rejection(&self) -> f64 {
        match self.terms.reject_fee {
            f64::INFINITY => f64::INFINITY,
            fee => self.qos_weight * fee - self.fixed(),
        }
    }

    /// The cost at `duration`. Durations of 0 and infinity give the limits.
    #[inline(always)]
    pub(super) fn at(&self, duration: f64) -> f64 {
        self.with_energy(duration, self.terms.energy(duration))
    }

    /// The duration and the cost at one of its levels.
    #[inline(always)]
    pub(super) fn at_level(&self, level: &Level) -> (f64, f64) {
        let profile = self.terms.profile();
        let duration = profile.duration(level.speed);
        (duration, self.with_energy(duration, profile.energy_at_level(level)))
    }

    #[inline(always)]
    fn with_energy(&self, duration: f64, energy: f64) -> f64 {
        // A weight of zero silences even an infinite term.
        let weighted = |weight: f64, term: f64| if weight > 0.0 { weight * term } else { 0.0 };
        weighted(self.qos_weight, self.terms.qos_above_base(duration))
            + weighted(self.energy_weight, energy)
            - weighted(
                self.credit_rate,
                self.terms.profile().metered(duration.min(self.credit_until)),
            )
    }

    /// Visits, shortest first, the spans between its due date, the horizon and any declared breakpoints.
    #[inline(always)]
    pub(super) fn for_each_span(&self, mut visit: impl FnMut(Span)) {
        let Terms { shortest, longest, shape, custom, .. } = self.terms;
        let horizon = if self.credit_rate > 0.0 { self.credit_until } else { 0.0 };
        let declared = custom.map_or(&[][..], |cost| cost.breakpoints());
        let static_slope = self.law.map_or(0.0, |law| self.energy_weight * law.static_power);
        let mut from = shortest;
        while from <= longest && longest > 0.0 {
            let earlier =
                |to: f64, &kink: &f64| if kink > 0.0 && kink >= from { to.min(kink) } else { to };
            let to =
                declared.iter().fold([shape.due, horizon].iter().fold(longest, earlier), earlier);
            let qos_slope = shape.slope + if to > shape.due { shape.late_slope } else { 0.0 };
            let credit_slope = if to <= horizon { self.credit_rate } else { 0.0 };
            let linear_slope = self.qos_weight * qos_slope + static_slope - credit_slope;
            visit(Span { from, to, linear_slope });
            if to == longest {
                break;
            }
            from = to.next_up();
        }
    }

    /// Under a law, (k, α) such that the slope of weighted dynamic energy at speed s is −k·s^α; else `None`.
    ///
    /// That energy is d·p·(γ/p)^α for work γ, whose derivative in p is −(α − 1)·d·(γ/p)^α.
    #[inline(always)]
    pub(super) fn dynamic_slope(&self) -> Option<(f64, f64)> {
        self.law.map(|law| (self.energy_weight * law.dynamic_power * (law.alpha - 1.0), law.alpha))
    }

    /// The slope at `duration` on `span`; `None` for closures, which have none.
    #[inline(always)]
    pub(super) fn slope(&self, span: Span, duration: f64) -> Option<f64> {
        let (law, (steepness, _)) = self.law.zip(self.dynamic_slope())?;
        let speed = self.terms.work / duration;
        let dynamic = if steepness > 0.0 { steepness * speed * law.effort(speed) } else { 0.0 };
        Some(span.linear_slope - dynamic)
    }
}
