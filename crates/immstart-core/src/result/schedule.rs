//! Which machine runs each job, and for how long.

use serde::{Deserialize, Serialize};

/// How one job runs. It starts at its release.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Run {
    /// The machine, from 0.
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

/// A time during which a machine is switched off. Each costs one wake energy.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OffPeriod {
    /// The machine, from 0.
    pub machine: usize,
    /// When it switches off: no earlier than `release + duration` of its job before.
    pub from: f64,
    /// When it is on again, or the last release if it stays off.
    pub to: f64,
}

impl OffPeriod {
    /// `machine` is off between `from` and `to`.
    pub fn new(machine: usize, from: f64, to: f64) -> Self {
        Self { machine, from, to }
    }
}

/// A run or a rejection for each job, in the jobs' order. [`check::evaluate`](crate::check::evaluate) says whether
/// it fits a problem.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Listed", into = "Listed")]
pub struct Schedule {
    machines: Vec<u32>,
    durations: Vec<f64>,
    off_periods: Vec<OffPeriod>,
}

const REJECTED: u32 = u32::MAX;

impl Schedule {
    /// The schedule with these runs; `None` rejects a job.
    pub fn new(runs: impl IntoIterator<Item = Option<Run>>) -> Self {
        let packed = |run: Run| (run.machine.min(REJECTED as usize - 1) as u32, run.duration);
        let (machines, durations) =
            runs.into_iter().map(|run| run.map_or((REJECTED, 0.0), packed)).unzip();
        Self { machines, durations, off_periods: Vec::new() }
    }

    /// Sets the times at which machines are off, in any order.
    #[must_use]
    pub fn with_off_periods(self, mut off_periods: Vec<OffPeriod>) -> Self {
        off_periods.sort_by(|a, b| a.machine.cmp(&b.machine).then(a.from.total_cmp(&b.from)));
        Self { off_periods, ..self }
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

    /// Each job's run, or `None` if it is rejected.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = Option<Run>> + Clone + '_ {
        (0..self.machines.len()).map(|index| self.run(index))
    }

    /// The off periods, by machine and then by time.
    pub fn off_periods(&self) -> &[OffPeriod] {
        &self.off_periods
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed {
    runs: Vec<Option<Run>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    off_periods: Vec<OffPeriod>,
}

impl From<Listed> for Schedule {
    fn from(listed: Listed) -> Self {
        Self::new(listed.runs).with_off_periods(listed.off_periods)
    }
}

impl From<Schedule> for Listed {
    fn from(schedule: Schedule) -> Self {
        Self { runs: schedule.runs().collect(), off_periods: schedule.off_periods }
    }
}
