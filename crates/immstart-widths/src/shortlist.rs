//! The modes that can be the cheapest near some multipliers, and from what they save, the typical prices.

use immstart_solve::lowering::{ENERGY, LoweredJob, Mode, Waking};

use crate::aim::Books;
use crate::demand::Demand;
use crate::tariff::cheapest;

/// Modes are listed again once a multiplier has moved by this factor.
const LEEWAY: f64 = 1.5;
/// Typical prices stand until jobs could save more than when they were found, or less than this share of that.
const STILL_TYPICAL: f64 = 0.6;

#[derive(Clone, Default)]
pub(crate) struct Shortlist {
    /// For each job, how many of its first modes can be the cheapest.
    pub useful: Vec<u32>,
    multipliers: Vec<f64>,
    /// A guess at the size of each price; 0 where the instant cannot overflow.
    pub typical: Vec<Vec<f64>>,
    /// What all jobs could save beyond their first modes when those were found, unless that was in another lowering.
    pub savings: Option<f64>,
}

impl Shortlist {
    pub(crate) fn holds_at(&self, multipliers: &[f64]) -> bool {
        let is_near = |(at, listed): (&f64, &f64)| (listed / LEEWAY..=listed * LEEWAY).contains(at);
        multipliers.iter().zip(&self.multipliers).all(is_near)
    }

    /// The list for `multipliers`.
    ///
    /// Prices and service only grow with the duration, and rest falls at most by the power of idling. So no mode can
    /// win that is slower than the best one on a machine that then idles, with service at its cheapest.
    pub(crate) fn relisted(mut self, books: &Books<'_>, multipliers: &[f64]) -> Self {
        let Books { lowered, aim, .. } = *books;
        let extremes = aim.scaled(multipliers, [LEEWAY.recip(), LEEWAY]);
        let (low, high) = (lowered.rates(&extremes[0]), lowered.rates(&extremes[1]));
        let cost = |job: &LoweredJob, mode: &Mode| {
            let rest = lowered.waking.as_ref().map_or(0.0, |Waking { idled_by, .. }| {
                mode.idling - (idled_by[mode.end as usize] - idled_by[job.start as usize])
            });
            high[ENERGY] * (mode.energy + f64::from(job.width) * rest)
                + low[mode.account as usize] * mode.service
        };
        let (per_energy, mut savings) =
            (if high[ENERGY] > 0.0 { high[ENERGY].recip() } else { 1.0 }, 0.0);
        self.useful.clear();
        self.useful.extend(lowered.jobs.iter().map(|job| {
            let if_run =
                |mode: &Mode| if mode.end > job.start { cost(job, mode) } else { f64::INFINITY };
            let (best, least) = cheapest(lowered.modes_of(job), if_run);
            savings +=
                per_energy * (cost(job, &lowered.modes[job.modes.start as usize]) - least).max(0.0);
            if least < f64::INFINITY { best + 1 - job.modes.start } else { 1 }
        }));
        self.multipliers = multipliers.to_vec();

        if !self.savings.is_some_and(|then| (STILL_TYPICAL * then..=then).contains(&savings)) {
            let mut demand = Demand::new(lowered.resources[0], lowered.times.len());
            for (job, &useful) in lowered.jobs.iter().zip(&self.useful) {
                let modes = lowered.modes_of(job).take(useful as usize);
                demand.add(job, modes.map(|(_, mode)| (mode, per_energy * cost(job, mode))));
            }
            (self.typical, self.savings) = (vec![demand.clearing_prices()], Some(savings));
        }
        self
    }
}
