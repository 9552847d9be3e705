//! How the answer is found.

use std::time::Duration;

use immstart::{Control, Engine, Solver};

use super::{Given, value};
use crate::console::Console;

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub(crate) struct SolverFlags {
    /// The fast engine, or the paper's network H for small instances
    #[arg(long, value_name = "timeline|network", default_value_t)]
    engine: Engine,

    /// The number of threads; the result is the same for any [default: all cores]
    #[arg(long, value_name = "N", value_parser = value::count)]
    pub threads: Option<usize>,

    /// Stop a search over many solves after T, with the best so far and its gap
    #[arg(long, value_name = "T", value_parser = value::duration)]
    pub time_limit: Option<Duration>,
}

impl SolverFlags {
    /// The solver, whose time limit runs from now.
    pub(crate) fn start(&self, console: &Console) -> Solver {
        console.stage("solving");
        let control = Control::new()
            .given(self.time_limit, Control::with_time_limit)
            .given(console.listener(), Control::with_progress);
        Solver::new()
            .with_engine(self.engine)
            .given(self.threads, Solver::with_threads)
            .with_control(control)
    }
}
