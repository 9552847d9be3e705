#![doc = include_str!("../README.md")]

mod commands;
mod console;
mod exit;
mod failure;
mod flags;
mod input;
mod interrupt;
mod output;
mod preflight;
mod summary;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Context;

use crate::commands::Command;
use crate::console::Console;

fn main() -> ExitCode {
    let console = Console::new();
    let outcome = match Command::with_settings() {
        Ok((command, settings)) => {
            interrupt::watch(console.progress_bar());
            let settings = settings.with_site_read().map_err(anyhow::Error::from);
            settings.and_then(|settings| command.run(&settings, &console))
        }
        Err(usage) if usage.use_stderr() => usage.exit(),
        // Clap's own exit would hide a failure to print the help or the version.
        Err(help) => {
            let printed = help.print().and_then(|()| io::stdout().flush());
            output::unless_closed_pipe(printed.context("cannot write the output"))
        }
    };
    console.rest();
    outcome.map_or_else(|error| failure::explain(&error, &console), |()| ExitCode::SUCCESS)
}
