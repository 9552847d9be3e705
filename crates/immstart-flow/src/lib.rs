#![doc = include_str!("../README.md")]

mod block;
mod control;
mod grid;
mod paths;
mod rows;
mod network;
mod plan;
mod solver;
mod steps;
mod threads;
mod timeline;
mod wide;

pub use control::{Control, Progress};
pub use network::Network;
pub use plan::Plan;
pub use solver::{Engine, Solver, UnknownEngine};
use solver::Resources;
