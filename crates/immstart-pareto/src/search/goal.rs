//! What a search over multipliers needs to know of its question.

use immstart_core::{Certificate, Problem, SolveError, Weights};
use immstart_flow::{Control, Solver};

use crate::tradeoff::{Draft, End, Probe};

/// The least total under some limits on sums over the jobs: a budget, or targets.
pub(crate) trait Goal {
    /// The name under which the search reports its progress.
    const STAGE: &str;

    fn problem(&self) -> &Problem;

    fn limits(&self) -> &[Limit];

    /// The weights that count the total once, and the use of each limit at its multiplier.
    fn weights(&self, multipliers: &[f64]) -> Weights;

    /// The weights that count the use of the `nth` limit.
    fn counts(&self, nth: usize) -> Weights;

    /// `certificate`, which was found at those weights, as a proof for this question.
    fn proof(&self, certificate: Certificate, multipliers: &[f64]) -> Certificate;

    fn total(&self, draft: &Draft) -> f64;

    /// Numbers that no schedule's total is below, and above. A bound above the second proves that there is none.
    fn total_range(&self) -> (f64, f64);

    fn used(&self, draft: &Draft, nth: usize) -> f64;

    /// A good schedule within the limits, made from `starts`, which are good at `multipliers` but miss the limits.
    /// `known` is the best so far, and a total of `enough` ends the work.
    fn fit(
        &self,
        starts: &[&Draft],
        known: Option<&Draft>,
        multipliers: &[f64],
        enough: f64,
        control: &Control,
    ) -> Result<Option<Draft>, SolveError>;

    /// Fails if `probe`, which is the optimum at `multipliers`, already shows the limits to be out of reach.
    fn require_reachable(&self, _probe: &Probe, _multipliers: &[f64]) -> Result<(), SolveError> {
        Ok(())
    }

    /// A schedule within the limits at any total, if one solve can find it, or else the reason that there is none.
    fn least_use(&self, _: &mut Solver) -> Result<Option<Draft>, SolveError> {
        Ok(None)
    }

    /// The best schedule regardless of the limits, if there is one and it takes more than multipliers of 0 to find.
    fn least_total(&self, _: &mut Solver) -> Result<Option<End>, SolveError> {
        Ok(None)
    }

    fn admits(&self, draft: &Draft) -> bool {
        self.limits().iter().enumerate().all(|(nth, limit)| self.used(draft, nth) <= limit.most)
    }

    /// Puts `candidate` in `best` if it is within the limits and does better, or as well with less use.
    fn keep_better(&self, best: &mut Option<Draft>, candidate: &Draft) {
        let rank = |draft: &Draft| (self.total(draft), self.used(draft, 0));
        if self.admits(candidate) && best.as_ref().is_none_or(|best| rank(candidate) < rank(best)) {
            *best = Some(candidate.clone());
        }
    }
}

/// A limit, and what to expect of its multiplier.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub most: f64,
    /// The use approaches this as the multiplier grows.
    pub origin: f64,
    /// The share by which the use is expected to fall, for each share by which the multiplier rises.
    pub elasticity: f64,
    /// A multiplier so small that the next below it is 0.
    pub least_multiplier: f64,
}
