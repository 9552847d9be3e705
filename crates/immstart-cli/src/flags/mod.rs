//! The groups of flags that commands share. Each knows how to turn itself into the library's settings.

mod input;
mod machines;
mod objective;
mod solver;
pub(crate) mod value;

pub(crate) use input::InputFlags;
pub(crate) use machines::MachineFlags;
pub(crate) use objective::ObjectiveFlags;
pub(crate) use solver::SolverFlags;

/// Calls a builder's method only for a flag that was given.
pub(crate) trait Given: Sized {
    fn given<T>(self, flag: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match flag {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Given for T {}
