//! The allocator and the job level, against closed forms and a conic solver.

mod allocator;
#[cfg(feature = "jobs")]
mod closures;
#[cfg(feature = "jobs")]
mod conic;
#[cfg(feature = "jobs")]
mod one_machine;
#[cfg(feature = "jobs")]
mod windows;
