#![doc = include_str!("../README.md")]

mod choice;
mod engine;
mod one_clock;
mod own_clocks;

pub use engine::{Routed, place, schedule};

/// The model, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_solve::{Control, Progress};
}
