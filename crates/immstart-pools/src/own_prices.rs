//! A price for each job at each instant of each pool: the bound in which every such instant is a knapsack.
//!
//! The prices of power, the values and the multipliers stay as they are.

use std::ops::Range;

use immstart_core::Knapsack as Listed;
use immstart_solve::Control;
use immstart_solve::climbing::{Item, Knapsack, shortened};

use crate::tariff::Tariff;

/// There are no own prices past so many for each job, or so many units in a pool.
const MOST_FOR_A_JOB: usize = 128;
const MOST_UNITS: f64 = 1024.0;
/// The weight of the newest subgradient in the direction.
const NEWEST: f32 = 0.2;

/// The runs of one job in one pool.
struct Stay {
    rank: u32,
    /// Its part of the runs, and of the prices. It has one for each instant that it may hold and that can overflow.
    runs: Range<usize>,
    prices: Range<usize>,
    /// How far one of those steps beyond a share of itself.
    size: f32,
}

/// An instant of a pool that can overflow.
struct Crowd {
    pool: usize,
    instant: usize,
    /// The position of each price there, and the units of its job.
    members: Vec<(u32, u32)>,
}

pub(crate) struct OwnPrices {
    stays: Vec<Stay>,
    /// (the number of its stay's prices that it pays, cost).
    runs: Vec<(u32, f64)>,
    /// For each job; infinite if it must run.
    rejections: Vec<f64>,
    crowds: Vec<Crowd>,
    capacities: Vec<f64>,
    constant: f64,
    /// The best so far, and their bound; −∞ before any step.
    prices: Vec<f32>,
    pub bound: f64,
}

impl OwnPrices {
    /// Each job's units times the prices of `tariff`, unless that makes too many.
    pub(crate) fn new(tariff: &Tariff<'_>) -> Option<Self> {
        let menu = tariff.menu;
        let groups = |job: &'_ crate::menu::Entry| {
            let modes = &menu.modes[job.modes.start as usize..job.modes.end as usize];
            modes[usize::from(modes[0].units == 0)..].chunk_by(|a, b| a.pool == b.pool)
        };
        let mut demand = vec![vec![0.0; menu.times.len() + 1]; menu.pools.len()];
        for job in &menu.jobs {
            for longest in groups(job).filter_map(<[_]>::last) {
                demand[usize::from(longest.pool)][job.start as usize] += f64::from(longest.units);
                demand[usize::from(longest.pool)][longest.end as usize] -= f64::from(longest.units);
            }
        }
        // For each pool and instant, the number of crowds before it.
        let mut crowds = Vec::new();
        let before = Vec::from_iter(demand.iter().enumerate().map(|(pool, changes)| {
            let mut load = 0.0;
            Vec::from_iter(changes.iter().enumerate().map(|(instant, change)| {
                let before = crowds.len();
                load += change;
                crowds.extend((load > menu.capacities[pool]).then(|| Crowd {
                    pool,
                    instant,
                    members: Vec::new(),
                }));
                before
            }))
        }));
        if crowds.iter().any(|crowd| menu.capacities[crowd.pool] > MOST_UNITS) {
            return None;
        }

        let (mut stays, mut runs, mut prices, mut rejections) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (rank, job) in menu.jobs.iter().enumerate() {
            let cost = |mode| tariff.own(job, mode) + tariff.for_watts(job, mode);
            let first = menu.mode(job.modes.start);
            rejections.push(if first.units == 0 { cost(first) } else { f64::INFINITY });
            let sizes = menu.modes_of(job).map(|(_, mode)| cost(mode).abs());
            let (least, most) =
                sizes.fold((f64::INFINITY, 0.0_f64), |both, it| (both.0.min(it), both.1.max(it)));
            let spread = if least > 0.0 { (most - least).min(least) } else { most };
            for modes in groups(job) {
                let (longest, from) = (modes[modes.len() - 1], (runs.len(), prices.len()));
                let (pool, units) = (usize::from(longest.pool), longest.units);
                let [first, last] = [job.start, longest.end].map(|at| before[pool][at as usize]);
                runs.extend(
                    modes
                        .iter()
                        .map(|mode| ((before[pool][mode.end as usize] - first) as u32, cost(mode))),
                );
                for crowd in &mut crowds[first..last] {
                    crowd.members.push((prices.len() as u32, units));
                    prices.push(
                        (f64::from(units) * tariff.scale * tariff.duals.prices[pool][crowd.instant])
                            as f32,
                    );
                }
                let size = (spread / f64::from(longest.end - job.start)) as f32;
                let (runs, prices) = (from.0..runs.len(), from.1..prices.len());
                stays.push(Stay { rank: rank as u32, runs, prices, size });
            }
            if prices.len() > MOST_FOR_A_JOB * menu.jobs.len() {
                return None;
            }
        }
        let of_power =
            menu.power().map_or(0.0, |power| menu.capacities[power] * tariff.income(power));
        let (capacities, constant) = (menu.capacities.clone(), tariff.constant - of_power);
        Some(Self {
            stays,
            runs,
            rejections,
            crowds,
            capacities,
            constant,
            prices,
            bound: f64::NEG_INFINITY,
        })
    }

    /// Takes these `steps`, or fewer if the bound reaches `enough`. Each raises a price where the job wants the instant
    /// and the knapsack leaves it out, and lowers it where it is the other way round.
    pub(crate) fn ascend(
        &mut self,
        steps: impl Iterator<Item = f64>,
        enough: f64,
        control: &Control,
    ) {
        let (mut trial, count) = (self.prices.clone(), self.prices.len());
        let (mut slopes, mut momentum) = (vec![0_i8; count], vec![0.0_f32; count]);
        for step in steps {
            if self.bound >= enough || control.should_stop() {
                return;
            }
            slopes.fill(0);
            let bound =
                self.constant + self.choose(&trial, &mut slopes) - self.pack(&trial, &mut slopes);
            if bound > self.bound {
                self.bound = bound;
                self.prices.clone_from(&trial);
            }
            for stay in &self.stays {
                let own =
                    trial[stay.prices.clone()].iter_mut().zip(&mut momentum[stay.prices.clone()]);
                for ((price, momentum), &slope) in own.zip(&slopes[stay.prices.clone()]) {
                    // Left to decay, it would reach the subnormal numbers, which are slow.
                    *momentum = (*momentum + NEWEST * (f32::from(slope) - *momentum) + 1.0) - 1.0;
                    *price = (*price + step as f32 * *momentum * (*price + stay.size)).max(0.0);
                }
            }
        }
    }

    /// The sum of the jobs' least costs. It raises the slope of each price that they pay.
    fn choose(&self, prices: &[f32], slopes: &mut [i8]) -> f64 {
        let (mut sum, mut stays) = (0.0, self.stays.iter().peekable());
        for (rank, &rejection) in self.rejections.iter().enumerate() {
            let (mut least, mut paid) = (rejection, 0..0);
            while let Some(stay) = stays.next_if(|stay| stay.rank as usize == rank) {
                let (mut payment, mut until) = (0.0, stay.prices.start);
                for &(count, cost) in &self.runs[stay.runs.clone()] {
                    let further =
                        std::mem::replace(&mut until, stay.prices.start + count as usize)..until;
                    payment += prices[further].iter().map(|&price| f64::from(price)).sum::<f64>();
                    if cost + payment < least {
                        (least, paid) = (cost + payment, stay.prices.start..until);
                    }
                }
            }
            slopes[paid].fill(1);
            sum += least;
        }
        sum
    }

    /// The sum of the best knapsacks. It lowers the slope of each price in them.
    fn pack(&self, prices: &[f32], slopes: &mut [i8]) -> f64 {
        let (mut knapsack, mut items, mut sum) = (Knapsack::default(), Vec::new(), 0.0);
        for crowd in &self.crowds {
            let item = |&(at, width): &(u32, u32)| Item {
                width,
                value: prices[at as usize].into(),
                is_packed: false,
            };
            items.clear();
            items.extend(crowd.members.iter().map(item));
            sum += knapsack.pack(&mut items, self.capacities[crowd.pool] as u32);
            for (&(at, _), item) in crowd.members.iter().zip(&items) {
                slopes[at as usize] -= i8::from(item.is_packed);
            }
        }
        sum
    }

    /// Those of `pool`, as a certificate lists them.
    pub(crate) fn listed(&self, tariff: &Tariff<'_>, pool: usize) -> Vec<Listed> {
        let menu = tariff.menu;
        let of_crowd = |crowd: &Crowd| {
            let paying = crowd
                .members
                .iter()
                .map(|member| member.0 as usize)
                .filter(|&at| self.prices[at] > 0.0);
            let items = Vec::from_iter(paying.map(|at| {
                let stay = &self.stays[self.stays.partition_point(|stay| stay.prices.end <= at)];
                (menu.jobs[stay.rank as usize].index as usize, shortened(self.prices[at].into()))
            }));
            (!items.is_empty()).then_some((menu.times[crowd.instant], items))
        };
        self.crowds.iter().filter(|crowd| crowd.pool == pool).filter_map(of_crowd).collect()
    }
}
