//! What is answered: schedules, their totals and their proofs.

mod baseline;
mod certificate;
mod comparison;
mod fleet_sweep;
mod front;
mod inspection;
mod latency;
mod schedule;
mod solution;

pub use baseline::Baseline;
pub use certificate::{Certificate, Interval};
pub use comparison::*;
pub use fleet_sweep::*;
pub use front::*;
pub use inspection::Inspection;
pub use latency::Latency;
pub use schedule::{OffPeriod, Run, Schedule};
pub use solution::{BudgetUse, Solution, Status, Totals};
