#![doc = include_str!("../README.md")]

mod chart;
pub mod human;
mod page;
mod report;
mod timeline;
mod topics;

pub use report::Report;
