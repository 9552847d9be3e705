//! How a caller stops a contest.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use immstart_core::SolveError;

#[derive(Clone, Copy)]
pub(crate) struct Cancel<'a>(pub &'a [Arc<AtomicBool>]);

impl Cancel<'_> {
    pub(crate) fn check(self) -> Result<(), SolveError> {
        if self.0.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(SolveError::Cancelled)
        } else {
            Ok(())
        }
    }
}
