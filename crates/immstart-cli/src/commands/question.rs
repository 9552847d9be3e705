//! What the commands that solve have in common.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use immstart::Problem;
use immstart::io::Document;
use immstart::report::Report;

use crate::console::Console;
use crate::flags::SolverFlags;
use crate::load::{self, Setup};
use crate::output::{Output, Text};
use crate::summary::Figures;

#[derive(clap::Args)]
pub(super) struct Question {
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    pub solver: SolverFlags,
    #[command(flatten)]
    pub output: Output,

    /// Draw the result: FILE.html is the whole report, FILE.svg its main chart
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    #[arg(value_parser = PathBufValueParser::new().try_map(ReportFile::new))]
    report: Option<ReportFile>,
}

#[derive(Clone)]
struct ReportFile {
    path: PathBuf,
    draw: fn(&Report<'_>) -> String,
}

impl ReportFile {
    fn new(path: PathBuf) -> Result<Self, &'static str> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Self { path, draw: |report| report.html() }),
            Some("svg") => Ok(Self { path, draw: |report| report.svg() }),
            _ => Err("end the name with .html or .svg"),
        }
    }
}

impl Question {
    /// Checks the outputs before any long work. The command reads `other_inputs` besides the trace and the table.
    pub(super) fn check<'a>(
        &'a self,
        other_inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<()> {
        let report = self.report.as_ref().map(|report| &*report.path);
        self.output.check(self.setup.files().chain(other_inputs), report)
    }

    /// Points out a time limit that cannot apply to `problem`.
    pub(super) fn note_single_solve(&self, problem: &Problem, console: &mut Console) {
        let objective = problem.objective();
        if self.solver.time_limit.is_some()
            && objective.budget().is_none()
            && !objective.qos().is_maximum()
        {
            console.note("--time-limit plays no part: it stops a search, and one solve has no answer until it ends");
        }
    }

    /// Draws, saves and prints `result`, as the flags ask.
    pub(super) fn present<'a, T: Document>(
        &self,
        problem: &Problem,
        result: &'a T,
        summary: impl FnOnce(Figures) -> String,
        console: &Console,
    ) -> Result<()>
    where
        Report<'a>: From<&'a T>,
    {
        let tariff = self.setup.objective.tariff;
        let drawn = self.report.as_ref().map(|file| {
            console.stage("drawing");
            let report = Report::from(result)
                .with_source(load::name(&self.setup.file))
                .with_notes(console.notes())
                .with_tariff(tariff)
                .with_budget(problem.objective().budget());
            (&*file.path, (file.draw)(&report))
        });
        self.output.save(
            result,
            drawn.as_ref().map(|(file, content)| Text { file, content }),
            console,
        )?;
        self.output.print(result, || summary(Figures::new(problem, tariff)), console)
    }
}
