//! Turns an error into a message in terms of flags, and an exit code.

use std::process::ExitCode;

use immstart::io::VerifyFailure;
use immstart::{Message, ModelError, SolveError, Spelling};

use crate::console::Console;
use crate::exit::{Exit, Usage};

/// Prints `error` and returns its exit code.
pub(crate) fn explain(error: &anyhow::Error, console: &Console) -> ExitCode {
    let (exit, label, message) = classify(error);
    console.say(label, message);
    if let Some(remedy) = error.downcast_ref().and_then(SolveError::remedy) {
        console.say("help", remedy.spelt(Spelling::Flags));
    }
    ExitCode::from(exit as u8)
}

fn classify(error: &anyhow::Error) -> (Exit, &'static str, String) {
    let message = format!("{error:#}");
    let usage = |fault: Message| (Exit::BadUsage, "error", fault.spelt(Spelling::Flags).into());
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(SolveError::Infeasible(_)), _) => (Exit::NoSolution, "infeasible", message),
        (Some(SolveError::Unbounded(_)), _) => (Exit::NoSolution, "unbounded", message),
        (Some(error @ (SolveError::Unsupported { .. } | SolveError::Model(_))), _) => {
            usage(error.message())
        }
        (_, Some(fault)) => usage(ModelError::message(fault)),
        (Some(error), _) => (Exit::BadInput, "error", error.to_string()),
        _ if error.is::<Usage>() => (Exit::BadUsage, "error", message),
        _ if error.is::<VerifyFailure>() => (Exit::NotVerified, "not verified", message),
        _ => (Exit::BadInput, "error", message),
    }
}
