//! What is said of a schedule beyond its totals, worked out once for every file, page and summary.

use immstart_core::shared::energy_with_migration;
use immstart_core::{Problem, Schedule, Solution};
use immstart_opt1d::Sum;

use crate::{
    Baseline, ClassTotals, FleetState, Latency, PoolTotals, Saving, SpeedRange, Usage, recorded,
};

/// The figures that every schedule is shown with, alone or in a row among others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Figures {
    /// Its energy, money and carbon.
    pub usage: Usage,
    /// The most watts that the fleet draws at once.
    pub peak_power: f64,
    /// The share of the machine-hours, at speed 1, that belongs to rejected jobs.
    pub rejected_share: f64,
    /// The durations of the jobs that run.
    pub latency: Latency,
}

impl Figures {
    /// Those of a valid `schedule` that uses so many `joules`.
    pub fn of(problem: &Problem, schedule: &Schedule, joules: f64) -> Self {
        Self {
            usage: Usage::of(problem, schedule, joules),
            peak_power: FleetState::peak_power(problem, schedule),
            rejected_share: rejected_share(problem, |index| schedule.run(index).is_some()),
            latency: Latency::of(schedule),
        }
    }
}

/// The share of the machine-hours, at speed 1, that belongs to other jobs than those that `run`.
pub(crate) fn rejected_share(problem: &Problem, runs: impl Fn(usize) -> bool) -> f64 {
    let size = |index: usize| problem.units_of(index) as f64 * problem.jobs().works()[index];
    let all = || 0..problem.jobs().len();
    Sum::of(all().filter(|&index| !runs(index)).map(size)) / Sum::of(all().map(size))
}

impl From<&Solution> for Figures {
    fn from(solution: &Solution) -> Self {
        Self::of(solution.problem(), solution.schedule(), solution.totals().energy)
    }
}

/// One solution in full, beside its baseline.
#[derive(Debug, Clone, PartialEq)]
pub struct Assessment {
    /// Its own figures.
    pub figures: Figures,
    /// The range of its speeds, unless it rejects every job.
    pub speeds: Option<SpeedRange>,
    /// The figures of each class of jobs; empty if no job has one.
    pub classes: Vec<ClassTotals>,
    /// The figures of each pool; empty if the pools have no names.
    pub pools: Vec<PoolTotals>,
    /// The number of times that a machine switches off.
    pub off_periods: usize,
    /// Every job at speed 1, on machines that stay on.
    pub baseline: Baseline,
    /// The jobs' durations there.
    pub baseline_latency: Latency,
    /// The parts of the baseline less the solution.
    pub saving: Saving,
    /// On shared machines at fixed speeds, the least joules if jobs could migrate.
    pub with_migration: Option<f64>,
}

impl Assessment {
    /// That of `solution`, whose problem has this `baseline`.
    pub fn new(solution: &Solution, baseline: Baseline) -> Self {
        let (problem, schedule) = (solution.problem(), solution.schedule());
        Self {
            figures: solution.into(),
            speeds: SpeedRange::of(solution),
            classes: ClassTotals::of(problem, schedule),
            pools: PoolTotals::of(problem, schedule),
            off_periods: (schedule.off_periods().iter())
                .map(|it| problem.fleet().section_of(it.machine).pool.machines_for(it.machines))
                .sum(),
            baseline,
            baseline_latency: Latency::of(&recorded::baseline(problem, |_| true)),
            with_migration: energy_with_migration(&problem.in_joules()),
            saving: Saving::of(solution, &baseline),
        }
    }

    /// What the baseline uses for the jobs that run: work that is not done is not saved.
    pub fn recorded_usage(&self) -> Usage {
        Usage::from(&self.baseline) - self.saving.rejecting
    }
}

impl From<&Solution> for Assessment {
    fn from(solution: &Solution) -> Self {
        Self::new(solution, Baseline::of(solution.problem()))
    }
}
