//! A checked answer.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Budget, Certificate, Criterion, Problem, Schedule, Target, check};

/// What a schedule costs, as [`check::evaluate`](crate::check::evaluate) finds it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Totals {
    /// What the problem minimises: the weighted sum, the criterion that has no budget, or under targets the energy.
    pub total: f64,
    /// The sum or maximum of the QoS of the jobs that run.
    pub qos: f64,
    /// The fees of the jobs that do not.
    pub rejection_fees: f64,
    /// All energy, unweighted: the sum of the next four.
    pub energy: f64,
    /// That energy as the problem [counts](crate::EnergyIn) it: in joules, money or kilograms of CO₂.
    pub counted_energy: f64,
    /// Energy used by running jobs.
    pub running_energy: f64,
    /// Energy used by machines that are on and run nothing.
    pub idle_energy: f64,
    /// Energy used by machines that are off.
    pub off_energy: f64,
    /// Energy used to wake machines.
    pub wake_energy: f64,
    /// The number of jobs rejected.
    pub rejected_jobs: usize,
    /// The number of jobs that finish after their due date.
    pub late_jobs: usize,
}

impl Totals {
    /// Adds the energies of `other`, such as another pool's.
    pub fn add_energies(&mut self, other: &Self) {
        self.energy += other.energy;
        self.counted_energy += other.counted_energy;
        self.running_energy += other.running_energy;
        self.idle_energy += other.idle_energy;
        self.off_energy += other.off_energy;
        self.wake_energy += other.wake_energy;
    }

    /// The value of one criterion.
    pub fn of(&self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Qos => self.qos + self.rejection_fees,
            Criterion::Energy => self.counted_energy,
        }
    }

    /// How much of `budget`'s criterion the schedule uses.
    pub fn used(&self, budget: Budget) -> f64 {
        self.of(budget.limited())
    }
}

/// How much is proved of a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The checked gap is within [`check::OPTIMAL_GAP`](crate::check::OPTIMAL_GAP).
    Optimal,
    /// The schedule is valid, and no schedule is better than the lower bound.
    Feasible,
}

impl Status {
    /// The name in files and summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
        }
    }
}

/// A budget and what a solution makes of it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BudgetUse {
    /// The budget.
    pub limit: f64,
    /// What the schedule uses: never more.
    pub used: f64,
    /// The fall in the total for one more unit of budget.
    pub multiplier: f64,
}

/// A target and what a solution makes of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TargetUse {
    /// The target.
    pub target: Target,
    /// The number of jobs that may miss it.
    pub allowed: usize,
    /// The number that do: never more.
    pub missed: usize,
    /// The fall in the total for one more miss. It is 0 for `p100`, which is a deadline and has no price.
    pub multiplier: f64,
}

/// The time that a solve spent in one of its phases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Phase {
    /// Such as `presolve`, `pricing`, `balancing`, `placing` or `checking`. Which there are depends on the method, and
    /// may change between versions.
    pub name: &'static str,
    /// The time by the clock. A search over many solves adds theirs up, even where they ran side by side.
    pub time: Duration,
}

/// A valid schedule with its totals and a checked lower bound. Only [`check`](crate::check) makes one.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) status: Status,
    pub(crate) problem: Problem,
    pub(crate) by_pool: Vec<Problem>,
    pub(crate) schedule: Schedule,
    pub(crate) certificate: Certificate,
    pub(crate) totals: Totals,
    pub(crate) lower_bound: f64,
    pub(crate) gap: f64,
    pub(crate) multiplier: f64,
    pub(crate) solve_time: Duration,
    pub(crate) phases: Vec<Phase>,
}

impl Solution {
    /// The problem that it answers.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The problem as [the pool](Problem::by_pool) of job `index` sees it, or as the first does if it is rejected.
    ///
    /// # Panics
    /// If there is no such job.
    #[inline]
    pub fn problem_of(&self, index: usize) -> &Problem {
        let run = self.schedule.run(index).filter(|_| self.by_pool.len() > 1);
        &self.by_pool[run.map_or(0, |run| self.problem.fleet().section_of(run.machine).position)]
    }

    /// Each job's machine and duration.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The proof of the lower bound.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// What was minimised.
    pub fn total(&self) -> f64 {
        self.totals.total
    }

    /// The parts of the total.
    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    /// No schedule has a smaller total. It is −∞ if a job's own cost functions are not declared convex.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The total less the lower bound, over the larger of their sizes.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// Whether the gap is small enough to call the schedule optimal.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The budget and its use, if the problem has one.
    pub fn budget(&self) -> Option<BudgetUse> {
        let budget = self.problem.objective().budget()?;
        Some(BudgetUse {
            limit: budget.limit(),
            used: self.totals.used(budget),
            multiplier: self.multiplier,
        })
    }

    /// The targets and their misses, in the order given.
    pub fn targets(&self) -> Vec<TargetUse> {
        let misses = check::misses(&self.problem, &self.schedule).into_iter().enumerate();
        let uses = misses.map(|(nth, missed)| TargetUse {
            target: self.problem.targets()[nth].clone(),
            allowed: self.problem.allowed_misses()[nth],
            missed,
            multiplier: self.certificate.multipliers().get(nth).copied().unwrap_or(0.0),
        });
        uses.collect()
    }

    /// The speed of job `index`, unless it is rejected. On a machine with one clock it is the mean.
    ///
    /// # Panics
    /// If there is no such job.
    pub fn speed(&self, index: usize) -> Option<f64> {
        Some(self.problem_of(index).mean_speed(index, self.schedule.run(index)?.duration))
    }

    /// The time from the first release until the horizon or the last job's end, whichever is later.
    pub fn span(&self) -> (f64, f64) {
        let (jobs, runs) = (self.problem.jobs(), self.schedule.runs());
        let ends =
            runs.zip(jobs.releases()).filter_map(|(run, release)| Some(release + run?.duration));
        (jobs.start(), ends.fold(self.problem.horizon(), f64::max))
    }

    /// How long the solve took, check included.
    pub fn solve_time(&self) -> Duration {
        self.solve_time
    }

    /// Where that time went. It is empty for a solution that was only checked, or read from a file.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// Records where the time went.
    #[must_use]
    pub fn with_phases(self, phases: Vec<Phase>) -> Self {
        Self { phases, ..self }
    }

    /// Records how long the solve took.
    #[must_use]
    pub fn with_solve_time(self, solve_time: Duration) -> Self {
        Self { solve_time, ..self }
    }

    /// Records the budget's multiplier for a maximum objective, whose proof has no use for one; or for one clock, whose
    /// proof has that of the floor.
    #[must_use]
    pub fn with_marginal_rate(self, multiplier: f64) -> Self {
        if self.problem.objective().qos().is_maximum() || self.problem.pool().has_one_clock() {
            Self { multiplier, ..self }
        } else {
            self
        }
    }
}
