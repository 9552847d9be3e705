//! `immstart pareto`

use anyhow::Result;
use immstart::FrontOptions;

use super::question::Question;
use crate::console::Console;
use crate::flags::Given;
use crate::summary;

const EXAMPLES: &str = "\
A budget is marked on the front, and does not cut it.

Examples:
  immstart pareto log.swf.gz -m 32 --report front.html
  immstart pareto log.swf.gz -m 48 --power-table gpu.csv --points 40 -o front.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Pareto {
    /// How many points to sample [default: 20]
    #[arg(long, value_name = "N", help_heading = "Front")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(2..=FrontOptions::POINT_LIMIT as u64))]
    points: Option<usize>,

    #[command(flatten)]
    question: Question,
}

impl Pareto {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        let question = &self.question;
        question.check([])?;
        let problem = question.setup.problem(console)?;
        if question.setup.objective.energy_weight.is_some()
            && problem.objective().budget().is_none()
        {
            console.note("--energy-weight plays no part in a front, which covers every weight");
        }
        let options = FrontOptions::new().given(self.points, FrontOptions::with_points);
        let front =
            immstart::pareto::front(&problem, &options, &mut question.solver.start(console));
        let front = question.output.answer(front, console)?;
        if !front.is_complete() {
            console.note(
                "--time-limit left some points out, so the front may reach further than these",
            );
        }
        question.present(
            &problem,
            &front,
            |figures| summary::front(&front, problem.objective().budget(), figures),
            console,
        )
    }
}
