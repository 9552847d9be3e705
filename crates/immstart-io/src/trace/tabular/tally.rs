//! Figures of the jobs read so far.

use immstart_core::Job;

#[derive(Default)]
pub(super) struct Tally {
    pub jobs: usize,
    pub total_work: f64,
    /// The first and the last release.
    releases: Option<(f64, f64)>,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, job: &Job) {
        let release = job.release();
        let (first, last) = self.releases.unwrap_or((release, release));
        self.releases = Some((first.min(release), last.max(release)));
        (self.jobs, self.total_work) = (self.jobs + 1, self.total_work + job.work());
    }

    pub(super) fn span(&self) -> f64 {
        self.releases.map_or(0.0, |(first, last)| last - first)
    }

    pub(super) fn mean_work(&self) -> f64 {
        self.total_work / self.jobs as f64
    }
}
