//! The facade, as a library user meets it.

#[cfg(feature = "io")]
mod bills;
#[cfg(all(feature = "io", feature = "report"))]
mod inquiry;
#[cfg(all(feature = "io", feature = "report"))]
mod mixing;
mod notes;
mod pools;
mod questions;
mod savings;
#[cfg(all(feature = "io", feature = "report"))]
mod verdicts;
mod workload;
