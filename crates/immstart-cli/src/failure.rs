//! Turns an error into a message in terms of flags, and an exit code.

use immstart::io::{Spelling, Spelt};
use std::process::ExitCode;

use immstart::io::VerifyFailure;
use immstart::{Error, SolveError};

use crate::console::Console;
use crate::exit::{Exit, Usage};

/// Prints `error` and returns its exit code.
pub(crate) fn explain(error: &anyhow::Error, console: &Console) -> ExitCode {
    let (exit, label) = classify(error);
    match error.downcast_ref::<Error>() {
        Some(error) => {
            console.say(label, error.message().spelt(Spelling::Flags));
            if let Some(remedy) = error.remedy() {
                console.say("help", remedy.spelt(Spelling::Flags));
            }
        }
        None => console.say(label, format_args!("{error:#}")),
    }
    ExitCode::from(exit as u8)
}

fn classify(error: &anyhow::Error) -> (Exit, &'static str) {
    match error.downcast_ref() {
        Some(Error::Solve(SolveError::Infeasible(_), _)) => (Exit::NoSolution, "infeasible"),
        Some(Error::Solve(SolveError::Unbounded(_), _)) => (Exit::NoSolution, "unbounded"),
        Some(Error::Solve(SolveError::Unsupported { .. }, _) | Error::Settings(_)) => {
            (Exit::BadUsage, "error")
        }
        Some(Error::Solve(SolveError::OutOfTime, _)) => (Exit::Undecided, "out of time"),
        Some(Error::Solve(SolveError::Undecided { .. }, _)) => (Exit::Undecided, "undecided"),
        _ if error.is::<Usage>() => (Exit::BadUsage, "error"),
        _ if error.is::<VerifyFailure>() => (Exit::NotVerified, "not verified"),
        _ => (Exit::BadInput, "error"),
    }
}
