#![doc = include_str!("../README.md")]

mod ascent;
mod board;
mod engine;
mod exhaustive;
mod limits;
mod menu;
mod negotiation;
mod own_prices;
mod refusal;
mod speeds;
mod tariff;

pub use engine::{Attempt, LeftOut, SizeBound, attempt, size_bound};
pub use immstart_core as model;
pub use immstart_solve as solving;
pub use refusal::require_room;
