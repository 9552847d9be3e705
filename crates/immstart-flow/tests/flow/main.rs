//! Both engines against oracles that share no logic with them.

mod awkward;
mod checker;
mod closures;
mod early;
mod extremes;
mod large;
mod oracles;
mod running;

use immstart_core::{Job, Jobs, Objective, PowerBuilder, Problem, Solution, SolveError, Status};
use immstart_flow::{Engine, Solver};

const ENGINES: [Engine; 2] = [Engine::Timeline, Engine::Network];

fn solve(engine: Engine, problem: &Problem) -> Result<Solution, SolveError> {
    Solver::new().with_engine(engine).with_threads(1).solve(problem)
}

fn problem(
    jobs: impl IntoIterator<Item = Job>,
    machines: usize,
    power: PowerBuilder,
    objective: Objective,
) -> Problem {
    immstart_testkit::problem_of(
        Jobs::new(jobs).unwrap(),
        machines,
        power.build().unwrap(),
        objective,
    )
}

#[track_caller]
fn optimum(engine: Engine, problem: &Problem) -> Solution {
    let solution = solve(engine, problem).unwrap();
    assert_eq!(solution.status(), Status::Optimal, "{engine}: gap {}", solution.gap());
    solution
}

/// At this energy weight a job alone runs at speed 1, and costs one and a half times its work.
fn unit_speed() -> Objective {
    Objective::default().with_energy_weight(0.5)
}
