#![doc = include_str!("../README.md")]

mod aim;
mod blocks;
pub mod climbing;
mod control;
mod cost;
pub mod lowering;
mod placement;
mod plan;
mod runtime;
mod stopwatch;
mod threads;
pub mod vector;

pub use aim::{Aim, Effort, SumLimit};
pub use blocks::in_blocks;
pub use control::{Control, Progress};
pub use cost::{Choice, ClosedForms, Costs, JobCost, Span};
pub use immstart_core as model;
pub use placement::{
    Gap, SwitchingOff, for_each_gap, off_periods_of, place, place_in_pools, place_on_fewest,
    windows,
};
pub use plan::{Plan, require_separate_slots, require_sum};
pub use runtime::{EarlyStop, Runtime};
pub use stopwatch::Stopwatch;
pub use threads::Threads;
