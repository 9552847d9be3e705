//! The best schedule, for any objective.

use std::time::Instant;

use immstart_core::{Problem, Solution, SolveError};
use immstart_flow::Solver;

use immstart_solve::Effort;

use crate::{engines, pools, rivals};

/// The best schedule for `problem`, checked. A weighted sum takes one solve; a budget, targets or a maximum take a search.
///
/// The schedule always meets the budget or the targets. On one machine with convex costs it is optimal; otherwise its gap says how
/// far from the best it can be, and shrinks quickly as the jobs grow in number. A budget that does not bind has
/// multiplier 0, as has any on a maximum under a table of levels, and no more of it is used than the optimum needs.
///
/// It is never worse than the baseline, and for up to 14 jobs it is the best of all, though its gap may not show that. A
/// budget that the baseline misses only by rounding is raised to meet it.
///
/// Once the solver's time limit has passed, or its wanted gap is reached, a search returns the best schedule that it
/// has. Unless another gap is wanted, on over 1,000 jobs it is 1e-3 under targets and 5e-3 for unlike widths. A search also ends after a
/// fixed amount of work:
///
/// |Search|Most work|
/// |-|-|
/// |A sum under a budget|100 solves|
/// |Targets|100 solves for each, to meet them at all, and as many for the least energy|
/// |A maximum under an energy budget|200 solves|
/// |A maximum plus energy|30 million / jobs steps (from 200 to 10,000) of up to two solves|
///
/// # How early can the last job end?
///
/// ```
/// use immstart_pareto::flow::Solver;
/// use immstart_pareto::model::{Fleet, Job, Jobs, Objective, PowerModel, Problem, Qos, Status};
///
/// let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(0.0, 2.0)])?;
/// let objective = Objective::default().with_qos(Qos::Makespan).with_energy_weight(2.0);
/// let problem = Problem::new(jobs, Fleet::identical(2, PowerModel::default())?, objective)?;
/// let solution = immstart_pareto::solve(&problem, &mut Solver::new())?;
///
/// // Both jobs end at time 4, and use 1/2 each.
/// assert!((solution.total() - 6.0).abs() < 1e-9);
/// assert_eq!(solution.status(), Status::Optimal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// - [`SolveError::Infeasible`] if no schedule exists or none meets the budget or the targets, with the nearest that can be met.
/// - [`SolveError::Undecided`] if no such schedule was found, and no proof that there is none.
/// - [`SolveError::OutOfTime`] if the time limit came before any.
/// - [`SolveError::Unbounded`] if a job always gains by running slower, or faster.
/// - [`SolveError::Unsupported`] if there are too many jobs for the solver's engine, or wide jobs under a maximum.
/// - [`SolveError::Cancelled`] if the solver's control says so.
pub fn solve(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    solve_from(problem, None, solver)
}

/// [`solve`], where a search under a budget starts from `energy_weight` if that is given.
pub(crate) fn solve_from(
    problem: &Problem,
    energy_weight: Option<f64>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let started = Instant::now();
    solver.control().check()?;
    solver.restart_stopwatch();
    if !problem.has_one_resource() {
        if solver.engine() != immstart_flow::Engine::Timeline {
            immstart_solve::require_separate_slots(problem)?;
        }
        let solution = pools::solve(problem, energy_weight, Effort::Full, solver)?;
        return Ok(solution.with_solve_time(started.elapsed()));
    }
    let problem = &rivals::admitting_baseline(problem)?;
    let found = engines::answer(problem, energy_weight, solver);
    Ok(rivals::best_beside(problem, found, solver)?.with_solve_time(started.elapsed()))
}
