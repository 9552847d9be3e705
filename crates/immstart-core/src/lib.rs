#![doc = include_str!("../README.md")]

pub mod check;
mod control;
mod cost;
mod error;
mod feasibility;
#[doc(hidden)]
pub mod internal;
mod model;
mod occupancy;
mod placement;
mod result;

pub use control::{Control, Progress};
pub use error::{
    Infeasibility, Message, ModelError, Notice, Obstacle, SolveError, Spelling, Unboundedness,
};
pub use model::*;
pub use result::*;
