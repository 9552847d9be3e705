#![doc = include_str!("../README.md")]

mod block;
mod chain;
mod engine;
mod grid;
mod lanes;
mod network;
mod paths;
mod plan;
mod refusal;
mod repair;
mod resources;
mod rows;
mod solver;
mod steps;
mod threads;
mod timeline;
mod wide;

pub use engine::{Engine, UnknownEngine};
pub use immstart_core as model;
pub use immstart_core::{Control, Progress};
pub use network::Network;
#[doc(hidden)]
pub use plan::Plan;
use resources::Resources;
pub use solver::Solver;
