//! Turns an error into a message in terms of flags, and an exit code.

use std::process::ExitCode;

use clap::CommandFactory;
use immstart::io::VerifyFailure;
use immstart::{Infeasibility, ModelError, Obstacle, SolveError, Unboundedness};

use crate::commands::Command;
use crate::console::Console;
use crate::exit::{Exit, Usage};

/// Prints `error` and returns its exit code.
pub(crate) fn explain(error: &anyhow::Error, console: &Console) -> ExitCode {
    let (exit, label, message) = classify(error);
    console.say(label, message);
    if let Some(remedy) = error.downcast_ref().and_then(remedy) {
        console.say("help", remedy);
    }
    ExitCode::from(exit as u8)
}

fn classify(error: &anyhow::Error) -> (Exit, &'static str, String) {
    let message = format!("{error:#}");
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(SolveError::Infeasible(_)), _) => (Exit::NoSolution, "infeasible", message),
        (Some(SolveError::Unbounded(_)), _) => (Exit::NoSolution, "unbounded", message),
        (Some(SolveError::Unsupported { message: text, .. }), _) => {
            (Exit::BadUsage, "error", with_flags(text))
        }
        (Some(SolveError::Model(fault)), _) | (_, Some(fault)) => {
            (Exit::BadUsage, "error", setting(fault))
        }
        (Some(error), _) => (Exit::BadInput, "error", error.to_string()),
        _ if error.is::<Usage>() => (Exit::BadUsage, "error", message),
        _ if error.is::<VerifyFailure>() => (Exit::NotVerified, "not verified", message),
        _ => (Exit::BadInput, "error", message),
    }
}

/// A setting is a flag under the same name, so a fault in one can name the flag.
fn setting(fault: &ModelError) -> String {
    let text = with_flags(&fault.to_string());
    let subject = text.split_once(" is ").map(|(subject, _)| subject);
    if subject.is_some_and(is_flag) { format!("--{text}") } else { text }
}

/// `text` with each `snake_case` name of a setting spelt as its flag. Quoted words are the user's own.
fn with_flags(text: &str) -> String {
    let spell = |word: &str| {
        let name = word.trim_end_matches([',', ';', ':', ')']).replace('_', "-");
        if word.contains('_') && is_flag(&name) {
            format!("--{}", word.replace('_', "-"))
        } else {
            word.to_owned()
        }
    };
    text.split(' ').map(spell).collect::<Vec<_>>().join(" ")
}

fn is_flag(name: &str) -> bool {
    let command = Command::command();
    let mut flags = command.get_subcommands().flat_map(clap::Command::get_arguments);
    flags.any(|flag| flag.get_long() == Some(name))
}

/// The flags for what the library's message advises.
fn remedy(error: &SolveError) -> Option<String> {
    Some(match error {
        SolveError::Infeasible(Infeasibility::Crowded { least_machines, .. }) => {
            format!("try -m {least_machines}, or --reject-fee X to let jobs be turned away")
        }
        SolveError::Infeasible(Infeasibility::Deadline { .. }) => {
            "see --deadline-after, --deadline-factor, --finish-by, --max-speed and --reject-fee"
                .into()
        }
        SolveError::Infeasible(Infeasibility::Budget { .. }) => {
            "raise --max-qos or --max-energy; `immstart pareto` shows what can be reached".into()
        }
        SolveError::Unbounded(Unboundedness::EverSlower { .. }) => {
            "see --deadline-factor, --finish-by, --min-speed, --static-power and --qos".into()
        }
        SolveError::Unbounded(Unboundedness::EverFaster { .. }) => {
            "see --max-speed and --energy-weight".into()
        }
        SolveError::Unsupported { obstacle: Obstacle::Budget, .. } => {
            "leave out --max-qos and --max-energy; --no-budget drops a budget that the file holds"
                .into()
        }
        SolveError::NotFinite { .. } => "see --max-speed and --reject-fee".into(),
        _ => return None,
    })
}
