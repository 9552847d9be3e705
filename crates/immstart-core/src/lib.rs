#![doc = include_str!("../README.md")]

pub mod check;
pub mod cost;
mod error;
pub mod feasibility;
mod model;
mod result;
mod sum;

pub use error::{Infeasibility, ModelError, SolveError, Unboundedness};
pub use model::*;
pub use result::*;
