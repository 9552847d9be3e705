#![doc = include_str!("../README.md")]

mod certificate;
pub mod check;
mod error;
pub mod load;
mod model;
mod occupancy;
mod schedule;
pub mod setting;
pub mod shared;
mod solution;

pub use certificate::{Certificate, Interval, Knapsack};
pub use error::{
    Command, Field, Infeasibility, Message, MessageWriter, ModelError, Obstacle, Part,
    PlainArgument, Reach, Setting, SolveError, Unboundedness, can_drive_terminal,
};
pub use model::*;
pub use occupancy::Occupancy;
pub use schedule::{Clock, OffPeriod, Run, Schedule};
pub use solution::{BudgetUse, Phase, Solution, Status, TargetUse, Totals};
