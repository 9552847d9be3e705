//! What a trace holds that its jobs do not show.

use std::fmt;

use immstart_core::{Job, Jobs, Notice, internal, message};

use crate::error::counted;
use crate::options::{PARALLEL, RELEASE};

/// The records that did not become jobs, counted by reason.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Skipped(Vec<(&'static str, usize)>);

impl Skipped {
    /// The number of records.
    pub fn total(&self) -> usize {
        self.reasons().map(|(_, count)| count).sum()
    }

    /// Each reason, in order of first appearance, with its number of records.
    pub fn reasons(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().map(|&(reason, count)| (reason, count))
    }

    pub(super) fn add(&mut self, reason: &'static str) {
        match self.0.iter_mut().find(|entry| entry.0 == reason) {
            Some(entry) => entry.1 += 1,
            None => self.0.push((reason, 1)),
        }
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reasons: Vec<_> =
            self.reasons().map(|(why, count)| format!("{why}: {count}")).collect();
        write!(f, "skipped {}", counted(self.total(), "record"))?;
        if reasons.is_empty() { Ok(()) } else { write!(f, " ({})", reasons.join(", ")) }
    }
}

/// How much more crowded a batch log is when no job may wait. It displays as a note for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Queueing {
    /// The most machines in use at once, if each job starts when it is submitted.
    pub peak_from_submit: usize,
    /// The most that really were.
    pub peak_from_start: usize,
}

impl Queueing {
    pub(super) fn of(jobs: &Jobs, wait: impl Fn(usize) -> f64) -> Option<Self> {
        (0..jobs.len()).any(|index| wait(index) > 0.0).then_some(())?;
        let started = |index| {
            Job::new(jobs.releases()[index] + wait(index), jobs.works()[index])
                .with_width(jobs.width(index))
        };
        let started = Jobs::new((0..jobs.len()).map(started)).ok()?;
        let peak = |jobs: &Jobs| internal::peak(jobs, |index| Some(jobs.works()[index]));
        Some(Self { peak_from_submit: peak(jobs), peak_from_start: peak(&started) })
    }

    pub(super) fn notice(self) -> Notice {
        let Self { peak_from_submit, peak_from_start } = self;
        let peaks = if peak_from_submit == peak_from_start {
            format!(
                ", but the peak is {peak_from_start} at once from their submit times and from their start times alike"
            )
        } else {
            format!(
                ": the peak is {peak_from_submit} at once from their submit times, and {peak_from_start} from their start times"
            )
        };
        let message =
            message!("jobs queued in this log{peaks}; {} uses those", RELEASE.to("start"));
        Notice::new("jobs-queued", message)
    }
}

impl fmt::Display for Queueing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notice().fmt(f)
    }
}

/// What is lost by counting each job as one machine. It displays as a note for the user.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Processors {
    /// The number of jobs that had more than one processor.
    pub jobs_on_several: usize,
    /// The share of processor-hours, from 0 to 1, that is past each job's first processor.
    pub share_left_out: f64,
    /// What the file counts: a processor, a GPU or a node.
    name: &'static str,
}

impl Processors {
    pub(super) fn of(
        jobs: &Jobs,
        name: &'static str,
        further: impl Fn(usize) -> f64,
    ) -> Option<Self> {
        let jobs_on_several = (0..jobs.len()).filter(|&index| further(index) > 0.0).count();
        (jobs_on_several > 0).then(|| {
            let works = jobs.works().iter();
            let left_out: f64 = works.clone().enumerate().map(|(i, work)| work * further(i)).sum();
            Self {
                name,
                jobs_on_several,
                share_left_out: left_out / (left_out + works.sum::<f64>()),
            }
        })
    }

    pub(super) fn notice(self) -> Notice {
        let (jobs, name) = (counted(self.jobs_on_several, "job"), self.name);
        let message = message!(
            "{jobs} used several {name}s; a job counts as one machine, which leaves out {:.1}% of the {name}-hours; \
             {} counts them",
            100.0 * self.share_left_out,
            PARALLEL
        );
        Notice::new("processors-left-out", message)
    }
}

impl fmt::Display for Processors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notice().fmt(f)
    }
}
