#![doc = include_str!("../README.md")]

mod chart;
#[doc(hidden)]
pub mod human;
mod options;
mod page;
mod report;
mod timeline;
mod topics;

pub use immstart_core as model;
pub use report::Report;
