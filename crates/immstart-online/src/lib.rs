#![doc = include_str!("../README.md")]

mod advice;
mod cap;
mod contest;
mod deploy;
mod fewest;
mod floor;
mod hosts;
mod judge;
mod machines;
mod on_time;
mod policy;
mod preferences;
mod rules;
mod schedule;
mod shipped;
mod simulator;
mod trial;

pub use contest::Contest;
pub use fewest::fewest_machines;
pub use on_time::OnTime;
pub use policy::{Arrival, Decision, Freed, Policy};
pub use rules::{OwnBest, SpeedTable, WithTimeout};
pub use simulator::{Simulator, simulate};
pub use trial::Estimate;

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
    pub use immstart_solve::{Control, Progress, Threads};
}
