#![doc = include_str!("../README.md")]

#[cfg(all(feature = "io", feature = "report"))]
mod inquiry;
mod questions;
mod saving;
#[cfg(all(feature = "io", feature = "report"))]
pub mod setting;
#[cfg(all(feature = "io", feature = "report"))]
mod settings;
mod share;
mod workload;

pub use immstart_core::*;
pub use immstart_flow as flow;
pub use immstart_flow::{Engine, Solver};
#[cfg(feature = "io")]
pub use immstart_io as io;
#[cfg(feature = "io")]
pub use immstart_io::{Note, verify};
pub use immstart_kkt as kkt;
pub use immstart_online as online;
pub use immstart_opt1d as opt1d;
pub use immstart_pareto as pareto;
pub use immstart_pareto::{FleetOptions, FrontOptions};
pub use immstart_pools as pools;
#[cfg(feature = "report")]
pub use immstart_report as report;
pub use immstart_results::*;
pub use immstart_solve as solving;
pub use immstart_solve::{Control, Progress};
pub use immstart_widths as widths;
#[cfg(all(feature = "io", feature = "report"))]
pub use inquiry::{Answer, Error, Input, Inquiry, verify_trace};
pub use questions::{compare, compare_with, fleet, front, inspect, solve, solve_with};
pub use saving::SwitchOffSaving;
#[cfg(all(feature = "io", feature = "report"))]
pub use settings::{Rate, Settings, Setup, value::Limit, value::Machines};
pub use share::BudgetShare;
pub use workload::{Shape, Workload};

/// What a front end needs to offer the settings, as flags or as keywords.
#[cfg(all(feature = "io", feature = "report"))]
pub mod front_end {
    pub use crate::inquiry::source;
    pub use crate::settings::{Definition, Given, value};
}

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct ProjectReadme;
