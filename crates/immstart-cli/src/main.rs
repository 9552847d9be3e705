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

use std::process::ExitCode;

use crate::commands::Command;
use crate::console::Console;

fn main() -> ExitCode {
    let (command, settings) = Command::with_settings();
    let console = Console::new();
    interrupt::watch(console.progress_bar());
    let outcome = command.run(&settings, &console);
    console.rest();
    outcome.map_or_else(|error| failure::explain(&error, &console), |()| ExitCode::SUCCESS)
}
