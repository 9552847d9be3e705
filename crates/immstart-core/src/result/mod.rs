//! What is answered: schedules, their totals and their proofs.

mod baseline;
pub(crate) mod bill;
mod certificate;
mod classes;
mod comparison;
mod fleet_sweep;
mod front;
mod inspection;
mod latency;
mod peak;
mod periods;
mod phase;
pub(crate) mod saved_certificate;
mod saving;
mod schedule;
mod solution;
mod speed_range;

pub use baseline::Baseline;
pub use bill::Bill;
pub use certificate::{Certificate, Interval};
pub use classes::ClassTotals;
pub use comparison::{
    Comparison, PolicyParameters, PolicyScore, PolicyStatus, ScoredJobs, SpeedStep,
};
pub use fleet_sweep::{FleetSize, FleetSweep, SizeStatus};
pub use front::{Front, FrontPiece, FrontPoint};
pub use inspection::Inspection;
pub use latency::Latency;
pub use periods::Period;
pub use phase::{Phase, Stopwatch};
pub use saving::Saving;
pub use schedule::{OffPeriod, Run, Schedule};
pub use solution::{BudgetUse, Solution, Status, TargetUse, Totals};
pub use speed_range::SpeedRange;
