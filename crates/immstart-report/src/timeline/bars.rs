//! Jobs and off periods as blocks of machines and time, alone or merged.

use std::ops::Range;

use super::Timeline;

/// A job on one range of its machines, an off period or a rejection; or several of one kind that lie close together.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bar {
    /// The first of the `height` machines that it is drawn across.
    pub machine: usize,
    pub height: usize,
    /// How many of them lie before its own first machine, and after its last.
    pub margins: (usize, usize),
    /// How many of those it holds: all, unless its edges are rounded to bands. For a merged bar, see `filled`.
    pub held: usize,
    /// From the timeline's origin.
    pub start: f64,
    pub length: f64,
    /// The machine time within it that is taken up.
    pub filled: f64,
    /// The machine time that it would take at speed 1.
    pub work: f64,
    pub energy: f64,
    /// The index of its first job.
    pub job: usize,
    pub count: usize,
}

impl Bar {
    fn new(machines: Range<usize>, held: usize, start: f64, length: f64) -> Self {
        let (machine, height, filled) = (machines.start, machines.len(), held as f64 * length);
        Self {
            machine,
            height,
            margins: (0, 0),
            held,
            start,
            length,
            filled,
            work: 0.0,
            energy: 0.0,
            job: 0,
            count: 1,
        }
    }

    /// The same, where its own machines lie within `own`.
    fn around(self, own: Range<usize>) -> Self {
        Self { margins: (own.start - self.machine, self.machines().end - own.end), ..self }
    }

    pub(super) fn machines(&self) -> Range<usize> {
        self.machine..self.machine + self.height
    }

    pub(super) fn end(&self) -> f64 {
        self.start + self.length
    }

    pub(super) fn speed(&self) -> f64 {
        self.work / self.filled
    }

    pub(super) fn absorb(&mut self, later: &Self) {
        self.length = self.length.max(later.start - self.start + later.length);
        self.margins = (self.margins.0.min(later.margins.0), self.margins.1.min(later.margins.1));
        self.filled += later.filled;
        self.work += later.work;
        self.energy += later.energy;
        self.count += later.count;
    }
}

impl Timeline<'_> {
    /// `machines`, widened to whole bands of this many.
    fn in_bands(&self, machines: Range<usize>, band: usize) -> Range<usize> {
        machines.start / band * band..machines.end.next_multiple_of(band).min(self.machines)
    }

    /// The jobs that run, by release: a bar for each range that one holds, in bands of `band` machines.
    pub(super) fn runs(&self, band: usize) -> impl Iterator<Item = Bar> {
        let (problem, schedule) = (&self.problem, self.solution.schedule());

        problem.jobs().by_release().flat_map(move |job| {
            let terms = self.solution.problem_of(job).terms(job);
            let duration = schedule.run(job).map(|run| run.duration);
            let mut ranges = schedule.holds(job).peekable();
            std::iter::from_fn(move || {
                let (first, duration) = ranges.next().zip(duration)?;
                let (mut held, mut own, mut rows) =
                    (first.len(), first.clone(), self.in_bands(first, band));
                while let Some(next) = ranges.next_if(|next| {
                    (rows.start..=rows.end).contains(&self.in_bands(next.clone(), band).start)
                }) {
                    held += next.len();
                    own = own.start.min(next.start)..own.end.max(next.end);
                    rows.end = rows.end.max(self.in_bands(next, band).end);
                }
                Some(Bar {
                    job,
                    work: held as f64 * terms.work,
                    energy: self.energies[job] * (held as f64 / terms.units as f64),
                    ..Bar::new(rows, held, terms.release - self.origin, duration).around(own)
                })
            })
        })
    }

    /// The jobs that do not run, by release.
    pub(super) fn rejections(&self) -> impl Iterator<Item = Bar> {
        let jobs = self.problem.jobs();
        let rejected = jobs.by_release().filter(|&job| self.solution.schedule().run(job).is_none());
        rejected.map(|job| Bar {
            job,
            work: jobs.works()[job],
            ..Bar::new(0..1, 1, jobs.releases()[job] - self.origin, 0.0)
        })
    }

    /// The off periods, by machine and then by time, in bands of `band` machines.
    pub(super) fn off_periods(&self, band: usize) -> impl Iterator<Item = Bar> {
        self.solution.schedule().off_periods().iter().map(move |period| {
            let own = period.machine..period.machine + period.machines;
            let rows = self.in_bands(own.clone(), band);
            Bar::new(rows, period.machines, period.from - self.origin, period.to - period.from)
                .around(own)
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
