//! `immstart generate`

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use immstart::front_end::{Given, value};
use immstart::{Error, Shape, Workload};

use super::convert::InstanceOutput;
use crate::console::Console;

const EXAMPLES: &str = "\
Jobs arrive at rate load·machines, with a mean work of 1 s. A seed gives the same bytes on every platform.

Examples:
  immstart generate --jobs 100000 -m 64 --load 1.3 -o trace.csv
  immstart generate -n 500 --shape bursts --seed 7 | immstart solve -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, next_help_heading = "Workload")]
pub(crate) struct Generate {
    /// The number of jobs
    #[arg(short = 'n', long, value_name = "N", value_parser = value::count, default_value = "1000")]
    jobs: usize,

    /// The number of machines
    #[arg(short, long, value_name = "N", value_parser = value::count, default_value = "4")]
    machines: usize,

    /// The work that arrives each second, for each machine [default: 1]
    #[arg(long, value_name = "X", value_parser = value::number)]
    load: Option<f64>,

    /// The standard deviation of the logarithm of the work [default: 1]
    #[arg(long, value_name = "X", value_parser = value::number)]
    sigma: Option<f64>,

    /// Poisson arrivals; bursts; a few jobs that span the trace; equal jobs at equal gaps; or no free machine ever
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Shape::ALL.iter().map(|shape| shape.name())).try_map(|name| name.parse::<Shape>()))]
    shape: Shape,

    /// The seed [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    #[command(flatten)]
    output: InstanceOutput,
}

impl Generate {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        self.output.check([])?;
        console.stage("generating");
        let workload = Workload::new(self.jobs, self.machines)
            .with_shape(self.shape)
            .given(self.load, Workload::with_load)
            .given(self.sigma, Workload::with_sigma)
            .given(self.seed, Workload::with_seed);
        self.output.write(&workload.document().map_err(Error::from)?, self.jobs, false, console)
    }
}
