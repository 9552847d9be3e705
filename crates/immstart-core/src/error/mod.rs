//! What can go wrong: with a model, with a solve, and with a schedule.

mod message;
mod model;
mod short;
mod solve;
mod terminal;
mod violation;

pub use message::{Command, Message, MessageWriter, Part, PlainArgument, Setting};
pub use model::{Field, ModelError};
pub use solve::{Infeasibility, Obstacle, Reach, SolveError, Unboundedness};
pub use terminal::can_drive_terminal;
pub use violation::Violation;
