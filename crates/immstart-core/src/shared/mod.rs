//! Machines on which it [matters](crate::Pool::is_routed) which jobs are together.

mod migration;
mod seats;
mod spells;

pub use migration::energy_with_migration;
pub use seats::Seat;
pub use spells::{Spell, Spells};
