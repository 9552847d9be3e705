#![doc = include_str!("../README.md")]

mod chart;
pub mod human;
mod options;
mod page;
mod report;
mod summary;
mod timeline;
mod topics;

pub use report::Report;

/// What the command's summaries share with the pages.
pub mod shared {
    pub use crate::page::{Figure, Row, Table};
    pub use crate::summary::front::within;
}

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
}
