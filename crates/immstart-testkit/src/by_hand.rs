//! Problems written out in a test.

use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem};

/// `jobs` of (release, work) on identical machines.
pub fn problem(
    jobs: &[(f64, f64)],
    machines: usize,
    power: PowerModel,
    objective: Objective,
) -> Problem {
    let jobs = Jobs::new(jobs.iter().map(|&(release, work)| Job::new(release, work)));
    problem_of(jobs.expect("the jobs are valid"), machines, power, objective)
}

/// `jobs` on identical machines.
pub fn problem_of(jobs: Jobs, machines: usize, power: PowerModel, objective: Objective) -> Problem {
    let fleet = Fleet::identical(machines, power).expect("the fleet is valid");
    Problem::new(jobs, fleet, objective).expect("the problem is valid")
}
