//! The least of one criterion under a budget on the other, on any number of machines.
//!
//! The [`search`] finds the multiplier with the best bound. The front is not convex, so the weighted optima may step
//! over the budget; [`blend`] then builds a schedule between the two on either side of it.

mod blend;
mod goal;
mod layout;
mod speeds;
mod splice;

use immstart_core::check::OPTIMAL_GAP;
use immstart_core::{Solution, SolveError};
use immstart_flow::Solver;
use immstart_widths::{Effort, FEW_JOBS};

pub(crate) use self::blend::blend;
pub(crate) use self::goal::Budgeted;
pub(crate) use self::layout::Layout;
use crate::engines::packer;
use crate::search::{self, Ascended, Goal, Start};
use crate::tradeoff::{Criterion, Draft, SLOWEST, typical_energy_weight};

/// The factor by which the first multiplier may well be wrong.
const FIRST_STRIDE: f64 = 16.0;

/// Solves `goal`, starting from `energy_weight` if that is known to be near the answer's.
pub(crate) fn solve_near(
    goal: Budgeted<'_>,
    energy_weight: Option<f64>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let problem = goal.problem;

    let energy_weight = energy_weight.unwrap_or_else(|| typical_energy_weight(problem));
    let gap = solver.control().wanted_gap().unwrap_or(0.0);
    let mut start = Start {
        multipliers: vec![crate::tradeoff::price_at(goal.minimised, energy_weight)],
        stride: FIRST_STRIDE,
        known: None,
        gap,
        late_gap: gap,
    };
    if let Some(mut packer) = packer(problem, solver) {
        match search::ascend(&goal, start, None, &mut packer, Effort::Full, solver)? {
            Ascended::Answered(solution) => return Ok(*solution),
            Ascended::Open(further) => start = *further,
        }
        // If it found nothing, the budget is probably out of reach, which one solve shows.
        if problem.jobs().len() > FEW_JOBS && problem.has_levels() {
            start.known = goal.least_use(solver)?;
        }
    }
    let outcome = search::run(&goal, start, solver)?;
    let best = outcome.best.expect("the least use is within the budget, or an error");
    solver.certify(problem, made_finite(goal, best)?.into_attained()?, outcome.proof)
}

/// Spends spare energy on ending the jobs that would run for ever, which never makes the QoS worse.
fn made_finite(goal: Budgeted<'_>, draft: Draft) -> Result<Draft, SolveError> {
    let has_spare_energy = goal.budgeted() == Criterion::Energy
        && goal.spent(&draft) < goal.limit.most * (1.0 - OPTIMAL_GAP);
    let mut slowdown = 1.0_f64;
    while draft.unboundedness.is_some() && has_spare_energy && slowdown < SLOWEST {
        let ended = draft.with_ends(goal.problem, slowdown)?;
        if goal.spare(&ended) >= 0.0 {
            return Ok(ended);
        }
        slowdown *= slowdown.max(2.0);
    }
    Ok(draft)
}
