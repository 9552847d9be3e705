#![doc = include_str!("../README.md")]

mod contest;
mod fewest;
mod held_out;
mod machines;
mod on_time;
mod outcome;
mod policy;
mod replay;
mod rules;
mod shipped;
mod simulation;

pub use contest::Contest;
pub use fewest::fewest_machines;
pub use immstart_core as model;
pub use on_time::OnTime;
pub use policy::{Arrival, Decision, Freed, Policy};
pub use rules::{OwnBest, SpeedTable, WithTimeout};
pub use simulation::{Simulation, simulate};
