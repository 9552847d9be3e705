//! What `inspect` finds in a trace.

use std::io::{self, Write};

use immstart_core::Instance;
use immstart_results::Inspection;
use serde::{Serialize, Serializer};

use super::solution::finite;
use super::{Annotations, Content, Document, tree};
use crate::table::output::write_table;
use crate::{Skipped, TraceFormat};

/// The document that says what a trace holds.
#[derive(Debug, Clone, PartialEq)]
pub struct TraceReport {
    inspection: Inspection,
    skipped: Skipped,
    trace_format: Option<TraceFormat>,
    releases: Option<[f64; 2]>,
    top_speed: Option<f64>,
}

impl TraceReport {
    /// The figures of the jobs that were read, with the records that were not.
    pub fn new(inspection: Inspection, skipped: &Skipped) -> Self {
        Self {
            inspection,
            skipped: skipped.clone(),
            trace_format: None,
            releases: None,
            top_speed: None,
        }
    }

    /// The figures.
    pub fn inspection(&self) -> &Inspection {
        &self.inspection
    }

    /// The records that did not become jobs.
    pub fn skipped(&self) -> &Skipped {
        &self.skipped
    }

    /// Adds what the figures leave out of `instance`, which was read as `trace_format`.
    #[must_use]
    pub fn about(self, instance: &Instance, trace_format: Option<TraceFormat>) -> Self {
        let releases = Some([instance.jobs.first_release(), instance.jobs.last_release()]);
        Self { trace_format, releases, top_speed: finite(instance.power.max_speed()), ..self }
    }

    /// The format that the trace was read as.
    pub fn trace_format(&self) -> Option<TraceFormat> {
        self.trace_format
    }

    /// The first and the last.
    pub fn releases(&self) -> Option<[f64; 2]> {
        self.releases
    }

    /// The highest speed, if there is one.
    pub fn top_speed(&self) -> Option<f64> {
        self.top_speed
    }
}

struct Reasons<'a>(&'a Skipped);

impl Serialize for Reasons<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.reasons())
    }
}

impl Document for TraceReport {}

impl Content for TraceReport {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let figures = self.inspection;
        tree!("inspection", {
            jobs: figures.jobs,
            skipped: self.skipped.total(),
            skipped_by_reason: Reasons(&self.skipped),
            tied: figures.tied,
            largest_tie: figures.largest_tie,
            peak: figures.peak,
            mean_load: figures.mean_load,
            least_machines: figures.least_machines,
            total_work: figures.total_work,
            span: figures.span,
            widest: figures.widest,
            machine_seconds: figures.machine_seconds,
            first_release[?]: self.releases.map(|[first, _]| first),
            last_release[?]: self.releases.map(|[_, last]| last),
            top_speed[?]: self.top_speed,
            trace_format[?]: self.trace_format.map(TraceFormat::name),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let figures = self.inspection;
        write_table(
            out,
            [vec![
                ("jobs", figures.jobs.into()),
                ("skipped", self.skipped.total().into()),
                ("tied", figures.tied.into()),
                ("largest_tie", figures.largest_tie.into()),
                ("peak", figures.peak.into()),
                ("mean_load", figures.mean_load.into()),
                ("least_machines", figures.least_machines.into()),
                ("total_work", figures.total_work.into()),
                ("span", figures.span.into()),
                ("widest", figures.widest.into()),
                ("machine_seconds", figures.machine_seconds.into()),
            ]],
        )
    }
}
