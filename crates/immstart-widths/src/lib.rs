#![doc = include_str!("../README.md")]

mod ascent;
mod beam;
mod blocks;
mod engine;
mod eviction;
mod improve;
mod knapsack;
mod menu;
mod own_prices;
mod packing;
mod prices;
mod room;
mod rounds;
mod sample;
mod scramble;
mod stretch;
mod switch_off;

#[doc(hidden)]
pub use blocks::in_blocks;
#[doc(hidden)]
pub use engine::minimise;
pub use engine::solve;
pub use immstart_core as model;
#[doc(hidden)]
pub use rounds::Effort;
