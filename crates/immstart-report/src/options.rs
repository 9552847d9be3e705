//! What the caller adds to a result.

use immstart_core::internal::Usage;
use immstart_core::{Baseline, Budget, Problem};

use crate::human::{Units, as_sentence};

/// What a report shows that the result does not hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub source: Option<String>,
    pub notes: Vec<String>,
    pub energy_caveat: Option<String>,
    pub tariff: Option<f64>,
    pub budget: Option<Budget>,
    /// The baseline, if it is known already.
    pub baseline: Option<Baseline>,
    /// What the best schedule that never switches off uses.
    pub staying_on: Option<Usage>,
}

impl Options {
    pub(crate) fn units(&self, problem: &Problem) -> Units {
        Units { tariff: self.tariff, ..Units::of(problem) }
    }

    /// The notes, but for one that the caveat already says.
    pub(crate) fn other_notes(&self) -> Vec<&str> {
        let is_caveat = |note: &str| self.energy_caveat == Some(as_sentence(note));
        self.notes.iter().map(String::as_str).filter(|note| !is_caveat(note)).collect()
    }

    pub(crate) fn baseline(&self, problem: &Problem) -> Baseline {
        self.baseline.unwrap_or_else(|| Baseline::of(problem))
    }
}
