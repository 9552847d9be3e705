//! The search over multipliers, for a budget and for targets alike.
//!
//! # Problem
//!
//! Minimise a total, with the *use* of each of a few limits at most that limit. Charging each unit of use a
//! *multiplier* makes that a weighted sum, which one solve minimises. Its optimum, less what the limits themselves
//! would be charged, is a lower bound. The bound is concave in the multipliers, and its slope along each is the
//! *excess*: the use less the limit.
//!
//! # Steps
//!
//! 1. While the uses change smoothly, secant steps along each limit's [`trend`] aim for no excess.
//! 2. Where they jump, the next multipliers are those of the best [`mix`] of the schedules so far, within a range
//!    around the best multipliers so far. That solve either finds a schedule that improves the mix, or proves that no
//!    multipliers give a better bound.
//! 3. A mix is no schedule, so the [`Goal`] fits one to the limits from the mix's members.
//!
//! Where jobs are wide or time runs out, a solve is not exact. Its bound is then the checker's, and the search ends
//! once better multipliers could gain little beside the gap that the solves themselves leave.
//!
//! # Sources
//!
//! Kelley, *The cutting-plane method* (1960); Marsten, Hogan and Blankenship, *The boxstep method* (1975).

mod ascent;
mod goal;
mod mix;
mod trend;

pub(crate) use ascent::{Ascended, aim_of, ascend};
pub(crate) use goal::{Goal, Limit};
use immstart_core::check::lower_bound;
use immstart_core::{Certificate, SolveError};
use immstart_flow::{Progress, Solver};

use self::mix::{Mix, Plane};
use self::trend::Trend;
use crate::engines::Widths;
use crate::tradeoff::{Draft, Probe};

/// The search ends when the bound is within this share of the best that it can become.
const TOLERANCE: f64 = 2e-10;
/// The relative error of a total, or of a use.
const ROUNDING: f64 = 1e-15;
/// Without a gap to reach, a schedule is fitted to the limits at once if that should lose less than this share.
const NEAR: f64 = 1e-8;
/// Multipliers are good enough once they can gain only this share of what inexact solves leave open.
const BESIDE_INEXACT: f64 = 0.2;
/// Only rounding can keep a search going for this many solves for each limit.
const MOST_SOLVES: usize = 100;
/// After this many solves on one side of the limits, the search asks whether there is another side.
const PATIENCE: usize = 4;
/// The most schedules from which one is fitted to the limits.
const MOST_STARTS: usize = 6;
/// The least and the greatest factor by which one step may change a multiplier.
const STRIDES: (f64, f64) = (1.05, 4e9);

/// Where a search begins, and when it has done enough.
pub(crate) struct Start {
    pub multipliers: Vec<f64>,
    /// The factor by which they may well be wrong.
    pub stride: f64,
    /// A schedule within the limits.
    pub known: Option<Draft>,
    /// The relative gap to reach, or 0 for the least that it can.
    pub gap: f64,
    /// The one to settle for, once the search has run out of patience.
    pub late_gap: f64,
}

pub(crate) struct Found {
    /// The best schedule within the limits.
    pub best: Option<Draft>,
    /// The weighted optimum at the best multipliers.
    pub nearest: Draft,
    pub bound: f64,
    pub proof: Certificate,
}

/// A weighted optimum.
struct Tried {
    multipliers: Vec<f64>,
    plane: Plane,
    draft: Draft,
}

/// A schedule that ignores one side of the question.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extreme {
    LeastUse,
    LeastTotal,
}

/// Where the schedules that were tried lie.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tries {
    AllWithin,
    AllOver,
    OnBothSides,
}

struct MultiplierSearch<'a, G> {
    goal: &'a G,
    solver: &'a mut Solver,
    gap: f64,
    /// The part of the total that no schedule changes.
    fixed_total: f64,
    trends: Vec<Trend>,
    least_miss: f64,
    /// Whether the last solve at least halved the miss. If not, a use probably jumps across its limit.
    is_closing_in: bool,
    tried: Vec<Tried>,
    solves: usize,
    /// The position of the best multipliers so far, and the factor by which the next may differ from them.
    centre: usize,
    stride: f64,
    /// The ends of the front that are still to be asked for.
    unasked: Vec<Extreme>,
    best: Option<Draft>,
    bound: f64,
    proof: Certificate,
}

pub(crate) fn run<G: Goal>(
    goal: &G,
    start: Start,
    solver: &mut Solver,
) -> Result<Found, SolveError> {
    let mut search = MultiplierSearch {
        goal,
        solver,
        gap: start.gap,
        fixed_total: goal.total_range().0,
        trends: goal.limits().iter().copied().map(Trend::new).collect(),
        least_miss: f64::INFINITY,
        is_closing_in: false,
        tried: Vec::new(),
        solves: 0,
        centre: 0,
        stride: start.stride,
        unasked: vec![Extreme::LeastUse, Extreme::LeastTotal],
        best: start.known,
        bound: f64::NEG_INFINITY,
        proof: Certificate::prices(Vec::new()),
    };
    let mut next = Some(start.multipliers);
    while let Some(multipliers) = next {
        search.try_multipliers(multipliers)?;
        if search.solves >= PATIENCE + search.trends.len() {
            search.gap = start.late_gap;
        }
        next = search.next_multipliers()?;
    }
    search.finish()
}

impl<G: Goal> MultiplierSearch<'_, G> {
    fn try_multipliers(&mut self, multipliers: Vec<f64>) -> Result<(), SolveError> {
        let (goal, done) = (self.goal, self.solves as u64);
        self.solver.control().report(Progress::new(G::STAGE, done, done + PATIENCE as u64));
        let probe = Probe::at(goal.problem(), &goal.weights(&multipliers), self.solver)?;
        self.solves += 1;
        if self.best.is_none() {
            goal.require_reachable(&probe, &multipliers)?;
        }

        // Fitting a schedule to a limit loses about the worth of the limit times the square of the miss.
        let (mut worst_miss, mut loss) = (0.0_f64, 0.0);
        for (nth, (trend, limit)) in self.trends.iter_mut().zip(goal.limits()).enumerate() {
            let miss = trend.record(multipliers[nth], goal.used(&probe.draft, nth));
            let worth = multipliers[nth].max(limit.least_multiplier) * (limit.most - limit.origin);
            (worst_miss, loss) = (worst_miss.max(miss), loss + worth.abs() * miss * miss);
        }
        self.is_closing_in = worst_miss <= 0.5 * self.least_miss;
        self.least_miss = self.least_miss.min(worst_miss);
        let size = goal.total(&probe.draft) - self.fixed_total;
        let is_near = loss < NEAR.max(4.0 * self.gap) * size.abs();

        let was_held_back = self.solves > 1 && self.was_held_back(&multipliers, &probe.draft);
        self.record(multipliers, probe)?;
        let last = self.tried.len() - 1;
        if self.centre != last {
            self.stride = self.stride.sqrt().max(STRIDES.0);
        } else if was_held_back {
            self.stride = self.stride.powi(2).min(STRIDES.1);
        }
        if is_near && !self.is_solved() {
            self.fit(&[last])?;
        }
        Ok(())
    }

    /// Whether the stride cut the step to `multipliers` short, where `draft` shows that the bound still rises. With
    /// several limits nearly every step reaches the stride in one of them, so it must rise nearly as steeply.
    fn was_held_back(&self, multipliers: &[f64], draft: &Draft) -> bool {
        let is_at_stride =
            |(&at, (low, high)): (&f64, (f64, f64))| at > 0.0 && (at <= low || at >= high);
        let Tried { multipliers: from, plane, .. } = &self.tried[self.centre];
        let [before, after] =
            [plane, &self.plane_of(draft)].map(|plane| plane.rise(from, multipliers));
        let share = 1.0 - (multipliers.len() as f64).recip();
        multipliers.iter().zip(self.ranges()).any(is_at_stride) && after > share * before
    }

    /// Takes the schedule of `probe`, and its bound if that is the best.
    fn record(&mut self, multipliers: Vec<f64>, probe: Probe) -> Result<(), SolveError> {
        let (goal, plane) = (self.goal, self.plane_of(&probe.draft));
        let mut bound = plane.at(&multipliers);
        if bound > self.bound && (!probe.is_exact || bound > goal.total_range().1) {
            let weighted =
                lower_bound(goal.problem(), &goal.weights(&multipliers), &probe.certificate)?;
            let worth: f64 =
                multipliers.iter().zip(goal.limits()).map(|(at, limit)| at * limit.most).sum();
            bound = weighted - worth - ROUNDING * (weighted.abs() + worth.abs());
        }
        if bound > self.bound || self.tried.is_empty() {
            (self.bound, self.proof) = (bound, goal.proof(probe.certificate, &multipliers));
        }
        self.add(multipliers, probe.draft);
        Ok(())
    }

    /// A multiplier so large that the rounding of a use hides the total proves nothing. Taking that rounding off the
    /// excess leads the search back to smaller ones.
    fn plane_of(&self, draft: &Draft) -> Plane {
        let excess = self.goal.limits().iter().enumerate().map(|(nth, limit)| {
            let used = self.goal.used(draft, nth);
            (used - limit.most) - ROUNDING * used.min(limit.most).min(used - limit.origin).abs()
        });
        Plane { total: self.goal.total(draft), excess: excess.collect() }
    }

    fn add(&mut self, multipliers: Vec<f64>, draft: Draft) {
        self.goal.keep_better(&mut self.best, &draft);
        let is_usable = multipliers.iter().all(|multiplier| multiplier.is_finite());
        self.tried.push(Tried { multipliers, plane: self.plane_of(&draft), draft });
        let (last, to_beat) = (self.tried.len() - 1, self.height(self.centre));
        if is_usable
            && self.tried[last].plane.is_finite()
            && self.height(last) >= to_beat - ROUNDING * to_beat.abs()
        {
            self.centre = last;
        }
    }

    /// The bound that an exact solve would give at the multipliers of `tried`, as far as is known.
    fn height(&self, tried: usize) -> f64 {
        let heights = self.tried.iter().map(|other| other.plane.at(&self.tried[tried].multipliers));
        heights.fold(f64::INFINITY, f64::min)
    }

    fn ranges(&self) -> Vec<(f64, f64)> {
        let around = self.tried[self.centre].multipliers.iter().zip(self.goal.limits());
        let range = |(&at, limit): (&f64, &Limit)| {
            let low = Some(at / self.stride).filter(|&low| low > limit.least_multiplier);
            (low.unwrap_or(0.0), (at.max(limit.least_multiplier) * self.stride).min(f64::MAX))
        };
        around.map(range).collect()
    }

    fn mix(&self) -> Option<Mix> {
        let planes: Vec<&Plane> = self.tried.iter().map(|tried| &tried.plane).collect();
        planes[self.centre].is_finite().then(|| mix::best(&planes, self.centre, &self.ranges()))
    }

    /// `None` if the search is over.
    fn next_multipliers(&mut self) -> Result<Option<Vec<f64>>, SolveError> {
        let tries = self.tries();
        let guess: Option<Vec<f64>> = self.trends.iter().map(Trend::guess).collect();
        if self.is_solved() && !self.may_be_slack(tries) {
            return Ok(None);
        }
        match self.extreme_to_try(tries, guess.as_deref()) {
            Some(Extreme::LeastUse) => self.try_least_use()?,
            Some(Extreme::LeastTotal) if self.try_least_total()? => return Ok(None),
            _ => {}
        }
        let Some(mix) = self.mix().filter(|mix| self.can_gain_on(mix)) else { return Ok(None) };
        let next = guess.and_then(|guess| self.trusted(&guess, tries)).unwrap_or(mix.multipliers);
        let is_new = self.tried.iter().all(|tried| tried.multipliers != next);
        self.forget_all_but(&mix.members);
        Ok(is_new.then_some(next))
    }

    fn tries(&self) -> Tries {
        match self.tried.iter().filter(|tried| self.goal.admits(&tried.draft)).count() {
            0 => Tries::AllOver,
            within if within == self.tried.len() => Tries::AllWithin,
            _ => Tries::OnBothSides,
        }
    }

    /// Whether a limit with use to spare may not bind at all. A search for a proof should then find its multiplier 0.
    fn may_be_slack(&self, tries: Tries) -> bool {
        tries == Tries::AllWithin
            && self.unasked.contains(&Extreme::LeastTotal)
            && self.least_miss > NEAR.sqrt()
            && self.gap == 0.0
    }

    /// The extreme that would show whether the limits have another side, once guesses have failed to.
    fn extreme_to_try(&self, tries: Tries, guess: Option<&[f64]>) -> Option<Extreme> {
        let is_stuck = guess.is_none() || (self.solves >= PATIENCE && !self.is_closing_in);
        match tries {
            _ if self.solver.control().is_out_of_time() => None,
            Tries::AllOver if is_stuck => Some(Extreme::LeastUse),
            Tries::AllWithin if is_stuck || self.is_solved() => Some(Extreme::LeastTotal),
            _ => None,
        }
    }

    /// Whether another solve is allowed, and could raise the bound by enough to matter, given the best `mix`.
    fn can_gain_on(&self, mix: &Mix) -> bool {
        let height = self.height(self.centre);
        let allowed =
            self.allowed(mix.ceiling, 0.25 * self.gap).max(BESIDE_INEXACT * (height - self.bound));
        let is_reached =
            mix.ceiling - height.max(self.fixed_total) <= allowed && mix.ceiling.is_finite();
        let is_spent = self.solves >= MOST_SOLVES * self.trends.len()
            || self.solver.control().is_out_of_time();
        let is_impossible = height > self.goal.total_range().1;
        !(is_reached || is_spent || is_impossible || self.is_solved())
    }

    /// `guess`, cut to the stride, if guesses have been doing better than the mix would.
    fn trusted(&self, guess: &[f64], tries: Tries) -> Option<Vec<f64>> {
        let has_chord = self.trends.len() == 1 && tries == Tries::OnBothSides;
        let has_gained = self.centre + 1 == self.tried.len();
        let cut = guess.iter().zip(self.ranges()).map(|(at, (low, high))| at.clamp(low, high));
        (self.is_closing_in || (has_gained && !has_chord))
            .then(|| cut.collect::<Vec<_>>())
            .filter(|guess| self.may_gain(guess))
    }

    /// Whether `extreme` is asked for the first time.
    fn asks(&mut self, extreme: Extreme) -> bool {
        self.unasked.extract_if(.., |unasked| *unasked == extreme).count() > 0
    }

    /// Whether `multipliers` lie uphill from all that were tried.
    fn may_gain(&self, multipliers: &[f64]) -> bool {
        self.tried.iter().all(|tried| tried.plane.rise(&tried.multipliers, multipliers) > 0.0)
    }

    /// Drops the oldest schedule that the search can do without, once there are many.
    fn forget_all_but(&mut self, members: &[usize]) {
        let is_needed = |nth: &usize| *nth == self.centre || members.contains(nth);
        if self.tried.len() > 2 * (self.trends.len() + 1).pow(2)
            && let Some(oldest) = (0..self.tried.len()).find(|nth| !is_needed(nth))
        {
            self.tried.remove(oldest);
            self.centre -= usize::from(oldest < self.centre);
        }
    }

    /// How far `total` may lie above the bound, at this relative `gap`.
    fn allowed(&self, total: f64, gap: f64) -> f64 {
        let least = TOLERANCE * (total - self.fixed_total).abs() + ROUNDING * total.abs();
        least.max((gap - TOLERANCE) * total.abs())
    }

    fn is_solved(&self) -> bool {
        let total = self.best.as_ref().map_or(f64::INFINITY, |best| self.goal.total(best));
        total.is_finite()
            && total - self.bound.max(self.fixed_total) <= self.allowed(total, self.gap)
    }

    fn try_least_use(&mut self) -> Result<(), SolveError> {
        if self.asks(Extreme::LeastUse)
            && let Some(draft) = self.goal.least_use(self.solver)?
        {
            self.add(vec![f64::INFINITY; self.trends.len()], draft);
        }
        Ok(())
    }

    /// Finds the best schedule regardless of the limits, and says whether it keeps them all the same.
    fn try_least_total(&mut self) -> Result<bool, SolveError> {
        let is_first = self.asks(Extreme::LeastTotal);
        let Some(end) = is_first.then(|| self.goal.least_total(self.solver)).transpose()?.flatten()
        else {
            return Ok(false);
        };
        let (draft, centre, free) =
            (end.draft().clone(), self.centre, vec![0.0; self.trends.len()]);
        let is_slack = self.goal.admits(&draft);
        if is_slack && end.pure.is_exact {
            self.bound = f64::NEG_INFINITY;
        }
        self.record(free, Probe { draft, ..end.pure })?;
        // No factor leads away from 0.
        self.centre = if is_slack { self.centre } else { centre };
        Ok(is_slack)
    }

    /// Lets the goal fit a schedule to the limits, from the weighted optima at these positions.
    fn fit(&mut self, members: &[usize]) -> Result<(), SolveError> {
        let starts: Vec<&Draft> = members.iter().map(|&nth| &self.tried[nth].draft).collect();
        let bound = self.bound.max(self.fixed_total);
        let enough = bound + self.allowed(bound, self.gap.max(5.0 * TOLERANCE));
        let (multipliers, control) = (&self.tried[self.centre].multipliers, self.solver.control());
        if let Some(fitted) =
            self.goal.fit(&starts, self.best.as_ref(), multipliers, enough, control)?
        {
            self.goal.keep_better(&mut self.best, &fitted);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Found, SolveError> {
        let (problem, most) = (self.goal.problem(), self.goal.total_range().1);
        let is_open = |search: &Self| !search.is_solved() && search.bound <= most;
        if is_open(&self)
            && Widths::of(problem) != Widths::Single
            && !self.solver.control().is_out_of_time()
        {
            let multipliers = self.tried[self.centre].multipliers.clone();
            let probe = Probe::thorough(problem, &self.goal.weights(&multipliers), self.solver)?;
            self.record(multipliers, probe)?;
        }
        if is_open(&self) {
            self.fit(&self.mix().map_or(vec![self.centre], |mix| mix.members))?;
        }
        if is_open(&self) && self.trends.len() > 1 && !self.solver.control().is_out_of_time() {
            // Whole misses must fit several limits at once, which more schedules to borrow from make likelier.
            let height =
                |nth: usize| self.tried[nth].plane.at(&self.tried[self.centre].multipliers);
            let mut nearest: Vec<usize> = (0..self.tried.len()).collect();
            nearest.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
            self.fit(&nearest[..nearest.len().min(MOST_STARTS)])?;
        }
        if self.best.is_none() {
            self.try_least_use()?;
        }
        self.solver.control().report(Progress::new(
            G::STAGE,
            self.solves as u64,
            self.solves as u64,
        ));
        let nearest = self.tried.swap_remove(self.centre).draft;
        Ok(Found { best: self.best, nearest, bound: self.bound, proof: self.proof })
    }
}
