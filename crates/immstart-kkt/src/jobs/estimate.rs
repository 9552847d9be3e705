//! The multiplier for built-in costs, from closed forms.
//!
//! Let ρ be the weight on QoS over the weight on energy. Between kinks, a job with QoS slope w and linear energy
//! slope o·w has its optimum where its QoS grows as `reach·(o + ρ)^(−1/α)`. Jobs with the same offset o share that
//! root, and without static or idle power all do.
//!
//! Each pass finds which stretches are free at ρ, and solves the budget's equation as if just those stayed free. With
//! one offset that is Theorem 5's equation, and the passes end when the set stops changing, so nothing is sorted.
//! With several it is a Newton step.

use immstart_opt1d::find_root;

use super::windows::Windows;
use crate::search::Estimate;

/// After this many passes the general search takes over.
const PASSES: usize = 40;
/// The relative error of a pass. The estimate aims twice this far below the budget.
const ROUNDING: f64 = 1e-14;
/// How many terms a pass adds up plainly before it carries the rounding error.
pub(super) const BLOCK: usize = 32;

/// The usage at one ratio, and the free stretches taken as one.
pub(super) struct Pass {
    pub usage: f64,
    pub reach: f64,
    pub offset: f64,
}

/// How a free stretch uses the budget.
#[derive(Clone, Copy)]
pub(super) struct Curve {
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

impl Curve {
    pub(super) fn of(given: &Windows<'_>) -> Option<Self> {
        let alpha = given.problem.fleet().power_of(0).law()?.alpha;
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

    /// The QoS and the usage of a free stretch, for each unit of its reach.
    pub(super) fn free_at(&self, offset: f64, ratio: f64) -> (f64, f64) {
        let qos = (offset + ratio).powf(-self.alpha.recip());
        let energy = qos * (offset + (offset + ratio) / (self.alpha - 1.0));
        (qos, if self.limits_energy { energy } else { qos })
    }

    /// The ratio at which a free stretch uses `wanted` for each unit of its reach.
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
