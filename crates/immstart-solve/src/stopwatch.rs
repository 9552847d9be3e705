//! Where a solve's time went.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use immstart_core::Phase;

/// Adds up the time of each phase. Its clones share one record.
#[derive(Debug, Clone, Default)]
pub struct Stopwatch(Arc<Mutex<Vec<Phase>>>);

impl Stopwatch {
    /// Runs `task`, and counts its time towards the phase `name`.
    pub fn time<T>(&self, name: &'static str, task: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let outcome = task();
        let time = started.elapsed();
        let mut phases = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match phases.iter_mut().find(|phase| phase.name == name) {
            Some(phase) => phase.time += time,
            None => phases.push(Phase { name, time }),
        }
        outcome
    }

    /// The phases so far, in the order in which each first ended.
    pub fn phases(&self) -> Vec<Phase> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
