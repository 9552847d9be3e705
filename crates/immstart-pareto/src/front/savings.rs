//! What 5%, 10% and 20% less energy than the baseline's cost.
//!
//! Many schedules are as good as a point of a front, or nearly, and their latencies differ. So each of these is a solve
//! of its own, from cold, which the same budget repeats exactly.

use immstart_core::{Budget, Problem, Solution, SolveError};
use immstart_flow::Solver;
use immstart_results::{Baseline, CostOfSaving};

pub(super) struct Savings<'a> {
    problem: &'a Problem,
    solve: &'a (dyn Fn(&Problem, &mut Solver) -> Result<Solution, SolveError> + Sync),
    pub costs: Vec<CostOfSaving>,
    /// Whether time ran out before all were known.
    pub is_cut_short: bool,
}

impl<'a> Savings<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        solve: &'a (dyn Fn(&Problem, &mut Solver) -> Result<Solution, SolveError> + Sync),
    ) -> Self {
        Self { problem, solve, costs: Vec::new(), is_cut_short: false }
    }

    /// Solves for those that leave the `least` energy on the front, and returns their solutions.
    pub(super) fn find(
        &mut self,
        least: f64,
        solver: &Solver,
    ) -> Result<Vec<Solution>, SolveError> {
        self.is_cut_short = solver.control().is_out_of_time();
        if self.is_cut_short {
            return Ok(Vec::new());
        }
        let baseline = Baseline::of(self.problem);
        let budgeted = CostOfSaving::SHARES.into_iter().filter_map(|share| {
            let limit = CostOfSaving::percent_left(share) / 100.0 * baseline.traded_energy();
            let problem = self.problem.with_budget(Budget::MaxEnergy(limit)).ok()?;
            (limit > 0.0 && limit >= least).then_some((share, problem))
        });
        let found = solver.map(budgeted.collect(), |(share, problem), solver| {
            let solved =
                (!solver.control().is_out_of_time()).then(|| (self.solve)(&problem, solver));
            // A solve that was cut short is not the one that the budget gives.
            (share, solved.filter(|_| !solver.control().is_out_of_time()))
        });
        let mut solutions = Vec::new();
        for (share, solved) in found {
            match solved {
                None => self.is_cut_short = true,
                Some(Ok(solution)) => {
                    self.costs.push(CostOfSaving::of(share, &solution, &baseline));
                    solutions.push(solution);
                }
                Some(Err(
                    SolveError::Infeasible(_)
                    | SolveError::Undecided { .. }
                    | SolveError::Unbounded(_),
                )) => {}
                Some(Err(error)) => return Err(error),
            }
        }
        Ok(solutions)
    }
}
