//! `immstart verify`

use std::path::PathBuf;

use anyhow::Result;
use immstart::front_end::source;
use immstart::io::{Verdict, VerifyError, VerifyFailure};
use immstart::{Settings, Solution};

use crate::console::Console;
use crate::output::Output;
use crate::{input, summary};

const EXAMPLES: &str = "\
The input flags say how to read --instance: give those that the solve had.

Examples:
  immstart verify best.json
  immstart verify best.json --instance log.swf.gz";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Verify {
    /// A solution that `solve` saved as JSON or RON; - for standard input
    solution: PathBuf,

    /// Also check that the solution is for the jobs of this trace
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,

    #[command(flatten)]
    output: Output,
}

impl Verify {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        let files = || [&*self.solution].into_iter().chain(self.instance.as_deref());
        self.output.check(files(), None)?;
        input::announce(files(), console);
        match self.verdict(settings)? {
            Ok(solution) => {
                let verdict = Verdict::passed(&solution);
                let trace = self.instance.as_deref().map(input::name);
                self.output.deliver(&verdict, None, || summary::verified(&solution, trace), console)
            }
            Err(failure) => {
                // A verdict from an earlier run must not stand for this one.
                self.output.deliver(&Verdict::failed(&failure), None, String::new, console)?;
                Err(failure.into())
            }
        }
    }

    /// The outer error is for files that cannot be read.
    fn verdict(&self, settings: &Settings) -> Result<Result<Solution, VerifyFailure>> {
        let solution = match immstart::verify(source(&self.solution)) {
            Err(VerifyError::Failed(failure)) => return Ok(Err(failure)),
            other => other?,
        };
        let Some(file) = &self.instance else { return Ok(Ok(solution)) };
        let read = |settings: &Settings| settings.read_options().read(source(file));
        match immstart::verify_trace(&solution, settings, read) {
            Err(VerifyError::Failed(failure)) => Ok(Err(failure)),
            other => Ok(other.map(|()| Ok(solution))?),
        }
    }
}
