//! What can go wrong: with a model, with a solve, and with a schedule.

mod model;
mod short;
mod solve;
mod violation;

pub use model::ModelError;
pub use solve::{Infeasibility, Obstacle, SolveError, Unboundedness};
pub use violation::Violation;
