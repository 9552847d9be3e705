//! One call for each question.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use immstart_core::{Instance, ModelError, Problem, Solution, SolveError};
use immstart_flow::{Control, Solver};
use immstart_online::Contest;
use immstart_pareto::{FleetOptions, FrontOptions};
use immstart_results::{Comparison, FleetSweep, Front, Inspection};

/// What is the best schedule? It answers any objective, with or without a budget, on all cores.
///
/// ```
/// use immstart::{Instance, Job, Jobs, Status};
///
/// // Alone, each job would take 2.52 s. On one machine the first must be done when the second arrives.
/// let instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?);
/// let solution = immstart::solve(&instance.problem_on(1)?)?;
/// assert_eq!((solution.status(), solution.speed(0)), (Status::Optimal, Some(2.0)));
/// assert!((solution.total() - 12.779763).abs() < 1e-6);
/// # Ok::<(), immstart::SolveError>(())
/// ```
///
/// # Errors
/// If the problem is infeasible or unbounded, or a cost overflows.
pub fn solve(problem: &Problem) -> Result<Solution, SolveError> {
    solve_with(problem, &mut Solver::new())
}

/// [`solve`] with a choice of engine, threads and control. A solver that is used again starts from its last answer.
///
/// # Errors
/// As [`solve`], and if the solve is cancelled or too large for the engine.
pub fn solve_with(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    immstart_pareto::solve(problem, solver)
}

/// What does the trade-off between QoS and energy look like? [`pareto::front`](crate::pareto::front) has the options.
///
/// ```
/// use immstart::{Instance, Job, Jobs};
///
/// // One job of work 2 that takes p seconds uses 8/p².
/// let problem = Instance::new(Jobs::new([Job::new(0.0, 2.0)])?).problem_on(1)?;
/// let energy = immstart::front(&problem)?.energy_at(4.0).unwrap();
/// assert!((energy - 0.5).abs() < 1e-12);
/// # Ok::<(), immstart::SolveError>(())
/// ```
///
/// # Errors
/// If the problem is infeasible, or no schedule lies on its front.
pub fn front(problem: &Problem) -> Result<Front, SolveError> {
    immstart_pareto::front(problem, &FrontOptions::new(), &mut Solver::new())
}

/// How many machines? The instance's own number plays no part. [`pareto::fleet`](crate::pareto::fleet) takes a solver.
///
/// ```
/// use immstart::{FleetOptions, Instance, Job, Jobs};
///
/// // A second machine saves 5.22, so it is worth a cost of 5 but not of 6.
/// let instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?);
/// for (cost, machines) in [(5.0, 2), (6.0, 1)] {
///     let sweep = immstart::fleet(&instance, &FleetOptions::new().with_machine_cost(cost))?;
///     assert_eq!(sweep.best().unwrap().machines, machines);
/// }
/// # Ok::<(), immstart::SolveError>(())
/// ```
///
/// # Errors
/// If the settings or options are not valid, no size is feasible, or the problem is unbounded.
pub fn fleet(instance: &Instance, options: &FleetOptions) -> Result<FleetSweep, SolveError> {
    Ok(fleet_with(&instance.problem_on(1)?, options, 0.0, f64::INFINITY, &mut Solver::new())?.sweep)
}

/// A sweep, with the fleets that replays need unless time ran out for those.
pub(crate) struct Sizing {
    pub sweep: FleetSweep,
    #[cfg_attr(
        not(all(feature = "io", feature = "report")),
        expect(dead_code, reason = "only an inquiry has notes")
    )]
    pub lacks_replays: bool,
}

/// With a queue, machines switch off after `timeout`, and take `boot_time` to come back.
pub(crate) fn fleet_with(
    problem: &Problem,
    options: &FleetOptions,
    boot_time: f64,
    timeout: f64,
    solver: &mut Solver,
) -> Result<Sizing, SolveError> {
    let (threads, has_failed) =
        (solver.runtime().threads.clone(), Arc::new(AtomicBool::new(false)));
    let control = solver
        .control()
        .clone()
        .cancelled_with(&Control::new().with_cancel_flag(has_failed.clone()));
    let (sweep, replayed) = threads.both(
        || {
            immstart_pareto::fleet(problem, options, solver)
                .inspect_err(|_| has_failed.store(true, Relaxed))
        },
        || immstart_online::fewest_machines(problem, boot_time, timeout, &control),
    );
    match (sweep?, replayed) {
        (sweep, Ok([at_once, queued])) => {
            Ok(Sizing { sweep: sweep.with_fewest(at_once, queued), lacks_replays: false })
        }
        (sweep, Err(SolveError::OutOfTime)) => Ok(Sizing { sweep, lacks_replays: true }),
        (_, Err(error)) => Err(error),
    }
}

/// How far are the shipped online policies from the optimum?
///
/// ```
/// use immstart::Workload;
///
/// let problem = Workload::new(200, 2).generate()?.problem_on(16)?;
/// // With machines to spare, a job that picks its own best speed is as good as the optimum.
/// let ratio = immstart::compare(&problem)?.recommended().unwrap().ratio.unwrap();
/// assert!((ratio - 1.0).abs() < 1e-9);
/// # Ok::<(), immstart::SolveError>(())
/// ```
///
/// # Errors
/// As [`solve`], and if the problem has a budget.
pub fn compare(problem: &Problem) -> Result<Comparison, SolveError> {
    compare_with(problem, Contest::new(), &mut Solver::new())
}

/// [`compare`] with the caller's own policies and schedules in `contest`, and a choice of solver, whose cancel flag
/// stops the policies too.
///
/// ```
/// use immstart::online::{Contest, Decision};
/// use immstart::{Instance, Job, Jobs, Solver};
///
/// // The job costs 3 at its best speed, and 5 at twice that.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0)])?);
/// instance.objective = instance.objective.with_energy_weight(0.5);
/// let contest = Contest::new().with_policy("hurry", Decision::Speed(2.0));
/// let comparison = immstart::compare_with(&instance.problem_on(1)?, contest, &mut Solver::new())?;
/// assert_eq!(comparison.policies.last().unwrap().ratio, Some(5.0 / 3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`Contest::run`].
pub fn compare_with(
    problem: &Problem,
    contest: Contest<'_>,
    solver: &mut Solver,
) -> Result<Comparison, SolveError> {
    let contest = contest.within(solver.control()).on(solver.runtime().threads.clone());
    contest.run(problem, |problem| solve_with(problem, solver))
}

/// How large and how crowded is this instance? It needs no number of machines.
///
/// # Errors
/// If its settings do not make a valid problem.
pub fn inspect(instance: &Instance) -> Result<Inspection, ModelError> {
    Inspection::of(instance)
}
