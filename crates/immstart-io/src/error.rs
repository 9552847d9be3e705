//! Why a file cannot be read or written.

use crate::{Spelling, Spelt};
use std::path::PathBuf;
use std::{fmt, io};

use immstart_core::{Message, ModelError, message};

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

/// Why a file cannot be read. It displays as one line: the place, the value and the remedy.
#[derive(Debug, Clone, PartialEq)]
pub struct ReadError(Box<Details>);

#[derive(Debug, Clone, PartialEq)]
struct Details {
    kind: ReadErrorKind,
    file: String,
    line: Option<u64>,
    column: Option<String>,
    message: Message,
    /// Whether the message is a library's, and has the line and column in it.
    names_its_place: bool,
    /// Whether `line` is a row of a table in memory, from 0.
    is_in_frame: bool,
}

/// The sorts of [`ReadError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadErrorKind {
    /// The system could not deliver the bytes.
    Io(io::ErrorKind),
    /// The file is damaged, or breaks the rules of its format.
    Malformed,
    /// A value cannot be understood, or is out of range.
    Value,
    /// The file can be read in more than one way, and an option must choose.
    Ambiguous,
    /// An option does not fit the file.
    Options,
    /// There is nothing in the file, or nothing is left of it.
    Empty,
    /// The file is past one of the [`limits`](crate::limits).
    Limit,
    /// A later version of immstart wrote the file.
    LaterFormat,
}

impl ReadErrorKind {
    #[cold]
    pub(crate) fn because(self, message: impl Into<Message>) -> ReadError {
        let message = message.into();
        ReadError(Box::new(Details {
            kind: self,
            file: String::new(),
            line: None,
            column: None,
            message,
            names_its_place: false,
            is_in_frame: false,
        }))
    }
}

impl ReadError {
    /// What sort of fault it is.
    pub fn kind(&self) -> ReadErrorKind {
        self.0.kind
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line of the fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The column of the fault: its name in quotes, or its number from 1.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    /// The whole line, for a caller that spells options in its own way.
    pub fn message(&self) -> Message {
        let mut place = Printable(self.file()).to_string();
        if !self.0.names_its_place {
            let unit = if self.0.is_in_frame { "row" } else { "line" };
            place.extend(self.line().map(|line| format!(", {unit} {line}")));
            place.extend(self.column().map(|column| format!(", column {column}")));
        }
        message!("{place}: {}", self.0.message.with_text(|text| Printable(text).to_string()))
    }

    /// The message without its place.
    pub(crate) fn fault(&self) -> String {
        self.0.message.spelt(Spelling::Flags)
    }

    pub(crate) fn in_file(mut self, file: String) -> Self {
        self.0.file = file;
        self
    }

    pub(crate) fn in_frame(mut self, name: String) -> Self {
        self.0.is_in_frame = true;
        self.in_file(name)
    }

    /// Sets the line, unless it is known already.
    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn in_column(mut self, column: impl ToString) -> Self {
        self.0.column = Some(column.to_string());
        self
    }

    pub(crate) fn naming_its_place(mut self) -> Self {
        self.0.names_its_place = true;
        self
    }

    /// Adds a remedy that only the caller knows.
    pub(crate) fn advising(mut self, remedy: impl Into<Message>) -> Self {
        let remedy: Message = remedy.into();
        self.0.message = message!("{}; {}", self.0.message, remedy);
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message().spelt(Spelling::Flags))
    }
}

impl std::error::Error for ReadError {}

/// Our own faults travel through `Read` inside an `io::Error`.
pub(crate) fn from_io(error: io::Error) -> ReadError {
    error.downcast().unwrap_or_else(|error| {
        ReadErrorKind::Io(error.kind()).because(format!("cannot read it: {error}"))
    })
}

pub(crate) fn from_model(error: ModelError) -> ReadError {
    let kind = match error {
        ModelError::TooManyJobs => {
            let limit = immstart_core::Jobs::LIMIT;
            return ReadErrorKind::Limit
                .because(format!("there are more jobs than the limit of {limit}; split the file"));
        }
        ModelError::NoJobs => ReadErrorKind::Empty,
        _ => ReadErrorKind::Value,
    };
    kind.because(error.to_string())
}

/// Why a document cannot be written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// The writer failed.
    #[error("cannot write the output")]
    Io(#[from] io::Error),
    /// The file could not be replaced, and is as it was.
    #[error("cannot write {}", Printable(&.path.to_string_lossy()))]
    File {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The file's name does not say which syntax to use.
    #[error("cannot tell how to write {}; end its name with .json, .ron or .csv", Printable(&.path.to_string_lossy()))]
    UnknownSyntax {
        /// The file.
        path: PathBuf,
    },
    /// A job has closures for costs, which no file can hold.
    #[error("jobs with cost functions of their own cannot be saved; use the built-in kinds")]
    CustomCosts,
}

/// Text that is not a valid value of an option. The message says what is.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(pub(crate) String);

/// Text with its control characters escaped, and the middle left out if it would fill the screen.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KEPT: usize = 1000;
        let text = self.0;
        if text.len() > 3 * KEPT {
            let start = &text[..text.floor_char_boundary(KEPT)];
            let end = &text[text.floor_char_boundary(text.len() - KEPT)..];
            return write!(f, "{}…{}", Printable(start), Printable(end));
        }
        text.chars().try_for_each(|c| {
            if immstart_core::can_drive_terminal(c) {
                write!(f, "{}", c.escape_debug())
            } else {
                write!(f, "{c}")
            }
        })
    }
}

/// A user's value in quotes, escaped and cut to a readable length.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = &self.0[..self.0.floor_char_boundary(60)];
        write!(f, "\"{}{}\"", Printable(shown), if shown.len() < self.0.len() { "…" } else { "" })
    }
}

/// "1 job", "2 jobs".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
