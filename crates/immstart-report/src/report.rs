//! The crate's one entry point.

use std::fmt::Display;

use immstart_core::{Budget, Solution};
use immstart_results::{Assessment, Baseline, Calibration, Comparison, FleetSweep, Front};

use crate::options::Options;
use crate::page::{self, Table};
use crate::topics::Topic;

/// A result to draw. Make one [`From`] a [`Solution`], [`Front`], [`FleetSweep`], [`Comparison`] or [`Calibration`].
///
/// Equal results give equal bytes. Ids, names and notes always stay text.
#[derive(Debug, Clone)]
pub struct Report<'a> {
    topic: &'a dyn Topic,
    options: Options,
}

impl<'a> Report<'a> {
    fn of(topic: &'a dyn Topic) -> Self {
        Self { topic, options: Options::default() }
    }

    /// Names the file or system that the jobs came from.
    #[must_use]
    pub fn with_source(mut self, name: impl Into<String>) -> Self {
        self.options.source = Some(name.into());
        self
    }

    /// Adds remarks that a reader should see with the answer, such as how many records were skipped.
    #[must_use]
    pub fn with_notes(mut self, notes: impl IntoIterator<Item: Display>) -> Self {
        self.options.notes.extend(notes.into_iter().map(|note| note.to_string()));
        self
    }

    /// Ends the first sentence with this `clause`, which names a question that was asked by default.
    #[must_use]
    pub fn with_default_question(mut self, clause: Option<String>) -> Self {
        self.options.default_question = clause;
        self
    }

    /// Marks this budget on a front. Other results ignore it.
    #[must_use]
    pub fn with_budget(mut self, budget: impl Into<Option<Budget>>) -> Self {
        self.options.budget = budget.into();
        self
    }

    /// The whole report: one page that loads nothing else.
    pub fn html(&self) -> String {
        let mut page = self.topic.page(&self.options);
        page.answer = self.options.introduced(page.answer);
        page::html(&page, &self.options)
    }

    /// The main chart alone, as a standalone SVG file on white, with no script.
    pub fn svg(&self) -> String {
        page::svg(&self.topic.main_chart(&self.options))
    }

    /// Adds what was found along with the result: its baseline, and for a solution all its figures.
    #[must_use]
    pub fn with_references(
        mut self,
        baseline: Option<Baseline>,
        assessment: Option<Assessment>,
    ) -> Self {
        self.options.baseline = baseline;
        self.options.assessment = assessment.map(Into::into).unwrap_or_default();
        self
    }

    /// The sentences that the page opens with.
    pub fn answer(&self) -> Vec<String> {
        self.options.introduced(self.topic.answer(&self.options))
    }

    /// The page's tables of figures, thinned to about `most_rows`.
    pub fn tables(&self, most_rows: usize) -> Vec<Table> {
        self.topic.tables(&self.options, most_rows)
    }
}

impl<'a> From<&'a Solution> for Report<'a> {
    fn from(solution: &'a Solution) -> Self {
        Self::of(solution)
    }
}

impl<'a> From<&'a Front> for Report<'a> {
    fn from(front: &'a Front) -> Self {
        Self::of(front)
    }
}

impl<'a> From<&'a FleetSweep> for Report<'a> {
    fn from(sweep: &'a FleetSweep) -> Self {
        Self::of(sweep)
    }
}

impl<'a> From<&'a Comparison> for Report<'a> {
    fn from(comparison: &'a Comparison) -> Self {
        Self::of(comparison)
    }
}

impl<'a> From<&'a Calibration> for Report<'a> {
    fn from(calibration: &'a Calibration) -> Self {
        Self::of(calibration)
    }
}
