#![doc = include_str!("../README.md")]

mod commands;
mod console;
mod exit;
mod failure;
mod flags;
mod interrupt;
mod load;
mod output;
mod preflight;
mod summary;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::console::Console;

fn main() -> ExitCode {
    let command = Command::parse();
    let mut console = Console::new();
    interrupt::watch(console.progress_bar());
    let outcome = command.run(&mut console);
    console.rest();
    outcome.map_or_else(|error| failure::explain(&error, &console), |()| ExitCode::SUCCESS)
}
