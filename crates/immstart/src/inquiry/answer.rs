//! A result with all that is said about it.

use immstart_core::{Budget, ModelError, Solution};
use immstart_io::Note;
use immstart_io::{Annotations, Document, Timeline};
use immstart_report::Report;
use immstart_results::{Assessment, Baseline, Front};
use std::borrow::Cow;

use crate::{Settings, SwitchOffSaving};

/// What an [`Inquiry`](crate::Inquiry) found: a result, its notes, and the figures that go with it.
#[derive(Debug, Clone)]
pub struct Answer<T> {
    pub(super) result: T,
    pub(super) annotations: Annotations,
    pub(super) saving: Option<SwitchOffSaving>,
    /// The clause that names a question which was asked by default.
    pub(super) default_question: Option<String>,
}

impl<T> Answer<T> {
    /// The result itself.
    pub fn result(&self) -> &T {
        &self.result
    }

    /// What its reader should know, in the order in which it came up.
    pub fn notes(&self) -> &[Note] {
        &self.annotations.notes
    }

    /// All of it, to [`save`](immstart_io::save) or [`write`](immstart_io::write).
    pub fn document(&self) -> impl Document
    where
        T: Document,
    {
        self.annotations.on(&self.result)
    }

    /// Its [`document`](Self::document) without what grows with the trace: a solution's schedule and proof.
    pub fn figures(&self) -> impl Document
    where
        T: Document,
    {
        self.annotations.briefly_on(&self.result)
    }

    /// All of it, to draw.
    pub fn report<'a>(&'a self) -> Report<'a>
    where
        Report<'a>: From<&'a T>,
    {
        Report::from(&self.result)
            .with_notes(self.notes())
            .with_references(self.annotations.baseline, self.annotations.assessment.clone())
            .with_default_question(self.default_question.clone())
            .with_budget(self.annotations.budget)
    }
}

impl Answer<Solution> {
    /// All its figures, beside those of the baseline.
    pub fn assessment(&self) -> Cow<'_, Assessment> {
        let known = self.annotations.assessment.as_ref();
        known.map_or_else(|| Cow::Owned((&self.result).into()), Cow::Borrowed)
    }

    /// Every job at speed 1, on machines that stay on.
    pub fn baseline(&self) -> Baseline {
        self.assessment().baseline
    }

    /// Its figures for each period that [`every`](Settings::every) sets, with days in the
    /// [`signal_zone`](Settings::signal_zone).
    ///
    /// # Errors
    /// As [`Timeline::of`].
    pub fn timeline(&self, settings: &Settings) -> Result<Timeline, ModelError> {
        let zone = settings.signal_zone.clone().unwrap_or_default();
        Timeline::of(&self.result, settings.every.unwrap_or_default(), &zone)
    }

    /// What switching off is worth. See [`SwitchOffSaving::of`] for when nothing can be said.
    pub fn switch_off_saving(&self) -> Option<SwitchOffSaving> {
        self.saving
    }
}

impl Answer<Front> {
    /// The budget, which is marked on a front and does not cut it.
    pub fn budget(&self) -> Option<Budget> {
        self.annotations.budget
    }
}
