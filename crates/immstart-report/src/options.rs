//! What the caller adds to a result.

use immstart_core::{Baseline, Budget, Problem, Saving, Solution};

use crate::human::Units;

/// What a report shows that the result does not hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub source: Option<String>,
    pub notes: Vec<String>,
    /// What to say before the answer, of a question that nobody asked.
    pub default_question: Option<String>,
    pub tariff: Option<f64>,
    pub budget: Option<Budget>,
    /// The baseline, if it is known already.
    pub baseline: Option<Baseline>,
    /// The parts of a solution's saving, likewise.
    pub saving: Option<Saving>,
}

impl Options {
    pub(crate) fn units(&self, problem: &Problem) -> Units {
        Units { tariff: self.tariff, ..Units::of(problem) }
    }

    /// `answer`, whose first sentence then also names a default question.
    pub(crate) fn introduced(&self, mut answer: Vec<String>) -> Vec<String> {
        if let (Some(question), Some(first)) = (&self.default_question, answer.first_mut()) {
            *first = format!("{}, {question}.", first.trim_end_matches('.'));
        }
        answer
    }

    pub(crate) fn saving(&self, solution: &Solution) -> Saving {
        self.saving.unwrap_or_else(|| Saving::of(solution, &self.baseline(solution.problem())))
    }

    pub(crate) fn baseline(&self, problem: &Problem) -> Baseline {
        self.baseline.unwrap_or_else(|| Baseline::of(problem))
    }
}
