#![doc = include_str!("../README.md")]

mod budget;
mod fleet;
mod front;
mod maximum;
mod search;
mod solve;
mod targets;
mod tradeoff;

pub use fleet::{FleetOptions, fleet};
pub use front::{FrontOptions, front, solution_at};
pub use immstart_core as model;
pub use immstart_flow as flow;
pub use solve::solve;
