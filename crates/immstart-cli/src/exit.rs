//! The ways in which a command can end badly.

use std::fmt;

#[derive(Clone, Copy)]
pub(crate) enum Exit {
    BadInput = 1,
    BadUsage = 2,
    NoSolution = 3,
    NotVerified = 4,
    Undecided = 5,
    Interrupted = 130,
}

/// Files that do not fit together, or do not fit the command.
#[derive(Debug)]
pub(crate) struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Returns from a command with a [`Usage`] error.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::exit::Usage(format!($($message)*)).into())
    };
}
pub(crate) use refuse;
