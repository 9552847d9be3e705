//! Changes to which jobs miss their targets: one job takes another duration, as far as the others leave room, or some
//! follow one of the [`cycles`] to another weighted optimum.

use immstart_core::Problem;
use immstart_core::load::first_after;
use immstart_solve::{Costs, JobCost, windows};

use super::{Effect, Ledger, Move};
use crate::search::Goal;
use crate::targets::Targeted;
use crate::tradeoff::{Draft, cycles};

/// The penalties, in multipliers. They rise in turn, so that no dear change is made while a cheap one would do.
const PENALTIES: [f64; 4] = [1.1, 2.0, 16.0, 1e9];
/// Where energy does not count, a miss to spare is worth this share of its multiplier: it may allow the next change.
const SPARE_WORTH: f64 = 1e-3;

struct Exchange<'a> {
    goal: &'a Targeted<'a>,
    costs: &'a [Costs<'a>],
    /// For each job, whether its machine switches off after it; empty if none can.
    is_off_after: &'a [bool],
    ledger: Ledger,
    /// The misses that the change last [weighed](Self::weigh) adds.
    added: Vec<f64>,
}

/// Durations near those of `start` that meet the targets, if it finds any. It borrows from the other `optima`, and as
/// a last resort from a `known` schedule that meets them.
pub(crate) fn fit(
    goal: &Targeted<'_>,
    start: &Draft,
    optima: &[&Draft],
    known: Option<&Draft>,
    multipliers: &[f64],
) -> Option<Vec<Option<f64>>> {
    let limits = goal.limits();
    let (costs, is_off_after) = (goal.costs(), switches_off(goal.problem(), start));
    let multipliers =
        multipliers.iter().zip(limits).map(|(at, limit)| at.max(limit.least_multiplier));
    let excess = start.misses.iter().zip(limits).map(|(&missed, limit)| missed as f64 - limit.most);
    let ledger = Ledger {
        durations: start.durations(),
        excess: excess.collect(),
        multipliers: multipliers.collect(),
    };
    let mut exchange = Exchange {
        goal,
        costs: &costs,
        is_off_after: &is_off_after,
        ledger,
        added: vec![0.0; limits.len()],
    };
    let others = optima.iter().filter(|other| !std::ptr::eq(**other, start));
    let others: Vec<_> = others.map(|other| other.durations()).collect();
    for penalty in PENALTIES {
        others.iter().for_each(|other| exchange.take_cycles(other, penalty));
        exchange.move_jobs(penalty);
        if exchange.ledger.is_met() {
            return Some(exchange.ledger.durations);
        }
    }
    let penalty = PENALTIES[PENALTIES.len() - 1];
    exchange.take_cycles(&known?.durations(), penalty);
    exchange.move_jobs(penalty);
    exchange.ledger.is_met().then_some(exchange.ledger.durations)
}

fn switches_off(problem: &Problem, draft: &Draft) -> Vec<bool> {
    let (jobs, rest) = (problem.jobs(), problem.rest());
    let windows = rest.off.map_or(Vec::new(), |_| windows(jobs, &draft.schedule));
    let is_off = |(index, window): (usize, Option<f64>)| {
        let gap = draft
            .duration(index)
            .zip(window)
            .map(|it| rest.gap(jobs.releases()[index], it.0, it.1));
        gap.is_some_and(|gap| rest.is_better_off(gap))
    };
    windows.into_iter().enumerate().map(is_off).collect()
}

impl<'a> Exchange<'a> {
    fn job(&self, index: usize) -> JobCost<'a> {
        self.costs[usize::from(self.is_off_after.get(index) == Some(&true))].job(index)
    }

    /// What `change` adds to the total. It notes the misses that it adds.
    fn weigh(&mut self, change: &[Move]) -> f64 {
        let (problem, mut total) = (self.goal.problem(), 0.0);
        self.added.fill(0.0);
        for &(index, new) in change {
            let (job, old) = (self.job(index), self.ledger.durations[index]);
            total += new.map_or(0.0, |new| job.at(new)) - old.map_or(0.0, |old| job.at(old));
            for nth in problem.targets_of(index) {
                let misses = |duration| {
                    f64::from(problem.targets()[nth].is_missed(job.terms.work, duration))
                };
                self.added[nth] += misses(new) - misses(old);
            }
        }
        let charges = self.ledger.priced(&self.added, |_, added| added);
        if self.goal.energy_weight == 0.0 {
            SPARE_WORTH * charges
        } else if self.is_off_after.is_empty() {
            total
        } else {
            // The gaps change too, so this is an estimate. No change gains on a weighted optimum, and one that seems
            // to is misjudged by at least that much.
            (total + charges).abs() - charges
        }
    }

    fn rate(&mut self, change: &[Move]) -> f64 {
        let total = self.weigh(change);
        self.ledger.rate(Effect { total, uses: &self.added })
    }

    fn pays(&mut self, change: &[Move], penalty: f64) -> bool {
        let total = self.weigh(change);
        self.ledger.pays(Effect { total, uses: &self.added }, penalty)
    }

    fn take_cycles(&mut self, other: &[Option<f64>], penalty: f64) {
        let cycles = cycles(self.goal.problem(), [&self.ledger.durations, other]).into_iter();
        let changes =
            cycles.map(|jobs| Vec::from_iter(jobs.into_iter().map(|index| (index, other[index]))));
        let mut changes: Vec<_> = changes.map(|change| (self.rate(&change), change)).collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A change can make room for one that came before it.
        for _ in 0..2 {
            for (_, change) in &changes {
                if self.pays(change, penalty) {
                    self.ledger.make(change, &self.added);
                }
            }
        }
    }

    /// Puts single jobs on time, lets them be late, or rejects them, as far as the others leave room.
    fn move_jobs(&mut self, penalty: f64) {
        let (problem, jobs) = (self.goal.problem(), self.goal.problem().jobs());
        let (releases, units) = (jobs.sorted_releases(), problem.fleet().units());
        let mut loads: Vec<usize> = problem.loads(|index| self.ledger.durations[index]).collect();
        let end = |rank: usize, duration: Option<f64>| {
            duration
                .map_or(rank, |duration| first_after(&releases, rank + 1, releases[rank], duration))
        };
        let first_full = |loads: &[usize], index, from: usize, to: usize| {
            (from..to).find(|&rank| loads[rank] + problem.units_of(index) > units)
        };

        let mut moves = Vec::new();
        for (rank, index) in jobs.by_release().enumerate() {
            let (job, now) = (self.job(index), self.ledger.durations[index]);
            let within = |window| job.best_within(window).map(|best| best.duration);
            let (on_time, any) = (within(job.terms.due), within(f64::INFINITY));
            let fitted = |wanted: f64| match now {
                // Such a job was hurried for a reason that these costs cannot see, or is as good as it gets.
                Some(now) if wanted <= now => {
                    (now > job.terms.due && wanted <= job.terms.due).then_some(wanted)
                }
                _ => match first_full(&loads, index, end(rank, now), end(rank, Some(wanted))) {
                    Some(full) => within(releases[full] - releases[rank]),
                    None => Some(wanted),
                },
            };
            let runs =
                [on_time, any.filter(|_| any != on_time)].into_iter().flatten().filter_map(fitted);
            for new in runs.map(Some).chain(job.rejection.is_finite().then_some(None)) {
                if new != now && self.pays(&[(index, new)], penalty) {
                    moves.push((self.rate(&[(index, new)]), rank, new));
                }
            }
        }
        moves.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (_, rank, new) in moves {
            let index = jobs.nth_released(rank);
            if !self.pays(&[(index, new)], penalty) {
                continue;
            }
            let (from, to) = (end(rank, self.ledger.durations[index]), end(rank, new));
            if first_full(&loads, index, from, to).is_none() {
                self.ledger.make(&[(index, new)], &self.added);
                loads[from.min(to)..to]
                    .iter_mut()
                    .for_each(|load| *load += problem.units_of(index));
                loads[to..to.max(from)]
                    .iter_mut()
                    .for_each(|load| *load -= problem.units_of(index));
            }
        }
    }
}
