#![doc = include_str!("../README.md")]

mod allocator;
#[cfg(feature = "jobs")]
mod jobs;
mod search;

pub use allocator::{Allocation, AllocationError, Residuals, Term, allocate, residuals};
#[cfg(feature = "jobs")]
pub mod model {
    //! The model, so that one dependency is enough.
    pub use immstart_core::*;
    pub use immstart_solve::{Control, Progress};
}
#[cfg(feature = "jobs")]
pub use jobs::propose;
#[cfg(feature = "jobs")]
pub use jobs::{Speeds, has_convex_costs, is_convex, solve, within_windows};
