#![doc = include_str!("../README.md")]

mod chart;
#[doc(hidden)]
pub mod human;
mod options;
mod page;
mod report;
mod summary;
mod timeline;
mod topics;

pub use immstart_core as model;
pub use report::Report;

/// What the command's summaries share with the pages. It changes without notice.
#[doc(hidden)]
pub mod shared {
    pub use crate::page::{Figure, Row, Table};
    pub use crate::summary::comparison::speed_table;
    pub use crate::summary::front::within;
}
