#![doc = include_str!("../README.md")]

mod baseline;
mod calibration;
mod classes;
mod comparison;
mod draws;
mod figures;
mod fleet_sweep;
mod front;
mod inspection;
mod latency;
mod moment;
mod periods;
mod policy_score;
mod pools;
mod power;
mod recorded;
mod replay;
mod saving;
mod speed_range;
mod usage;
mod yardstick;

pub use baseline::Baseline;
pub use calibration::{Calibration, PoolWatts, Reading};
pub use classes::ClassTotals;
pub use comparison::{Advice, Comparison};
pub use draws::job_energies;
pub use figures::{Assessment, Figures};
pub use fleet_sweep::{Fewest, FleetSize, FleetSweep, SizeStatus};
pub use front::{CostOfSaving, Front, FrontPiece, FrontPoint};
pub use immstart_core as model;
pub use inspection::Inspection;
pub use latency::Latency;
pub use periods::Period;
pub use policy_score::{
    AgeStep, PolicyOrigin, PolicyParameters, PolicyScore, PolicyStatus, ScoredJobs, SpeedStep,
};
pub use pools::{PoolTotals, recorded_runs};
pub use power::FleetState;
pub use recorded::{Routing, at_recorded_speed};
pub use replay::{Audit, OffSpell, Replay, ReplayVerdict, Start, Stint, Stretch, Tally, Waiting};
pub use saving::Saving;
pub use speed_range::SpeedRange;
pub use usage::Usage;
pub use yardstick::Yardstick;
