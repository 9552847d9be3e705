//! Makespan, maximum lateness and maximum flow time (Section 6).
//!
//! A cap on the maximum gives each job a deadline, so the least energy E(cap) is one ordinary solve. E never rises,
//! but on several machines, under a table of levels or with switching off it is not convex. [`threshold`] finds the
//! least cap at which E meets a budget, and [`branch`] the least cap + ω·E(cap).

mod branch;
mod capped;
mod rough;
mod squeeze;
mod threshold;

use capped::Capped;
use immstart_core::Reach;
use immstart_core::{Budget, Infeasibility, Problem, Solution, SolveError, Weights};
use immstart_flow::Solver;

use crate::tradeoff::{has_ceiling, instant_qos, reference_speed};

/// Solves a problem whose QoS is a maximum: under a budget on it, under an energy budget, or in a sum with energy.
pub(crate) fn solve_maximum(
    problem: &Problem,
    budget: Option<Budget>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    match budget {
        None => branch::least_sum(problem, solver),
        Some(Budget::MaxQos(cap)) => least_energy(problem, cap, solver),
        Some(Budget::MaxEnergy(limit)) => threshold::least_maximum(problem, limit, solver),
    }
}

fn least_energy(problem: &Problem, cap: f64, solver: &mut Solver) -> Result<Solution, SolveError> {
    let nearest = immstart_core::check::least_maximum(problem);
    let reach = if has_ceiling(problem) { Reach::Attained } else { Reach::Approached };
    if cap < nearest || (cap == nearest && reach == Reach::Approached) {
        // No budget helps where the jobs do not fit at all.
        immstart_core::load::require_feasible(problem, &Weights::new(0.0, 1.0))?;
        return Err(Infeasibility::Budget { limit: cap, nearest, reach }.into());
    }
    let capped = Capped::solve(problem, cap, 1.0, solver)?;
    let rate = capped.squeeze.worth_of_more(cap);
    Ok(solver
        .certify(problem, capped.draft.into_attained()?, capped.proof)?
        .with_marginal_rate(rate))
}

/// Ever looser caps, doubling from the maximum at the recorded speed.
fn rising_caps(problem: &Problem) -> impl Iterator<Item = f64> + use<> {
    let (origin, speed) = (instant_qos(problem), reference_speed(problem));
    let terms = (0..problem.jobs().len()).map(|index| problem.terms(index));
    let recorded = terms.map(|terms| terms.qos(terms.work / speed)).fold(origin, f64::max);
    (0..64).map(move |doublings| origin + 2_f64.powi(doublings) * (recorded - origin))
}

/// A value between `low` and `high`, halfway in ratio above `origin` where they are far apart in that.
fn between(origin: f64, low: f64, high: f64) -> f64 {
    let (near, far) = (low - origin, high - origin);
    if far > 4.0 * near && near > 0.0 {
        origin + near.sqrt() * far.sqrt()
    } else {
        low.midpoint(high)
    }
}
