#![doc = include_str!("../README.md")]

mod budget;
mod engines;
mod fleet;
mod front;
mod maximum;
mod pools;
mod repair;
mod rivals;
mod search;
mod shared;
mod solve;
mod targets;
mod tradeoff;

pub use fleet::{FleetOptions, fleet};
pub use front::{FrontOptions, front, front_with, solution_at};

pub use immstart_flow as flow;
pub use rivals::no_worse_than;
pub use solve::solve;

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
    pub use immstart_solve::{Control, Progress};
}
