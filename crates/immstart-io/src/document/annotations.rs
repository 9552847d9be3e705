//! What a document says beside its result.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use immstart_core::{Budget, Problem};
use immstart_results::{Assessment, Baseline};
use serde::{Serialize, Serializer};

use super::{Content, Document, StayingOn};
use crate::Note;

/// What the one who asked knows, and a result does not hold.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    /// What a reader should know.
    pub notes: Vec<Note>,
    /// How long each part of the work took, if that is wanted.
    pub phases: Vec<(&'static str, Duration)>,
    /// Whether a solution leaves out its jobs, off periods and certificate, which grow with the trace.
    pub is_brief: bool,
    /// The budget, which a front's own problem lacks.
    pub budget: Option<Budget>,
    /// The baseline, if it is known already.
    pub baseline: Option<Baseline>,
    /// All that is said of a solution, likewise.
    pub assessment: Option<Assessment>,
    /// The figures of the best schedule that never switches off.
    pub staying_on: Option<StayingOn>,
}

#[derive(Serialize)]
pub(crate) struct SavedNote {
    kind: &'static str,
    message: String,
}

impl Annotations {
    /// The document of `result` with these.
    pub fn on<'a>(&'a self, result: &'a impl Document) -> impl Document {
        Annotated { result, annotations: Cow::Borrowed(self) }
    }

    /// The same, [in brief](Self::is_brief).
    pub fn briefly_on<'a>(&'a self, result: &'a impl Document) -> impl Document {
        Annotated { result, annotations: Cow::Owned(Self { is_brief: true, ..self.clone() }) }
    }

    /// The baseline of `problem`.
    pub fn baseline_of(&self, problem: &Problem) -> Baseline {
        self.baseline.unwrap_or_else(|| Baseline::of(problem))
    }

    pub(super) fn phase_seconds(&self) -> Option<Phases> {
        (!self.phases.is_empty()).then(|| Phases(self.phases.clone()))
    }

    pub(crate) fn saved_notes(&self) -> Vec<SavedNote> {
        let saved = |note: &Note| SavedNote { kind: note.kind(), message: note.to_string() };
        self.notes.iter().map(saved).collect()
    }
}

pub(super) struct Phases(Vec<(&'static str, Duration)>);

impl Serialize for Phases {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, time)| (name, time.as_secs_f64())))
    }
}

struct Annotated<'a, T> {
    result: &'a T,
    annotations: Cow<'a, Annotations>,
}

impl<T: Document> Document for Annotated<'_, T> {}

impl<T: Document> Content for Annotated<'_, T> {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        self.result.tree(&self.annotations)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.result.write_csv(out)
    }

    fn has_custom_costs(&self) -> bool {
        self.result.has_custom_costs()
    }
}
