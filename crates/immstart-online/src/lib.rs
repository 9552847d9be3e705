#![doc = include_str!("../README.md")]

mod contest;
mod fewest;
mod held_out;
mod machines;
mod on_time;
mod played;
mod policy;
mod replay;
mod rules;
mod shipped;
mod simulation;

pub use contest::Contest;
pub use fewest::fewest_machines;

pub use on_time::OnTime;
pub use policy::{Arrival, Decision, Freed, Policy};
pub use rules::{OwnBest, SpeedTable, WithTimeout};
pub use simulation::{Simulation, simulate};

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
    pub use immstart_solve::{Control, Progress};
}
