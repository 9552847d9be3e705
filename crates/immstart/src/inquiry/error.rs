//! Why a question has no answer.

use immstart_core::{Message, ModelError, SolveError, message};
use immstart_io::ReadError;
use immstart_io::{Spelling, Spelt};

/// Why an [`Inquiry`](crate::Inquiry) has no answer. It displays its [`message`](Self::message) with keywords.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", self.message().spelt(Spelling::Keywords))]
pub enum Error {
    /// A file cannot be read.
    Read(ReadError),
    /// A file was read, but what it holds is wrong: power levels that make no table, say, or a site's value.
    File {
        /// The file's name.
        file: String,
        /// The line, from 1, if one is at fault.
        line: Option<u64>,
        /// What is wrong.
        fault: Message,
    },
    /// A setting is not valid, or contradicts another or the instance.
    Settings(ModelError),
    /// The problem has no answer, or the solver found none. The message says how to undo the defaults that shaped it.
    Solve(SolveError, Option<Message>),
}

impl Error {
    /// What went wrong, in one line.
    pub fn message(&self) -> Message {
        match self {
            Self::Read(error) => error.message(),
            Self::File { file, line: None, fault } => message!("{file}: {}", fault),
            Self::File { file, line: Some(line), fault } => {
                message!("{file}, line {line}: {}", fault)
            }
            Self::Settings(error) => error.message(),
            Self::Solve(error, _) => error.message(),
        }
    }

    /// The settings that would help, where the message does not name them.
    pub fn remedy(&self) -> Option<Message> {
        let Self::Solve(error, undoing) = self else { return None };
        super::remedy::remedy(error)
            .into_iter()
            .chain(undoing.clone())
            .reduce(|a, b| message!("{}; {}", a, b))
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Read(error)
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Settings(error)
    }
}

impl From<SolveError> for Error {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Model(error) => Self::Settings(error),
            other => Self::Solve(other, None),
        }
    }
}
