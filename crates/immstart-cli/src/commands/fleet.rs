//! `immstart fleet`

use std::ops::RangeInclusive;

use anyhow::Result;
use immstart::FleetOptions;

use super::question::Question;
use crate::console::Console;
use crate::flags::{Given, value};
use crate::summary;

const EXAMPLES: &str = "\
Examples:
  immstart fleet log.swf.gz --sizes 20..40 --machine-cost 1e6
  immstart fleet log.swf.gz -m 4 --machine-costs 10,18,40,45 --reject-fee 100
  immstart fleet sacct.txt --power-table node.csv --idle-power 95 --reject-fee 1e5";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Fleet {
    /// The sizes to try, both ends included [default: 1 to -m, else from the fewest that fit to where more stop helping]
    #[arg(long, value_name = "A..B[:STEP]", value_parser = value::sizes, help_heading = "Fleet")]
    sizes: Option<(RangeInclusive<usize>, usize)>,

    /// What each machine costs for the whole trace, in the units of the total
    #[arg(long, value_name = "X", value_parser = value::number, help_heading = "Fleet")]
    machine_cost: Option<f64>,

    /// What fleets of 1, 2, … machines cost in all
    #[arg(long, value_name = "A,B,…", value_parser = value::number, value_delimiter = ',')]
    #[arg(action = clap::ArgAction::Set, conflicts_with = "machine_cost", help_heading = "Fleet")]
    machine_costs: Option<Vec<f64>>,

    #[command(flatten)]
    question: Question,
}

impl Fleet {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        let question = &self.question;
        question.check([])?;
        let instance = question.setup.trace(console)?.instance;
        let problem = instance.problem_on(instance.machines.unwrap_or(1))?;
        question.setup.note_weight(&problem, console);

        if self.sizes.is_some() && question.setup.machines.machines.is_some() {
            console.note("--sizes says which fleets to try; -m only sets the baseline of a budget given as a share");
        }
        // A list of costs says how far to go, and as a flag it overrides the file.
        let most = match self.machine_costs {
            Some(_) => question.setup.machines.machines,
            None => instance.machines,
        };
        let options = FleetOptions::new()
            .given(
                self.sizes.clone().or(most.map(|most| (1..=most, 1))),
                |options, (sizes, step)| options.with_sizes(sizes).with_step(step),
            )
            .given(self.machine_cost, FleetOptions::with_machine_cost)
            .given(self.machine_costs.clone(), FleetOptions::with_machine_costs);
        let sweep =
            immstart::pareto::fleet(&problem, &options, &mut question.solver.start(console));
        let sweep = question.output.answer(sweep, console)?;
        let is_capped = (self.sizes.is_some() || most.is_some()) && self.machine_costs.is_none();
        if is_capped && sweep.best().is_some() && sweep.best() == sweep.sizes().last() {
            console.note("the best size is the largest that was tried; give wider --sizes to see whether more machines pay");
        }
        if !sweep.is_complete() {
            console.note("--time-limit left some sizes out, and one of those may be the best");
        }
        question.present(&problem, &sweep, |figures| summary::fleet(&sweep, figures), console)
    }
}
