//! The work on one stretch of instants, which no job joins to any other.

use std::ops::Range;

use immstart_solve::Control;

use crate::own_prices::OwnPrices;
use crate::packing::Subproblem;
use crate::prices::{Cumulative, Prices};
use crate::{beam, improve};

/// The steps that find the first prices.
const FIRST_STEPS: usize = 100;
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
    proof: Proof,
}

struct Proof {
    shared: Prices,
    own: Option<OwnPrices>,
    /// The schedule that the last prices led to, until it is merged into the best.
    suggestion: Option<Vec<u32>>,
}

impl Stretch {
    /// `part` of a problem with so many pairs in all.
    pub(crate) fn new(part: Subproblem, all_pairs: usize) -> Self {
        let (packing, pairs) = (&part.packing, part.packing.pairs());
        let (mut entries, mut running) = (0, 1);
        for (jobs, &room) in packing.contenders().into_iter().zip(&packing.room) {
            entries += jobs as usize * room as usize;
            running += (jobs as usize).min(room as usize / 2);
        }
        let leeway = (FEW_PAIRS / all_pairs).max(1);
        Self {
            pairs,
            has_knapsacks: pairs <= leeway * MOST_PAIRS_PER_JOB * packing.jobs.len()
                && entries <= leeway * MOST_ENTRIES_PER_PAIR * pairs,
            breadth: (STATES_TIMES_JOBS * packing.room.len() / running).clamp(2, BREADTH),
            selection: packing.jobs.iter().map(|job| job.earliest).collect(),
            proof: Proof { shared: Prices::new(packing), own: None, suggestion: None },
            part,
        }
    }

    pub(crate) fn cost(&self) -> f64 {
        self.part.packing.cost(&self.selection)
    }

    /// Its cost less its bound.
    pub(crate) fn gap(&self) -> f64 {
        let own = self.proof.own.as_ref().map_or(0.0, |own| own.bound);
        ((1.0 - ROUNDING) * self.cost() - own.max(self.proof.shared.bound)).max(0.0)
    }

    /// Finds the first prices and the first schedule.
    pub(crate) fn begin(&mut self, control: &Control) {
        let packing = &self.part.packing;
        self.proof.shared.ascend(packing, FIRST_STEPS, control);
        self.selection = beam::search(
            packing,
            &Cumulative::of(&self.proof.shared.values),
            self.breadth,
            control,
        );
    }

    /// The two halves of a round, which can run side by side: one raises the bound, and one improves the schedule.
    pub(crate) fn tasks<'a>(
        &'a mut self,
        round: &'a Round,
        control: &'a Control,
    ) -> (impl FnMut() + Send + 'a, impl FnMut() + Send + 'a) {
        let (enough, guide) = ((1.0 - ROUNDING) * self.cost(), self.proof.shared.values.clone());
        let Self { part, has_knapsacks, breadth, selection, proof, .. } = self;
        let (packing, has_knapsacks, breadth) = (&part.packing, *has_knapsacks, *breadth);
        let raise = move || {
            proof.suggestion = Some(if has_knapsacks {
                let own = proof
                    .own
                    .get_or_insert_with(|| OwnPrices::from_shared(packing, &proof.shared.values));
                own.ascend(packing, &proof.shared.typical, round.steps, enough, control);
                beam::search(packing, &own.cumulative(packing), breadth, control)
            } else {
                proof.shared.ascend(packing, round.steps, control);
                beam::search(packing, &Cumulative::of(&proof.shared.values), breadth, control)
            });
        };
        let improve = move || {
            for seed in round.retries.clone().take_while(|_| !control.should_stop()) {
                improve::retry(packing, selection, &guide, breadth, seed, control);
            }
        };
        (raise, improve)
    }

    /// Joins what the two halves found.
    pub(crate) fn combine(&mut self) {
        if let Some(suggestion) = self.proof.suggestion.take() {
            improve::merge(&self.part.packing, &mut self.selection, &suggestion);
            self.part.packing.lengthen(&mut self.selection);
        }
    }

    /// Writes its ends and prices into those of the whole packing.
    pub(crate) fn report(
        &self,
        selection: &mut [u32],
        prices: &mut [f64],
        own_prices: &mut [Option<Vec<(usize, f64)>>],
    ) {
        let (Self { part, proof, .. }, packing) = (self, &self.part.packing);
        part.lift(&self.selection, selection);
        for (&instant, &price) in part.instants.iter().zip(&proof.shared.values) {
            prices[instant as usize] = price;
        }
        let Some(own) = proof.own.as_ref().filter(|own| own.bound > proof.shared.bound) else {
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
