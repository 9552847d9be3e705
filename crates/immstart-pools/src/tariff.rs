//! What a mode costs at given prices, values and multipliers.

use immstart_solve::Aim;
use immstart_solve::lowering::ENERGY;

use crate::menu::{Entry, Menu, Mode};

/// The variables of the Lagrangian. Any that are not negative give a bound.
#[derive(Clone)]
pub(crate) struct Duals {
    /// For each resource and instant. They are in energy if that counts, so that they hold when its weight changes.
    pub prices: Vec<Vec<f64>>,
    /// For each pool and instant, in energy; none for a pool that stays on.
    pub values: Vec<Vec<f64>>,
    /// For each limit.
    pub multipliers: Vec<f64>,
}

/// [`Duals`], added up so that a mode's cost takes a few steps.
pub(crate) struct Tariff<'a> {
    pub menu: &'a Menu,
    pub duals: &'a Duals,
    /// For each account, with the limits at their multipliers.
    pub rates: Vec<f64>,
    /// What a price of 1 is in the total.
    pub scale: f64,
    /// For each resource and instant, the sum of the prices before it.
    paid: Vec<Vec<f64>>,
    /// For each pool, as [`Waking::onwards`](immstart_solve::lowering::Waking::onwards) gives it.
    pub onwards: Vec<Vec<(f64, u32)>>,
    /// The bound, less the jobs' costs and with no refund of prices.
    pub constant: f64,
}

impl<'a> Tariff<'a> {
    pub(crate) fn new(menu: &'a Menu, aim: &Aim, duals: &'a Duals) -> Self {
        let rates = menu.accounts.rates(&aim.weights(&duals.multipliers));
        let scale = if rates[ENERGY] > 0.0 { rates[ENERGY] } else { 1.0 };
        let paid = Vec::from_iter(duals.prices.iter().map(|prices| {
            let sums = prices.iter().scan(0.0, |sum, price| {
                *sum += scale * price;
                Some(*sum)
            });
            Vec::from_iter([0.0].into_iter().chain(sums))
        }));
        let onwards = Vec::from_iter(menu.pools.iter().zip(&duals.values).map(|(pool, values)| {
            pool.waking.as_ref().map_or(Vec::new(), |waking| waking.onwards(values))
        }));
        let mut tariff = Self { menu, duals, rates, scale, paid, onwards, constant: 0.0 };
        let first_gaps =
            (0..menu.pools.len()).map(|pool| menu.capacities[pool] * tariff.first_gap(pool));
        tariff.constant = menu.fixed(&tariff.rates)
            + tariff.rates[ENERGY] * first_gaps.sum::<f64>()
            - aim.worth(&duals.multipliers);
        tariff
    }

    /// The energy that a unit of `pool` is charged for its rest from the start, beyond being off.
    pub(crate) fn first_gap(&self, pool: usize) -> f64 {
        self.onwards[pool].first().map_or(0.0, |it| it.0)
    }

    /// What one of `resource` takes in over all instants.
    pub(crate) fn income(&self, resource: usize) -> f64 {
        self.paid[resource][self.menu.times.len()]
    }

    /// The most that the resources can take in.
    pub(crate) fn refund(&self) -> f64 {
        self.menu.capacities.iter().enumerate().map(|(nth, it)| it * self.income(nth)).sum()
    }

    /// The energy of `mode`, with its charge for rest.
    #[inline(always)]
    pub(crate) fn energy(&self, job: &Entry, mode: &Mode) -> f64 {
        let pool = usize::from(mode.pool);
        let Some(waking) = &self.menu.pools[pool].waking else { return mode.energy };
        let after = waking.wake.min(mode.idling + self.onwards[pool][mode.end as usize].0);
        mode.energy + f64::from(mode.units) * (after - self.duals.values[pool][job.start as usize])
    }

    /// What `mode` adds to a sum with these `rates`.
    #[inline(always)]
    pub(crate) fn at_rates(&self, rates: &[f64], job: &Entry, mode: &Mode) -> f64 {
        rates[ENERGY] * self.energy(job, mode) + rates[mode.account as usize] * mode.service
    }

    /// The cost of `mode` without the prices of what it holds.
    #[inline(always)]
    pub(crate) fn own(&self, job: &Entry, mode: &Mode) -> f64 {
        self.at_rates(&self.rates, job, mode)
    }

    /// The prices of its units.
    #[inline(always)]
    pub(crate) fn for_units(&self, job: &Entry, mode: &Mode) -> f64 {
        f64::from(mode.units) * self.price(usize::from(mode.pool), job, mode)
    }

    /// The prices of its watts.
    #[inline(always)]
    pub(crate) fn for_watts(&self, job: &Entry, mode: &Mode) -> f64 {
        self.menu.power().map_or(0.0, |power| mode.watts * self.price(power, job, mode))
    }

    /// Its cost with a `share` of both.
    #[inline(always)]
    pub(crate) fn priced(&self, share: f64, job: &Entry, mode: &Mode) -> f64 {
        self.own(job, mode) + share * (self.for_units(job, mode) + self.for_watts(job, mode))
    }

    /// The position and the cost of the cheapest mode of `job` at full prices, the first among equals.
    #[inline(always)]
    pub(crate) fn cheapest(&self, job: &Entry) -> (u32, f64) {
        let mut best = (job.modes.start, f64::INFINITY);
        for (position, mode) in self.menu.modes_of(job) {
            let cost = self.priced(1.0, job, mode);
            best = std::hint::select_unpredictable(cost < best.1, (position, cost), best);
        }
        best
    }

    #[inline(always)]
    fn price(&self, resource: usize, job: &Entry, mode: &Mode) -> f64 {
        self.paid[resource][mode.end as usize] - self.paid[resource][job.start as usize]
    }
}
