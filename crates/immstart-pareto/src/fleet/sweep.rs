//! Solving one size of fleet after another.

use immstart_core::Question;
use immstart_core::{Budget, Problem, Solution, SolveError, Status, Weights};
use immstart_flow::Solver;
use immstart_solve::SwitchingOff;
use immstart_solve::place;
use immstart_widths::{Effort, FEW_JOBS, Packer};

use super::fewest::Fewest;
use crate::rivals;
use crate::solve::solve;
use crate::targets::{self, Hints};

pub(super) struct Sweep<'a> {
    pub problem: &'a Problem,
    pub fewest: &'a Fewest,
    pub solver: &'a mut Solver,
    pub last: Option<Solution>,
    /// The engine as the last size left it, if widths are unlike.
    pub packer: Option<Packer>,
}

impl Sweep<'_> {
    /// A size past which more machines do not help: what the best schedule keeps busy when it has some to spare.
    pub(super) fn most_useful(&mut self) -> Result<usize, SolveError> {
        let (jobs, least) = (self.problem.jobs(), self.fewest.machines);
        let all_at_once = self.problem.machines_for(|_| Some(f64::INFINITY));
        let most = all_at_once.min(super::most_machines(self.problem));
        let recorded = self.problem.machines_for(|index| Some(jobs.works()[index])).max(least);
        // More machines than run at once cost nothing to solve for.
        let mut machines = most.min(2 * recorded);
        // Each further machine takes its rest out of an energy budget, so a smaller fleet may keep more of them busy.
        let is_shared = matches!(self.problem.objective().budget(), Some(Budget::MaxEnergy(_)))
            && self.problem.rest().idle.watts > 0.0;
        loop {
            let busiest = match self.solve(machines) {
                Ok(solution) => busiest(solution),
                // Idle machines may be what breaks an energy budget, so smaller fleets are still worth a try.
                Err(SolveError::Infeasible(_) | SolveError::Undecided { .. }) => {
                    return Ok(machines.max(least));
                }
                Err(error) => return Err(error),
            };
            // Wide jobs can want more machines than the few that they leave free.
            let widest =
                self.problem.pool().machines_for(self.problem.pool().units_for(jobs.widest()));
            if busiest + widest <= machines
                || machines == most
                || self.solver.control().is_out_of_time()
            {
                return Ok(if is_shared { machines } else { busiest }.max(least));
            }
            machines = most.min(2 * machines);
        }
    }

    pub(super) fn solve(&mut self, machines: usize) -> Result<&Solution, SolveError> {
        let problem = self.problem.with_machines(machines)?;
        self.packer.iter_mut().for_each(|packer| packer.resize(&problem));
        let can_be_brief = problem.question() == Question::Sum
            && problem.jobs().len() > FEW_JOBS
            && self.solver.control().wanted_gap().is_none();
        let solution = if let Some(solution) = self.reuse(&problem) {
            solution
        } else if let Some(durations) = &self.fewest.durations {
            let multipliers = self.last.as_ref().map(|last| last.certificate().multipliers());
            let hints =
                Hints { durations: Some(durations), multipliers, packer: self.packer.as_mut() };
            match targets::solve(&problem, hints, self.solver) {
                // Jobs that may miss can crawl, so no energy is the least. The fewest machines are well defined all the same.
                Err(error @ SolveError::Unbounded(_)) => {
                    rivals::unproved(&problem, |index| durations[index], self.solver)
                        .ok_or(error)?
                }
                found => rivals::best_beside(&problem, found, self.solver)?,
            }
        } else if let Some(packer) = self.packer.as_mut().filter(|_| can_be_brief) {
            let (weights, runtime) = (Weights::of(&problem, 0.0), self.solver.runtime());
            runtime.conclude(&problem, packer.minimise(&weights, Effort::Brief, runtime)?)?
        } else {
            solve(&problem, self.solver)?
        };
        Ok(self.last.insert(solution))
    }

    /// The last solution, if it fits on `problem`'s fleet and is proved as good there.
    fn reuse(&self, problem: &Problem) -> Option<Solution> {
        let last = self.last.as_ref().filter(|last| last.gap().is_finite())?;
        if !(busiest(last)..=last.problem().fleet().machines())
            .contains(&problem.fleet().machines())
        {
            return None;
        }
        let schedule = place(problem, |index| Some(last.schedule().run(index)?.duration));
        let schedule = schedule.with_best_off_periods(problem);
        let solution = self.solver.certify(problem, schedule, last.certificate().clone()).ok()?;
        let enough = last.gap().max(self.solver.control().wanted_gap().unwrap_or(0.0));
        (solution.status() == Status::Optimal || solution.gap() <= enough).then_some(solution)
    }
}

fn busiest(solution: &Solution) -> usize {
    solution.problem().machines_for(|index| Some(solution.schedule().run(index)?.duration))
}
