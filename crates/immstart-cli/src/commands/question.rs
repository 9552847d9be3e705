//! The commands that solve.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use immstart::io::{Document, NoSolution, Source, Syntax};
use immstart::report::Report;
use immstart::{Answer, Error, Inquiry, Settings, Solution};

use crate::console::Console;
use crate::exit::Usage;
use crate::input::{self, TraceFile};
use crate::output::{Output, Text, print_document};
use crate::summary;

#[derive(clap::Args)]
pub(crate) struct Question {
    #[command(flatten)]
    trace: TraceFile,
    #[command(flatten)]
    output: Output,

    /// Draw the result: FILE.html is the whole report, FILE.svg its main chart
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    #[arg(value_parser = PathBufValueParser::new().try_map(ReportFile::new))]
    report: Option<ReportFile>,
}

#[derive(clap::Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    question: Question,

    /// Save the busy and powered machines, the energy, the money and the carbon of each period as CSV
    #[arg(long, value_name = "FILE.csv", help_heading = "Timeline")]
    #[arg(value_parser = PathBufValueParser::new().try_map(csv_file))]
    timeline: Option<PathBuf>,
}

fn csv_file(path: PathBuf) -> Result<PathBuf, &'static str> {
    if matches!(Syntax::of_path(&path), Ok(Syntax::Csv)) {
        Ok(path)
    } else {
        Err("end the name with .csv")
    }
}

impl Solve {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        if settings.every.is_some() && self.timeline.is_none() {
            return Err(Usage(
                "--every sets the periods of a timeline; add --timeline FILE.csv".into(),
            )
            .into());
        }
        let timeline = |answer: &Answer<Solution>| {
            let mut csv = Vec::new();
            immstart::io::write(
                &mut csv,
                Syntax::Csv,
                &answer.timeline(settings).map_err(Error::from)?,
            )?;
            Ok(String::from_utf8(csv)?)
        };
        let further = self.timeline.as_deref().map(|file| FurtherFile { file, content: &timeline });
        self.question.run_with(
            settings,
            |it, trace| it.solve(trace),
            summary::solution,
            further,
            console,
        )
    }
}

/// A file to save beside the result, and how to make it from the answer.
struct FurtherFile<'a, T> {
    file: &'a Path,
    content: &'a dyn Fn(&Answer<T>) -> Result<String>,
}

#[derive(Clone)]
pub(super) struct ReportFile {
    pub path: PathBuf,
    pub draw: fn(&Report<'_>) -> String,
}

impl ReportFile {
    pub(super) fn new(path: PathBuf) -> Result<Self, &'static str> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Self { path, draw: |report| report.html() }),
            Some("svg") => Ok(Self { path, draw: |report| report.svg() }),
            _ => Err("end the name with .html or .svg"),
        }
    }
}

impl Question {
    /// Lets `ask` find the answer, and then draws, saves and prints it as the flags say.
    pub(super) fn run<T: Document>(
        &self,
        settings: &Settings,
        ask: impl FnOnce(&mut Inquiry<'_>, Source<'_>) -> Result<Answer<T>, Error>,
        summary: fn(&Answer<T>) -> String,
        console: &Console,
    ) -> Result<()>
    where
        for<'a> Report<'a>: From<&'a T>,
    {
        self.run_with(settings, ask, summary, None, console)
    }

    fn run_with<T: Document>(
        &self,
        settings: &Settings,
        ask: impl FnOnce(&mut Inquiry<'_>, Source<'_>) -> Result<Answer<T>, Error>,
        summary: fn(&Answer<T>) -> String,
        further: Option<FurtherFile<'_, T>>,
        console: &Console,
    ) -> Result<()>
    where
        for<'a> Report<'a>: From<&'a T>,
    {
        let files = [
            self.report.as_ref().map(|report| &*report.path),
            further.as_ref().map(|further| further.file),
        ];
        self.output.check(self.trace.with(settings), files.into_iter().flatten())?;
        let mut inquiry = console.inquiry(settings);
        let answer = ask(&mut inquiry, self.trace.source(settings, console));
        // Infeasible and unbounded are answers to print too.
        if let (true, Err(Error::Solve(error, _))) = (self.output.json, &answer)
            && let Some(reason) = NoSolution::of(error)
        {
            print_document(Syntax::Json, &inquiry.answer(reason).document(), console)?;
        }
        let answer = answer?;

        let drawn = self.report.as_ref().map(|file| {
            console.stage("drawing");
            (&*file.path, (file.draw)(&answer.report().with_source(input::name(&self.trace.file))))
        });
        let further = further
            .map(|it| (it.content)(&answer).map(|content| (it.file, content)))
            .transpose()?;
        let files = drawn.iter().chain(&further).map(|(file, content)| Text { file, content });
        self.output.deliver(&answer.document(), files, || summary(&answer), console)
    }
}

pub(super) const SOLVE_EXAMPLES: &str = "\
Examples:
  immstart solve log.swf.gz --site site.ron -o best.json --report best.html
  immstart solve log.swf.gz --site site.ron --target p100=1.3x
  immstart solve log.swf.gz --serial -m 48 --power-table gpu.csv --max-energy 90%
  immstart solve sacct.txt -m 64 --power-table node.csv --idle-power 95 --wake-energy 20kJ";

pub(super) const PARETO_EXAMPLES: &str = "\
A budget is marked on the front, and does not cut it.

Examples:
  immstart pareto log.swf.gz --site site.ron --report front.html
  immstart pareto log.swf.gz --serial -m 48 --power-table gpu.csv --points 40 -o front.csv";

pub(super) const FLEET_EXAMPLES: &str = "\
Examples:
  immstart fleet log.swf.gz --serial --sizes 20..40 --machine-cost 1e6
  immstart fleet log.swf.gz -m 4 --machine-costs 10,18,40,45 --reject-fee 100
  immstart fleet sacct.txt --power-table node.csv --idle-power 95 --reject-fee 1e5";

pub(super) const COMPARE_EXAMPLES: &str = "\
Examples:
  immstart compare log.swf.gz --site site.ron
  immstart compare log.swf.gz --schedule mine=speeds.csv --report policies.html";
