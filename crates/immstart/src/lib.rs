#![doc = include_str!("../README.md")]

mod workload;

pub use immstart_core::*;
pub use immstart_flow as flow;
pub use immstart_io as io;
pub use immstart_kkt as kkt;
pub use immstart_online as online;
pub use immstart_opt1d as opt1d;
pub use immstart_pareto as pareto;
pub use immstart_report as report;
pub use workload::{Shape, Workload};
