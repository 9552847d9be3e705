//! Starting from a similar solve.

use immstart_core::load::first_after;
use immstart_core::{Problem, Weights};
use immstart_solve::Costs;

use super::Congested;

/// A change in the balance of the weights beyond this factor moves prices so far that starting afresh is quicker.
const NEAR: f64 = 1.1;

/// The last solve's prices and durations.
#[derive(Debug, Clone)]
pub(crate) struct WarmStart {
    problem: Problem,
    weights: Weights,
    prices: Vec<(f64, f64)>,
    /// NaN for a rejected job. It is empty if the solve was for prices alone.
    durations: Vec<f64>,
}

/// A price for each instant, and for each congested job the end that it had, where that is known.
pub(super) struct Guess {
    pub prices: Vec<f64>,
    pub ends: Option<Vec<u32>>,
}

impl WarmStart {
    pub(super) fn new(costs: &Costs<'_>, prices: &[(f64, f64)], durations: Vec<f64>) -> Self {
        let (problem, weights) = (costs.problem().clone(), costs.weights().clone());
        Self { problem, weights, prices: prices.to_vec(), durations }
    }

    /// A guess, if `work` is near enough to the last. Any would give the same optimum, so this decides only how long
    /// it takes.
    pub(super) fn guess<R>(&self, work: &Congested<'_, R>) -> Option<Guess> {
        let (problem, weights) = (work.costs.problem(), work.costs.weights());
        let (releases, growth) =
            (problem.jobs().releases(), weights.energy() / self.weights.energy());
        let (qos, qos_before) = (weights.qos(), self.weights.qos() * growth);
        let is_near = std::ptr::eq(releases, self.problem.jobs().releases())
            // Each machine more or less is an error at every priced instant, however large the fleet.
            && problem.fleet().units().abs_diff(self.problem.fleet().units()) <= 1
            && growth.is_normal()
            && qos.max(qos_before) <= NEAR * qos.min(qos_before);
        if !is_near {
            return None;
        }
        let mut known = self.prices.iter().peekable();
        let price_at = |&time: &f64| {
            while known.next_if(|known| known.0 < time).is_some() {}
            known.next_if(|known| known.0 == time).map_or(0.0, |known| known.1 * growth)
        };
        let ends = work.stays.iter().map(|job| {
            let (index, start) = (job.index as usize, job.start as usize);
            Some(match *self.durations.get(index)? {
                duration if duration.is_nan() => job.start,
                duration => first_after(work.instants, start, releases[index], duration) as u32,
            })
        });
        Some(Guess { prices: work.instants.iter().map(price_at).collect(), ends: ends.collect() })
    }
}
