//! The ascent of the bound, in which the prices of every pool and of power, the values and the multipliers rise together.

use immstart_core::SolveError;
use immstart_solve::climbing::{Momentum, Stride};
use immstart_solve::{Aim, Runtime};

use crate::menu::Menu;
use crate::tariff::{Duals, Tariff};

/// The jobs that one thread takes at a time.
const CHUNK: usize = 1 << 12;
/// The share of the typical price at which each starts, and the share by which one of 0 steps as if it were larger.
const START: f64 = 0.1;
const OFFSET: f64 = 0.03;
/// How far a value moves for a step of 1, in wake-ups.
const VALUE_STEP: f64 = 0.3;

pub(crate) struct Ascent {
    /// The best so far, and their bound; −∞ before any step.
    pub duals: Duals,
    pub bound: f64,
    /// A guess at the size of each price.
    pub typical: Vec<Vec<f64>>,
    /// The least and the greatest that each multiplier may become.
    ranges: Vec<(f64, f64)>,
}

impl Ascent {
    /// Starts at `multipliers`, which stay within a factor of `spread`, and from the `last` prices and values if any.
    pub(crate) fn new(
        menu: &Menu,
        aim: &Aim,
        multipliers: Vec<f64>,
        spread: f64,
        last: Option<Duals>,
    ) -> Self {
        let ranges = multipliers.iter().map(|at| (at / spread, at * spread)).collect();
        let instants = menu.times.len();
        let values = menu.pools.iter().map(|pool| {
            pool.waking.as_ref().map_or(Vec::new(), |waking| vec![0.5 * waking.wake; instants])
        });
        let mut duals = Duals { prices: Vec::new(), values: values.collect(), multipliers };
        let typical = typical_prices(&Tariff::new(menu, aim, &duals));
        let first = |typical: &Vec<f64>| typical.iter().map(|price| START * price).collect();
        duals.prices = typical.iter().map(first).collect();
        if let Some(last) = last {
            duals = Duals { multipliers: duals.multipliers, ..last };
        }
        Self { duals, bound: f64::NEG_INFINITY, typical, ranges }
    }

    /// Takes a step of each of these sizes from the best duals so far, or at least one if time runs out.
    pub(crate) fn climb(
        &mut self,
        menu: &Menu,
        aim: &Aim,
        steps: impl Iterator<Item = f64>,
        runtime: &Runtime,
    ) -> Result<(), SolveError> {
        let mut trial = self.duals.clone();
        let momenta =
            |all: &[Vec<f64>]| Vec::from_iter(all.iter().map(|it| Momentum::new(it.len())));
        let (mut of_prices, mut of_values) = (momenta(&trial.prices), momenta(&trial.values));
        let mut strides = vec![Stride::default(); trial.multipliers.len()];
        for (done, step) in steps.enumerate() {
            let tariff = Tariff::new(menu, aim, &trial);
            let (picks, bound) = choose(&tariff, runtime);
            if bound >= self.bound {
                self.bound = bound;
                self.duals.clone_from(&trial);
            }
            runtime.control.check()?;
            if runtime.control.is_out_of_time() {
                break;
            }
            let (surpluses, excess) = (surpluses(&tariff, &picks), excess(&tariff, aim, &picks));
            for (nth, loads) in menu.loads(&picks).into_iter().enumerate() {
                // In shares of the capacity, so that watts and units are smoothed alike.
                let size = 100.0 / menu.capacities[nth].max(f64::MIN_POSITIVE);
                let slope = |load: &f64| ((load - menu.capacities[nth]) * size).min(1e9) as f32;
                let slopes = Vec::from_iter(loads.iter().map(slope));
                let prices = trial.prices[nth].iter_mut().zip(&self.typical[nth]);
                for ((price, typical), direction) in
                    prices.zip(of_prices[nth].directions(&slopes, done))
                {
                    *price = (*price + step * direction * (*price + OFFSET * typical)).max(0.0);
                }
            }
            for (nth, pool) in menu.pools.iter().enumerate() {
                let wake = pool.waking.as_ref().map_or(0.0, |waking| waking.wake);
                let directions = of_values[nth].directions(&surpluses[nth], done);
                for (value, direction) in trial.values[nth].iter_mut().zip(directions) {
                    *value = (*value + VALUE_STEP * step * wake * direction).clamp(0.0, wake);
                }
            }
            for (nth, multiplier) in trial.multipliers.iter_mut().enumerate() {
                let (low, high) = self.ranges[nth];
                *multiplier =
                    (*multiplier * strides[nth].factor(step, excess[nth])).clamp(low, high);
            }
        }
        Ok(())
    }
}

/// Each job's cheapest mode, and the bound.
pub(crate) fn choose(tariff: &Tariff<'_>, runtime: &Runtime) -> (Vec<u32>, f64) {
    let jobs = &tariff.menu.jobs;
    let mut picks = vec![0; jobs.len()];
    let chunks = jobs.chunks(CHUNK).zip(picks.chunks_mut(CHUNK)).collect();
    let costs = runtime.threads.each(chunks, |(jobs, picks)| {
        let mut sum = 0.0;
        for (job, pick) in jobs.iter().zip(picks) {
            let (position, cost) = tariff.cheapest(job);
            (*pick, sum) = (position, sum + cost);
        }
        sum
    });
    (picks, tariff.constant - tariff.refund() + costs.iter().sum::<f64>())
}

/// For each pool that switches off, the units that idle until each instant less those that are taken there.
fn surpluses(tariff: &Tariff<'_>, picks: &[u32]) -> Vec<Vec<f32>> {
    let menu = tariff.menu;
    let mut surpluses = Vec::from_iter(tariff.onwards.iter().map(|it| vec![0.0; it.len()]));
    for (pool, onwards) in tariff.onwards.iter().enumerate().filter(|it| !it.1.is_empty()) {
        surpluses[pool][onwards[0].1 as usize] = menu.capacities[pool] as f32;
    }
    for (job, mode) in menu.jobs.iter().zip(picks.iter().map(|&pick| menu.mode(pick))) {
        let pool = usize::from(mode.pool);
        let Some(waking) = &menu.pools[pool].waking else { continue };
        let (onwards, taken) = tariff.onwards[pool][mode.end as usize];
        surpluses[pool][job.start as usize] -= mode.units as f32;
        if mode.idling + onwards < waking.wake {
            surpluses[pool][taken as usize] += mode.units as f32;
        }
    }
    surpluses
}

/// For each limit, its use by `picks` less what is allowed, with rest as the `tariff` charges it.
pub(crate) fn excess(tariff: &Tariff<'_>, aim: &Aim, picks: &[u32]) -> Vec<f64> {
    let menu = tariff.menu;
    let first_gaps =
        (0..menu.pools.len()).map(|pool| menu.capacities[pool] * tariff.first_gap(pool));
    let first_gaps: f64 = first_gaps.sum();
    let of_limit = |limit: &immstart_solve::SumLimit| {
        let rates = menu.accounts.rates(&limit.counts);
        let jobs = menu.jobs.iter().zip(picks);
        let used: f64 =
            jobs.map(|(job, &pick)| tariff.at_rates(&rates, job, menu.mode(pick))).sum();
        used + menu.fixed(&rates) + limit.counts.energy() * first_gaps - limit.most
    };
    aim.limits.iter().map(of_limit).collect()
}

/// For each resource and instant: how far apart the costs lie of the jobs that can hold it, over what they use.
fn typical_prices(tariff: &Tariff<'_>) -> Vec<Vec<f64>> {
    let menu = tariff.menu;
    // For each instant, the changes in the spread, the units and the watts.
    let mut changes = vec![[0.0; 3]; menu.times.len() + 1];
    let mut all = [0.0; 3];
    for job in &menu.jobs {
        let (mut least, mut most, mut end) = (f64::INFINITY, 0.0_f64, job.start + 1);
        let (mut units, mut watts) = (0, 0.0_f64);
        for (_, mode) in menu.modes_of(job) {
            let cost = tariff.own(job, mode).abs() / tariff.scale;
            (least, most, end) = (least.min(cost), most.max(cost), end.max(mode.end));
            (units, watts) = (units.max(mode.units), watts.max(mode.watts));
        }
        let spread = if least > 0.0 { (most - least).min(least) + 1e-3 * least } else { most };
        let amounts = [spread / f64::from(end - job.start), f64::from(units), watts];
        for (nth, amount) in amounts.into_iter().enumerate() {
            changes[job.start as usize][nth] += amount;
            changes[end as usize][nth] -= amount;
            all[nth] += amount;
        }
    }
    let prices = |used: usize| {
        // Where every mode costs the same, a price must still be able to rise.
        let floor = if all[0] > 0.0 && all[used] > 0.0 { 1e-6 * all[0] / all[used] } else { 1.0 };
        let (mut spread, mut amount) = (0.0, 0.0);
        Vec::from_iter(changes[..menu.times.len()].iter().map(|change| {
            (spread, amount) = (spread + change[0], amount + change[used]);
            if amount > 1e-12 * all[used] { (spread / amount).max(floor) } else { floor }
        }))
    };
    let mut typical = vec![prices(1); menu.pools.len()];
    typical.extend(menu.power().map(|_| prices(2)));
    typical
}
