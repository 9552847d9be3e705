//! The records of a trace that are no jobs.

use std::fmt;

use crate::error::counted;

/// The records that did not become jobs, counted by reason.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Skipped(Vec<(&'static str, usize)>);

impl Skipped {
    /// The number of records.
    pub fn total(&self) -> usize {
        self.reasons().map(|(_, count)| count).sum()
    }

    /// Each reason, in order of first appearance, with its number of records.
    pub fn reasons(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().map(|&(reason, count)| (reason, count))
    }

    pub(super) fn add(&mut self, reason: &'static str) {
        match self.0.iter_mut().find(|entry| entry.0 == reason) {
            Some(entry) => entry.1 += 1,
            None => self.0.push((reason, 1)),
        }
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reasons: Vec<_> =
            self.reasons().map(|(why, count)| format!("{why}: {count}")).collect();
        write!(f, "skipped {}", counted(self.total(), "record"))?;
        if reasons.is_empty() { Ok(()) } else { write!(f, " ({})", reasons.join(", ")) }
    }
}
