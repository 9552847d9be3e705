//! The work on one lowered problem: more of it while the gap is too wide.

use immstart_core::load::first_after;
use immstart_core::{Certificate, Problem, SolveError};
use immstart_solve::Runtime;
use immstart_solve::lowering::ENERGY;

use crate::aim::Books;
use crate::ascent::{Ascent, Legacy};
use crate::charged::Charged;
use crate::engine::{Attempt, Effort, Packer};
use crate::exhaustive::best_picks;
use crate::rounds::{self, Allowance, Packed};
use crate::tariff::{Duals, Tariff};
use crate::timetable::Timetable;
use immstart_solve::climbing::{shortened, steps};

/// The gap that is good enough unless the caller says otherwise.
pub const USUAL_GAP: f64 = 5e-3;
/// A problem with at most this many jobs has no usual gap, and gets one more round.
pub const FEW_JOBS: usize = 1000;
/// Past this many jobs a round takes seconds. The first beams are then narrow, and a brief effort gets none.
pub const MANY_JOBS: usize = 50_000;
const NARROW_BEAM: usize = 4;
/// The engine's own figure for the gap aims at this share of the wanted one, since the checker's can be a little larger.
const AIM: f64 = 0.97;
/// The steps of each ascent, and the first and the last as shares of a price. The third is for a small problem or the
/// full effort. After a similar solve, the first is shorter.
const CLIMBS: [(usize, f64, f64); 3] = [(22, 0.85, 0.055), (30, 0.4, 0.015), (120, 0.3, 0.005)];
const WARM_CLIMB: (usize, f64, f64) = (14, 0.6, 0.07);
/// Another ascent gains about this many times what the last third of one did. It is worth its time if that closes the gap,
/// or this share of it.
const FURTHER_GAIN: f64 = 2.0;
const WORTH_CLIMBING: f64 = 0.2;
/// A search lowers a total by this share at most.
const WITHIN_REACH: f64 = 0.05;
/// A limit whose multiplier has fallen to this share of the guess may not bind at all.
const SLACK: f64 = 0.01;
/// The factors by which the multipliers of missed limits rise in turn, for picks that keep them.
const PRESSURES: [f64; 3] = [1.2, 2.0, 16.0];

pub(crate) struct Quest<'a> {
    problem: &'a Problem,
    books: &'a Books<'a>,
    runtime: &'a Runtime,
    ascent: Ascent<'a>,
    is_warm: bool,
    /// The relative gap that is good enough.
    gap: f64,
    /// The best picks within the limits, after their total.
    best: Option<(f64, Vec<u32>)>,
    /// A bound above this shows that there are none.
    ceiling: f64,
}

impl<'a> Quest<'a> {
    /// The arguments between `books` and `runtime` are those of [`Ascent::new`].
    pub(crate) fn new(
        problem: &'a Problem,
        books: &'a Books<'a>,
        multipliers: Vec<f64>,
        spread: f64,
        last: Option<Legacy>,
        runtime: &'a Runtime,
    ) -> Self {
        let usual = if problem.jobs().len() <= FEW_JOBS { 0.0 } else { USUAL_GAP };
        let gap = AIM * runtime.control.wanted_gap().unwrap_or(usual);
        // Under a table a new lowering is for another fleet, whose prices are far from these.
        let is_warm = last
            .as_ref()
            .is_some_and(|it| it.shortlist.typical_at.is_some() || !problem.has_levels());
        let ceiling = if books.counts.is_empty() {
            f64::INFINITY
        } else {
            2.0 * books.greatest_total().abs()
        };
        let ascent = Ascent::new(books, multipliers, spread, last);
        Self { problem, books, runtime, ascent, is_warm, gap, best: None, ceiling }
    }

    pub(crate) fn run(
        &mut self,
        known: Option<&[Option<f64>]>,
        effort: Effort,
    ) -> Result<Attempt, SolveError> {
        let (books, runtime, jobs) = (self.books, self.runtime, self.problem.jobs().len());
        let is_exacting = jobs <= FEW_JOBS || effort == Effort::Full;
        let first = if self.is_warm { WARM_CLIMB } else { CLIMBS[0] };
        let climbs =
            [first].into_iter().chain(CLIMBS[1..2 + usize::from(is_exacting)].iter().copied());
        for (done, (count, from, to)) in climbs.enumerate() {
            let has_gap = self.gap > 0.0 && books.aim.threshold.is_none();
            let enough = self
                .best
                .as_ref()
                .filter(|_| has_gap)
                .map_or(f64::INFINITY, |best| best.0 - self.gap * best.0.abs());
            let late = self.ascent.climb(steps((count, from, to)), enough, runtime)?;
            // A schedule takes as long as many steps, and is wasted while the bound still rises by more than the gap.
            let is_early = done == 0 && FURTHER_GAIN * late > self.gap * self.ascent.bound.abs();
            if is_early
                && !self.is_over()
                && !self.is_patient()
                && books.aim.threshold.is_none()
                && !runtime.control.has_time_limit()
            {
                continue;
            }
            if !self.is_over() || (self.best.is_none() && self.ascent.bound <= self.ceiling) {
                self.offer_from(self.ascent.duals.clone());
            }
            if jobs <= Packer::MOST_EXHAUSTED && books.counts.is_empty() && !self.is_over() {
                let picks = best_picks(books, &self.ascent.duals, &[1.0], self.total(), 1e-12);
                self.best = picks.map(|it| (books.score(&it).total, it)).or(self.best.take());
            }
            // At fixed speeds, that proves the optimum.
            let is_fixed = books.lowered.modes.len() == jobs;
            if let Some((_, picks)) = self.best.as_ref().filter(|_| is_fixed || !self.is_over()) {
                self.ascent.try_values_of(picks, runtime);
            }
            if self.is_over() || !self.is_worth_climbing(FURTHER_GAIN * late, effort) {
                break;
            }
        }
        for (nth, limit) in books.aim.limits.iter().enumerate() {
            if self.ascent.duals.multipliers[nth] < SLACK * limit.multiplier {
                self.ascent.try_without(nth, runtime);
            }
        }
        let packed = (!self.is_over() && self.is_worth_searching(effort))
            .then(|| self.search(effort))
            .transpose()?;
        if let Some(picks) =
            known.filter(|_| self.best.is_none()).and_then(|it| self.picks_near(it))
        {
            let duals = self.ascent.duals.clone();
            let tariff = Tariff::new(self.books, &duals);
            self.offer(Timetable::new(self.books, &tariff, picks, &runtime.threads));
        }
        Ok(Attempt {
            durations: self.best.as_ref().map(|best| self.books.lowered.durations_of(&best.1)),
            bound: packed.as_ref().map_or(self.ascent.bound, |it| it.bound.max(self.ascent.bound)),
            certificate: self.certificate(packed),
            multipliers: self.ascent.duals.multipliers.clone(),
        })
    }

    pub(crate) fn into_legacy(self) -> Legacy {
        self.ascent.into_legacy()
    }

    fn total(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    fn is_over(&self) -> bool {
        let (total, bound) = (self.total(), self.ascent.bound);
        let is_close = total.is_finite() && total - bound <= self.gap.max(1e-13) * total.abs();
        let is_decided = |threshold| total <= threshold || bound > threshold;
        self.books.aim.threshold.map_or(is_close, is_decided)
            || bound > self.ceiling
            || self.runtime.control.should_stop()
    }

    /// Whether the problem is small, or the caller has named a gap, so that time counts for less than the gap does.
    fn is_patient(&self) -> bool {
        self.problem.jobs().len() <= FEW_JOBS || self.runtime.control.wanted_gap().is_some()
    }

    /// Whether to climb again for a bound that is higher by `gain`.
    fn is_worth_climbing(&self, gain: f64, effort: Effort) -> bool {
        let (total, bound) = (self.total(), self.ascent.bound);
        match (self.books.aim.threshold, effort) {
            (Some(threshold), Effort::Glance) => bound + gain > threshold,
            (Some(_), _) => true,
            _ if self.is_patient() => true,
            _ if total.is_infinite() => true,
            _ => {
                gain >= (WORTH_CLIMBING * (total - bound))
                    .min(total - bound - self.gap * total.abs())
            }
        }
    }

    fn is_worth_searching(&self, effort: Effort) -> bool {
        match (self.books.aim.threshold, effort) {
            (Some(threshold), Effort::Glance) => (1.0 - WITHIN_REACH) * self.total() <= threshold,
            (Some(_), _) | (_, Effort::Full) => true,
            _ => self.is_patient() || self.problem.jobs().len() <= MANY_JOBS,
        }
    }

    /// Makes a schedule at `duals`. Where that misses a limit beyond repair, it tries again with a higher multiplier.
    fn offer_from(&mut self, mut duals: Duals) {
        for pressure in PRESSURES.into_iter().chain([1.0]) {
            let picks = self.ascent.fitting_picks(&duals, self.runtime);
            let tariff = Tariff::new(self.books, &duals);
            let mut timetable = Timetable::new(self.books, &tariff, picks, &self.runtime.threads);
            timetable.fill();
            let Some(excess) = self.offer(timetable) else { return };
            let missed = duals.multipliers.iter_mut().zip(excess).filter(|it| it.1 > 0.0);
            missed.for_each(|(multiplier, _)| *multiplier *= pressure);
        }
    }

    /// Fits `timetable` to the limits, and keeps it if it is the best. If it cannot, it returns the excess over each.
    fn offer(&mut self, mut timetable: Timetable<'_>) -> Option<Vec<f64>> {
        let balance = timetable.meet_limits();
        if !self.books.admits(&balance) {
            return Some(balance.excess);
        }
        if self.best.is_none() || balance.total < self.total() {
            self.best = Some((balance.total, timetable.picks));
        }
        None
    }

    /// Runs the rounds, at the ascent's values and multipliers.
    fn search(&mut self, effort: Effort) -> Result<Packed, SolveError> {
        let (is_small, has_gap) =
            (self.problem.jobs().len() <= FEW_JOBS, self.runtime.control.wanted_gap().is_some());
        // Where only a threshold matters, the last job packed can decide it.
        let is_huge = self.problem.jobs().len() > MANY_JOBS && self.books.aim.threshold.is_none();
        let first_breadth = if is_huge { NARROW_BEAM } else { usize::MAX };
        let rounds = usize::from(is_small)
            + match effort {
                Effort::Glance => 0,
                Effort::Brief => 1,
                Effort::Full => 2 + usize::from(has_gap),
            };
        let patience = if is_small { rounds } else { 2 * usize::from(has_gap) };
        let allowance =
            Allowance { first_breadth, rounds, patience, gap: self.gap * self.ascent.bound.abs() };
        let duals = self.ascent.duals.clone();
        let tariff = Tariff::new(self.books, &duals);
        let [prices, typical] = [&duals.prices[0], &self.ascent.shortlist.typical[0]]
            .map(|prices| Vec::from_iter(prices.iter().map(|price| tariff.scale * price)));
        let charged = Charged::of(&tariff);
        let runtime = self.runtime;
        let offer = |selection: &[u32]| {
            self.offer(Timetable::new(
                self.books,
                &tariff,
                charged.picks(selection),
                &runtime.threads,
            ));
            self.total()
        };
        rounds::solve(&charged, &prices, &typical, allowance, offer, runtime)
    }

    /// For each job its rejection, or its last mode that is no longer than its entry in `durations`.
    fn picks_near(&self, durations: &[Option<f64>]) -> Option<Vec<u32>> {
        let lowered = self.books.lowered;
        let picks = lowered.jobs.iter().map(|job| {
            let runs = |position: &u32| !lowered.durations[*position as usize].is_nan();
            let Some(duration) = durations[job.index as usize] else {
                return job.modes.clone().find(|position| !runs(position));
            };
            let is_within = |position: &u32| lowered.durations[*position as usize] <= duration;
            // A slower mode with the same end may stand for the fastest.
            let holds_no_more = |position: &u32| {
                let (start, end) =
                    (job.start as usize, lowered.modes[*position as usize].end as usize);
                end <= first_after(&lowered.times, start, lowered.times[start], duration)
            };
            job.modes
                .clone()
                .rfind(is_within)
                .or_else(|| job.modes.clone().find(runs).filter(holds_no_more))
        });
        picks.collect()
    }

    /// The ascent's bound, with the prices of the rounds if there were any.
    fn certificate(&self, packed: Option<Packed>) -> Certificate {
        let (lowered, duals, rest) = (self.books.lowered, &self.ascent.duals, self.problem.rest());
        let (tariff, block) = (Tariff::new(self.books, duals), lowered.block as f64);
        let (shared, own) = match packed.filter(|packed| packed.bound >= self.ascent.bound) {
            Some(packed) => (packed.prices, packed.own_prices),
            None => {
                (duals.prices[0].iter().map(|price| tariff.scale * price).collect(), Vec::new())
            }
        };
        let (mut prices, mut knapsacks, mut own) = (Vec::new(), Vec::new(), own.into_iter());
        for (&time, price) in lowered.times.iter().zip(shared) {
            match own.next().flatten() {
                Some(own) if !own.is_empty() => {
                    let listed = |(job, price): (usize, f64)| {
                        (lowered.jobs[job].index as usize, shortened(price))
                    };
                    knapsacks.push((time, own.into_iter().map(listed).collect()));
                }
                None if price > 0.0 => prices.push((time, price / block)),
                _ => {}
            }
        }
        // In a certificate, a value has the off power that is still to come.
        let values = lowered.times.iter().zip(&duals.values).map(|(&time, value)| {
            let off = rest.off.map_or(0.0, |off| off.watts * rest.gap(time, 0.0, f64::INFINITY));
            (time, tariff.rates[ENERGY] * (value / block + off))
        });
        Certificate::knapsacks(prices, knapsacks, values.collect())
    }
}
