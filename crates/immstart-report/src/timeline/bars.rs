//! Jobs and off periods as stretches of time, alone or merged.

use super::Timeline;

/// A job, an off period or a rejection; or several of one kind that lie close together.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bar {
    pub machine: usize,
    /// From the timeline's origin.
    pub start: f64,
    pub length: f64,
    /// The machine time within it that is taken up: the length, unless it is merged.
    pub filled: f64,
    pub work: f64,
    pub energy: f64,
    /// The index of its first job.
    pub job: usize,
    pub count: usize,
}

impl Bar {
    fn new(machine: usize, start: f64, length: f64, job: usize) -> Self {
        Self { machine, start, length, filled: length, work: 0.0, energy: 0.0, job, count: 1 }
    }

    pub(super) fn end(&self) -> f64 {
        self.start + self.length
    }

    pub(super) fn absorb(&mut self, later: &Self) {
        self.length = self.length.max(later.start - self.start + later.length);
        self.filled += later.filled;
        self.work += later.work;
        self.energy += later.energy;
        self.count += later.count;
    }
}

impl Timeline<'_> {
    /// The jobs that run, by release.
    pub(super) fn runs(&self) -> impl Iterator<Item = Bar> {
        let problem = self.solution.problem();
        problem.jobs().by_release().filter_map(|job| {
            let (run, terms) = (self.solution.schedule().run(job)?, problem.terms(job));
            let bar = Bar::new(run.machine, terms.release - self.origin, run.duration, job);
            Some(Bar { work: terms.work, energy: terms.energy(run.duration), ..bar })
        })
    }

    /// The jobs that do not run, by release.
    pub(super) fn rejections(&self) -> impl Iterator<Item = Bar> {
        let jobs = self.solution.problem().jobs();
        let rejected = jobs.by_release().filter(|&job| self.solution.schedule().run(job).is_none());
        rejected.map(|job| Bar {
            work: jobs.works()[job],
            ..Bar::new(0, jobs.releases()[job] - self.origin, 0.0, job)
        })
    }

    /// The off periods, by machine and then by time.
    pub(super) fn off_periods(&self) -> impl Iterator<Item = Bar> {
        let periods = self.solution.schedule().off_periods().iter();
        periods.map(|period| {
            Bar::new(period.machine, period.from - self.origin, period.to - period.from, 0)
        })
    }
}

/// Calls `add` with each of `columns` columns of unit width that `from..to` overlaps, and the overlap.
pub(super) fn spread(from: f64, to: f64, columns: usize, mut add: impl FnMut(usize, f64)) {
    for column in from as usize..columns.min(to as usize + 1) {
        let overlap = to.min(column as f64 + 1.0) - from.max(column as f64);
        if overlap > 0.0 {
            add(column, overlap);
        }
    }
}
