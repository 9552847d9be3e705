#![doc = include_str!("../README.md")]

mod budget;
mod fleet;
mod front;
mod maximum;
mod tradeoff;

pub use budget::solve_budget;
pub use fleet::*;
pub use front::{FrontOptions, front, solution_at};
pub use maximum::*;
