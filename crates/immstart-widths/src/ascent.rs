//! One subgradient ascent, in which prices, values and multipliers rise together.
//!
//! In each step every job takes its cheapest mode. That gives the bound and all its slopes: for a price, the load less
//! the capacity; for a value, the blocks that idle until its instant less those taken there; for a multiplier, the use
//! less the limit. Each slope is smoothed and divided by its own mean size, so that no step needs a scale.

use immstart_core::SolveError;
use immstart_solve::Runtime;
use immstart_solve::climbing::{Momentum, Stride};
use immstart_solve::lowering::{ENERGY, Waking};

use crate::aim::{Books, for_each_gap};
use crate::choices::{Choice, choose};
use crate::fitting::make_fit;
use crate::shortlist::Shortlist;
use crate::tariff::{Duals, Tariff};
use immstart_solve::vector::update;

/// The share of the typical price at which each starts, and the share by which one of 0 steps as if it were larger.
const START: f64 = 0.3;
const OFFSET: f64 = 0.1;
/// In steps: how far a value moves, in wake-ups.
const VALUE_STEP: f64 = 0.3;
/// At full prices jobs leave room unused. For a schedule they pay this share, and the instants then turn some away.
const EAGER_SHARE: f64 = 0.5;

pub(crate) struct Ascent<'a> {
    books: &'a Books<'a>,
    /// The best so far, and their bound; −∞ before any step.
    pub duals: Duals,
    pub bound: f64,
    pub shortlist: Shortlist,
    /// The least and the greatest that each multiplier may become.
    ranges: Vec<(f64, f64)>,
    /// Those of the last step.
    choices: Vec<Choice>,
}

/// What an ascent hands on to the next for the same jobs.
#[derive(Clone)]
pub(crate) struct Legacy {
    pub duals: Duals,
    pub shortlist: Shortlist,
}

/// The slopes of the bound.
struct Slopes {
    prices: Vec<Vec<f32>>,
    values: Vec<f32>,
    multipliers: Vec<f64>,
}

impl<'a> Ascent<'a> {
    /// Starts at `multipliers`, which stay within a factor of `spread`, and from the `last` prices and values if any.
    pub(crate) fn new(
        books: &'a Books<'a>,
        multipliers: Vec<f64>,
        spread: f64,
        last: Option<Legacy>,
    ) -> Self {
        let ranges = multipliers.iter().map(|at| (at / spread, at * spread)).collect();
        let (lowered, instants) = (books.lowered, books.lowered.times.len());
        let (last, shortlist) = last.map(|it| (it.duals, it.shortlist)).unzip();
        let before =
            shortlist.as_ref().filter(|it| it.typical_at.is_some()).map(|it| it.typical.clone());
        let shortlist = shortlist.unwrap_or_default().renewed(books, &multipliers);
        let first = |typical: &Vec<f64>| typical.iter().map(|price| START * price).collect();
        let duals = match last {
            Some(mut last) => {
                // In the same lowering, each price goes where the typical one has gone.
                let moves =
                    before.iter().flatten().flatten().zip(shortlist.typical.iter().flatten());
                for (price, (&old, &new)) in last.prices.iter_mut().flatten().zip(moves) {
                    *price = if old > 0.0 { *price * (new / old) } else { START * new };
                }
                Duals { multipliers, ..last }
            }
            None => Duals {
                prices: shortlist.typical.iter().map(first).collect(),
                values: lowered.waking.as_ref().map_or(vec![], |it| vec![0.5 * it.wake; instants]),
                multipliers,
            },
        };
        let choices = vec![Choice::default(); lowered.jobs.len()];
        Self { books, duals, bound: f64::NEG_INFINITY, shortlist, ranges, choices }
    }

    pub(crate) fn into_legacy(self) -> Legacy {
        Legacy { duals: self.duals, shortlist: self.shortlist }
    }

    /// Takes a step of each of these sizes from the best duals so far, but no more once time runs out or the bound is
    /// `enough`. Returns what the last third of them gained.
    pub(crate) fn climb(
        &mut self,
        steps: impl Iterator<Item = f64>,
        enough: f64,
        runtime: &Runtime,
    ) -> Result<f64, SolveError> {
        let (lowered, mut trial) = (self.books.lowered, self.duals.clone());
        let mut of_prices: Vec<_> = trial.prices.iter().map(|it| Momentum::new(it.len())).collect();
        let mut of_values = Momentum::new(trial.values.len());
        let mut strides = vec![Stride::default(); trial.multipliers.len()];
        let mut bounds = Vec::new();
        for (done, step) in steps.enumerate() {
            let slopes = self.try_duals(&trial, runtime);
            bounds.push(self.bound);
            runtime.control.check()?;
            let is_idle = |(slope, price): (&f32, &f64)| *slope <= 0.0 && *price == 0.0;
            let is_at_top = slopes.values.is_empty()
                && slopes.multipliers.is_empty()
                && slopes.prices.iter().flatten().zip(trial.prices.iter().flatten()).all(is_idle);
            if is_at_top || self.bound >= enough || runtime.control.is_out_of_time() {
                break;
            }
            for (nth, prices) in trial.prices.iter_mut().enumerate() {
                let directions = of_prices[nth].directions(&slopes.prices[nth], done);
                // Prices differ by many orders of magnitude, so each moves by a share of itself.
                let moves = self.shortlist.typical[nth].iter().zip(directions);
                update(prices, moves, |price, (typical, direction)| {
                    let moved = price + step * direction * (price + OFFSET * typical);
                    if moved > 0.0 { moved } else { 0.0 }
                });
            }
            if let Some(&Waking { wake, .. }) = lowered.waking.as_ref() {
                update(
                    &mut trial.values,
                    of_values.directions(&slopes.values, done),
                    |value, direction| {
                        (value + VALUE_STEP * step * wake * direction).clamp(0.0, wake)
                    },
                );
            }
            for (nth, &excess) in slopes.multipliers.iter().enumerate().filter(|it| *it.1 != 0.0) {
                let (low, high) = self.ranges[nth];
                trial.multipliers[nth] =
                    (trial.multipliers[nth] * strides[nth].factor(step, excess)).clamp(low, high);
            }
        }
        Ok(self.bound - bounds[2 * (bounds.len() - 1) / 3])
    }

    /// Tries the values under which the rest around `picks` costs just its charges: an instant is worth what a wake-up
    /// takes more than the longest gap that ends there. If no job has a choice, those are the best.
    pub(crate) fn try_values_of(&mut self, picks: &[u32], runtime: &Runtime) {
        let lowered = self.books.lowered;
        let Some(waking) = &lowered.waking else { return };
        let mut trial = self.duals.clone();
        trial.values.fill(waking.wake);
        for_each_gap(lowered, waking, picks, |instant, _, idling| {
            if let Some(value) = trial.values.get_mut(instant) {
                *value = value.min(waking.wake - idling).max(0.0);
            }
        });
        let onwards = Tariff::new(self.books, &trial).onwards;
        trial.values.iter_mut().zip(onwards).for_each(|(value, least)| *value = least.0);
        self.try_duals(&trial, runtime);
    }

    /// Tries a multiplier of 0 for the `nth` limit, which steps by a share of itself can only approach.
    pub(crate) fn try_without(&mut self, nth: usize, runtime: &Runtime) {
        let mut trial = self.duals.clone();
        trial.multipliers[nth] = 0.0;
        let [before, after] =
            [&self.duals, &trial].map(|duals| Tariff::new(self.books, duals).scale);
        trial.prices.iter_mut().flatten().for_each(|price| *price *= before / after);
        self.try_duals(&trial, runtime);
    }

    /// Keeps `trial` if its bound is the best, and returns its slopes.
    fn try_duals(&mut self, trial: &Duals, runtime: &Runtime) -> Slopes {
        let tariff = Tariff::new(self.books, trial);
        let (sums, bound) = self.choose(&tariff, runtime);
        if bound >= self.bound {
            self.bound = bound;
            self.duals.clone_from(trial);
        }
        self.slopes(&tariff, sums)
    }

    /// Each job's cheapest mode at a share of the prices of `duals`, shortened until all fit.
    pub(crate) fn fitting_picks(&mut self, duals: &Duals, runtime: &Runtime) -> Vec<u32> {
        let mut eager = duals.clone();
        eager.prices.iter_mut().flatten().for_each(|price| *price *= EAGER_SHARE);
        self.choose(&Tariff::new(self.books, &eager), runtime);
        let mut picks = Vec::from_iter(self.choices.iter().map(|choice| choice.pick));
        make_fit(&Tariff::new(self.books, duals), &mut picks);
        picks
    }

    /// Finds each job's cheapest mode. Returns the sums of their accounts, and the bound.
    fn choose(&mut self, tariff: &Tariff<'_>, runtime: &Runtime) -> (Vec<f64>, f64) {
        self.shortlist.follow(self.books, &tariff.duals.multipliers);
        choose(tariff, &self.shortlist.useful, &mut self.choices, &runtime.threads)
    }

    /// Those at the last choices, whose accounts have these `sums`.
    fn slopes(&self, tariff: &Tariff<'_>, mut sums: Vec<f64>) -> Slopes {
        let lowered = self.books.lowered;
        let (chosen, capacity) =
            (lowered.jobs.iter().zip(&self.choices), lowered.resources[0].capacity);
        let mut changes = vec![0_i64; lowered.times.len() + 1];
        for (job, choice) in chosen.clone() {
            changes[job.start as usize] += i64::from(job.width);
            changes[choice.end as usize] -= i64::from(job.width);
        }
        let mut excess = -i64::from(capacity);
        let prices = changes[..lowered.times.len()].iter().map(|change| {
            excess += change;
            excess as f32
        });
        let mut surplus = vec![0.0; tariff.onwards.len()];
        if let Some(&(first_gap, taken)) = tariff.onwards.first() {
            surplus[taken as usize] = capacity as f32;
            sums[ENERGY] += f64::from(capacity) * first_gap;
            for (job, choice) in chosen.filter(|(job, choice)| choice.end > job.start) {
                surplus[job.start as usize] -= job.width as f32;
                surplus[tariff.onwards[choice.end as usize].1 as usize] +=
                    (u32::from(choice.idles) * job.width) as f32;
            }
        }
        let multipliers = self.books.balance(&sums).excess;
        Slopes { prices: vec![prices.collect()], values: surplus, multipliers }
    }
}
