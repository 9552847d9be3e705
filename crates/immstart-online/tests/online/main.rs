//! The simulator and the comparison, against hand-worked cases, a naive simulator and brute force.

mod contest;
mod schedules;
mod simulator;

use immstart_core::{
    Comparison, Fleet, Job, Jobs, Objective, PolicyScore, PowerModel, Problem, SolveError,
};
use immstart_flow::Solver;
use immstart_online::Contest;

/// Jobs given as (release, work).
fn problem(
    jobs: &[(f64, f64)],
    machines: usize,
    power: PowerModel,
    objective: Objective,
) -> Problem {
    let listed = jobs.iter().map(|&(release, work)| Job::new(release, work));
    problem_of(Jobs::new(listed).unwrap(), machines, power, objective)
}

fn problem_of(jobs: Jobs, machines: usize, power: PowerModel, objective: Objective) -> Problem {
    Problem::new(jobs, Fleet::identical(machines, power).unwrap(), objective).unwrap()
}

fn compare(contest: Contest<'_>, problem: &Problem) -> Result<Comparison, SolveError> {
    contest.run(problem, |problem| Solver::new().with_threads(1).solve(problem))
}

fn row<'a>(comparison: &'a Comparison, name: &str) -> &'a PolicyScore {
    comparison.policies().iter().find(|row| row.name == name).unwrap()
}
