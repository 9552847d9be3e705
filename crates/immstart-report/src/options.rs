//! What the caller adds to a result.

use immstart_core::Budget;

/// What a report shows that the result does not hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub source: Option<String>,
    pub notes: Vec<String>,
    pub energy_caveat: Option<String>,
    pub tariff: Option<f64>,
    pub budget: Option<Budget>,
}
