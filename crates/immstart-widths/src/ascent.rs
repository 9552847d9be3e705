//! One subgradient ascent, in which prices, values and multipliers rise together.
//!
//! In each step every job takes its cheapest mode. That gives the bound and all its slopes: for a price, the load less
//! the capacity; for a value, the blocks that idle until its instant less those taken there; for a multiplier, the use
//! less the limit. Each slope is smoothed and divided by its own mean size, so that no step needs a scale.

use immstart_core::SolveError;
use immstart_solve::Runtime;
use immstart_solve::lowering::{ENERGY, LoweredJob, Mode, Waking};

use crate::aim::{Books, for_each_gap};
use crate::demand::Demand;
use crate::tariff::{Duals, Tariff, cheapest};
use crate::timetable::make_fit;

/// The jobs that one thread takes at a time.
const CHUNK: usize = 1 << 14;
/// Modes are listed again once a multiplier has moved by this factor.
const LEEWAY: f64 = 1.5;
/// The share of the typical price at which each starts, and the share by which one of 0 steps as if it were larger.
const START: f64 = 0.3;
const OFFSET: f64 = 0.1;
/// In steps: how far a value moves, in wake-ups, and the least and the most that a multiplier's logarithm does.
const VALUE_STEP: f64 = 0.3;
const STRIDES: (f64, f64) = (0.04, 1.4);
/// The weight of the newest slope in the running mean, and in that of its size.
const NEWEST: (f32, f32) = (0.45, 0.1);
/// At full prices jobs leave room unused. For a schedule they pay this share, and the instants then turn some away.
const EAGER_SHARE: f64 = 0.5;

pub(crate) struct Ascent<'a> {
    books: &'a Books<'a>,
    /// The best so far, and their bound; −∞ before any step.
    pub duals: Duals,
    pub bound: f64,
    /// A guess at the size of each price; 0 where the instant cannot overflow.
    pub typical: Vec<Vec<f64>>,
    /// The least and the greatest that each multiplier may become.
    ranges: Vec<(f64, f64)>,
    /// For each job, how many of its first modes can be the cheapest, with multipliers near `listed_at`.
    useful: Vec<u32>,
    listed_at: Vec<f64>,
}

/// The slopes of the bound.
struct Slopes {
    prices: Vec<Vec<f32>>,
    values: Vec<f32>,
    multipliers: Vec<f64>,
}

/// For each coordinate, the running means of its slope and of that slope's size.
struct Momentum {
    means: Vec<f32>,
    sizes: Vec<f32>,
}

impl<'a> Ascent<'a> {
    /// Starts at `multipliers`, which stay within a factor of `spread`, and from the `last` prices and values if any.
    pub(crate) fn new(
        books: &'a Books<'a>,
        multipliers: Vec<f64>,
        spread: f64,
        last: Option<Duals>,
    ) -> Self {
        let ranges = multipliers.iter().map(|at| (at / spread, at * spread)).collect();
        let (lowered, instants) = (books.lowered, books.lowered.times.len());
        let values = lowered.waking.as_ref().map_or(vec![], |it| vec![0.5 * it.wake; instants]);
        let mut ascent = Self {
            books,
            duals: Duals { prices: Vec::new(), values, multipliers: multipliers.clone() },
            bound: f64::NEG_INFINITY,
            typical: Vec::new(),
            ranges,
            useful: Vec::new(),
            listed_at: Vec::new(),
        };
        ascent.list_useful(&multipliers);
        let first = |typical: &Vec<f64>| typical.iter().map(|price| START * price).collect();
        ascent.duals.prices = ascent.typical.iter().map(first).collect();
        if let Some(last) = last {
            ascent.duals = Duals { multipliers, ..last };
        }
        ascent
    }

    /// Takes a step of each of these sizes from the best duals so far, or at least one if time runs out.
    pub(crate) fn climb(
        &mut self,
        steps: impl Iterator<Item = f64>,
        runtime: &Runtime,
    ) -> Result<(), SolveError> {
        let (lowered, mut trial) = (self.books.lowered, self.duals.clone());
        let mut of_prices: Vec<_> = trial.prices.iter().map(|it| Momentum::new(it.len())).collect();
        let mut of_values = Momentum::new(trial.values.len());
        // For each multiplier, its last step as a logarithm.
        let mut strides = vec![0.0_f64; trial.multipliers.len()];
        for (done, step) in steps.enumerate() {
            let slopes = self.try_duals(&trial, runtime);
            runtime.control.check()?;
            if runtime.control.is_out_of_time() {
                break;
            }
            for (nth, prices) in trial.prices.iter_mut().enumerate() {
                let directions = of_prices[nth].directions(&slopes.prices[nth], done);
                // Prices differ by many orders of magnitude, so each moves by a share of itself.
                for ((price, typical), direction) in
                    prices.iter_mut().zip(&self.typical[nth]).zip(directions)
                {
                    let moved = *price + step * direction * (*price + OFFSET * typical);
                    *price = if moved > 0.0 { moved } else { 0.0 };
                }
            }
            if let Some(waking) = &lowered.waking {
                let directions = of_values.directions(&slopes.values, done);
                for (value, direction) in trial.values.iter_mut().zip(directions) {
                    *value = (*value + VALUE_STEP * step * waking.wake * direction)
                        .clamp(0.0, waking.wake);
                }
            }
            for (nth, &excess) in slopes.multipliers.iter().enumerate().filter(|it| *it.1 != 0.0) {
                // The stride grows while the use stays on one side of the limit, and halves when it crosses.
                let last = strides[nth];
                let size = match last * excess {
                    0.0 => 0.7 * step,
                    ..0.0 => 0.5 * last.abs(),
                    _ => 1.5 * last.abs(),
                };
                strides[nth] = size.clamp(STRIDES.0 * step, STRIDES.1 * step).copysign(excess);
                let (low, high) = self.ranges[nth];
                trial.multipliers[nth] =
                    (trial.multipliers[nth] * strides[nth].exp()).clamp(low, high);
            }
        }
        Ok(())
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
        let (picks, bound) = self.choose(&tariff, runtime);
        if bound >= self.bound {
            self.bound = bound;
            self.duals.clone_from(trial);
        }
        self.slopes(&tariff, &picks)
    }

    /// Each job's cheapest mode at a share of the prices of `duals`, shortened until all fit.
    pub(crate) fn fitting_picks(&mut self, duals: &Duals, runtime: &Runtime) -> Vec<u32> {
        let mut eager = duals.clone();
        eager.prices.iter_mut().flatten().for_each(|price| *price *= EAGER_SHARE);
        let (mut picks, _) = self.choose(&Tariff::new(self.books, &eager), runtime);
        make_fit(&Tariff::new(self.books, duals), &mut picks);
        picks
    }

    /// Each job's cheapest mode, and the bound.
    fn choose(&mut self, tariff: &Tariff<'_>, runtime: &Runtime) -> (Vec<u32>, f64) {
        let is_near = |(at, listed): (&f64, &f64)| (listed / LEEWAY..=listed * LEEWAY).contains(at);
        if !tariff.duals.multipliers.iter().zip(&self.listed_at).all(is_near) {
            self.list_useful(&tariff.duals.multipliers);
        }
        let (lowered, mut picks) = (self.books.lowered, vec![0; self.useful.len()]);
        let jobs = lowered.jobs.chunks(CHUNK).zip(self.useful.chunks(CHUNK));
        let chunks = jobs.zip(picks.chunks_mut(CHUNK)).collect();
        let costs = runtime.threads.each(chunks, |((jobs, useful), picks)| {
            let mut sum = 0.0;
            for ((job, &useful), pick) in jobs.iter().zip(useful).zip(picks) {
                let first = job.modes.start as usize;
                let modes = (job.modes.start..).zip(&lowered.modes[first..first + useful as usize]);
                let (position, cost) = cheapest(
                    modes,
                    #[inline(always)]
                    |mode| tariff.priced(job, mode),
                );
                // If every cost overflows there is no cheapest.
                *pick = position.min(job.modes.end - 1);
                sum += cost;
            }
            sum
        });
        (picks, tariff.constant - tariff.refund + costs.iter().sum::<f64>())
    }

    fn slopes(&self, tariff: &Tariff<'_>, picks: &[u32]) -> Slopes {
        let lowered = self.books.lowered;
        let (instants, mut sums) = (lowered.times.len(), lowered.fixed.clone());
        let mut changes = vec![vec![0_i64; instants + 1]; lowered.resources.len()];
        let (mut surplus, mut energy) = (vec![0.0; tariff.onwards.len()], 0.0);
        if let Some(&(first_gap, taken)) = tariff.onwards.first() {
            surplus[taken as usize] = lowered.resources[0].capacity as f32;
            energy = f64::from(lowered.resources[0].capacity) * first_gap;
        }
        for (job, &pick) in lowered.jobs.iter().zip(picks) {
            let mode = &lowered.modes[pick as usize];
            energy += tariff.energy(job, mode);
            sums[mode.account as usize] += mode.service;
            for (resource, changes) in lowered.resources.iter().zip(&mut changes) {
                changes[job.start as usize] += i64::from(resource.held(job, mode));
                changes[mode.end as usize] -= i64::from(resource.held(job, mode));
            }
            if let Some(waking) = lowered.waking.as_ref().filter(|_| mode.end > job.start) {
                let (onwards, taken) = tariff.onwards[mode.end as usize];
                let idles = u32::from(mode.idling + onwards < waking.wake);
                surplus[job.start as usize] -= job.width as f32;
                surplus[taken as usize] += (idles * job.width) as f32;
            }
        }
        sums[ENERGY] += energy;
        let prices = lowered.resources.iter().zip(changes).map(|(resource, changes)| {
            let mut excess = -i64::from(resource.capacity);
            let after = |change: &i64| {
                excess += change;
                excess as f32
            };
            changes[..instants].iter().map(after).collect()
        });
        let multipliers = self.books.balance(&sums).excess;
        Slopes { prices: prices.collect(), values: surplus, multipliers }
    }

    /// Finds the modes that can be the cheapest near `multipliers`, and from what they save, the typical prices.
    ///
    /// Prices and service only grow with the duration, and rest falls at most by the power of idling. So no mode can
    /// win that is slower than the best one on a machine that then idles, with service at its cheapest.
    fn list_useful(&mut self, multipliers: &[f64]) {
        let Books { lowered, aim, .. } = *self.books;
        let extremes = aim.scaled(multipliers, [LEEWAY.recip(), LEEWAY]);
        let (low, high) = (lowered.rates(&extremes[0]), lowered.rates(&extremes[1]));
        let scale = if high[ENERGY] > 0.0 { high[ENERGY] } else { 1.0 };
        let cost = |job: &LoweredJob, mode: &Mode| {
            let rest = lowered.waking.as_ref().map_or(0.0, |Waking { idled_by, .. }| {
                mode.idling - (idled_by[mode.end as usize] - idled_by[job.start as usize])
            });
            high[ENERGY] * (mode.energy + f64::from(job.width) * rest)
                + low[mode.account as usize] * mode.service
        };
        let mut demands: Vec<_> =
            lowered.resources.iter().map(|&it| Demand::new(it, lowered.times.len())).collect();
        self.useful.clear();
        for job in &lowered.jobs {
            let runs = lowered.modes_of(job).filter(|(_, mode)| mode.end > job.start);
            let (best, least) = cheapest(runs, |mode| cost(job, mode));
            let useful = if least < f64::INFINITY { best + 1 - job.modes.start } else { 1 };
            self.useful.push(useful);
            for demand in &mut demands {
                let modes = lowered.modes_of(job).take(useful as usize);
                demand.add(job, modes.map(|(_, mode)| (mode, cost(job, mode) / scale)));
            }
        }
        self.typical = demands.into_iter().map(Demand::clearing_prices).collect();
        self.listed_at = multipliers.to_vec();
    }
}

impl Momentum {
    fn new(coordinates: usize) -> Self {
        Self { means: vec![0.0; coordinates], sizes: vec![0.0; coordinates] }
    }

    /// For each coordinate a direction from −1 to 1, nearer 0 the more its slope has changed sign. `done` steps came
    /// before these slopes.
    fn directions(&mut self, slopes: &[f32], done: usize) -> impl Iterator<Item = f64> {
        let newest_size = (1.0 / (done + 1) as f32).max(NEWEST.1);
        self.means.iter_mut().zip(&mut self.sizes).zip(slopes).map(move |((mean, size), slope)| {
            // Left to decay, these would reach the subnormal numbers, which are slow.
            *mean = (*mean + NEWEST.0 * (slope - *mean) + 1.0) - 1.0;
            *size += newest_size * (slope.abs() + 1e-3 - *size);
            f64::from((*mean / *size).clamp(-1.0, 1.0))
        })
    }
}

/// `count` step sizes that fall in equal ratios from `first` to `last`.
pub(crate) fn steps(count: usize, first: f64, last: f64) -> impl Iterator<Item = f64> {
    let ratio = (last / first).powf((count as f64).recip());
    std::iter::successors(Some(first), move |step| Some(step * ratio)).take(count)
}
