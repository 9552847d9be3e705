#![doc = include_str!("../README.md")]

mod block;
mod chain;
mod engine;
mod grid;
mod lanes;
mod network;
mod paths;
mod precise;
mod refusal;
mod repair;
mod rows;
mod solver;
mod steps;
mod timeline;

pub use engine::{Engine, UnknownEngine};
pub use immstart_core as model;
use immstart_solve::Runtime;
pub use immstart_solve::{Control, Progress};
pub use network::Network;

pub use solver::Solver;
