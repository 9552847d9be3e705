//! The least maximum under an energy budget.
//!
//! From a schedule within the budget, squeezing its worst jobs shows how far the cap can surely come down, and a solve
//! there frees more energy. That converges like Newton's method, with bisection where it stalls. It ends with a solve
//! just below the answer, whose bound on energy exceeds the budget.

use immstart_core::{Certificate, Infeasibility, Problem, Schedule, Solution, SolveError, Weights};
use immstart_flow::{Progress, Solver};

use super::capped::Capped;
use super::squeeze::Squeeze;
use super::{between, rising_caps};
use crate::tradeoff::{Draft, has_ceiling, instant_qos};

/// The relative distance between the answer and the cap that is proved out of reach.
const GAP: f64 = 1e-10;
/// The relative difference in energy that a proof can be expected to resolve.
const RESOLUTION: f64 = 1e-14;
/// The search settles for its gap after this many solves. Real traces take under ten, or a few dozen under a table.
const MOST_SOLVES: u64 = 200;

struct Descent<'a> {
    problem: &'a Problem,
    limit: f64,
    /// The maximum at top speed, and at infinite speed.
    least: f64,
    origin: f64,
    /// The relative gap that is good enough.
    gap: f64,
    /// The schedule with the least maximum that is known to meet the budget.
    within: Capped<'a>,
    /// The highest cap that is known not to, with its proof.
    beyond: Option<(f64, Certificate)>,
}

pub(super) fn least_maximum(
    problem: &Problem,
    limit: f64,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let least = immstart_core::check::least_maximum(problem);
    let mut beyond = None;
    if has_ceiling(problem) {
        let fastest = Capped::solve(problem, least, 1.0, solver)?;
        if meets(&fastest, limit) {
            let schedule = with_ends(problem, fastest.draft, limit)?;
            return solver.certify(problem, schedule, Certificate::threshold(least, fastest.proof));
        }
        beyond = Some((least, fastest.proof));
    }
    let (origin, gap) = (instant_qos(problem), solver.control().wanted_gap().unwrap_or(0.0));
    // If some job could run until the last release, no cap is by far the dearest solve, so two others come first.
    let is_endless = Squeeze::on_ample_machines(problem).maximum().is_infinite();
    let mut caps = rising_caps(problem).step_by(3).take(2).filter(|&cap| is_endless && cap > least);
    let within = loop {
        let capped = Capped::solve(problem, caps.next().unwrap_or(f64::INFINITY), 1.0, solver)?;

        match capped.cap {
            _ if meets(&capped, limit) => break capped,
            _ if !capped.is_exact => return Err(SolveError::OutOfTime),
            f64::INFINITY => {
                let (nearest, reach) = (capped.energy(), capped.draft.reach());
                return Err(Infeasibility::Budget { limit, nearest, reach }.into());
            }
            cap => beyond = Some((cap, capped.proof)),
        }
    };
    let mut search = Descent { problem, limit, least, origin, gap, within, beyond };
    search.descend(solver)?;
    let certificate = search.prove(solver)?;
    let rate = search.within.squeeze.rate(search.within.maximum);
    let solution = solver.certify(problem, search.within.draft.into_attained()?, certificate)?;
    Ok(solution.with_marginal_rate(if rate > 0.0 { rate.recip() } else { 0.0 }))
}

fn meets(capped: &Capped<'_>, limit: f64) -> bool {
    capped.energy() < limit || (capped.energy() == limit && capped.draft.unboundedness.is_none())
}

/// `draft`, with its endless jobs just slow enough for the budget.
fn with_ends(problem: &Problem, draft: Draft, limit: f64) -> Result<Schedule, SolveError> {
    if draft.unboundedness.is_some() {
        for doublings in 0..300 {
            let ended = draft.with_ends(problem, 2_f64.powi(doublings))?;
            if ended.score.energy <= limit {
                return Ok(ended.schedule);
            }
        }
    }
    Ok(draft.into_attained()?)
}

impl Descent<'_> {
    fn low(&self) -> f64 {
        self.beyond.as_ref().map_or(self.least, |beyond| beyond.0)
    }

    /// The highest cap that counts as below the best maximum so far.
    fn just_below(&self) -> f64 {
        let high = self.within.maximum;
        if high.is_infinite() {
            return high;
        }
        let wanted = (GAP * high.abs().min(high - self.origin)).max(0.99 * self.gap * high.abs());
        let rate = self.within.squeeze.rate(high);
        let resolved =
            if rate > 0.0 { (RESOLUTION * self.limit / rate).min(GAP * high.abs()) } else { 0.0 };
        (high - wanted.max(resolved)).min(high.next_down())
    }

    fn descend(&mut self, solver: &mut Solver) -> Result<(), SolveError> {
        let mut has_stalled = false;
        for solves in 0.. {
            let (low, high, ceiling) = (self.low(), self.within.maximum, self.just_below());
            let is_spent = solves >= MOST_SOLVES || solver.control().is_out_of_time();
            if low >= ceiling || (high.is_finite() && is_spent) {
                break;
            }
            solver.control().report(Progress::new("caps on the maximum", solves, solves + 2));
            let spare = self.limit - self.within.energy();
            let cap = if has_stalled && high.is_finite() {
                between(self.origin, low, high)
            } else {
                // A little of the spare energy is left to rounding.
                self.within.squeeze.cap_for(
                    (spare - 4.0 * f64::EPSILON * self.limit).max(0.5 * spare),
                    low,
                    high,
                )
            };
            // Rounding can put that estimate at a cap which has already failed.
            let further = if high.is_finite() {
                between(self.origin, low, high)
            } else {
                low + (low - self.origin)
            };
            let cap = if cap > low { cap } else { further.max(low.next_up()) }.min(ceiling);
            let capped = Capped::solve(self.problem, cap, 1.0, solver)?;
            if meets(&capped, self.limit) {
                has_stalled = !has_stalled && self.limit - capped.energy() >= 0.5 * spare;
                self.within = capped;
            } else if !capped.is_exact && high.is_finite() {
                break;
            } else {
                has_stalled = !has_stalled;
                self.beyond = Some((cap, capped.proof));
            }
        }
        Ok(())
    }

    /// The certificate. Where energy hardly depends on the cap, it must go further down to tell the difference.
    fn prove(&mut self, solver: &mut Solver) -> Result<Certificate, SolveError> {
        let (mut level, mut proof) =
            self.beyond.take().unwrap_or_else(|| (self.least, self.within.proof.clone()));
        while level > self.least && !solver.control().is_out_of_time() {
            let bound = immstart_core::check::lower_bound(
                self.problem,
                &Weights::new(0.0, 1.0).with_cap(level),
                &proof,
            )?;
            if bound > self.limit || bound == f64::NEG_INFINITY {
                break;
            }
            level = self.least.max(level - 7.0 * (self.within.maximum - level));
            if level > self.least {
                proof = Capped::solve(self.problem, level, 1.0, solver)?.proof;
            }
        }
        // A threshold is the first value that is not ruled out, so the checker repeats the bound at exactly `level`.
        Ok(Certificate::threshold(if level > self.least { level.next_up() } else { level }, proof))
    }
}
