//! One weighted solve, and the few that find an end of the front.

use immstart_core::internal::Costs;
use immstart_core::{Certificate, Problem, SolveError};
use immstart_flow::Solver;

use super::{Criterion, Draft};

/// Prices, relative to a typical one, that are tried in turn for one too small to do more than break ties.
const TIE_BREAKERS: [f64; 2] = [1e-9, 1e-18];
/// Totals that differ by less than this share tie.
const ROUNDING: f64 = 1e-14;
/// On a smooth front even a tiny price moves the schedule a little. Less than this share is no saving.
const LEAST_SAVING: f64 = 1e-7;

/// The schedule that minimises one criterion plus the other at a price.
#[derive(Debug, Clone)]
pub(crate) struct Probe {
    pub draft: Draft,
    /// Its proof, with the price as its multiplier.
    pub certificate: Certificate,
}

impl Probe {
    pub(crate) fn at(
        problem: &Problem,
        minimised: Criterion,
        price: f64,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        solver.control().check()?;
        let (schedule, proof) = solver.minimise(problem, &minimised.weights(price))?.into_parts();
        let draft = Draft::new(problem, schedule)?;
        Ok(Self { draft, certificate: proof.with_multiplier(price) })
    }
}

/// Where one criterion is least.
pub(crate) struct End {
    /// The solve that ignores the other criterion, and so may waste it.
    pub pure: Probe,
    /// A schedule that is as good and wastes less, if there is one.
    undominated: Option<Draft>,
}

impl End {
    /// Whether the other criterion is sure to grow without limit as `minimised` falls. That takes no solve, and
    /// spares the dearest one: the last job shows it, since no other job can stand in its way.
    pub(crate) fn is_surely_open(problem: &Problem, minimised: Criterion) -> bool {
        let costs = Costs::new(problem, &minimised.weights(0.0));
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

    pub(crate) fn of(
        problem: &Problem,
        minimised: Criterion,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        let pure = Probe::at(problem, minimised, 0.0, solver)?;
        let least = pure.draft.score.of(minimised);
        let spent = pure.draft.score.of(minimised.other());
        if spent.is_infinite() && !problem.has_rejection_fees() {
            return Ok(Self { pure, undominated: None });
        }
        let typical = minimised.price_at(super::typical_energy_weight(problem));
        for share in TIE_BREAKERS {
            let draft = Probe::at(problem, minimised, share * typical, solver)?.draft;
            if draft.score.of(minimised) <= least + ROUNDING * least.abs() {
                let other = draft.score.of(minimised.other());
                let saves = other + LEAST_SAVING * other.abs() < spent
                    || (pure.draft.unboundedness.is_some() && draft.unboundedness.is_none());
                return Ok(Self { pure, undominated: saves.then_some(draft) });
            }
        }
        Ok(Self { pure, undominated: None })
    }

    /// The schedule at the end that no other dominates.
    pub(crate) fn draft(&self) -> &Draft {
        self.undominated.as_ref().unwrap_or(&self.pure.draft)
    }
}
