//! A schedule from the modes that jobs pick at good prices: make it fit, and then change one job at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_solve::lowering::{ENERGY, LoweredJob, Mode};

use crate::aim::{Balance, Books};
use crate::tariff::{Tariff, cheapest};

/// Changes aim this share short of a limit, since the checker adds up in another order.
const MARGIN: f64 = 1e-11;
/// Where rest counts against a limit, its charges are estimates, and this many tries correct them.
const MOST_TRIES: i32 = 5;
/// What the limits leave is not worth spending if it is less than this share of the total.
const NEGLIGIBLE: f64 = 1e-6;

/// A job that holds the present instant.
struct Holder {
    rank: usize,
    width: u32,
    end: u32,
    /// Its best mode that ends by the present instant, and the instant from which that must be found again.
    shorter: u32,
    stale_from: u32,
    /// What each block would lose by that, less the prices paid so far; infinite if it cannot end yet.
    loss: f64,
}

/// Shortens `picks` until they fit. From left to right, at an overfull instant the jobs that lose least end there.
pub(crate) fn make_fit(tariff: &Tariff<'_>, picks: &mut [u32]) {
    let (lowered, paid) = (tariff.lowered, &tariff.paid[0]);
    let mut leaving = vec![0; lowered.times.len() + 1];
    let (mut excess, mut holders) = (-i64::from(lowered.resources[0].capacity), Vec::new());
    let mut arriving = lowered.jobs.iter().enumerate().peekable();
    for instant in 0..lowered.times.len() as u32 {
        while let Some((rank, job)) = arriving.next_if(|(_, job)| job.start == instant) {
            let end = lowered.modes[picks[rank] as usize].end;
            let earliest = lowered.modes[job.modes.start as usize].end;
            excess += i64::from(job.width);
            leaving[end as usize] += i64::from(job.width);
            if end > earliest {
                let (width, loss) = (job.width, f64::INFINITY);
                holders.push(Holder { rank, width, end, shorter: 0, stale_from: earliest, loss });
            }
        }
        excess -= leaving[instant as usize];
        if excess <= 0 {
            continue;
        }
        holders.retain(|holder| holder.end > instant);
        for holder in holders.iter_mut().filter(|holder| holder.stale_from <= instant) {
            let job = &lowered.jobs[holder.rank];
            let ended = lowered.modes_of(job).take_while(|(_, mode)| mode.end <= instant);
            let (shorter, cost) = cheapest(ended, |mode| tariff.own(job, mode));
            let later = || lowered.modes_of(job).skip_while(|(_, mode)| mode.end <= instant);
            let wanted = later().take_while(|(position, _)| *position <= picks[holder.rank]);
            let (_, onwards) = cheapest(wanted, |mode| tariff.priced(job, mode));
            holder.shorter = if shorter < job.modes.end { shorter } else { job.modes.start };
            holder.stale_from = later().next().map_or(u32::MAX, |(_, mode)| mode.end);
            let loss = (cost - onwards) / f64::from(job.width) - paid[job.start as usize];
            holder.loss = loss.min(f64::MAX.sqrt());
        }
        while excess > 0 {
            // Freeing more than the excess is of no use.
            let (freed, paid) = (excess as f64, paid[instant as usize + 1]);
            let rate = |holder: &Holder| {
                let loss = holder.loss + paid;
                if loss > 0.0 { loss * f64::from(holder.width).max(freed) } else { loss }
            };
            let rates = holders.iter().map(rate).enumerate();
            let (nth, _) =
                rates.reduce(|a, b| if b.1 < a.1 { b } else { a }).expect("first modes fit");
            let Holder { rank, width, end, shorter, .. } = holders.swap_remove(nth);
            picks[rank] = shorter;
            excess -= i64::from(width);
            leaving[end as usize] -= i64::from(width);
        }
    }
}

/// What changes are for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// A lower cost, with the limits at their multipliers.
    Filling,
    /// Less excess over the limits.
    Repairing,
    /// A lower total, within the limits.
    Spending,
}

/// Picks that fit, and what they leave.
pub(crate) struct Timetable<'a> {
    books: &'a Books<'a>,
    tariff: &'a Tariff<'a>,
    pub picks: Vec<u32>,
    /// The free blocks at each instant.
    spare: Vec<u32>,
    /// For each limit, its use less what is aimed at.
    excess: Vec<f64>,
    /// What use to spare may be left, in the total.
    negligible: f64,
}

impl<'a> Timetable<'a> {
    pub(crate) fn new(books: &'a Books<'a>, tariff: &'a Tariff<'a>, picks: Vec<u32>) -> Self {
        let lowered = books.lowered;
        let holds = lowered.jobs.iter().zip(&picks).map(|(job, &pick)| {
            (job.start as usize..lowered.modes[pick as usize].end as usize, job.width)
        });
        let spare = lowered.resources[0].room(lowered.times.len(), holds);
        Self { books, tariff, picks, spare, excess: Vec::new(), negligible: 0.0 }
    }

    /// Lets jobs run on into spare room.
    pub(crate) fn fill(&mut self) {
        self.change_for(Purpose::Filling);
    }

    /// Brings the picks within the limits if it can, and then spends what those leave. Returns their balance.
    pub(crate) fn meet_limits(&mut self) -> Balance {
        let mut balance = self.books.score(&self.picks);
        self.negligible = NEGLIGIBLE * balance.total.abs();
        for done in 0..MOST_TRIES {
            let limits = self.books.aim.limits.iter().zip(&balance.excess);
            // A count is exact. For a sum, the more tries have missed, the further the next one aims.
            let aimed = limits.map(|(limit, &excess)| match limit.counts.multipliers() {
                [] => excess * f64::from(1 << done) + MARGIN * limit.most.abs(),
                _ => excess,
            });
            self.excess = aimed.collect();
            let changes = self.change_for(Purpose::Repairing)
                + if done == 0 { self.change_for(Purpose::Spending) } else { 0 };
            if changes > 0 {
                balance = self.books.score(&self.picks);
            }
            if changes == 0 || self.books.admits(&balance) {
                break;
            }
        }
        balance
    }

    fn is_done(&self, purpose: Purpose) -> bool {
        let is_met = self.excess.iter().all(|&excess| excess <= 0.0);
        let mut limits = self.excess.iter().zip(&self.tariff.duals.multipliers);
        match purpose {
            Purpose::Filling => false,
            Purpose::Repairing => is_met,
            Purpose::Spending => {
                !is_met || limits.all(|(excess, at)| -excess * at <= self.negligible)
            }
        }
    }

    /// Makes the changes that serve `purpose`, the best first, and counts them.
    fn change_for(&mut self, purpose: Purpose) -> usize {
        if self.is_done(purpose) {
            return 0;
        }
        let offer = |this: &Self, rank| {
            this.best_change(rank, purpose).map(|(rate, pick)| Reverse((ordered(rate), rank, pick)))
        };
        let mut offers: BinaryHeap<_> =
            (0..self.picks.len()).filter_map(|rank| offer(self, rank)).collect();
        let mut changes = 0;
        while !self.is_done(purpose)
            && let Some(old @ Reverse((_, rank, _))) = offers.pop()
        {
            // Other changes may have spoilt it since.
            match offer(self, rank) {
                Some(new @ Reverse((_, _, pick))) if new >= old => {
                    self.change(rank, pick);
                    changes += 1;
                    offers.extend(offer(self, rank));
                }
                worse => offers.extend(worse),
            }
        }
        changes
    }

    /// The rate and the mode of the best change that there is room for, if any serves `purpose`.
    #[inline]
    fn best_change(&self, rank: usize, purpose: Purpose) -> Option<(f64, u32)> {
        let lowered = self.books.lowered;
        let (job, old) = (&lowered.jobs[rank], &lowered.modes[self.picks[rank] as usize]);
        let (mut best, mut free_until) = (None, old.end as usize);
        for (position, new) in lowered.modes_of(job) {
            let is_better = |rate: &f64| best.is_none_or(|(least, _)| *rate < least);
            if let Some(rate) = self.rate(purpose, job, old, new).filter(is_better) {
                let further = &self.spare[free_until..free_until.max(new.end as usize)];
                let has_room =
                    |part: &[u32]| part.iter().fold(true, |all, &it| all & (it >= job.width));
                if !further.chunks(32).all(has_room) {
                    break;
                }
                (best, free_until) = (Some((rate, position)), free_until + further.len());
            }
        }
        best
    }

    /// How well a change from `old` to `new` serves `purpose`, if it does. Lower rates go first.
    #[inline(always)]
    fn rate(&self, purpose: Purpose, job: &LoweredJob, old: &Mode, new: &Mode) -> Option<f64> {
        let added = self.added(job, old, new);
        let limits = self.books.counts.iter().zip(&self.excess).zip(&self.tariff.duals.multipliers);
        match purpose {
            Purpose::Filling => Some(added(&self.tariff.rates)).filter(|&change| change < 0.0),
            Purpose::Repairing => {
                let (mut relief, mut cost) = (0.0, added(&self.books.total));
                for ((counts, &excess), multiplier) in limits {
                    relief += multiplier * (excess.max(0.0) - (excess + added(counts)).max(0.0));
                    cost += if excess > 0.0 { 0.0 } else { multiplier * added(counts) };
                }
                (relief > 0.0).then(|| cost / relief)
            }
            Purpose::Spending => {
                let change = Some(added(&self.books.total)).filter(|&change| change < 0.0)?;
                let mut spent = 0.0;
                for ((counts, excess), multiplier) in limits {
                    spent += multiplier * Some(added(counts)).filter(|it| excess + it <= 0.0)?;
                }
                Some(change / spent.max(-MARGIN * change))
            }
        }
    }

    /// What a change from `old` to `new` adds at some rates.
    #[inline(always)]
    fn added(&self, job: &LoweredJob, old: &Mode, new: &Mode) -> impl Fn(&[f64]) -> f64 + use<> {
        let [old, new] = [old, new].map(|mode| (self.tariff.energy(job, mode), *mode));
        move |rates| {
            let worth = |(energy, mode): (f64, Mode)| {
                rates[ENERGY] * energy + rates[mode.account as usize] * mode.service
            };
            worth(new) - worth(old)
        }
    }

    fn change(&mut self, rank: usize, pick: u32) {
        let lowered = self.books.lowered;
        let (job, old) = (&lowered.jobs[rank], std::mem::replace(&mut self.picks[rank], pick));
        let [old, new] = [old, pick].map(|position| &lowered.modes[position as usize]);
        let added = self.added(job, old, new);
        self.excess
            .iter_mut()
            .zip(&self.books.counts)
            .for_each(|(it, counts)| *it += added(counts));
        let (from, to) = (old.end as usize, new.end as usize);
        self.spare[from.min(to)..to].iter_mut().for_each(|spare| *spare -= job.width);
        self.spare[to..to.max(from)].iter_mut().for_each(|spare| *spare += job.width);
    }
}

/// A whole number that sorts as `rate` does.
fn ordered(rate: f64) -> i64 {
    let size = rate.abs().to_bits() as i64;
    if rate < 0.0 { -size } else { size }
}
