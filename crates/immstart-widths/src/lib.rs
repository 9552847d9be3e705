#![doc = include_str!("../README.md")]

mod aim;
mod ascent;
mod beam;
mod charged;
mod choices;
mod demand;
mod engine;
mod eviction;
mod exhaustive;
mod fitting;
mod improve;

mod own_prices;
mod packing;
mod payments;
mod quest;
mod rounds;
mod shortlist;
mod stretch;
mod tariff;
mod timetable;

pub use aim::{Aim, SumLimit};
pub use engine::{Attempt, Effort, Packer, solve};
pub use quest::{FEW_JOBS, MANY_JOBS, USUAL_GAP};

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
    pub use immstart_solve::{Control, Progress};
}
