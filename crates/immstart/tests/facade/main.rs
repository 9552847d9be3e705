//! The facade, as a library user meets it.

#[cfg(all(feature = "io", feature = "report"))]
mod inquiry;
mod notes;
mod questions;
mod workload;
