//! Where a result goes: stdout, a data file and a report.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use immstart::io::{Document, Draft, Syntax, WriteError};

use crate::console::{Console, printable};
use crate::exit::Usage;
use crate::interrupt;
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
        &'a self,
        inputs: impl IntoIterator<Item = &'a Path>,
        further: impl IntoIterator<Item = &'a Path>,
    ) -> Result<()> {
        self.syntax()?;
        check_files(inputs, self.file.as_deref().into_iter().chain(further))
    }

    /// The syntax of the file, if there is one.
    pub(crate) fn syntax(&self) -> Result<Option<Syntax>> {
        let syntax = self.file.as_deref().map(Syntax::of_path).transpose();
        Ok(syntax.map_err(|error| Usage(format!("-o: {error}")))?)
    }

    /// Prints the result as JSON, or else its `summary` for people, and saves it and the `further` files.
    pub(crate) fn deliver<'a>(
        &self,
        result: &impl Document,
        further: impl IntoIterator<Item = Text<'a>>,
        summary: impl FnOnce() -> String,
        console: &Console,
    ) -> Result<()> {
        let mut drafts = Drafts::default();
        further.into_iter().try_for_each(|text| drafts.write(text))?;
        if let Some((file, syntax)) = self.file.as_deref().zip(self.syntax()?) {
            console.stage("writing");
            drafts
                .start(file)?
                .fill(|out| immstart::io::write(out, syntax, result).map_err(into_io))?;
        }
        if self.json {
            print_document(Syntax::Json, result, console)
        } else {
            print_text(summary(), console)
        }?;
        // Last, so that a run which fails in any way replaces nothing.
        drafts.commit()
    }
}

/// The new contents of a command's files. A failure or a signal removes them.
#[derive(Default)]
pub(crate) struct Drafts(Vec<Draft>);

impl Drafts {
    pub(crate) fn start(&mut self, file: &Path) -> Result<&mut Draft> {
        let mut known = interrupt::drafts();
        let draft = self.0.push_mut(Draft::new(file)?);
        known.extend(draft.temporary_path().map(Path::to_owned));
        Ok(draft)
    }

    pub(crate) fn write(&mut self, text: Text<'_>) -> Result<()> {
        Ok(self.start(text.file)?.fill(|out| write!(out, "{}", text.content))?)
    }

    /// Replaces the files, with no signal between one and the next.
    pub(crate) fn commit(self) -> Result<()> {
        let _undisturbed = interrupt::drafts();
        Ok(self.0.into_iter().try_for_each(Draft::commit)?)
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
    // CSV has no escapes of its own, so it gets ours where it is read and not kept.
    if syntax == Syntax::Csv && io::stdout().is_terminal() {
        let mut csv = Vec::new();
        immstart::io::write(&mut csv, syntax, document)?;
        let lines: String =
            String::from_utf8_lossy(&csv).lines().map(|line| printable(line) + "\n").collect();
        return print_text(lines, console);
    }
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
pub(crate) fn unless_closed_pipe(outcome: Result<()>) -> Result<()> {
    let is_closed = |cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if error.chain().filter_map(|cause| cause.downcast_ref()).any(is_closed) => {
            Ok(())
        }
        _ => outcome,
    }
}
