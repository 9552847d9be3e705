//! What is asked: jobs, the fleet and the objective.

mod custom;
pub(crate) mod fields;
mod fleet;
mod instance;
mod job;
mod jobs;
mod objective;
mod power;
mod problem;
pub(crate) mod qos;
pub(crate) mod range;
mod service;
mod signal;
pub(crate) mod supply;
mod target;
pub(crate) mod time_scale;
pub(crate) mod touching;

pub use custom::CustomCost;
pub use fleet::Fleet;
pub use instance::Instance;
pub use job::Job;
pub use jobs::{Jobs, JobsBuilder};
pub use objective::{Budget, Objective};
pub use power::{Level, PowerBuilder, PowerLaw, PowerModel, SwitchOff};
pub use problem::Problem;
pub use qos::Qos;
pub use signal::Signal;
pub use supply::{EnergyIn, Supply};
pub use target::Target;
