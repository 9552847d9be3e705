//! `immstart convert`, and the writing of an instance.

use std::path::Path;

use anyhow::Result;
use immstart::io::{Date, Document, Syntax};
use immstart::report::human::counted;
use immstart::{Instance, Limit, Settings};

use crate::console::{Console, printable};
use crate::input::TraceFile;
use crate::output::{Output, print_document};

const EXAMPLES: &str = "\
RON and JSON also hold the settings that the flags give; CSV holds only the jobs.

Examples:
  immstart convert log.swf.gz --first 1000 --site site.ron -o small.ron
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
        let start = instance
            .jobs
            .origin()
            .and_then(|origin| Date::of_unix_time(origin + instance.jobs.first_release()));
        if let (Some(start), true) = (start, self.output.is_csv()?) {
            console.note(format!(
                "CSV holds no dates, so for a tariff or carbon over time give --trace-start {start}"
            ));
        }
        let is_bare = instance
            == Instance {
                unzoned: instance.unzoned,
                ..Instance::new(instance.jobs.clone().with_start(None))
            };
        self.output.write(&instance, instance.jobs.len(), is_bare, console)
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
    pub(super) fn check<'a>(&'a self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        self.output.check(inputs, None)
    }

    fn is_csv(&self) -> Result<bool> {
        Ok(self.syntax.or(self.output.syntax()?) == Some(Syntax::Csv))
    }

    /// Writes the instance in `document`, which has so many `jobs`, and settings too unless it `is_bare`.
    pub(super) fn write(
        &self,
        document: &impl Document,
        jobs: usize,
        is_bare: bool,
        console: &Console,
    ) -> Result<()> {
        let output = &self.output;
        if self.is_csv()? && !is_bare {
            console.note("CSV holds only the jobs, so give -m and any other setting again; RON and JSON keep them");
        }
        if output.file.is_none() && !output.json {
            return print_document(self.syntax.unwrap_or(Syntax::Ron), document, console);
        }
        let file = printable(&output.file.as_deref().unwrap_or(Path::new("")).to_string_lossy());
        output.deliver(
            document,
            None,
            || format!("Wrote {} to {file}.\n", counted(jobs, "job")),
            console,
        )
    }
}
