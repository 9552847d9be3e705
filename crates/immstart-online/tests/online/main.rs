//! The simulator and the comparison, against hand-worked cases, a naive simulator and brute force.

mod advice;
mod contest;
mod schedules;
mod shared;
mod simulator;
mod stepper;
mod targets;
mod wide;

use immstart_core::{Problem, SolveError};
use immstart_flow::Solver;
use immstart_online::Contest;
use immstart_results::{Comparison, PolicyScore, Replay};
use immstart_testkit::{problem, problem_of};

fn compare(contest: Contest<'_>, problem: &Problem) -> Result<Comparison, SolveError> {
    contest
        .run(problem, |problem| immstart_pareto::solve(problem, &mut Solver::new().with_threads(1)))
}

fn row<'a>(comparison: &'a Comparison, name: &str) -> &'a PolicyScore {
    comparison.policies.iter().find(|row| row.name == name).unwrap()
}

/// For each job, the time that it ran.
fn durations(replay: &Replay) -> Vec<Option<f64>> {
    replay.stints.iter().map(|stint| Some(stint.as_ref()?.duration)).collect()
}
