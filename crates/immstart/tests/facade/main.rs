//! The facade, as a library user meets it.

mod notes;
mod questions;
mod workload;
