//! `immstart inspect`

use anyhow::Result;
use immstart::io::TraceReport;

use crate::console::Console;
use crate::load::{self, Setup};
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
    setup: Setup,
    #[command(flatten)]
    output: Output,
}

impl Inspect {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        self.output.check(self.setup.files(), None)?;
        let trace = self.setup.trace(console)?;
        let inspection = immstart::inspect(&trace.instance)?;
        let report = TraceReport::new(inspection, &trace.skipped);
        self.output.save(&report, None, console)?;
        let summary = || summary::inspection(&load::name(&self.setup.file), &trace, &inspection);
        self.output.print(&report, summary, console)
    }
}
