//! The three ways to write a document.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use immstart_core::can_drive_terminal;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Serialize;

use super::{Annotations, Content};
use crate::options::choose;
use crate::{OptionError, WriteError};

/// The depth from which a value stays on one line, so that each job has a line of its own.
const INLINE_DEPTH: usize = 3;

/// How a [`Document`](crate::Document) is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// For scripts.
    Json,
    /// For editing by hand.
    Ron,
    /// For spreadsheets: the main table alone.
    Csv,
}

impl Syntax {
    /// The syntax that the extension of `path` names, in any letter case.
    ///
    /// # Errors
    /// If it names none.
    pub fn of_path(path: &Path) -> Result<Self, WriteError> {
        let syntax = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        syntax.ok_or_else(|| WriteError::UnknownSyntax { path: path.to_owned() })
    }

    pub(super) fn write(self, out: &mut dyn Write, document: &impl Content) -> io::Result<()> {
        // A buffer of a known type spares a virtual call for every token.
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        let none = Annotations::default();
        match self {
            Self::Csv => document.write_csv(&mut out)?,
            Self::Json => {
                let mut json =
                    serde_json::Serializer::with_formatter(&mut out, Indenter::default());
                document.tree(&none).serialize(&mut json)?;
                out.write_all(b"\n")?;
            }
            Self::Ron => {
                let layout = PrettyConfig::new().new_line("\n").depth_limit(INLINE_DEPTH - 1);
                let layout = layout.extensions(Extensions::IMPLICIT_SOME);
                let mut text = TextWriter { out: &mut out, failure: None };
                let written = ron::ser::to_writer_pretty(&mut text, &document.tree(&none), layout);
                written.map_err(|error| text.failure.unwrap_or_else(|| io::Error::other(error)))?;
                out.write_all(b"\n")?;
            }
        }
        out.flush()
    }
}

impl FromStr for Syntax {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        choose(
            name,
            "a syntax",
            &[(&["json"], Self::Json), (&["ron"], Self::Ron), (&["csv"], Self::Csv)],
        )
    }
}

/// Keeps the system's error, which RON would reduce to text: a closed pipe is no failure to a caller.
struct TextWriter<W> {
    out: W,
    failure: Option<io::Error>,
}

impl<W: Write> std::fmt::Write for TextWriter<W> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.out.write_all(text.as_bytes()).map_err(|error| {
            self.failure = Some(error);
            std::fmt::Error
        })
    }
}

/// Indents the outer levels of JSON.
#[derive(Default)]
struct Indenter {
    depth: usize,
    is_empty: bool,
}

impl Indenter {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.is_empty) = (self.depth + 1, true);
        out.write_all(bracket)
    }

    fn item<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.is_empty = false;
        if self.depth >= INLINE_DEPTH {
            return if is_first { Ok(()) } else { out.write_all(b", ") };
        }
        out.write_all(&b",\n    "[usize::from(is_first)..2 + 2 * self.depth])
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.depth < INLINE_DEPTH && !self.is_empty {
            out.write_all(&b"\n  "[..2 * self.depth - 1])?;
        }
        (self.depth, self.is_empty) = (self.depth - 1, false);
        out.write_all(bracket)
    }
}

impl serde_json::ser::Formatter for Indenter {
    /// JSON itself escapes only the first 32 characters, and `--json` may go to a terminal.
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7F) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| {
            if can_drive_terminal(c) {
                write!(out, "\\u{:04x}", u32::from(c))
            } else {
                write!(out, "{c}")
            }
        })
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}
