//! `immstart compare`

use std::path::PathBuf;

use anyhow::Result;
use immstart::Note;
use immstart::online::Contest;

use super::question::Question;
use crate::console::Console;
use crate::flags::value;
use crate::{load, summary};

const EXAMPLES: &str = "\
Examples:
  immstart compare log.swf.gz -m 32 --max-speed 2 --reject-fee 50000
  immstart compare log.swf.gz -m 48 --schedule mine=speeds.csv --report policies.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compare {
    /// Also score your own schedule: CSV with id, speed or duration, and optionally rejected; repeatable
    #[arg(long, value_name = "NAME=FILE", value_parser = value::named_file, help_heading = "Policies")]
    schedule: Vec<(String, PathBuf)>,

    #[command(flatten)]
    question: Question,
}

impl Compare {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        let question = &self.question;
        question.check(self.schedule.iter().map(|(_, file)| &**file))?;
        let problem = question.setup.problem(console)?;
        question.setup.note_weight(&problem, console);
        question.note_single_solve(&problem, console);

        let (options, mut contest) = (question.setup.input.options(), Contest::new());
        for (name, file) in &self.schedule {
            let schedule = options.read_schedule(load::source(file, console), problem.jobs())?;
            contest = contest.with_schedule(name, schedule.durations().to_vec());
        }
        let comparison =
            immstart::compare_with(&problem, contest, &mut question.solver.start(console));
        let comparison = question.output.answer(comparison, console)?;
        console.note_all(Note::of_solution(comparison.optimum()));
        question.present(
            &problem,
            &comparison,
            |figures| summary::comparison(&comparison, figures),
            console,
        )
    }
}
