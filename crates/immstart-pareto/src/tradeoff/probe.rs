//! One weighted solve, and the few that find an end of the front.

use immstart_core::{Certificate, Problem, SolveError, Weights};
use immstart_flow::Solver;
use immstart_solve::Costs;
use immstart_solve::{EarlyStop, Plan};
use immstart_widths::Effort;

use crate::engines::{Widths, plan};

use super::{Criterion, Draft};

/// Prices, relative to a typical one, that are tried in turn for one too small to do more than break ties.
pub(crate) const TIE_BREAKERS: [f64; 2] = [1e-9, 1e-18];
/// Totals that differ by less than this share tie.
const ROUNDING: f64 = 1e-14;
/// On a smooth front even a tiny price moves the schedule a little. Less than this share is no saving.
const LEAST_SAVING: f64 = 1e-7;

/// The schedule of least cost at some weights.
#[derive(Debug, Clone)]
pub(crate) struct Probe {
    pub draft: Draft,
    /// Its proof, without multipliers.
    pub certificate: Certificate,
    /// False if jobs are wide or time ran out. The schedule is then only a good one, and its own cost is no bound.
    pub is_exact: bool,
}

impl Probe {
    pub(crate) fn at(
        problem: &Problem,
        weights: &Weights,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        Self::of(problem, plan(problem, weights, Effort::Brief, EarlyStop::OnTime, solver)?)
    }

    /// With all the effort of a single solve, where jobs are wide.
    pub(crate) fn thorough(
        problem: &Problem,
        weights: &Weights,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        Self::of(problem, plan(problem, weights, Effort::Full, EarlyStop::Never, solver)?)
    }

    pub(crate) fn of(problem: &Problem, plan: Plan) -> Result<Self, SolveError> {
        let is_exact = !plan.is_cut_short && Widths::of(problem) == Widths::Single;
        // Under a cap, a machine may have to be off where that does not pay.
        let draft = if problem.has_one_resource() { Draft::resting } else { Draft::new };
        Ok(Self { draft: draft(problem, plan.schedule)?, certificate: plan.certificate, is_exact })
    }
}

/// Where one criterion is least.
pub(crate) struct End {
    /// The solve that ignores the other criterion, and so may waste it.
    pub pure: Probe,
    /// A schedule that is as good and wastes less, if there is one.
    undominated: Option<Draft>,
}

impl From<Probe> for End {
    fn from(pure: Probe) -> Self {
        Self { pure, undominated: None }
    }
}

impl End {
    /// Whether the other criterion is sure to grow without limit as `minimised` falls. That takes no solve, and
    /// spares the dearest one: the last job shows it, since no other job can stand in its way.
    fn is_surely_open(problem: &Problem, minimised: Criterion) -> bool {
        let costs = Costs::new(problem, &Weights::trading(minimised, 0.0));
        let last = costs.job(problem.jobs().nth_released(problem.jobs().len() - 1));
        let runs_away = |duration: f64| match minimised {
            Criterion::Qos => duration == 0.0,
            Criterion::Energy => {
                duration.is_infinite() && super::scale::final_qos(&last.terms).is_infinite()
            }
        };
        last.rejection.is_infinite()
            && last.best_within(f64::INFINITY).is_some_and(|best| runs_away(best.duration))
    }

    /// `None` if it is plain that there is no such end.
    pub(crate) fn of(
        problem: &Problem,
        minimised: Criterion,
        solver: &mut Solver,
    ) -> Result<Option<Self>, SolveError> {
        if Self::is_surely_open(problem, minimised) {
            return Ok(None);
        }
        let pure = Probe::at(problem, &Weights::trading(minimised, 0.0), solver)?;
        Self::beside(pure, problem, minimised, solver).map(Some)
    }

    /// The end at which `pure` lies, with its ties broken.
    pub(crate) fn beside(
        pure: Probe,
        problem: &Problem,
        minimised: Criterion,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        let least = pure.draft.score.of(minimised);
        let spent = pure.draft.score.of(minimised.other());
        if spent.is_infinite() && !problem.has_rejection_fees() {
            return Ok(pure.into());
        }
        let typical = crate::tradeoff::price_at(minimised, super::typical_energy_weight(problem));
        for share in &TIE_BREAKERS[..if pure.is_exact { 2 } else { 1 }] {
            if solver.control().is_out_of_time() {
                break;
            }
            let draft =
                Probe::at(problem, &Weights::trading(minimised, share * typical), solver)?.draft;
            if draft.score.of(minimised) <= least + ROUNDING * least.abs() {
                let other = draft.score.of(minimised.other());
                let saves = other + LEAST_SAVING * other.abs() < spent
                    || (pure.draft.unboundedness.is_some() && draft.unboundedness.is_none());
                return Ok(Self { pure, undominated: saves.then_some(draft) });
            }
        }
        Ok(pure.into())
    }

    /// The schedule at the end that no other dominates.
    pub(crate) fn draft(&self) -> &Draft {
        self.undominated.as_ref().unwrap_or(&self.pure.draft)
    }
}
