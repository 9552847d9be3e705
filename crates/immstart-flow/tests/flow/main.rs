//! Both engines against oracles that share no logic with them.

mod oracles;

use immstart_core::{Problem, Solution, SolveError};
use immstart_flow::{Engine, Solver};

const ENGINES: [Engine; 2] = [Engine::Timeline, Engine::Network];

fn solve(engine: Engine, problem: &Problem) -> Result<Solution, SolveError> {
    Solver::new().with_engine(engine).with_threads(1).solve(problem)
}
