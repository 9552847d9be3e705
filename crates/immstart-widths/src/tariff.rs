//! What a mode costs at given prices, values and multipliers.
//!
//! Where machines switch off, off power is paid in any case. What is left of a gap is the further power of idling through
//! it, or else a wake-up. Give each instant a *value*, from 0 to a wake-up, for a block that is on and free then. A job is
//! paid the value of the blocks that it takes, and pays the least that they can then come to: idling until an instant and
//! its value, or a wake-up. Along each machine the values cancel, so whatever they are, these charges never add up to more
//! than the rest takes.

use immstart_solve::lowering::{ENERGY, Lowered, LoweredJob, Mode};

use crate::aim::{Books, dot};

/// The variables of the Lagrangian. Any that are not negative give a bound.
#[derive(Clone)]
pub(crate) struct Duals {
    /// For each resource and instant. They are in energy if that counts, so that they hold when its weight changes.
    pub prices: Vec<Vec<f64>>,
    /// For each instant, in energy; none if machines stay on.
    pub values: Vec<f64>,
    /// For each limit.
    pub multipliers: Vec<f64>,
}

/// [`Duals`], added up so that a mode's cost takes a few steps.
pub(crate) struct Tariff<'a> {
    pub lowered: &'a Lowered,
    pub duals: &'a Duals,
    /// For each account, with the limits at their multipliers.
    pub rates: Vec<f64>,
    /// What a price of 1 is in the total.
    pub scale: f64,
    /// The bound, less the jobs' costs and with no refund of prices.
    pub constant: f64,
    /// The most that the resources can take in.
    pub refund: f64,
    /// For each resource and instant, the sum of the prices before it.
    pub paid: Vec<Vec<f64>>,
    /// For each instant and the horizon, the least that idling until one and taking its value comes to, and which that is.
    pub onwards: Vec<(f64, u32)>,
}

impl<'a> Tariff<'a> {
    pub(crate) fn new(books: &Books<'a>, duals: &'a Duals) -> Self {
        let lowered = books.lowered;
        let rates = lowered.rates(&books.aim.weights(&duals.multipliers));
        let scale = if rates[ENERGY] > 0.0 { rates[ENERGY] } else { 1.0 };
        let (mut paid, mut refund) = (Vec::new(), 0.0);
        for (resource, prices) in lowered.resources.iter().zip(&duals.prices) {
            let (mut sums, mut sum) = (vec![0.0; prices.len() + 1], 0.0);
            for (entry, price) in sums[1..].iter_mut().zip(prices) {
                sum += scale * price;
                *entry = sum;
            }
            refund += f64::from(resource.capacity) * sum;
            paid.push(sums);
        }
        let mut constant = dot(&rates, &lowered.fixed) - books.aim.worth(&duals.multipliers);
        let mut onwards = Vec::new();
        if let Some(waking) = &lowered.waking {
            onwards = waking.onwards(&duals.values);
            constant += rates[ENERGY] * f64::from(lowered.resources[0].capacity) * onwards[0].0;
        }
        Self { lowered, duals, rates, scale, constant, refund, paid, onwards }
    }

    /// The energy of `mode`, with its charge for rest.
    #[inline(always)]
    pub(crate) fn energy(&self, job: &LoweredJob, mode: &Mode) -> f64 {
        match &self.lowered.waking {
            Some(waking) if mode.end > job.start => {
                let idling = mode.idling + self.onwards[mode.end as usize].0;
                let after = if idling < waking.wake { idling } else { waking.wake };
                mode.energy + f64::from(job.width) * (after - self.duals.values[job.start as usize])
            }
            _ => mode.energy,
        }
    }

    /// The cost of `mode` without the prices of what it holds.
    #[inline(always)]
    pub(crate) fn own(&self, job: &LoweredJob, mode: &Mode) -> f64 {
        self.rates[ENERGY] * self.energy(job, mode)
            + self.rates[mode.account as usize] * mode.service
    }

    /// Its cost with them.
    #[inline(always)]
    pub(crate) fn priced(&self, job: &LoweredJob, mode: &Mode) -> f64 {
        let resources = self.lowered.resources.iter().zip(&self.paid);
        resources.fold(self.own(job, mode), |cost, (resource, paid)| {
            let price = paid[mode.end as usize] - paid[job.start as usize];
            cost + f64::from(resource.held(job, mode)) * price
        })
    }
}

/// The position and the `cost` of the cheapest of `modes`, the first among equals.
#[inline(always)]
pub(crate) fn cheapest<'a>(
    modes: impl Iterator<Item = (u32, &'a Mode)>,
    cost: impl Fn(&Mode) -> f64,
) -> (u32, f64) {
    let mut best = (u32::MAX, f64::INFINITY);
    for (position, mode) in modes {
        let cost = cost(mode);
        best.0 = std::hint::select_unpredictable(cost < best.1, position, best.0);
        best.1 = if cost < best.1 { cost } else { best.1 };
    }
    best
}
