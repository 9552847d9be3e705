//! A budget, as the search over multipliers sees it.

use immstart_core::Reach;
use immstart_core::check::lower_bound;
use immstart_core::{Budget, Certificate, Infeasibility, Problem, SolveError, Weights};
use immstart_flow::{Control, Solver};
use immstart_widths::FEW_JOBS;

use super::blend;
use crate::search::{Goal, Limit};
use crate::tradeoff::{Criterion, Draft, End, Probe, instant_qos, typical_exponent};

/// Idle time adds up to other last digits when the same jobs sit on other machines.
const IDLE_ROUNDING: f64 = 1e-13;
/// Past this many jobs times units, the least energy takes far longer to find than any weighted sum, since every job
/// then contests the whole timeline. A refusal settles for a bound that is at least this share of it.
const LARGE: usize = 10_000_000;
const CLOSE: f64 = 0.95;

/// A problem with a budget, read the same way whichever criterion the budget is on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budgeted<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) minimised: Criterion,
    pub(crate) limit: Limit,
    fixed_total: f64,
}

impl<'a> Budgeted<'a> {
    /// `budget` must be `problem`'s own, and its QoS a sum.
    pub(crate) fn new(problem: &'a Problem, budget: Budget) -> Self {
        let (fixed_qos, root) = (instant_qos(problem), typical_exponent(problem).recip());
        let (minimised, fixed_total, origin, elasticity) = match budget {
            Budget::MaxQos(_) => (Criterion::Energy, 0.0, fixed_qos, root),
            _ => (Criterion::Qos, fixed_qos, 0.0, 1.0 - root),
        };
        let limit = Limit { most: budget.limit(), origin, elasticity, least_multiplier: 0.0 };
        Self { problem, minimised, limit, fixed_total }
    }

    pub(crate) fn budgeted(self) -> Criterion {
        self.minimised.other()
    }

    pub(crate) fn spent(self, draft: &Draft) -> f64 {
        draft.score.of(self.budgeted())
    }

    /// What `draft` leaves of the budget; negative if it exceeds it.
    pub(crate) fn spare(self, draft: &Draft) -> f64 {
        self.limit.most - self.spent(draft)
    }

    fn is_met_by(self, draft: &Draft) -> bool {
        self.spare(draft) > 0.0 || (self.spare(draft) == 0.0 && draft.unboundedness.is_none())
    }

    /// Why there is no schedule, if even the `end` that uses least of the budget uses too much.
    fn refusal(self, end: &End, control: &Control) -> Result<SolveError, SolveError> {
        let (mut nearest, limit) = (self.spent(end.draft()), self.limit.most);
        if self.budgeted() == Criterion::Energy && self.problem.rest().idle.watts > 0.0 {
            nearest *= 1.0 + IDLE_ROUNDING;
        }
        let weights = Weights::trading(self.budgeted(), 0.0);
        let is_proved = end.pure.is_exact || {
            // A bound that meets the schedule but for rounding shows that to be the least.
            let bound = lower_bound(self.problem, &weights, &end.pure.certificate)?;
            bound > limit || nearest - bound <= IDLE_ROUNDING * 4.0 * nearest.abs()
        };
        Ok(if is_proved {
            Infeasibility::Budget { limit, nearest, reach: end.draft().reach() }.into()
        } else if control.is_out_of_time() {
            SolveError::OutOfTime
        } else {
            SolveError::undecided_budget(limit, nearest)
        })
    }
}

impl Goal for Budgeted<'_> {
    const STAGE: &'static str = "budget";

    fn problem(&self) -> &Problem {
        self.problem
    }

    fn limits(&self) -> &[Limit] {
        std::slice::from_ref(&self.limit)
    }

    fn weights(&self, multipliers: &[f64]) -> Weights {
        Weights::trading(self.minimised, multipliers[0])
    }

    fn counts(&self, _: usize) -> Weights {
        Weights::trading(self.budgeted(), 0.0)
    }

    fn proof(&self, certificate: Certificate, multipliers: &[f64]) -> Certificate {
        certificate.with_multiplier(multipliers[0])
    }

    fn total(&self, draft: &Draft) -> f64 {
        draft.score.of(self.minimised)
    }

    fn total_range(&self) -> (f64, f64) {
        (self.fixed_total, f64::INFINITY)
    }

    fn used(&self, draft: &Draft, _: usize) -> f64 {
        self.spent(draft)
    }

    fn fit(
        &self,
        starts: &[&Draft],
        _: Option<&Draft>,
        multipliers: &[f64],
        enough: f64,
        control: &Control,
    ) -> Result<Option<Draft>, SolveError> {
        let side = |within| starts.iter().copied().find(|draft| self.admits(draft) == within);
        blend(*self, side(true), side(false), multipliers[0], enough, control)
    }

    fn require_reachable(&self, probe: &Probe, multipliers: &[f64]) -> Result<(), SolveError> {
        let (problem, limit, price) = (self.problem, self.limit.most, multipliers[0]);
        let is_dear = self.budgeted() == Criterion::Energy
            && !problem.has_levels()
            && problem.jobs().len().saturating_mul(problem.fleet().units()) > LARGE;
        let close = CLOSE * self.spent(&probe.draft);
        if is_dear && probe.is_exact && close > limit {
            let least =
                lower_bound(problem, &Weights::new(0.0, price), &probe.certificate)? / price;
            if least > close {
                return Err(Infeasibility::Budget {
                    limit,
                    nearest: least,
                    reach: Reach::Approached,
                }
                .into());
            }
        }
        Ok(())
    }

    fn least_use(&self, solver: &mut Solver) -> Result<Option<Draft>, SolveError> {
        let weights = Weights::trading(self.budgeted(), 0.0);
        let mut pure = Probe::at(self.problem, &weights, solver)?;
        let is_refuted = || {
            self.problem.jobs().len() > FEW_JOBS
                && lower_bound(self.problem, &weights, &pure.certificate)
                    .is_ok_and(|bound| bound > self.limit.most)
        };
        if !(self.is_met_by(&pure.draft)
            || pure.is_exact
            || solver.control().is_out_of_time()
            || is_refuted())
        {
            pure = Probe::thorough(self.problem, &weights, solver)?;
        }
        // Ties need no breaking in a schedule that is of no use.
        let is_far = -self.spare(&pure.draft) > IDLE_ROUNDING * self.limit.most.abs();
        let end = if is_far && pure.draft.unboundedness.is_none() {
            End::from(pure)
        } else {
            End::beside(pure, self.problem, self.budgeted(), solver)?
        };
        match [end.draft(), &end.pure.draft].into_iter().find(|draft| self.is_met_by(draft)) {
            Some(draft) => Ok(Some(draft.clone())),
            None => Err(self.refusal(&end, solver.control())?),
        }
    }

    fn least_total(&self, solver: &mut Solver) -> Result<Option<End>, SolveError> {
        End::of(self.problem, self.minimised, solver)
    }
}
