//! Makespan, maximum lateness and maximum flow time (Section 6).
//!
//! A cap on the maximum gives each job a deadline, so the least energy E(cap) is one ordinary solve. E never rises,
//! but on several machines, under a table of levels or with switching off it is not convex. [`threshold`] finds the
//! least cap at which E meets a budget, and [`branch`] the least cap + ω·E(cap).

mod branch;
mod capped;
mod squeeze;
mod threshold;

use std::time::Instant;

use capped::Capped;
use immstart_core::cost::{Costs, Weights};
use immstart_core::{Budget, Infeasibility, Problem, Solution, SolveError, check, feasibility};
use immstart_flow::Solver;

/// Solves a problem whose QoS is a maximum: under a budget on it, under an energy budget, or in a sum with energy.
///
/// The last two search over many solves. Once the solver's time limit has passed they return the best schedule that
/// they have, as soon as they have one, with its gap. They do the same without a time limit after a fixed amount of
/// work: 200 solves under an energy budget, and in a sum 30 million / jobs steps (at least 200, at most 10,000) of up
/// to two solves. A budget that does not bind has multiplier 0, as has any under a table of levels,
/// where energy falls in steps.
///
/// ```
/// use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem, Qos, Status};
/// use immstart_flow::Solver;
///
/// let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(0.0, 2.0)])?;
/// let objective = Objective::default().with_qos(Qos::Makespan).with_energy_weight(2.0);
/// let problem = Problem::new(jobs, Fleet::identical(2, PowerModel::default())?, objective)?;
/// let solution = immstart_pareto::solve_maximum(&problem, &mut Solver::new())?;
///
/// // Both jobs end at time 4, and use 1/2 each.
/// assert!((solution.total() - 6.0).abs() < 1e-9);
/// assert_eq!(solution.status(), Status::Optimal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// - [`SolveError::Infeasible`] if no schedule exists or none meets the budget, with the nearest budget that can be met.
/// - [`SolveError::Unbounded`] if a job without a due date can always save energy, or energy is free and speed has no
///   ceiling.
/// - [`SolveError::Unsupported`] if the QoS is a sum.
/// - [`SolveError::Cancelled`] if the solver's control says so.
pub fn solve_maximum(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    let started = Instant::now();
    let kind = problem.objective().qos();
    if !kind.is_maximum() {
        return Err(SolveError::Unsupported(format!(
            "{kind} is a sum, not a maximum; use solve_budget or Solver::solve"
        )));
    }
    let solution = match problem.objective().budget() {
        None => branch::least_sum(problem, solver),
        Some(Budget::MaxQos(cap)) => least_energy(problem, cap, solver),
        Some(budget) => threshold::least_maximum(problem, budget.limit(), solver),
    };
    Ok(solution?.with_solve_time(started.elapsed()))
}

fn least_energy(problem: &Problem, cap: f64, solver: &mut Solver) -> Result<Solution, SolveError> {
    let (nearest, attained) = (check::least_maximum(problem), has_ceiling(problem));
    if cap < nearest || (cap == nearest && !attained) {
        // No budget helps where the jobs do not fit at all.
        feasibility::require_feasible(&Costs::new(problem, &Weights::new(0.0, 1.0)))?;
        return Err(Infeasibility::budget(cap, nearest, attained).into());
    }
    let capped = Capped::solve(problem, cap, 1.0, solver)?;
    let rate = capped.squeeze.worth_of_more(cap);
    Ok(solver
        .certify(problem, capped.draft.into_attained()?, capped.proof)?
        .with_marginal_rate(rate))
}

/// Whether some schedule has the least maximum, and does not merely approach it.
fn has_ceiling(problem: &Problem) -> bool {
    problem.fleet().power_of(0).max_speed().is_finite()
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
