#![doc = include_str!("../README.md")]

mod ascent;
mod beam;
mod charged;
mod engine;
mod eviction;
mod improve;
mod knapsack;
mod own_prices;
mod packing;
mod prices;
mod rounds;
mod scramble;
mod stretch;
mod switch_off;

pub use engine::{minimise, solve};
pub use rounds::Effort;

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
    pub use immstart_solve::{Control, Progress};
}
