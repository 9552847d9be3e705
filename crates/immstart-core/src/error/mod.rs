//! What can go wrong: with a model, with a solve, and with a schedule.

pub(crate) mod message;
mod model;
mod short;
mod solve;
pub(crate) mod terminal;
mod violation;

pub use message::{Message, Notice, Spelling};
pub use model::ModelError;
pub use solve::{Infeasibility, Obstacle, SolveError, Unboundedness};
pub use violation::Violation;
