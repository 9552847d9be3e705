//! The sums that modes add to. Weights become a rate for each, so one lowering serves every multiplier.

use immstart_core::{Problem, Terms, Weights};

use super::SLOWEST;

/// The account of energy, in what the problem counts.
pub const ENERGY: usize = 0;
/// The account of QoS with fees or, under targets, of the modes that miss none.
pub const QOS: u32 = 1;

/// Energy, and one or more accounts of service.
pub struct Accounts {
    /// For each account of service, the targets that its modes miss; `None` without targets.
    missed: Option<Vec<Vec<usize>>>,
}

impl Accounts {
    /// Those of `problem` before any mode is listed.
    pub fn of(problem: &Problem) -> Self {
        Self { missed: (!problem.targets().is_empty()).then(|| vec![Vec::new()]) }
    }

    /// The account and the service of job `index` if it takes `duration`, which is `None` if it is rejected. Service is
    /// QoS above the part that no duration changes, or under targets 1.
    #[inline(always)]
    pub fn service(
        &mut self,
        problem: &Problem,
        index: usize,
        terms: &Terms<'_>,
        duration: Option<f64>,
    ) -> (u32, f64) {
        let Some(accounts) = &mut self.missed else {
            let run = |it: f64| {
                terms.shape.above_base(it) + terms.custom_qos(it.min(SLOWEST * terms.work))
            };
            return (QOS, duration.map_or(terms.reject_fee - terms.shape.base, run));
        };
        if duration.is_some_and(|duration| duration <= terms.due) {
            return (QOS, 1.0);
        }
        let is_missed = |&nth: &usize| problem.targets()[nth].is_missed(terms.work, duration);
        let missed = || problem.targets_of(index).filter(is_missed);
        let known = accounts.iter().position(|other| missed().eq(other.iter().copied()));
        let nth = known.unwrap_or_else(|| {
            accounts.push(missed().collect());
            accounts.len() - 1
        });
        (QOS + nth as u32, 1.0)
    }

    pub(super) fn count(&self) -> usize {
        QOS as usize + self.missed.as_ref().map_or(1, Vec::len)
    }

    /// What a unit of QoS counts for at some `rates`; 0 under targets.
    pub fn qos_rate(&self, rates: &[f64]) -> f64 {
        rates[QOS as usize]
    }

    /// What `weights` charge for a unit in each account.
    pub fn rates(&self, weights: &Weights) -> Vec<f64> {
        let Some(accounts) = &self.missed else { return vec![weights.energy(), weights.qos()] };
        let charge = |&nth: &usize| weights.multipliers().get(nth).copied().unwrap_or(0.0);
        let charges = accounts.iter().map(|missed| missed.iter().map(charge).sum());
        [weights.energy()].into_iter().chain(charges).collect()
    }
}
