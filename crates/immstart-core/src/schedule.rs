//! Which machine runs each job, and for how long.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// How one job runs. It starts at its release.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Run {
    /// The machine, from 0; where machines are shared, the slot. For a wide job it is the first that it
    /// [holds](Schedule::holds).
    pub machine: usize,
    /// The time that it takes.
    pub duration: f64,
}

impl Run {
    /// A run on `machine` that takes `duration`.
    #[inline]
    pub fn new(machine: usize, duration: f64) -> Self {
        Self { machine, duration }
    }
}

/// A time during which a machine is switched off, or several in a row. Each costs one wake energy for each machine.
///
/// Where machines are shared, a [`Schedule`] counts their slots here, and a file counts machines.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OffPeriod {
    /// The machine, from 0.
    pub machine: usize,
    /// The number of machines from that one on. It is 1 unless jobs are wide, or over 10,000 machines are never used.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub machines: usize,
    /// When it switches off: no earlier than `release + duration` of its job before.
    pub from: f64,
    /// When it is on again, or the last release if it stays off.
    pub to: f64,
}

impl OffPeriod {
    /// `machine` is off between `from` and `to`.
    pub fn new(machine: usize, from: f64, to: f64) -> Self {
        Self { machine, machines: 1, from, to }
    }

    /// The same period for this many machines in a row.
    #[must_use]
    pub fn with_machines(self, machines: usize) -> Self {
        Self { machines, ..self }
    }
}

fn one() -> usize {
    1
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

/// A run or a rejection for each job, in the jobs' order. [`check::evaluate`](crate::check::evaluate) says whether
/// it fits a problem.
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    machines: Vec<u32>,
    durations: Vec<f64>,
    /// The ranges of all jobs, end to end, and where each job's begin; both empty if no job holds several units.
    ranges: Vec<Range<u32>>,
    first_ranges: Vec<usize>,
    off_periods: Vec<OffPeriod>,
    clocks: Vec<Clock>,
}

/// One machine's speed over time: (time, speed of a level), each holding until the next.
pub type Clock = Vec<(f64, f64)>;

const REJECTED: u32 = u32::MAX;

/// A unit that does not fit becomes another that no fleet has.
fn packed(unit: usize) -> u32 {
    unit.min(REJECTED as usize - 1) as u32
}

impl Schedule {
    /// The schedule with these runs; `None` rejects a job.
    pub fn new(runs: impl IntoIterator<Item = Option<Run>>) -> Self {
        let packed = |run: Run| (packed(run.machine), run.duration);
        let (machines, durations) =
            runs.into_iter().map(|run| run.map_or((REJECTED, 0.0), packed)).unzip();
        Self {
            machines,
            durations,
            ranges: Vec::new(),
            first_ranges: Vec::new(),
            off_periods: Vec::new(),
            clocks: Vec::new(),
        }
    }

    /// The schedule in which each job holds some ranges of [units](crate::Pool) for a duration; `None` rejects it.
    ///
    /// ```
    /// let schedule = immstart_core::Schedule::holding([Some(([0..4, 8..9], 60.0)), None]);
    /// assert_eq!(schedule.holds(0).flatten().collect::<Vec<_>>(), [0, 1, 2, 3, 8]);
    /// ```
    pub fn holding<R: IntoIterator<Item = Range<usize>>>(
        runs: impl IntoIterator<Item = Option<(R, f64)>>,
    ) -> Self {
        let (mut ranges, mut first_ranges) = (Vec::new(), vec![0]);
        let schedule = Self::new(runs.into_iter().map(|run| {
            let first = ranges.len();
            let run = run.map(|(held, duration)| {
                let held = held.into_iter().filter(|range| !range.is_empty());
                ranges.extend(held.map(|range| packed(range.start)..packed(range.end - 1) + 1));
                let least = ranges[first..].iter().map(|range| range.start).min();
                Run::new(least.unwrap_or(0) as usize, duration)
            });
            first_ranges.push(ranges.len());
            run
        }));
        let wide = Self { ranges, first_ranges, ..schedule.clone() };
        let is_narrow =
            (0..wide.machines.len()).all(|index| wide.holds(index).eq(schedule.holds(index)));
        if is_narrow { schedule } else { wide }
    }

    /// The same jobs on the same units, with other durations and no off periods; `None` rejects a job.
    #[must_use]
    pub fn with_durations(&self, duration: impl Fn(usize) -> Option<f64>) -> Self {
        let runs = self.runs().enumerate();
        let runs = runs.map(|(index, run)| Some(Run::new(run?.machine, duration(index)?)));
        Self {
            ranges: self.ranges.clone(),
            first_ranges: self.first_ranges.clone(),
            ..Self::new(runs)
        }
    }

    /// The runs and off periods whose first unit `is_here`, with their units counted from `first`.
    pub(crate) fn part(&self, is_here: impl Fn(usize) -> bool, first: usize) -> Self {
        let run = |index| self.run(index).filter(|run| is_here(run.machine));
        let all = 0..self.machines.len();
        let part = if self.has_ranges() {
            let held =
                |index| self.holds(index).map(|units| units.start - first..units.end - first);
            Self::holding(all.map(|index| Some((held(index), run(index)?.duration))))
        } else {
            Self::new(
                all.map(|index| run(index).map(|run| Run::new(run.machine - first, run.duration))),
            )
        };
        let periods = self.off_periods.iter().filter(|period| is_here(period.machine));
        let off_periods =
            periods.map(|period| OffPeriod { machine: period.machine - first, ..*period });
        Self { off_periods: off_periods.collect(), ..part }
    }

    /// Sets the times at which machines are off, in any order.
    #[must_use]
    pub fn with_off_periods(self, mut off_periods: Vec<OffPeriod>) -> Self {
        off_periods.sort_by(|a, b| a.machine.cmp(&b.machine).then(a.from.total_cmp(&b.from)));
        Self { off_periods, ..self }
    }

    /// Sets the clock of each machine from the first on, where its jobs [share one](crate::Sharing::OneClock).
    #[must_use]
    pub fn with_clocks(self, clocks: Vec<Clock>) -> Self {
        Self { clocks, ..self }
    }

    /// Those clocks. Machines past the last have none.
    pub fn clocks(&self) -> &[Clock] {
        &self.clocks
    }

    /// How job `index` runs, unless it is rejected.
    ///
    /// # Panics
    /// If there is no such job.
    #[inline]
    pub fn run(&self, index: usize) -> Option<Run> {
        let machine = self.machines[index];
        (machine != REJECTED).then(|| Run::new(machine as usize, self.durations[index]))
    }

    /// The ranges of [units](crate::Pool) that job `index` holds; none if it is rejected.
    ///
    /// # Panics
    /// If there is no such job.
    #[inline]
    pub fn holds(&self, index: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + '_ {
        let machine = self.machines[index];
        let positions = match self.first_ranges.get(index..index + 2) {
            _ if machine == REJECTED => 0..0,
            Some(first) => first[0]..first[1],
            None => 0..1,
        };
        positions.map(move |position| match self.ranges.get(position) {
            Some(range) => range.start as usize..range.end as usize,
            None => machine as usize..machine as usize + 1,
        })
    }

    pub(crate) fn has_ranges(&self) -> bool {
        !self.first_ranges.is_empty()
    }

    /// Each job's run, or `None` if it is rejected.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = Option<Run>> + Clone + '_ {
        (0..self.machines.len()).map(|index| self.run(index))
    }

    /// The off periods, by machine and then by time.
    pub fn off_periods(&self) -> &[OffPeriod] {
        &self.off_periods
    }
}
