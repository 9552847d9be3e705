//! What the caller adds to a result.

use immstart_core::{Budget, Problem, Solution};
use immstart_results::{Assessment, Baseline};
use std::sync::OnceLock;

/// What a report shows that the result does not hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub source: Option<String>,
    pub notes: Vec<String>,
    /// What to say before the answer, of a question that nobody asked.
    pub default_question: Option<String>,
    pub budget: Option<Budget>,
    /// The baseline, if it is known already.
    pub baseline: Option<Baseline>,
    /// All that is said of a solution, once it is known.
    pub assessment: OnceLock<Assessment>,
}

impl Options {
    /// `answer`, whose first sentence then also names a default question.
    pub(crate) fn introduced(&self, mut answer: Vec<String>) -> Vec<String> {
        if let (Some(question), Some(first)) = (&self.default_question, answer.first_mut()) {
            *first = format!("{}, {question}.", first.trim_end_matches('.'));
        }
        answer
    }

    pub(crate) fn assessment(&self, solution: &Solution) -> &Assessment {
        self.assessment.get_or_init(|| solution.into())
    }

    pub(crate) fn baseline(&self, problem: &Problem) -> Baseline {
        self.baseline.unwrap_or_else(|| Baseline::of(problem))
    }
}
