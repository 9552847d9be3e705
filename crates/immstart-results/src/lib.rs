#![doc = include_str!("../README.md")]

mod baseline;
mod calibration;
mod classes;
mod comparison;
mod figures;
mod fleet_sweep;
mod front;
mod inspection;
mod latency;
mod periods;
mod power;
mod saving;
mod speed_range;
mod usage;

pub use baseline::Baseline;
pub use calibration::{Calibration, PoolWatts, Reading};
pub use classes::ClassTotals;
pub use comparison::{
    Comparison, PolicyParameters, PolicyScore, PolicyStatus, ScoredJobs, SpeedStep,
};
pub use figures::{Assessment, Figures};
pub use fleet_sweep::{FleetSize, FleetSweep, SizeStatus};
pub use front::{Front, FrontPiece, FrontPoint};
pub use immstart_core as model;
pub use inspection::Inspection;
pub use latency::Latency;
pub use periods::Period;
pub use power::FleetState;
pub use saving::Saving;
pub use speed_range::SpeedRange;
pub use usage::Usage;
