//! One solve under a cap on the maximum.

use immstart_core::{Certificate, Problem, SolveError, Weights};
use immstart_flow::Solver;
use immstart_solve::EarlyStop;

use super::squeeze::Squeeze;
use crate::tradeoff::Draft;

/// A best schedule among those whose maximum is at most `cap`.
pub(super) struct Capped<'a> {
    pub cap: f64,
    /// Its own maximum. Under no cap it may be infinite.
    pub maximum: f64,
    pub draft: Draft,
    pub proof: Certificate,
    pub squeeze: Squeeze<'a>,
    /// False if time ran out, so that another schedule may be better.
    pub is_exact: bool,
    /// The solver as this solve left it, from which one near it starts.
    pub solver: Solver,
}

impl<'a> Capped<'a> {
    /// The schedule of least energy, with a proof for that times `energy_weight`.
    pub(super) fn solve(
        problem: &'a Problem,
        cap: f64,
        energy_weight: f64,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        Self::charging(problem, cap, Weights::new(0.0, energy_weight), solver)
    }

    /// The schedule of least cost at `weights`.
    pub(super) fn charging(
        problem: &'a Problem,
        cap: f64,
        weights: Weights,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        let plan = solver.minimise(problem, &weights.with_cap(cap), EarlyStop::OnTime)?;
        let (squeeze, is_exact) = (Squeeze::new(problem, &plan, cap), !plan.is_cut_short);
        let (draft, proof) = (Draft::resting(problem, plan.schedule)?, plan.certificate);
        let maximum =
            if draft.unboundedness.is_some() { squeeze.maximum() } else { draft.score.qos };
        Ok(Self { cap, maximum, draft, proof, squeeze, is_exact, solver: solver.clone() })
    }

    pub(super) fn energy(&self) -> f64 {
        self.draft.score.energy
    }
}
