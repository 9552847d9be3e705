//! The search for the multiplier with the best bound.
//!
//! The bound is concave in the multiplier, and its slope is the use of the budget less the limit. Secant steps find
//! where that slope is zero while it changes smoothly. Where it jumps, the next multiplier is the slope of the chord
//! between the schedules on either side of the limit: that solve either finds a schedule below the chord, or proves
//! that no multiplier gives a better bound.

use immstart_core::check::OPTIMAL_GAP;
use immstart_core::{Certificate, Infeasibility, Solution, SolveError};
use immstart_flow::{Progress, Solver};

use super::next_price::Trend;
use super::{Goal, blend, speeds};
use crate::tradeoff::{Criterion, Draft, End, Probe, SLOWEST, instant_qos, typical_exponent};

/// The search ends when the bound is within this share of the best that it can become.
const TOLERANCE: f64 = 2e-10;
/// The relative error of a total.
const ROUNDING: f64 = 1e-15;
/// Idle time adds up to other last digits when the same jobs sit on other machines.
const IDLE_ROUNDING: f64 = 1e-13;
/// Only rounding can keep a search going this long.
const MOST_SOLVES: u64 = 100;
/// After this many solves on one side of the limit, the search asks whether there is another side.
const PATIENCE: u64 = 4;

/// A weighted optimum on one side of the limit.
struct Side {
    price: f64,
    draft: Draft,
}

struct Search<'a> {
    goal: Goal<'a>,
    solver: &'a mut Solver,
    /// The part of the total that no schedule changes.
    fixed_total: f64,
    trend: Trend,
    over: Option<Side>,
    within: Option<Side>,
    best: Option<Draft>,
    bound: f64,
    proof: Certificate,
    solves: u64,
}

pub(super) fn run(
    goal: Goal<'_>,
    first_price: f64,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let alpha = typical_exponent(goal.problem);
    let fixed_qos = instant_qos(goal.problem);
    let (fixed_total, trend) = match goal.minimised {
        Criterion::Energy => (0.0, Trend::new(fixed_qos, goal.limit, alpha.recip())),
        Criterion::Qos => (fixed_qos, Trend::new(0.0, goal.limit, 1.0 - alpha.recip())),
    };
    let mut search = Search {
        goal,
        solver,
        fixed_total,
        trend,
        over: None,
        within: None,
        best: None,
        bound: f64::NEG_INFINITY,
        proof: Certificate::prices(Vec::new()),
        solves: 0,
    };
    let mut next = Some(first_price);
    while let Some(price) = next {
        search.try_price(price)?;
        next = search.next_price(price)?;
    }
    search.finish()
}

impl Search<'_> {
    fn try_price(&mut self, price: f64) -> Result<(), SolveError> {
        let goal = self.goal;
        self.solver.control().report(Progress::new("budget", self.solves, self.solves + PATIENCE));
        let Probe { draft, certificate } =
            Probe::at(goal.problem, goal.minimised, price, self.solver)?;
        self.solves += 1;
        self.trend.record(price, goal.used(&draft));
        let bound = goal.total(&draft) + price * (goal.used(&draft) - goal.limit);
        if bound > self.bound || self.solves == 1 {
            (self.bound, self.proof) = (bound, certificate);
        }
        if self.trend.is_near()
            && let Some(fitted) = speeds::fit(goal, &draft, price)?
        {
            goal.keep_better(&mut self.best, &fitted);
        }
        self.take_side(price, draft);
        Ok(())
    }

    fn take_side(&mut self, price: f64, draft: Draft) {
        self.goal.keep_better(&mut self.best, &draft);
        let side = if self.goal.admits(&draft) { &mut self.within } else { &mut self.over };
        *side = Some(Side { price, draft });
    }

    /// The multiplier to try after `last`; `None` if the search is over.
    fn next_price(&mut self, last: f64) -> Result<Option<f64>, SolveError> {
        if self.is_solved() && (self.trend.is_near() || self.is_bracketed()) {
            return Ok(None);
        }
        let is_late = self.solver.control().is_out_of_time();
        let is_stuck = self.trend.guess().is_none()
            || (self.solves >= PATIENCE && !self.trend.is_closing_in());
        if self.within.is_none() && (is_stuck || is_late) {
            self.try_least_use()?;
        } else if self.over.is_none() && is_stuck && !is_late && self.try_least_total()? {
            return Ok(None);
        }
        let chord = self.chord();
        let has_answer = self.best.as_ref().is_some_and(|best| best.score.energy.is_finite());
        if (is_late && has_answer)
            || self.solves >= MOST_SOLVES
            || chord.is_some_and(|(_, at_limit)| self.is_reached(at_limit))
        {
            return Ok(None);
        }

        let low = self.over.as_ref().map_or(0.0, |side| side.price);
        let high = self.within.as_ref().map_or(f64::INFINITY, |side| side.price);
        let is_inside = |price: &f64| low < *price && *price < high;
        let stride = 16_f64.powi(self.solves.min(8) as i32);
        let within_stride = |price: f64| price.clamp(last / stride, last * stride);
        let guess = self.trend.guess().map(within_stride).filter(is_inside);
        Ok(match chord {
            Some((slope, _)) => guess.filter(|_| self.trend.is_closing_in()).or(Some(slope)),
            None if low > 0.0 && high.is_finite() => Some(low.sqrt() * high.sqrt()),
            None => guess.or(Some(within_stride(if high.is_finite() { 0.0 } else { high }))),
        }
        .filter(is_inside))
    }

    fn is_bracketed(&self) -> bool {
        self.over.is_some() && self.within.is_some()
    }

    fn is_solved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| self.is_reached(self.goal.total(best)))
    }

    fn is_reached(&self, total: f64) -> bool {
        let allowed = TOLERANCE * (total - self.fixed_total).abs() + ROUNDING * total.abs();
        total.is_finite() && total - self.bound <= allowed
    }

    /// The slope of the chord between the two sides, and its total at the limit, which no bound can pass.
    fn chord(&self) -> Option<(f64, f64)> {
        let (goal, over, within) = (self.goal, self.over.as_ref()?, self.within.as_ref()?);
        let (over, within) = (&over.draft, &within.draft);
        let slope = (goal.total(within) - goal.total(over)) / (goal.used(over) - goal.used(within));
        let at_limit = goal.total(within) - slope * (goal.limit - goal.used(within));
        (goal.used(over).is_finite() && at_limit.is_finite()).then_some((slope, at_limit))
    }

    /// Finds the schedule that uses least of the budget, or fails because even that uses too much.
    fn try_least_use(&mut self) -> Result<(), SolveError> {
        let goal = self.goal;
        let end = End::of(goal.problem, goal.budgeted(), self.solver)?;
        let drafts = [end.draft(), &end.pure.draft];
        let fits = |draft: &&Draft| match draft.unboundedness {
            None => goal.admits(draft),
            Some(_) => goal.used(draft) < goal.limit,
        };
        let Some(draft) = drafts.into_iter().find(fits) else {
            let mut nearest = goal.used(drafts[0]);
            let is_attained = drafts[0].unboundedness.is_none();
            if goal.budgeted() == Criterion::Energy && goal.problem.rest().idle.watts > 0.0 {
                nearest *= 1.0 + IDLE_ROUNDING;
            }
            return Err(Infeasibility::budget(goal.limit, nearest, is_attained).into());
        };
        self.take_side(f64::INFINITY, draft.clone());
        Ok(())
    }

    /// Finds the best schedule regardless of the budget, and says whether it meets the budget all the same.
    fn try_least_total(&mut self) -> Result<bool, SolveError> {
        let goal = self.goal;
        if End::is_surely_open(goal.problem, goal.minimised) {
            return Ok(false);
        }
        let end = End::of(goal.problem, goal.minimised, self.solver)?;
        let (draft, bound) = (end.draft().clone(), goal.total(&end.pure.draft));
        let is_slack = goal.admits(&draft);
        if is_slack || bound >= self.bound {
            (self.bound, self.proof) = (bound, end.pure.certificate);
        }
        self.take_side(0.0, draft);
        Ok(is_slack)
    }

    fn finish(mut self) -> Result<Solution, SolveError> {
        let goal = self.goal;
        if self.within.is_none() && self.best.is_none() {
            self.try_least_use()?;
        }
        if !self.is_solved() {
            let (price, control) = (self.proof.multiplier(), self.solver.control());
            let enough = self.bound + 4.0 * TOLERANCE * (self.bound - self.fixed_total).abs();
            let [within, over] =
                [&self.within, &self.over].map(|side| side.as_ref().map(|side| &side.draft));
            if let Some(blended) = blend(goal, within, over, price, enough, control)? {
                goal.keep_better(&mut self.best, &blended);
            }
        }
        let best = self.best.expect("the side within the limit was considered");
        let schedule = made_finite(goal, best)?.into_attained()?;
        self.solver.control().report(Progress::new("budget", self.solves, self.solves));
        self.solver.certify(goal.problem, schedule, self.proof)
    }
}

/// Spends spare energy on ending the jobs that would run for ever, which never makes the QoS worse.
fn made_finite(goal: Goal<'_>, draft: Draft) -> Result<Draft, SolveError> {
    let has_spare_energy = goal.budgeted() == Criterion::Energy
        && goal.used(&draft) < goal.limit * (1.0 - OPTIMAL_GAP);
    let mut slowdown = 1.0_f64;
    while draft.unboundedness.is_some() && has_spare_energy && slowdown < SLOWEST {
        let ended = draft.with_ends(goal.problem, slowdown)?;
        if goal.admits(&ended) {
            return Ok(ended);
        }
        slowdown *= slowdown.max(2.0);
    }
    Ok(draft)
}
