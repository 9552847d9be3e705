//! A better schedule from picks that fit, by changing one job at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_opt1d::float_rank;
use immstart_solve::Threads;
use immstart_solve::lowering::{ENERGY, LoweredJob, Mode};

use crate::aim::{Balance, Books};
use crate::choices::CHUNK;
use crate::tariff::{Tariff, cheapest};
use immstart_solve::vector::{first_below, vectorised};

/// Changes aim this share short of a limit, since the checker adds up in another order.
const MARGIN: f64 = 1e-11;
/// Where rest counts against a limit, its charges are estimates, and this many tries correct them.
const MOST_TRIES: i32 = 5;
/// What the limits leave is not worth spending if it is less than this share of the total.
const NEGLIGIBLE: f64 = 1e-6;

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

/// A limit, as changes see it.
struct Limit<'a> {
    counts: &'a [f64],
    multiplier: f64,
    /// Its use less what is aimed at.
    excess: f64,
}

/// What a mode adds to the accounts.
#[derive(Clone, Copy)]
struct Entry {
    energy: f64,
    account: usize,
    service: f64,
}

impl Entry {
    #[inline(always)]
    fn at(self, rates: &[f64]) -> f64 {
        rates[ENERGY] * self.energy + rates[self.account] * self.service
    }
}

/// Picks that fit, and what they leave.
pub(crate) struct Timetable<'a> {
    books: &'a Books<'a>,
    tariff: &'a Tariff<'a>,
    threads: &'a Threads,
    pub picks: Vec<u32>,
    /// The free blocks at each instant.
    spare: Vec<u32>,
    limits: Vec<Limit<'a>>,
    /// What use to spare may be left, in the total.
    negligible: f64,
    /// Whether jobs have run on into the spare room.
    is_filled: bool,
}

impl<'a> Timetable<'a> {
    pub(crate) fn new(
        books: &'a Books<'a>,
        tariff: &'a Tariff<'a>,
        picks: Vec<u32>,
        threads: &'a Threads,
    ) -> Self {
        let lowered = books.lowered;
        let holds = lowered.jobs.iter().zip(&picks).map(|(job, &pick)| {
            (job.start as usize..lowered.modes[pick as usize].end as usize, job.width)
        });
        let spare = lowered.resources[0].room(lowered.times.len(), holds);
        let limits = books.counts.iter().zip(&tariff.duals.multipliers);
        let limits = limits.map(|(counts, &multiplier)| Limit { counts, multiplier, excess: 0.0 });
        Self {
            books,
            tariff,
            threads,
            picks,
            spare,
            limits: limits.collect(),
            negligible: 0.0,
            is_filled: false,
        }
    }

    /// Lets jobs run on into spare room.
    pub(crate) fn fill(&mut self) {
        self.change_for(Purpose::Filling);
        self.is_filled = true;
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
            self.limits.iter_mut().zip(aimed).for_each(|(limit, aimed)| limit.excess = aimed);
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
        let is_met = self.limits.iter().all(|limit| limit.excess <= 0.0);
        match purpose {
            Purpose::Filling => false,
            Purpose::Repairing => is_met,
            Purpose::Spending => {
                let is_spent = |it: &Limit<'_>| -it.excess * it.multiplier <= self.negligible;
                !is_met || (self.is_filled && self.limits.iter().all(is_spent))
            }
        }
    }

    /// Makes the changes that serve `purpose`, the best first, and counts them.
    fn change_for(&mut self, purpose: Purpose) -> usize {
        if self.is_done(purpose) {
            return 0;
        }
        let offer = |this: &Self, rank| {
            this.best_change(rank, purpose).map(|(rate, pick)| Offer::new(rate, rank, pick))
        };
        let (jobs, this) = (self.picks.len(), &*self);
        let parts = self.threads.each((0..jobs).step_by(CHUNK).collect(), |first| {
            Vec::from_iter((first..jobs.min(first + CHUNK)).filter_map(|rank| offer(this, rank)))
        });
        let mut offers = BinaryHeap::from(parts.concat());
        let mut changes = 0;
        while !self.is_done(purpose)
            && let Some(old) = offers.pop()
        {
            let rank = old.rank();
            // Other changes may have spoilt it since.
            match offer(self, rank) {
                Some(new) if new >= old => {
                    self.change(rank, new.pick());
                    changes += 1;
                    offers.extend(offer(self, rank));
                }
                worse => offers.extend(worse),
            }
        }
        changes
    }

    /// The rate and the mode of the best change that there is room for, if any serves `purpose`.
    fn best_change(&self, rank: usize, purpose: Purpose) -> Option<(f64, u32)> {
        // Each arm is compiled for itself, so that its loop over the modes has no other inside.
        vectorised(
            #[inline(always)]
            || match (purpose, &self.limits[..]) {
                (Purpose::Filling, _) => self.best_under(&[], rank, Purpose::Filling),
                (Purpose::Repairing, one @ [_]) => self.best_under(one, rank, Purpose::Repairing),
                (Purpose::Spending, one @ [_]) => self.best_under(one, rank, Purpose::Spending),
                (_, limits) => self.best_under(limits, rank, purpose),
            },
        )
    }

    #[inline(always)]
    fn best_under(
        &self,
        limits: &[Limit<'_>],
        rank: usize,
        purpose: Purpose,
    ) -> Option<(f64, u32)> {
        let lowered = self.books.lowered;
        let (job, old) = (&lowered.jobs[rank], &lowered.modes[self.picks[rank] as usize]);
        let (held, old) = (old.end as usize, self.entry(job, old));
        let is_blocked = self.spare.get(held).is_some_and(|&spare| spare < job.width);
        let mut reach = if is_blocked { held } else { usize::MAX };
        // Most often the best mode has room, so only that is looked at.
        loop {
            let (position, rate) = cheapest(
                lowered.modes_of(job),
                #[inline(always)]
                |new| {
                    let rate = self.rate(limits, purpose, old, self.entry(job, new));
                    only_if(new.end as usize <= reach, rate)
                },
            );
            let end = lowered.modes.get(position as usize)?.end as usize;
            let unseen = if reach == usize::MAX { held..held.max(end) } else { held..held };
            match first_below(&self.spare[unseen], job.width) {
                Some(free) => reach = held + free,
                None => return Some((rate, position)),
            }
        }
    }

    /// How well a change from `old` to `new` serves `purpose`; infinite if it does not. Lower rates go first.
    #[inline(always)]
    fn rate(&self, limits: &[Limit<'_>], purpose: Purpose, old: Entry, new: Entry) -> f64 {
        let added = |rates| new.at(rates) - old.at(rates);
        match purpose {
            Purpose::Filling => only_if(added(&self.tariff.rates) < 0.0, added(&self.tariff.rates)),
            Purpose::Repairing => {
                let (mut relief, mut cost) = (0.0, added(&self.books.total));
                for &Limit { counts, multiplier, excess } in limits {
                    let after = excess + added(counts);
                    relief += multiplier * (greater(excess, 0.0) - greater(after, 0.0));
                    cost += if excess > 0.0 { 0.0 } else { multiplier * added(counts) };
                }
                only_if(relief > 0.0, cost / relief)
            }
            Purpose::Spending => {
                let change = added(&self.books.total);
                let (mut spent, mut serves) = (0.0, change < 0.0);
                for &Limit { counts, multiplier, excess } in limits {
                    spent += multiplier * added(counts);
                    serves &= excess + added(counts) <= 0.0;
                }
                // Those that spend nothing go first, by what they gain.
                only_if(
                    serves,
                    change / greater(spent, MARGIN * self.negligible + f64::MIN_POSITIVE),
                )
            }
        }
    }

    #[inline(always)]
    fn entry(&self, job: &LoweredJob, mode: &Mode) -> Entry {
        Entry {
            energy: self.tariff.energy(job, mode),
            account: mode.account as usize,
            service: mode.service,
        }
    }

    fn change(&mut self, rank: usize, pick: u32) {
        let lowered = self.books.lowered;
        let (job, old) = (&lowered.jobs[rank], std::mem::replace(&mut self.picks[rank], pick));
        let [old, new] = [old, pick].map(|position| &lowered.modes[position as usize]);
        let (before, after) = (self.entry(job, old), self.entry(job, new));
        self.limits
            .iter_mut()
            .for_each(|it| it.excess += after.at(it.counts) - before.at(it.counts));
        let (from, to) = (old.end as usize, new.end as usize);
        self.spare[from.min(to)..to].iter_mut().for_each(|spare| *spare -= job.width);
        self.spare[to..to.max(from)].iter_mut().for_each(|spare| *spare += job.width);
    }
}

/// `rate` if it `counts`, and else infinity, with no branch to mispredict.
#[inline(always)]
fn only_if(counts: bool, rate: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(counts, rate.to_bits(), f64::INFINITY.to_bits()))
}

/// Quicker than `f64::max`, which minds NaN.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A change's rate, job and mode, in one number. The lowest rate is the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(Reverse<i128>);

impl Offer {
    fn new(rate: f64, rank: usize, pick: u32) -> Self {
        let order = i128::from(float_rank(rate));
        Self(Reverse(order << 64 | (rank as i128) << 32 | i128::from(pick)))
    }

    fn rank(self) -> usize {
        (self.0.0 >> 32) as u32 as usize
    }

    fn pick(self) -> u32 {
        self.0.0 as u32
    }
}
