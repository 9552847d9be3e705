//! Budgets and fronts, against oracles that share no logic with them.

mod budget;
mod classes_and_signals;
mod control;
mod exact_front;
mod oracle;
mod sampled_front;
mod shared;
mod shared_oracle;
mod targets;
mod traces;
mod wide;

use immstart_core::{Budget, PowerModel, Problem, Solution};
use immstart_flow::Solver;
use immstart_testkit::{problem, problem_of};

fn solver() -> Solver {
    Solver::new().with_threads(1)
}

fn under(problem: &Problem, budget: Budget) -> Problem {
    problem.with_objective(problem.objective().with_budget(budget)).unwrap()
}

fn weighted(problem: &Problem, energy_weight: f64) -> Problem {
    problem.with_objective(problem.objective().with_energy_weight(energy_weight)).unwrap()
}

/// (QoS with fees, energy).
fn score(solution: &Solution) -> (f64, f64) {
    let totals = solution.totals();
    (totals.qos + totals.rejection_fees, totals.energy)
}

/// Five levels that are neither convex nor monotone in energy.
fn table() -> immstart_core::PowerBuilder {
    let rows = [(0.5, 0.5), (0.7, 0.75), (1.0, 1.3), (1.2, 2.4), (2.0, 5.0)];
    PowerModel::builder().levels(rows).reference_level(1.0)
}
