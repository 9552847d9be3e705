//! Gathers what a reader finds, and makes a trace of it.

use std::fmt::Write;

use immstart_core::internal::{mend_touches, setting};
use immstart_core::{Instance, Job, Jobs, JobsBuilder, Message, ModelError, Notice, message};

use super::trim::trimmed_works;
use super::window::{moved_to, window};
use crate::error::ReadErrorKind::Empty;
use crate::error::{Result, counted, from_model};
use crate::{Date, Processors, Queueing, ReadOptions, Skipped, Trace, TraceFormat};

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
    waits: Extra,
    is_parallel: bool,
    /// Those that a job had and does not hold.
    further_processors: Extra,
    /// What the file counts as processors, if it says: GPUs or nodes, say.
    pub(super) processor_name: Option<&'static str>,
    unknown_widths: usize,
    skipped: Skipped,
    pub(super) notes: Vec<Notice>,
    /// Whether times are to count from the first release, wherever in the file that is.
    pub(super) starts_at_zero: bool,
    /// The Unix time of time 0, as the jobs were added.
    pub(super) origin: Option<f64>,
    pub(super) zoning: crate::Zoning,
    moved_by: f64,
    /// The whole work of jobs that came in parts, by index.
    pub(super) sums_of_parts: Vec<(usize, f64)>,
}

/// A figure for each job that is mostly 0, and takes no room until it is not.
#[derive(Default)]
struct Extra(Vec<f64>);

impl Extra {
    #[inline]
    fn set(&mut self, index: usize, value: f64) {
        if value > 0.0 {
            self.0.resize(index, 0.0);
            self.0.push(value);
        }
    }

    fn get(&self, index: usize) -> f64 {
        self.0.get(index).copied().unwrap_or(0.0)
    }
}

impl Collector {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { is_parallel: options.is_parallel, ..Self::default() }
    }

    /// Adds a job that waited `wait` after its release, and had these `processors`, or else 0. Without an id it is known
    /// by its record's number. Returns its index.
    #[inline]
    pub(super) fn add(
        &mut self,
        id: &str,
        mut job: Job,
        wait: f64,
        processors: f64,
    ) -> Result<usize, ModelError> {
        let index = self.jobs.len();
        self.records += 1;
        if self.is_parallel {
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
        self.waits.set(index, wait);
        self.further_processors.set(index, processors.min(1e12) - job.width() as f64);
        Ok(index)
    }

    pub(super) fn note(&mut self, kind: &'static str, message: impl Into<Message>) {
        self.notes.push(Notice::new(kind, message));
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
        let mut instance = self.instance_as_read()?;
        if let Some(start) = options.trace_start {
            instance.jobs = moved_to(start, &instance)?;
        }
        let mut kept = window(&instance.jobs, options)?;
        let mut window_note = None;
        if let Some(kept) = &kept {
            let all = counted(instance.jobs.len(), "job");
            window_note =
                Some(Notice::new("window", format!("the window keeps {} of {all}", kept.len())));
            instance.jobs = instance.jobs.select(kept.iter().copied()).map_err(from_model)?;
        }
        mend_touches(&mut instance.jobs, &instance.power, self.moved_by);
        let trim_note = match options.trim_to {
            Some(limit) => self.trim(&mut instance.jobs, &mut kept, limit)?,
            None => None,
        };
        if self.skipped.total() > 0 {
            self.note("records-skipped", self.skipped.to_string());
        }
        self.notes.extend(window_note.into_iter().chain(trim_note));
        let as_read = |index: usize| kept.as_ref().map_or(index, |kept| kept[index]);
        let further = |index| self.further_processors.get(as_read(index));
        Ok(Trace {
            queueing: Queueing::of(&instance.jobs, |index| self.waits.get(as_read(index))),
            processors: Processors::of(&instance.jobs, self.processor_name(), further),
            instance,
            format,
            zoning: options.trace_start.map_or(self.zoning, Date::zoning),
            skipped: self.skipped,
            notes: self.notes.iter().map(Notice::to_string).collect(),
            notices: self.notes,
        })
    }

    fn processor_name(&self) -> &'static str {
        self.processor_name.unwrap_or("processor")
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
        self.sums_of_parts.iter().for_each(|&(index, work)| jobs.works_mut()[index] = work);
        let origin = jobs.first_release();
        if self.starts_at_zero && origin != 0.0 {
            self.moved_by = origin;
            jobs =
                Jobs::new(jobs.iter().map(|job| job.counted_from(origin))).map_err(from_model)?;
        }
        if self.unknown_widths > 0 {
            let (jobs, name) = (counted(self.unknown_widths, "job"), self.processor_name());
            self.note(
                "widths-unknown",
                format!("the file counts no {name} for {jobs}; such a job holds one machine"),
            );
        }
        let origin = self.origin.and_then(|origin| Date::of_unix_time(origin + self.moved_by));
        Ok(Instance::new(jobs.with_origin(origin.map(Date::unix_time))))
    }

    /// Trims `jobs` to `limit`, and takes those that vanish out of `kept`, the indices that they were read at.
    fn trim(
        &mut self,
        jobs: &mut Jobs,
        kept: &mut Option<Vec<usize>>,
        limit: usize,
    ) -> Result<Option<Notice>> {
        let works = trimmed_works(jobs, limit);
        let all = || 0..works.len();
        let cut = all().filter(|&index| works[index] < jobs.works()[index]).count();
        if cut == 0 {
            return Ok(None);
        }
        let held =
            |works: &[f64]| all().map(|index| works[index] * jobs.width(index) as f64).sum::<f64>();
        let percent = 100.0 * (1.0 - held(&works) / held(jobs.works()));
        let (left, gone): (Vec<_>, Vec<_>) = all().partition(|&index| works[index] > 0.0);
        if left.is_empty() {
            return Err(Empty.because(message!(
                "every job is wider than {limit}; raise {}",
                setting("trim_to")
            )));
        }
        for &index in &gone {
            self.skipped.add(if jobs.width(index) > limit {
                "too wide to trim"
            } else {
                "trimmed away"
            });
        }
        let mut trimmed = jobs.select(left.iter().copied()).map_err(from_model)?;
        trimmed.works_mut().iter_mut().zip(&left).for_each(|(work, &index)| *work = works[index]);
        *jobs = trimmed;
        *kept = Some(
            left.iter().map(|&index| kept.as_ref().map_or(index, |kept| kept[index])).collect(),
        );
        let digits = (1.0 - percent.log10().floor()).clamp(1.0, 6.0) as usize;
        let message = format!(
            "trimming to {limit} cut {}, {} of them to nothing, and {percent:.digits$}% of the {}-hours",
            counted(cut, "job"),
            gone.len(),
            self.processor_name()
        );
        Ok(Some(Notice::new("trimmed", message)))
    }
}
