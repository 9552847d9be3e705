//! The work on one stretch of instants, which no job joins to any other.

use std::ops::Range;

use immstart_solve::Control;

use crate::own_prices::OwnPrices;
use crate::packing::Subproblem;
use crate::payments::{Cumulative, Payments};
use crate::{beam, improve};

/// A beam has this many states, unless many jobs run at once: they pack well with fewer.
const BREADTH: usize = 32;
const STATES_TIMES_JOBS: usize = 1024;
/// Jobs get prices of their own if they contest at most this many instants each, and the knapsacks' tables have at
/// most that many entries for each such pair. Past those limits a step is too slow, and gains little.
const MOST_PAIRS_PER_JOB: usize = 64;
const MOST_ENTRIES_PER_PAIR: usize = 512;
/// In a problem with fewer pairs than this, both limits grow in proportion.
const FEW_PAIRS: usize = 100_000;
/// A gap of this share of the cost is rounding.
const ROUNDING: f64 = 1e-12;

/// The effort of one round.
pub(crate) struct Round {
    /// Steps of ascent.
    pub steps: usize,
    /// The seeds with which to solve a part again.
    pub retries: Range<u64>,
}

pub(crate) struct Stretch {
    part: Subproblem,
    /// The number of pairs of a job and an instant that it contests.
    pub pairs: usize,
    has_knapsacks: bool,
    breadth: usize,
    selection: Vec<u32>,
    /// The ascent's prices, their bound on the packing's cost, and a guess at their size.
    shared: Vec<f64>,
    shared_bound: f64,
    typical: Vec<f64>,
    own: Option<OwnPrices>,
    /// The schedule that the last prices led to, until it is merged into the best.
    suggestion: Option<Vec<u32>>,
}

impl Stretch {
    /// `part` of a problem with so many pairs in all, and these `prices` and `typical` ones for its instants.
    pub(crate) fn new(part: Subproblem, all_pairs: usize, prices: &[f64], typical: &[f64]) -> Self {
        let (packing, pairs) = (&part.packing, part.packing.pairs());
        let (mut entries, mut running) = (0, 1);
        for (jobs, &room) in packing.contenders().into_iter().zip(&packing.room) {
            entries += jobs as usize * room as usize;
            running += (jobs as usize).min(room as usize / 2);
        }
        let leeway = (FEW_PAIRS / all_pairs).max(1);
        let shared = part.at_its_instants(prices);
        let paid = Cumulative::of(&shared);
        let least = (0..packing.jobs.len()).map(|index| paid.cheapest(packing, index).1);
        let refunds =
            shared.iter().zip(&packing.room).map(|(price, &room)| price * f64::from(room));
        Self {
            pairs,
            has_knapsacks: pairs <= leeway * MOST_PAIRS_PER_JOB * packing.jobs.len()
                && entries <= leeway * MOST_ENTRIES_PER_PAIR * pairs,
            breadth: (STATES_TIMES_JOBS * packing.room.len() / running).clamp(2, BREADTH),
            selection: packing.jobs.iter().map(|job| job.earliest).collect(),
            shared_bound: least.sum::<f64>() - refunds.sum::<f64>(),
            shared,
            typical: part.at_its_instants(typical),
            own: None,
            suggestion: None,
            part,
        }
    }

    pub(crate) fn cost(&self) -> f64 {
        self.part.packing.cost(&self.selection)
    }

    pub(crate) fn bound(&self) -> f64 {
        self.own.as_ref().map_or(self.shared_bound, |own| own.bound.max(self.shared_bound))
    }

    /// Its cost less its bound.
    pub(crate) fn gap(&self) -> f64 {
        ((1.0 - ROUNDING) * self.cost() - self.bound()).max(0.0)
    }

    /// Finds the first schedule, with a beam of at most `breadth` states.
    pub(crate) fn begin(&mut self, breadth: usize, control: &Control) {
        let paid = Cumulative::of(&self.shared);
        self.selection =
            beam::search(&self.part.packing, &paid, breadth.min(self.breadth), control);
    }

    /// The two halves of a round, which can run side by side: one raises the bound, and one improves the schedule.
    /// Their beams have at most `breadth` states.
    pub(crate) fn tasks<'a>(
        &'a mut self,
        round: &'a Round,
        breadth: usize,
        control: &'a Control,
    ) -> (impl FnMut() + Send + 'a, impl FnMut() + Send + 'a) {
        let enough = (1.0 - ROUNDING) * self.cost();
        let Self { part, selection, own, suggestion, .. } = self;
        let (packing, shared, typical) = (&part.packing, &self.shared, &self.typical);
        let (has_knapsacks, breadth) = (self.has_knapsacks, self.breadth.min(breadth));
        let raise = move || {
            if has_knapsacks {
                let own = own.get_or_insert_with(|| OwnPrices::from_shared(packing, shared));
                own.ascend(packing, typical, round.steps, enough, control);
                let paid = own.cumulative(packing);
                *suggestion = Some(beam::search(packing, &paid, breadth, control));
            }
        };
        let improve = move || {
            for seed in round.retries.clone().take_while(|_| !control.should_stop()) {
                improve::retry(packing, selection, shared, breadth, seed, control);
            }
        };
        (raise, improve)
    }

    /// Joins what the two halves found.
    pub(crate) fn combine(&mut self) {
        if let Some(suggestion) = self.suggestion.take() {
            improve::merge(&self.part.packing, &mut self.selection, &suggestion);
            self.part.packing.lengthen(&mut self.selection);
        }
    }

    /// Writes its ends into a `selection` of the whole packing.
    pub(crate) fn lift(&self, selection: &mut [u32]) {
        self.part.lift(&self.selection, selection);
    }

    /// Writes its prices into those of the whole packing.
    pub(crate) fn report(&self, prices: &mut [f64], own_prices: &mut [Option<Vec<(usize, f64)>>]) {
        let (part, packing) = (&self.part, &self.part.packing);
        for (&instant, &price) in part.instants.iter().zip(&self.shared) {
            prices[instant as usize] = price;
        }
        let Some(own) = self.own.as_ref().filter(|own| own.bound > self.shared_bound) else {
            return;
        };
        for (index, (&job, &origin)) in packing.jobs.iter().zip(&part.jobs).enumerate() {
            for (&instant, &price) in
                part.instants[packing.contested(job)].iter().zip(own.of(packing, index))
            {
                own_prices[instant as usize]
                    .get_or_insert_default()
                    .extend((price > 0.0).then_some((origin as usize, price)));
            }
        }
    }
}
