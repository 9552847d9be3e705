//! The best picks for a handful of jobs, by branch and bound.
//!
//! Fees are the largest jumps, so each set of rejections is a search of its own, the most promising first. Within one, the
//! jobs pick their modes in order of release, and Lagrangian bounds at several multipliers cut the branches off.

use immstart_solve::lowering::{ENERGY, LoweredJob, Mode};

use crate::aim::{Books, dot};
use crate::tariff::{Duals, Tariff};

/// The modes to try for one set of rejections, and in all.
const MOST_STEPS: (usize, usize) = (1_000_000, 5_000_000);
/// The bounds that one search follows.
const MOST_BOUNDS: usize = 6;

/// A sum over the jobs that is at most the total of any picks that fit, or at most their excess over a limit.
struct Line {
    constant: f64,
    /// For each mode.
    terms: Vec<f64>,
}

struct Search<'a> {
    books: &'a Books<'a>,
    /// The share of the best total by which another must promise to beat it.
    tolerance: f64,
    total: f64,
    best: Option<Vec<u32>>,
    picks: Vec<u32>,
    spare: Vec<u32>,
    steps: usize,
    last_step: usize,
}

/// Picks within the limits whose total is below `to_beat`: the best, unless the steps run out. The bounds are those of
/// `duals`, with the multipliers times each of `factors`.
pub(crate) fn best_picks(
    books: &Books<'_>,
    duals: &Duals,
    factors: &[f64],
    to_beat: f64,
    tolerance: f64,
) -> Option<Vec<u32>> {
    let (lowered, limits) = (books.lowered, books.counts.len());
    let lines = lines(books, duals, factors);
    // For each line and job, the least term if it runs and if it is rejected.
    let least = |line: &Line, job: &LoweredJob, is_rejected: bool| {
        let own = lowered.modes_of(job).filter(|(_, mode)| (mode.end == job.start) == is_rejected);
        own.map(|(position, _)| line.terms[position as usize]).fold(f64::INFINITY, f64::min)
    };
    let leasts = lines.iter().map(|line| {
        Vec::from_iter(lowered.jobs.iter().map(|job| [false, true].map(|it| least(line, job, it))))
    });
    let leasts: Vec<_> = leasts.collect();
    let root = |nth: usize, set: usize| {
        let terms = leasts[nth].iter().enumerate().map(|(rank, least)| least[set >> rank & 1]);
        lines[nth].constant + terms.sum::<f64>()
    };
    let sets = (0..1 << lowered.jobs.len()).filter(|&set| root(limits, set) < to_beat);
    let bound = |set| (limits..lines.len()).map(|nth| root(nth, set)).fold(f64::MIN, f64::max);
    let mut sets: Vec<(f64, usize)> = sets.map(|set| (bound(set), set)).collect();
    sets.sort_by(|a, b| a.0.total_cmp(&b.0));

    let spare = vec![lowered.resources[0].capacity; lowered.times.len()];
    let (total, picks) = (to_beat, Vec::new());
    let mut search =
        Search { books, tolerance, total, best: None, picks, spare, steps: 0, last_step: 0 };
    for (bound, set) in sets {
        if !search.may_beat(bound) || search.steps > MOST_STEPS.1 {
            break;
        }
        let mut followed: Vec<_> = (0..lines.len()).map(|nth| (nth, root(nth, set))).collect();
        followed[limits..].sort_by(|a, b| b.1.total_cmp(&a.1));
        followed.truncate(limits + MOST_BOUNDS);
        let choices = lowered.jobs.iter().enumerate().map(|(rank, job)| {
            let state = set >> rank & 1;
            let own =
                lowered.modes_of(job).filter(|it| usize::from(it.1.end == job.start) == state);
            let rises = |position: u32| {
                let rise = |&(nth, _): &(usize, _)| {
                    lines[nth].terms[position as usize] - leasts[nth][rank][state]
                };
                (position, Vec::from_iter(followed.iter().map(rise)))
            };
            let mut choices: Vec<_> = own.map(|(position, _)| rises(position)).collect();
            choices.sort_by(|a, b| a.1[limits].total_cmp(&b.1[limits]));
            choices
        });
        let choices: Vec<_> = choices.collect();
        let mut heights = Vec::from_iter(followed.iter().map(|it| it.1));
        heights.resize(followed.len() * (choices.len() + 1), 0.0);
        search.last_step = search.steps + MOST_STEPS.0;
        search.extend(&choices, &mut heights);
    }
    search.best
}

/// The excess over each limit, and then the bounds, with and without the prices and values of `duals`.
fn lines(books: &Books<'_>, duals: &Duals, factors: &[f64]) -> Vec<Line> {
    let lowered = books.lowered;
    let line = |constant, term: &dyn Fn(&LoweredJob, &Mode) -> f64| {
        let modes =
            lowered.jobs.iter().flat_map(|job| lowered.modes_of(job).map(move |it| (job, it.1)));
        Line { constant, terms: modes.map(|(job, mode)| term(job, mode)).collect() }
    };
    let mut lines = Vec::new();
    for (counts, limit) in books.counts.iter().zip(&books.aim.limits) {
        let used = |_: &_, mode: &Mode| {
            counts[ENERGY] * mode.energy + counts[mode.account as usize] * mode.service
        };
        let rounding = 1e-12 * limit.most.abs();
        lines.push(line(dot(counts, &lowered.fixed) - limit.most - rounding, &used));
    }
    for factor in factors {
        let multipliers = duals.multipliers.iter().map(|at| factor * at).collect();
        let mut duals = Duals { multipliers, ..duals.clone() };
        for _ in 0..2 {
            let tariff = Tariff::new(books, &duals);
            lines
                .push(line(tariff.constant - tariff.refund, &|job, mode| tariff.priced(job, mode)));
            duals.prices.iter_mut().for_each(|prices| prices.fill(0.0));
        }
    }
    lines
}

impl Search<'_> {
    fn may_beat(&self, bound: f64) -> bool {
        bound + self.tolerance * bound.abs() < self.total
    }

    /// Tries the `choices` of the jobs that are left. `heights` begins with that of each line, and has room for theirs.
    fn extend(&mut self, choices: &[Vec<(u32, Vec<f64>)>], heights: &mut [f64]) {
        let (lowered, limits) = (self.books.lowered, self.books.counts.len());
        let Some((own, later)) = choices.split_first() else {
            let balance = self.books.score(&self.picks);
            self.steps += self.picks.len();
            if balance.total < self.total && self.books.admits(&balance) {
                (self.total, self.best) = (balance.total, Some(self.picks.clone()));
            }
            return;
        };
        let job = &lowered.jobs[self.picks.len()];
        let (before, after) = heights.split_at_mut(heights.len() / (choices.len() + 1));
        for (position, rises) in own {
            self.steps += 1;
            after
                .iter_mut()
                .zip(&*before)
                .zip(rises)
                .for_each(|((it, old), rise)| *it = old + rise);
            let (excess, bounds) = after[..before.len()].split_at(limits);
            if self.steps > self.last_step || !self.may_beat(bounds[0]) {
                return;
            }
            let held = job.start as usize..lowered.modes[*position as usize].end as usize;
            if excess.iter().all(|&excess| excess <= 0.0)
                && bounds.iter().all(|&bound| self.may_beat(bound))
                && self.spare[held.clone()].iter().all(|&spare| spare >= job.width)
            {
                self.spare[held.clone()].iter_mut().for_each(|spare| *spare -= job.width);
                self.picks.push(*position);
                self.extend(later, after);
                self.picks.pop();
                self.spare[held].iter_mut().for_each(|spare| *spare += job.width);
            }
        }
    }
}
