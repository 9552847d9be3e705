#![doc = include_str!("../README.md")]

mod allocator;
#[cfg(feature = "jobs")]
mod jobs;
mod search;

pub use allocator::{Allocation, AllocationError, Residuals, Term, allocate, residuals};
#[cfg(feature = "jobs")]
pub use jobs::{Speeds, has_convex_costs, is_convex, propose, solve, within_windows};
