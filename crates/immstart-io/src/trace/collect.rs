//! Gathers what a reader finds, and makes a trace of it.

use crate::Note;
use crate::setting;
use std::fmt::Write;

use crate::trace::mend_touches;
use immstart_core::{Instance, Job, Jobs, JobsBuilder, Message, ModelError, message};

use super::unmeasured::{self, Coverage};
use super::window::{Belonging, Selection, Window};
use crate::error::ReadErrorKind::Empty;
use crate::error::{Result, counted, from_model};
use crate::{Date, ReadOptions, Skipped, Trace, TraceFormat, TraceKind, Trimmed, Widths, Zoning};

pub(super) const UNKNOWN_RUN_TIME: &str = "unknown run time";
pub(super) const UNKNOWN_RELEASE: &str = "unknown release";

#[derive(Default)]
pub(crate) struct Collector {
    jobs: JobsBuilder,
    /// A file that is an instance already.
    instance: Option<Instance>,
    /// The number of records so far, skipped or not.
    records: usize,
    number: String,
    widths: Widths,
    /// The number of processors that the log says its machine has.
    pub(super) stated_size: Option<usize>,
    /// Which jobs a window keeps.
    pub(super) belonging: Belonging,
    pub(super) selection: Selection,
    /// Whether start times were taken as the releases, where the file has others too.
    pub(super) passed_over_submit: bool,
    /// What the file counts as processors, if it says: GPUs or nodes, say.
    pub(super) processor_name: Option<&'static str>,
    /// What the jobs' measured energy covers, if the file has a column of it.
    pub(super) coverage: Option<Coverage>,
    unknown_widths: usize,
    skipped: Skipped,
    pub(super) notes: Vec<Note>,
    /// Whether times are to count from the first release, wherever in the file that is.
    pub(super) starts_at_zero: bool,
    /// The Unix time of time 0, as the jobs were added.
    pub(super) origin: Option<f64>,
    pub(super) zoning: Zoning,
    moved_by: f64,
    pub(super) other_columns: crate::OtherColumns,
    /// The whole work of jobs that came in parts, by index.
    pub(super) sums_of_parts: Vec<(usize, f64)>,
}

impl Collector {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { widths: options.widths, ..Self::default() }
    }

    /// Adds a job that had these `processors`, or else 0. Without an id it is known by
    /// its record's number. Returns its index.
    #[inline]
    pub(super) fn add(
        &mut self,
        id: &str,
        mut job: Job,
        processors: f64,
    ) -> Result<usize, ModelError> {
        let index = self.jobs.len();
        self.records += 1;
        if self.widths != Widths::Serial {
            self.unknown_widths += usize::from(processors <= 0.0);
            job = job.with_width(processors.max(1.0).ceil() as usize);
        }
        if id.is_empty() && self.records != index + 1 {
            self.number.clear();
            write!(self.number, "{}", self.records).expect("a string takes any text");
            self.jobs.push_with_id(&self.number, &job)?;
        } else {
            self.jobs.push_with_id(id, &job)?;
        }
        Ok(index)
    }

    pub(super) fn jobs_so_far(&self) -> usize {
        self.jobs.len()
    }

    pub(super) fn note(&mut self, kind: &'static str, message: impl Into<Message>) {
        self.notes.push(Note::new(kind, message));
    }

    /// Counts a record that is no job.
    pub(super) fn skip(&mut self, reason: &'static str) {
        self.records += 1;
        self.skipped.add(reason);
    }

    /// Counts a line that is no record, and so has no number.
    pub(super) fn skip_line(&mut self, reason: &'static str) {
        self.skipped.add(reason);
    }

    /// Skips the record unless its run time is positive, and says whether it did.
    #[inline]
    pub(super) fn skips_run_time(&mut self, run_time: f64) -> bool {
        if run_time <= 0.0 {
            self.skip(if run_time == 0.0 { "zero run time" } else { "negative run time" });
        }
        run_time <= 0.0
    }

    pub(crate) fn adopt(&mut self, instance: Instance) {
        self.instance = Some(instance);
    }

    pub(super) fn finish(mut self, format: TraceFormat, options: &ReadOptions) -> Result<Trace> {
        let is_saved = self.instance.is_some();
        let mut instance = self.instance_as_read()?;
        let is_kept =
            !(self.other_columns.estimates.is_empty() && self.other_columns.rows.is_empty());
        self.other_columns.jobs = is_kept.then(|| instance.jobs.clone());
        instance.unzoned |= self.zoning == Zoning::Unzoned;
        let zoning = options.place(&mut instance)?;
        let kind = if is_saved {
            TraceKind::Instance
        } else if self.belonging == Belonging::Running
            || self.stated_size.is_some()
            || instance.jobs.widest() > 1
        {
            TraceKind::Log
        } else {
            TraceKind::Requests
        };
        if self.skipped.total() > 0 {
            self.note("records-skipped", self.skipped.to_string());
        }
        let (mut start, mut window_end) = (instance.jobs.early_start(), None);
        if let Some(window) = Window::of(&instance.jobs, self.belonging, self.selection, options)? {
            (instance.jobs, start, window_end) = (window.jobs, window.start, window.end);
            self.notes.push(window.note);
        }
        if let Some(coverage) = self.coverage {
            instance.jobs = unmeasured::filled(instance.jobs, coverage, options, &mut self.notes)?;
        }
        instance.jobs = mend_touches(instance.jobs, &instance.power, self.moved_by);
        if let Some(limit) = options.trim_to
            && let Some(trimmed) =
                Trimmed::of(&instance.jobs, limit, |index| instance.jobs.width(index))
        {
            instance.jobs = trimmed.jobs.ok_or_else(|| {
                Empty.because(message!(
                    "every job is wider than {limit}; raise {}",
                    setting::trim_to
                ))
            })?;
            self.notes.push(trimmed.note);
        }

        instance.jobs = instance.jobs.with_start(start);
        let Self { skipped, notes, stated_size, other_columns, .. } = self;
        Ok(Trace {
            instance,
            format,
            zoning,
            skipped,
            notes,
            kind,
            stated_size,
            window_end,
            other_columns,
        })
    }

    /// Says which of the file's times and counts `jobs` have, where it had a choice.
    fn note_choices(&mut self, jobs: &Jobs) {
        if self.passed_over_submit {
            let text =
                message!("jobs start when they did (else {})", setting::release.to("submit"));
            self.note("start-is-release", text);
        }
        if jobs.widest() > 1 {
            let name = self.processor_name.unwrap_or("processor");
            let unknown = match self.unknown_widths {
                0 => String::new(),
                jobs => format!(", or 1 in {} with no count", counted(jobs, "job")),
            };
            self.note(
                "widths-taken",
                message!("{name}s are widths (else {}){unknown}", setting::serial),
            );
        }
    }

    fn instance_as_read(&mut self) -> Result<Instance> {
        if let Some(instance) = self.instance.take() {
            return Ok(instance);
        }
        let mut jobs =
            std::mem::take(&mut self.jobs).build().map_err(|error| match self.skipped.total() {
                0 => from_model(error),
                _ => Empty.because(format!(
                    "no jobs are left: {}; a job needs a release and a positive run time",
                    self.skipped
                )),
            })?;
        jobs = jobs.with_works(self.sums_of_parts.iter().copied()).map_err(from_model)?;
        let origin = jobs.first_release();
        if self.starts_at_zero && origin != 0.0 {
            self.moved_by = origin;
            jobs =
                Jobs::new(jobs.iter().map(|job| job.counted_from(origin))).map_err(from_model)?;
        }
        self.note_choices(&jobs);
        let origin = self.origin.and_then(|origin| Date::of_unix_time(origin + self.moved_by));
        Ok(Instance::new(jobs.with_origin(origin.map(Date::unix_time))))
    }
}
