#![doc = include_str!("../README.md")]

mod budget;
mod fleet;
mod front;
mod maximum;

pub use budget::*;
pub use fleet::*;
pub use front::*;
pub use maximum::*;
