//! The command, run as a user runs it.

mod answers;
mod by_hand;
mod calibration;
mod commands;
mod defaults;
mod files;
#[cfg(unix)]
mod interrupt;
mod known_optima;
mod manual;
mod measured;
mod parquet;
mod pools;
mod refusals;
mod replay;
mod savings;
mod shared;
mod signals;
mod site;
mod snapshots;
mod support;
mod targets;
mod widths;
