//! Where a result goes: stdout, a data file and a report.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use immstart::io::{Document, Syntax, WriteError, replace_file};

use crate::console::Console;
use crate::exit::Usage;
use crate::interrupt::{self, Stoppable};
use crate::preflight::check_files;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// Print JSON to stdout
    #[arg(long)]
    pub json: bool,

    /// Save the result as JSON, RON or CSV, by extension
    #[arg(id = "output", short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
}

/// A file to replace, and its whole content.
pub(crate) struct Text<'a> {
    pub file: &'a Path,
    pub content: &'a dyn Display,
}

impl Output {
    /// Fails now for what would fail after the work: see [`check_files`].
    pub(crate) fn check<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        report: Option<&Path>,
    ) -> Result<()> {
        self.syntax()?;
        check_files(inputs, self.file.as_deref().into_iter().chain(report))
    }

    /// The syntax of the file, if there is one.
    pub(crate) fn syntax(&self) -> Result<Option<Syntax>> {
        let syntax = self.file.as_deref().map(Syntax::of_path).transpose();
        Ok(syntax.map_err(|error| Usage(format!("-o: {error}")))?)
    }

    /// Saves `result` and `report`. Both are written in full before either replaces a file.
    pub(crate) fn save(
        &self,
        result: &impl Document,
        report: Option<Text<'_>>,
        console: &Console,
    ) -> Result<()> {
        let data = self.file.as_deref().zip(self.syntax()?);
        if data.is_none() && report.is_none() {
            return Ok(());
        }
        console.stage("writing");
        let save_data = || {
            let Some((file, syntax)) = data else { return Ok(()) };
            replace_file(file, |out| {
                immstart::io::write(Stoppable(out), syntax, result).map_err(into_io)
            })
        };
        match report {
            Some(report) => report.save_around(save_data),
            None => Ok(interrupt::deferred(save_data)?),
        }
    }

    /// Saves `result` and `report`, and prints the result as JSON, or else its `summary` for people.
    pub(crate) fn deliver(
        &self,
        result: &impl Document,
        report: Option<Text<'_>>,
        summary: impl FnOnce() -> String,
        console: &Console,
    ) -> Result<()> {
        self.save(result, report, console)?;
        if self.json {
            print_document(Syntax::Json, result, console)
        } else {
            print_text(summary(), console)
        }
    }
}

impl Text<'_> {
    pub(crate) fn save(&self) -> Result<()> {
        self.save_around(|| Ok(()))
    }

    /// Writes the draft, then runs `other`, and replaces the file only if that succeeds too.
    fn save_around(&self, other: impl FnOnce() -> Result<(), WriteError>) -> Result<()> {
        let mut other_fault = None;
        let saved = interrupt::deferred(|| {
            replace_file(self.file, |out| {
                write!(Stoppable(&mut *out), "{}", self.content)?;
                out.flush()?;
                other_fault = other().err();
                if other_fault.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
            })
        });
        Ok(other_fault.map_or(saved, Err)?)
    }
}

fn into_io(error: WriteError) -> io::Error {
    match error {
        WriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

pub(crate) fn print_document(
    syntax: Syntax,
    document: &impl Document,
    console: &Console,
) -> Result<()> {
    console.rest();
    unless_closed_pipe(
        immstart::io::write(io::stdout().lock(), syntax, document).map_err(Into::into),
    )
}

pub(crate) fn print_text(text: impl Display, console: &Console) -> Result<()> {
    console.rest();
    let mut out = BufWriter::new(io::stdout().lock());
    unless_closed_pipe(
        write!(out, "{text}").and_then(|()| out.flush()).context("cannot write the output"),
    )
}

/// A reader that has seen enough, such as `head`, is no failure.
fn unless_closed_pipe(outcome: Result<()>) -> Result<()> {
    let is_closed = |cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if error.chain().filter_map(|cause| cause.downcast_ref()).any(is_closed) => {
            Ok(())
        }
        _ => outcome,
    }
}
