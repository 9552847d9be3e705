//! Figures of the jobs read so far.

use immstart_core::internal::setting;
use immstart_core::{Job, Notice, message};

use crate::error::counted;

#[derive(Default)]
pub(super) struct Tally {
    pub jobs: usize,
    pub total_work: f64,
    /// The first and the last release.
    releases: Option<(f64, f64)>,
    with_due: usize,
    due_by_release: usize,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, job: &Job) {
        let release = job.release();
        let (first, last) = self.releases.unwrap_or((release, release));
        self.releases = Some((first.min(release), last.max(release)));
        (self.jobs, self.total_work) = (self.jobs + 1, self.total_work + job.work());
        self.with_due += usize::from(job.due().is_some());
        self.due_by_release += usize::from(job.due().is_some_and(|due| due <= release));
    }

    pub(super) fn span(&self) -> f64 {
        self.releases.map_or(0.0, |(first, last)| last - first)
    }

    pub(super) fn mean_work(&self) -> f64 {
        self.total_work / self.jobs as f64
    }

    /// Where most jobs are due before they start, the column is likely to hold spans.
    pub(super) fn due_spans(&self) -> Option<Notice> {
        (self.due_by_release > 0 && 2 * self.due_by_release >= self.with_due).then(|| {
            let message = message!(
                "the due date is no later than the release for {}, which are late at any speed; a due date is a time, \
                 so if the column holds spans, add the release to them, or leave it unread and use {} or {}",
                counted(self.due_by_release, "job"), setting("due_after"), setting("due_factor")
            );
            Notice::new("due-before-release", message)
        })
    }
}
