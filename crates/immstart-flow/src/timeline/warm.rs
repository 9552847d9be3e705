//! Starting from the prices of a similar solve.

use immstart_core::Problem;
use immstart_core::internal::{Costs, Weights};

/// A change in the balance of the weights beyond this factor moves prices so far that starting afresh is quicker.
const NEAR: f64 = 1.1;
/// A tighter cap only takes choices away, but one that is looser by more than this share brings jobs into instants that
/// have no price yet.
const LOOSER: f64 = 0.3;

/// The last solve's prices.
#[derive(Debug, Clone)]
pub(crate) struct WarmStart {
    problem: Problem,
    weights: Weights,
    prices: Vec<(f64, f64)>,
}

impl WarmStart {
    pub(super) fn new(costs: &Costs<'_>, prices: &[(f64, f64)]) -> Self {
        Self {
            problem: costs.problem().clone(),
            weights: costs.weights().clone(),
            prices: prices.to_vec(),
        }
    }

    /// A price for each of `instants`, if `costs` are near enough to the last ones. Any prices would give the same
    /// optimum, so this decides only how long it takes.
    pub(super) fn guess(&self, costs: &Costs<'_>, instants: &[f64]) -> Option<Vec<f64>> {
        let (problem, weights) = (costs.problem(), costs.weights());
        let growth = weights.energy() / self.weights.energy();
        let (qos, qos_before) = (weights.qos(), self.weights.qos() * growth);
        let is_near = std::ptr::eq(problem.jobs().releases(), self.problem.jobs().releases())
            // Each machine more or less is an error at every priced instant, however large the fleet.
            && problem.fleet().units().abs_diff(self.problem.fleet().units()) <= 1
            && weights.cap() <= self.weights.cap() + LOOSER * self.weights.cap().abs()
            && growth.is_normal()
            && qos.max(qos_before) <= NEAR * qos.min(qos_before);
        is_near.then(|| {
            let mut known = self.prices.iter().peekable();
            let price_at = |&time: &f64| {
                while known.next_if(|known| known.0 < time).is_some() {}
                known.next_if(|known| known.0 == time).map_or(0.0, |known| known.1 * growth)
            };
            instants.iter().map(price_at).collect()
        })
    }
}
