#![doc = include_str!("../README.md")]

pub mod check;
pub mod cost;
mod error;
pub mod feasibility;
mod model;
mod result;

pub use error::{Infeasibility, ModelError, SolveError, Unboundedness};
pub use model::*;
pub use result::*;
