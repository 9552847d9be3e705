//! `immstart calibrate`

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use immstart::Settings;
use immstart::io::Syntax;

use super::question::ReportFile;
use crate::console::Console;
use crate::input::{self, TraceFile};
use crate::output::{Output, Text};
use crate::summary;

const EXAMPLES: &str = "\
-o saves the site as RON or JSON, or each reading beside the model as CSV.

Examples:
  immstart calibrate sacct.txt -m 64 --meter pdu.csv --power-table node.csv -o site.ron
  immstart calibrate jobs.parquet -m 64 --slots 16 --whole-machines --meter pdu.csv --report fit.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Calibrate {
    #[command(flatten)]
    trace: TraceFile,
    #[command(flatten)]
    output: Output,

    /// Draw meter and model: FILE.html is the whole report, FILE.svg its chart
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    #[arg(value_parser = PathBufValueParser::new().try_map(ReportFile::new))]
    report: Option<ReportFile>,
}

impl Calibrate {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        self.output.check(self.trace.with(settings), self.report.as_ref().map(|it| &*it.path))?;
        let mut inquiry = console.inquiry(settings);
        let answer = inquiry.calibrate(self.trace.source(settings, console))?;

        let report = answer.report().with_source(input::name(&self.trace.file));
        let mut files =
            Vec::from_iter(self.report.iter().map(|it| (it.path.clone(), (it.draw)(&report))));
        let mut output = Output { json: self.output.json, file: self.output.file.clone() };
        if let Some(syntax) = output.syntax()?.filter(|&syntax| syntax != Syntax::Csv) {
            let mut site = Vec::new();
            immstart::io::write(&mut site, syntax, &inquiry.site(answer.result()))?;
            files.extend(output.file.take().zip(Some(String::from_utf8(site)?)));
        }
        let files = files.iter().map(|(file, content)| Text { file, content });
        output.deliver(&answer.document(), files, || summary::calibration(&answer), console)
    }
}
