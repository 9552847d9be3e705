//! The optimum for each number of machines, and the best number (Theorem 3).
//!
//! Threads take runs of neighbouring sizes, and solve each from the largest down. A machine taken away raises the
//! prices a little, so a solve starts close to its answer. While the last schedule still fits, it is only checked
//! again.

mod options;

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

use immstart_core::{
    Fleet, FleetSize, FleetSweep, Problem, Solution, SolveError, Status, internal,
};
use immstart_flow::{Control, Progress, Solver};
pub use options::FleetOptions;

use crate::solve::solve;

/// The sizes that one thread solves in turn. The first of them starts cold, which takes about twice as long.
const RUN: usize = 8;

/// Solves `problem` on fleets of several sizes, each with its check. Its own number of machines plays no part, and it
/// may have a budget or a maximum objective.
///
/// Once the solver's time limit has passed, the sizes still to be solved are left out; the others are spread over
/// the whole range.
///
/// ```
/// use immstart_pareto::model::{Fleet, Job, Jobs, Objective, PowerModel, Problem};
/// use immstart_pareto::flow::Solver;
/// use immstart_pareto::{FleetOptions, fleet};
///
/// let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0), Job::new(2.5, 2.0)])?;
/// let objective = Objective::default().with_energy_weight(0.5);
/// let problem = Problem::new(jobs, Fleet::identical(1, PowerModel::default())?, objective)?;
/// let sweep = fleet(&problem, &FleetOptions::new().with_machine_cost(1.0), &mut Solver::new())?;
///
/// let best = sweep.best().expect("machines have a cost");
/// assert_eq!((best.machines, best.total_with_machines), (2, Some(11.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// - [`SolveError::Model`] if the options are not valid.
/// - [`SolveError::Infeasible`] if no size has a schedule, with the reason for the largest.
/// - Any other error of a single solve.
pub fn fleet(
    problem: &Problem,
    options: &FleetOptions,
    solver: &mut Solver,
) -> Result<FleetSweep, SolveError> {
    let started = Instant::now();
    options.validate()?;
    let least = internal::least_machines(problem);
    let mut sweep = Sweep { problem, solver, last: None };
    let sizes = options.sizes_in(options.range().map_or_else(|| sweep.useful_range(least), Ok)?);

    let (done, has_schedule) = (AtomicU64::new(0), AtomicBool::new(false));
    let (largest, last) = (sizes[sizes.len() - 1], sweep.last);
    let runs = solver.map(runs_of(&sizes, solver.control()), |run, solver| {
        let mut sweep = Sweep { problem, solver, last: last.clone() };
        let (mut rows, mut refusal) = (Vec::new(), None);
        for &machines in run.iter().rev() {
            let (control, done) = (sweep.solver.control(), done.fetch_add(1, Relaxed));
            control.report(Progress::new("fleet sizes", done, sizes.len() as u64));
            if machines < least && machines < largest {
                rows.push(FleetSize::infeasible(machines));
            } else if !(has_schedule.load(Relaxed) && control.is_out_of_time()) {
                rows.push(match sweep.solve(machines) {
                    Ok(solution) => {
                        has_schedule.store(true, Relaxed);
                        FleetSize::of(solution, options.cost_of(machines))
                    }
                    Err(SolveError::Infeasible(reason)) => {
                        refusal.get_or_insert(reason);
                        FleetSize::infeasible(machines)
                    }
                    Err(error) => return Err(error),
                });
            }
        }
        Ok((rows, refusal))
    });
    let (rows, refusals): (Vec<_>, Vec<_>) = runs.into_iter().collect::<Result<_, _>>()?;
    if let Some(reason) = refusals.into_iter().flatten().find(|_| !has_schedule.load(Relaxed)) {
        return Err(reason.into());
    }
    let rows: Vec<FleetSize> = rows.into_iter().flatten().collect();
    let is_complete = rows.len() == sizes.len();
    let has_costs = sizes.iter().any(|&machines| options.cost_of(machines) > 0.0);
    let sweep = FleetSweep::new(problem.clone(), rows, has_costs);
    Ok(sweep.with_complete(is_complete).with_solve_time(started.elapsed()))
}

/// The runs of `sizes`, which rise, beginning with the largest. Against a time limit the top of every run comes first,
/// ever more finely spaced, so that the sizes which are solved in time cover the whole range.
fn runs_of<'a>(sizes: &'a [usize], control: &Control) -> Vec<&'a [usize]> {
    if !control.has_time_limit() {
        return sizes.rchunks(RUN).collect();
    }
    let mut runs: Vec<_> = sizes.rchunks(RUN).enumerate().collect();
    runs.sort_by_key(|(nth, _)| nth.reverse_bits());
    let (rests, tops): (Vec<_>, Vec<_>) =
        runs.iter().map(|(_, run)| run.split_at(run.len() - 1)).unzip();
    [tops, rests].concat()
}

struct Sweep<'a> {
    problem: &'a Problem,
    solver: &'a mut Solver,
    last: Option<Solution>,
}

impl Sweep<'_> {
    /// From `least` machines to the most that the best schedule keeps busy when it has some to spare.
    fn useful_range(&mut self, least: usize) -> Result<RangeInclusive<usize>, SolveError> {
        let jobs = self.problem.jobs();
        let all_at_once = self.problem.machines_for(|_| Some(f64::INFINITY));
        let most = all_at_once.min(self.problem.fleet().machines_for(Fleet::LIMIT));
        let recorded = self.problem.machines_for(|index| Some(jobs.works()[index])).max(least);
        // More machines than run at once cost nothing to solve for.
        let mut machines = most.min(2 * recorded);
        loop {
            let busiest = match self.solve(machines) {
                Ok(solution) => solution
                    .problem()
                    .machines_for(|index| Some(solution.schedule().run(index)?.duration)),
                // Idle machines may be what breaks an energy budget, so smaller fleets are still worth a try.
                Err(SolveError::Infeasible(_)) => return Ok(least..=machines.max(least)),
                Err(error) => return Err(error),
            };
            if busiest < machines || machines == most || self.solver.control().is_out_of_time() {
                return Ok(least..=busiest.max(least));
            }
            machines = most.min(2 * machines);
        }
    }

    fn solve(&mut self, machines: usize) -> Result<&Solution, SolveError> {
        let problem = self.problem.with_machines(machines)?;
        let solution = match self.reuse(&problem) {
            Some(solution) => solution,
            None => solve(&problem, self.solver)?,
        };
        Ok(self.last.insert(solution))
    }

    /// The last solution, if it fits on `problem`'s fleet and is proved as good there.
    fn reuse(&self, problem: &Problem) -> Option<Solution> {
        let (last, machines) = (self.last.as_ref()?, problem.fleet().machines());
        let mut held = (0..problem.jobs().len()).flat_map(|index| last.schedule().holds(index));
        let fits = held.all(|units| units.end <= problem.fleet().units());
        if !fits || machines > last.problem().fleet().machines() || last.gap().is_infinite() {
            return None;
        }
        let schedule = last.schedule().clone().with_best_off_periods(problem);
        let solution = self.solver.certify(problem, schedule, last.certificate().clone()).ok()?;
        (solution.status() == Status::Optimal || solution.gap() <= last.gap()).then_some(solution)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn against_a_time_limit_the_first_sizes_span_the_range() {
        let sizes: Vec<usize> = (1..=8 * RUN).collect();
        let limited = Control::new().with_time_limit(Duration::from_secs(1));
        assert_eq!(runs_of(&sizes, &limited)[..4], [8, 4, 6, 2].map(|runs| [runs * RUN]));
    }
}
