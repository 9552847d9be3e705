//! What a document says beside its result.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use immstart_core::internal::Usage;
use immstart_core::{Baseline, Budget, Notice, Problem, Saving, Spelling, Totals};
use serde::{Serialize, Serializer};

use super::{Content, Document, Streamed};

/// What the one who asked knows, and a result does not hold.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    /// What a reader should know.
    pub notes: Vec<Notice>,
    /// How long each part of the work took, if that is wanted.
    pub phases: Vec<(&'static str, Duration)>,
    /// Whether a solution leaves out its jobs, off periods and certificate, which grow with the trace.
    pub is_brief: bool,
    /// The budget, which a front's own problem lacks.
    pub budget: Option<Budget>,
    /// The baseline, if it is known already.
    pub baseline: Option<Baseline>,
    /// The parts of a solution's saving, if they are known already.
    pub saving: Option<Saving>,
    /// The figures of the best schedule that never switches off.
    pub staying_on: Option<(Totals, Usage)>,
}

#[derive(Serialize)]
struct SavedNote<'a> {
    kind: &'static str,
    message: &'a str,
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

    pub(super) fn phase_seconds(&self) -> Option<impl Serialize> {
        (!self.phases.is_empty()).then_some(Phases(&self.phases))
    }

    pub(crate) fn saved_notes(&self) -> impl Serialize {
        Streamed(|| {
            self.notes.iter().map(|note| SavedNote {
                kind: note.kind(),
                message: note.message().spelt(Spelling::Flags),
            })
        })
    }
}

struct Phases<'a>(&'a [(&'static str, Duration)]);

impl Serialize for Phases<'_> {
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
