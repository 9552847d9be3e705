#![doc = include_str!("../README.md")]

mod note;
mod questions;
mod saving;
mod share;
mod speeds;
mod workload;

pub use immstart_core::*;
pub use immstart_flow as flow;
pub use immstart_flow::{Control, Engine, Solver};
#[cfg(feature = "io")]
pub use immstart_io as io;
#[cfg(feature = "io")]
pub use immstart_io::verify;
pub use immstart_kkt as kkt;
pub use immstart_online as online;
pub use immstart_opt1d as opt1d;
pub use immstart_pareto as pareto;
pub use immstart_pareto::{FleetOptions, FrontOptions};
#[cfg(feature = "report")]
pub use immstart_report as report;
pub use note::Note;
pub use questions::{compare, compare_with, fleet, front, inspect, solve, solve_with};
pub use saving::SwitchOffSaving;
pub use share::BudgetShare;
pub use speeds::SpeedRange;
pub use workload::{Shape, Workload};

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct ProjectReadme;
