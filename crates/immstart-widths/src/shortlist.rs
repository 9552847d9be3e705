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
    /// What all jobs can save by those, beyond their first.
    savings: f64,
    /// A guess at the size of each price; 0 where the instant cannot overflow.
    pub typical: Vec<Vec<f64>>,
    /// The savings when those were found, unless that was in another lowering.
    pub typical_at: Option<f64>,
}

impl Shortlist {
    /// The list and the typical prices for `multipliers`.
    pub(crate) fn renewed(mut self, books: &Books<'_>, multipliers: &[f64]) -> Self {
        self.list(books, multipliers);
        self.find_typical(books);
        self
    }

    /// Keeps up with an ascent. Typical prices take longer to find, so they wait for a step at which the list still holds.
    pub(crate) fn follow(&mut self, books: &Books<'_>, multipliers: &[f64]) {
        let is_near = |(at, listed): (&f64, &f64)| (listed / LEEWAY..=listed * LEEWAY).contains(at);
        if multipliers.iter().zip(&self.multipliers).all(is_near) {
            self.find_typical(books);
        } else {
            self.list(books, multipliers);
        }
    }

    fn list(&mut self, books: &Books<'_>, multipliers: &[f64]) {
        let (lowered, cost) = (books.lowered, cost_alone(books, multipliers));
        (self.multipliers, self.savings) = (multipliers.to_vec(), 0.0);
        self.useful.clear();
        self.useful.extend(lowered.jobs.iter().map(|job| {
            let if_run =
                |mode: &Mode| if mode.end > job.start { cost(job, mode) } else { f64::INFINITY };
            let (best, least) = cheapest(lowered.modes_of(job), if_run);
            self.savings += (cost(job, &lowered.modes[job.modes.start as usize]) - least).max(0.0);
            if least < f64::INFINITY { best + 1 - job.modes.start } else { 1 }
        }));
    }

    fn find_typical(&mut self, books: &Books<'_>) {
        let is_still_so = |then: f64| !(self.savings < STILL_TYPICAL * then || self.savings > then);
        if self.typical_at.is_some_and(is_still_so) {
            return;
        }
        let (lowered, cost) = (books.lowered, cost_alone(books, &self.multipliers));
        let mut demand = Demand::new(lowered.resources[0], lowered.times.len());
        for (job, &useful) in lowered.jobs.iter().zip(&self.useful) {
            let modes = lowered.modes_of(job).take(useful as usize);
            demand.add(job, modes.map(|(_, mode)| (mode, cost(job, mode))));
        }
        (self.typical, self.typical_at) = (vec![demand.clearing_prices()], Some(self.savings));
    }
}

/// What a mode costs on a machine that then idles, with service at its cheapest near `multipliers`; in energy if that counts.
///
/// Prices and service only grow with the duration, and rest falls at most by the power of idling. So no mode can win
/// that is slower than the best by this cost.
fn cost_alone<'a>(
    books: &Books<'a>,
    multipliers: &[f64],
) -> impl Fn(&LoweredJob, &Mode) -> f64 + use<'a> {
    let Books { lowered, aim, .. } = *books;
    let extremes = aim.scaled(multipliers, [LEEWAY.recip(), LEEWAY]);
    let (low, energy_rate) = (lowered.rates(&extremes[0]), lowered.rates(&extremes[1])[ENERGY]);
    let unit = if energy_rate > 0.0 { energy_rate.recip() } else { 1.0 };
    #[inline(always)]
    move |job, mode| {
        let rest = lowered.waking.as_ref().map_or(0.0, |Waking { idled_by, .. }| {
            mode.idling - (idled_by[mode.end as usize] - idled_by[job.start as usize])
        });
        unit * (energy_rate * (mode.energy + f64::from(job.width) * rest)
            + low[mode.account as usize] * mode.service)
    }
}
