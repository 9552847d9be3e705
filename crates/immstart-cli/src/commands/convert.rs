//! `immstart convert`, and the writing of an instance.

use std::path::Path;

use anyhow::Result;
use immstart::io::Syntax;
use immstart::report::human::counted;
use immstart::{Instance, Limit, Settings};

use crate::console::{Console, printable};
use crate::input::TraceFile;
use crate::output::{Output, print_document, print_text};

const EXAMPLES: &str = "\
RON and JSON also hold the settings that the flags give; CSV holds only the jobs.

Examples:
  immstart convert log.swf.gz --first 1000 -m 16 -o small.ron
  immstart convert sacct.txt --from 7d --to 14d --syntax csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    #[command(flatten)]
    trace: TraceFile,
    #[command(flatten)]
    output: InstanceOutput,
}

impl Convert {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        self.output.check(self.trace.with(settings))?;
        let instance =
            console.inquiry(settings).setup(self.trace.source(settings, console))?.instance();
        if let Some(Limit::Share(_)) = settings.max_qos.or(settings.max_energy) {
            console.note("the budget is saved as an amount, which will not follow other jobs or settings as a share would");
        }
        self.output.write(&instance, console)
    }
}

/// An instance goes to a file, or else to stdout.
#[derive(clap::Args)]
pub(super) struct InstanceOutput {
    #[command(flatten)]
    output: Output,

    /// What to print when there is no -o [default: ron]
    #[arg(long, value_name = "ron|json|csv", conflicts_with_all = ["json", "output"], help_heading = "Output")]
    syntax: Option<Syntax>,
}

impl InstanceOutput {
    pub(super) fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        self.output.check(inputs, None)
    }

    pub(super) fn write(&self, instance: &Instance, console: &Console) -> Result<()> {
        let output = &self.output;
        let is_csv = self.syntax.or(output.syntax()?) == Some(Syntax::Csv);
        if is_csv && *instance != Instance::new(instance.jobs.clone()) {
            console.note("CSV holds only the jobs, so give -m and any other setting again; RON and JSON keep them");
        }
        output.save(instance, None, console)?;
        match &output.file {
            _ if output.json => print_document(Syntax::Json, instance, console),
            None => print_document(self.syntax.unwrap_or(Syntax::Ron), instance, console),
            Some(file) => {
                let (jobs, file) =
                    (counted(instance.jobs.len(), "job"), printable(&file.to_string_lossy()));
                print_text(format_args!("Wrote {jobs} to {file}.\n"), console)
            }
        }
    }
}
