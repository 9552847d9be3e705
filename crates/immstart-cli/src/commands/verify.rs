//! `immstart verify`

use std::path::PathBuf;

use anyhow::Result;
use immstart::Solution;
use immstart::io::{Syntax, Verdict, VerifyError, VerifyFailure};

use crate::console::Console;
use crate::flags::InputFlags;
use crate::output::{Output, print_document};
use crate::{load, summary};

const EXAMPLES: &str = "\
The input flags say how to read --instance: give those that the solve had.

Examples:
  immstart verify best.json
  immstart verify best.json --instance log.swf.gz";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_group("input", |group| group.requires("instance")))]
pub(crate) struct Verify {
    /// A solution that `solve` saved as JSON or RON; - for standard input
    solution: PathBuf,

    /// Also check that the solution is for the jobs of this trace
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,

    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: Output,
}

impl Verify {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        self.output.check([&*self.solution].into_iter().chain(self.instance.as_deref()), None)?;
        match self.verdict(console)? {
            Ok(solution) => {
                let verdict = Verdict::passed(&solution);
                self.output.save(&verdict, None, console)?;
                let trace = self.instance.as_deref().map(load::name);
                self.output.print(&verdict, || summary::verified(&solution, trace), console)
            }
            Err(failure) => {
                let verdict = Verdict::failed(&failure);
                // A verdict from an earlier run must not stand for this one.
                self.output.save(&verdict, None, console)?;
                if self.output.json {
                    print_document(Syntax::Json, &verdict, console)?;
                }
                Err(failure.into())
            }
        }
    }

    /// The outer error is for files that cannot be read.
    fn verdict(&self, console: &Console) -> Result<Result<Solution, VerifyFailure>> {
        let solution = match immstart::verify(load::source(&self.solution, console)) {
            Err(VerifyError::Failed(failure)) => return Ok(Err(failure)),
            other => other?,
        };
        let Some(file) = &self.instance else { return Ok(Ok(solution)) };
        let trace = self.input.options().read(load::source(file, console))?;
        Ok(immstart::io::verify_jobs(&solution, &trace.instance.jobs).map(|()| solution))
    }
}
