//! What to minimise, and under which limits.

use immstart_core::Weights;
use immstart_solve::lowering::{ENERGY, Lowered, LoweredJob, Mode, Waking};

/// The relative error of a sum over all jobs.
const ROUNDING: f64 = 1e-13;

/// The least of one weighted sum, with some others kept within limits.
#[derive(Debug, Clone)]
pub struct Aim {
    /// What the total counts.
    pub total: Weights,
    /// A budget, or one for each target.
    pub limits: Vec<SumLimit>,
    /// If it only matters whether the total can be at most this, the work ends once that is known.
    pub threshold: Option<f64>,
}

/// A limit on a weighted sum.
#[derive(Debug, Clone)]
pub struct SumLimit {
    /// What it counts.
    pub counts: Weights,
    /// How much of that is allowed.
    pub most: f64,
    /// A guess at what a unit of it is worth in the total; above 0.
    pub multiplier: f64,
}

impl From<Weights> for Aim {
    fn from(total: Weights) -> Self {
        Self { total, limits: Vec::new(), threshold: None }
    }
}

impl Aim {
    /// The weights that count the total once, and each limit at its multiplier.
    pub(crate) fn weights(&self, multipliers: &[f64]) -> Weights {
        let (mut qos, mut energy) = (self.total.qos(), self.total.energy());
        let mut misses = self.total.multipliers().to_vec();
        for (SumLimit { counts, .. }, multiplier) in self.limits.iter().zip(multipliers) {
            qos += multiplier * counts.qos();
            energy += multiplier * counts.energy();
            misses.resize(misses.len().max(counts.multipliers().len()), 0.0);
            misses.iter_mut().zip(counts.multipliers()).for_each(|(it, by)| *it += multiplier * by);
        }
        Weights::new(qos, energy).with_multipliers(&misses)
    }

    /// The [`weights`](Self::weights) at `multipliers` times each of `factors`.
    pub(crate) fn scaled(
        &self,
        multipliers: &[f64],
        factors: impl IntoIterator<Item = f64>,
    ) -> Vec<Weights> {
        let at =
            |factor: f64| self.weights(&Vec::from_iter(multipliers.iter().map(|at| factor * at)));
        factors.into_iter().map(at).collect()
    }
}

/// An [`Aim`] as rates for the accounts of a lowered problem.
pub(crate) struct Books<'a> {
    pub lowered: &'a Lowered,
    pub aim: &'a Aim,
    pub total: Vec<f64>,
    /// For each limit.
    pub counts: Vec<Vec<f64>>,
}

/// What some picks come to.
pub(crate) struct Balance {
    pub total: f64,
    /// For each limit, its use less what is allowed.
    pub excess: Vec<f64>,
}

impl<'a> Books<'a> {
    pub(crate) fn new(lowered: &'a Lowered, aim: &'a Aim) -> Self {
        let counts = aim.limits.iter().map(|limit| lowered.rates(&limit.counts)).collect();
        Self { lowered, aim, total: lowered.rates(&aim.total), counts }
    }

    /// The balance of these `sums`, one for each account.
    pub(crate) fn balance(&self, sums: &[f64]) -> Balance {
        let limits = self.counts.iter().zip(&self.aim.limits);
        let excess = limits.map(|(counts, limit)| dot(counts, sums) - limit.most).collect();
        Balance { total: dot(&self.total, sums), excess }
    }

    /// The balance of `picks`, which must fit, with the cheapest rest that they allow.
    pub(crate) fn score(&self, picks: &[u32]) -> Balance {
        let (lowered, mut sums) = (self.lowered, self.lowered.fixed.clone());
        for mode in picks.iter().map(|&pick| &lowered.modes[pick as usize]) {
            sums[ENERGY] += mode.energy;
            sums[mode.account as usize] += mode.service;
        }
        if let Some(waking) = &lowered.waking {
            for_each_gap(lowered, waking, picks, |_, blocks, idling| {
                sums[ENERGY] += f64::from(blocks) * idling.min(waking.wake);
            });
        }
        self.balance(&sums)
    }

    /// A total that no picks exceed.
    pub(crate) fn greatest_total(&self) -> f64 {
        let lowered = self.lowered;
        let wake = lowered.waking.as_ref().map_or(0.0, |waking| self.total[ENERGY] * waking.wake);
        let cost = |(_, mode): (u32, &Mode)| {
            self.total[ENERGY] * mode.energy + self.total[mode.account as usize] * mode.service
        };
        let greatest = lowered.jobs.iter().map(|job| {
            lowered.modes_of(job).map(cost).fold(0.0, f64::max) + f64::from(job.width) * wake
        });
        dot(&self.total, &lowered.fixed)
            + f64::from(lowered.resources[0].capacity) * wake
            + greatest.sum::<f64>()
    }

    /// Whether `balance` keeps the limits, as far as rounding can tell.
    pub(crate) fn admits(&self, balance: &Balance) -> bool {
        let mut limits = self.aim.limits.iter().zip(&balance.excess);
        limits.all(|(limit, &excess)| excess <= ROUNDING * limit.most.abs())
    }
}

pub(crate) fn dot(rates: &[f64], sums: &[f64]) -> f64 {
    rates.iter().zip(sums).map(|(rate, sum)| rate * sum).sum()
}

/// Visits the gaps that `picks` leave if each job takes the blocks that were freed last, which is cheapest: the instant
/// at which a gap ends, its blocks, and what each takes by idling through it.
pub(crate) fn for_each_gap(
    lowered: &Lowered,
    Waking { idled_by, .. }: &Waking,
    picks: &[u32],
    mut visit: impl FnMut(usize, u32, f64),
) {
    let mode = |&pick: &u32| &lowered.modes[pick as usize];
    let runs = lowered.jobs.iter().zip(picks.iter().map(mode));
    let runs = runs.filter(|(job, mode): &(&LoweredJob, &Mode)| mode.end > job.start);
    let mut taken = vec![0; idled_by.len()];
    taken[idled_by.len() - 1] = lowered.resources[0].capacity;
    // A counting sort by end: at first, `next[end + 1]` is the number of runs with that end.
    let mut next = vec![0; idled_by.len() + 1];
    for (job, mode) in runs.clone() {
        taken[job.start as usize] += job.width;
        next[mode.end as usize + 1] += 1;
    }
    (1..next.len()).for_each(|end| next[end] += next[end - 1]);
    let mut freed = vec![(0.0, 0); next[next.len() - 1]];
    for (job, mode) in runs {
        let end = mode.end as usize;
        freed[next[end]] = (idled_by[end] - mode.idling, job.width);
        next[end] += 1;
    }
    let (mut resting, mut seen) = (vec![(0.0, lowered.resources[0].capacity)], 0);
    for (instant, mut needed) in taken.into_iter().enumerate() {
        let newly = &mut freed[std::mem::replace(&mut seen, next[instant])..next[instant]];
        newly.sort_unstable_by(|a, b| f64::total_cmp(&a.0, &b.0));
        resting.extend_from_slice(newly);
        while needed > 0
            && let Some((since, free)) = resting.pop()
        {
            visit(instant, free.min(needed), idled_by[instant] - since);
            resting.extend((free > needed).then(|| (since, free - needed)));
            needed -= free.min(needed);
        }
    }
}
