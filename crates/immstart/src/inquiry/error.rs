//! Why a question has no answer.

use immstart_core::{Message, ModelError, SolveError, Spelling, message};
use immstart_io::ReadError;

/// Why an [`Inquiry`](crate::Inquiry) has no answer. It displays its [`message`](Self::message) with keywords.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", self.message().spelt(Spelling::Keywords))]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read.
    Read(ReadError),
    /// A power file was read, but its levels make no table, or fit no law.
    #[non_exhaustive]
    Power {
        /// The file's name.
        file: String,
        /// What is wrong with them.
        fault: Message,
    },
    /// A setting is not valid, or contradicts another or the instance.
    Settings(ModelError),
    /// The problem has no answer, or the solver found none.
    Solve(SolveError),
}

impl Error {
    /// What went wrong, in one line.
    pub fn message(&self) -> Message {
        match self {
            Self::Read(error) => error.message(),
            Self::Power { file, fault } => message!("{file}: {}", fault),
            Self::Settings(error) => error.message(),
            Self::Solve(error) => error.message(),
        }
    }

    /// The settings that would help, where the message does not name them.
    pub fn remedy(&self) -> Option<Message> {
        if let Self::Solve(error) = self { error.remedy() } else { None }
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
            other => Self::Solve(other),
        }
    }
}
