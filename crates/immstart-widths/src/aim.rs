//! An aim in the accounts of a lowered problem.

use immstart_solve::lowering::{ENERGY, Lowered, LoweredJob, Mode, Waking};
pub use immstart_solve::{Aim, SumLimit};

/// The relative error of a sum over all jobs.
const ROUNDING: f64 = 1e-13;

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
