//! `immstart inspect`

use anyhow::Result;
use immstart::Settings;

use crate::console::Console;
use crate::input::{self, TraceFile};
use crate::output::Output;
use crate::summary;

const EXAMPLES: &str = "\
It takes the flags of `solve`. The fewest machines depend on the top speed and the rejection fees.

Examples:
  immstart inspect log.swf.gz
  immstart inspect sacct.txt --release start --max-speed 1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Inspect {
    #[command(flatten)]
    trace: TraceFile,
    #[command(flatten)]
    output: Output,
}

impl Inspect {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        self.output.check(self.trace.with(settings), None)?;
        let answer = console.inquiry(settings).inspect(self.trace.source(settings, console))?;
        let summary = || summary::inspection(&input::name(&self.trace.file), answer.result());
        self.output.deliver(&answer.document(), None, summary, console)
    }
}
