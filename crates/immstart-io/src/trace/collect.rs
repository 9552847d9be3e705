//! Gathers what a reader finds, and makes a trace of it.

use std::fmt::Write;

use immstart_core::internal::setting;
use immstart_core::{Instance, Job, Jobs, JobsBuilder, Message, ModelError, Notice, message};

use crate::error::ReadErrorKind::Empty;
use crate::error::{Result, counted, from_model};
use crate::{Processors, Queueing, ReadOptions, Skipped, Trace, TraceFormat};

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
    further_processors: Extra,
    skipped: Skipped,
    pub(super) notes: Vec<Notice>,
    /// Whether times are to count from the first release, wherever in the file that is.
    pub(super) starts_at_zero: bool,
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
    /// Adds a job. Without an id it is known by its record's number.
    #[inline]
    pub(super) fn add(&mut self, id: &str, job: &Job) -> Result<(), ModelError> {
        self.records += 1;
        if id.is_empty() && self.records != self.jobs.len() + 1 {
            self.number.clear();
            write!(self.number, "{}", self.records).expect("a string takes any text");
            return self.jobs.push_with_id(&self.number, job);
        }
        self.jobs.push_with_id(id, job)
    }

    /// Records how long the job just added waited after its release, and on how many processors it ran.
    #[inline]
    pub(super) fn describe_last(&mut self, wait: f64, processors: f64) {
        let index = self.jobs.len() - 1;
        self.waits.set(index, wait);
        self.further_processors.set(index, processors.min(1e12) - 1.0);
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
        let skips = (self.skipped.total() > 0).then(|| self.skipped.to_string());
        let mut instance = match (self.instance, self.jobs.build(), &skips) {
            (Some(instance), ..) => instance,
            (None, Ok(jobs), _) => Instance::new(jobs),
            (None, Err(_), Some(skips)) => {
                return Err(Empty.because(format!(
                    "no jobs are left: {skips}; a job needs a release and a positive run time"
                )));
            }
            (None, Err(error), None) => return Err(from_model(error)),
        };
        self.notes.extend(skips.map(|skips| Notice::new("records-skipped", skips)));
        if self.starts_at_zero && instance.jobs.first_release() != 0.0 {
            let origin = instance.jobs.first_release();
            instance.jobs = Jobs::new(instance.jobs.iter().map(|job| job.counted_from(origin)))
                .map_err(from_model)?;
        }
        let kept = window(&instance.jobs, options)?;
        if let Some(kept) = &kept {
            let all = counted(instance.jobs.len(), "job");
            self.notes
                .push(Notice::new("window", format!("the window keeps {} of {all}", kept.len())));
            instance.jobs = instance.jobs.select(kept.iter().copied()).map_err(from_model)?;
        }
        let as_read = |index: usize| kept.as_ref().map_or(index, |kept| kept[index]);
        Ok(Trace {
            queueing: Queueing::of(&instance.jobs, |index| self.waits.get(as_read(index))),
            processors: Processors::of(&instance.jobs, |index| {
                self.further_processors.get(as_read(index))
            }),
            instance,
            format,
            skipped: self.skipped,
            notes: self.notes.iter().map(Notice::to_string).collect(),
            notices: self.notes,
        })
    }
}

/// The indices of the jobs in the window, rising; `None` if there is no window.
fn window(jobs: &Jobs, options: &ReadOptions) -> Result<Option<Vec<usize>>> {
    if options.first.is_none() && options.from.is_none() && options.to.is_none() {
        return Ok(None);
    }
    let times = options.from.unwrap_or(f64::NEG_INFINITY)..options.to.unwrap_or(f64::INFINITY);
    let within = jobs.by_release().filter(|&index| times.contains(&jobs.releases()[index]));
    let mut kept: Vec<usize> = within.take(options.first.unwrap_or(usize::MAX)).collect();
    if kept.is_empty() {
        return Err(Empty.because(message!(
            "no jobs are in the window; the releases run from {} to {}, so change {}, {} or {}",
            jobs.first_release(),
            jobs.last_release(),
            setting("from"),
            setting("to"),
            setting("first")
        )));
    }
    kept.sort_unstable();
    Ok(Some(kept))
}
