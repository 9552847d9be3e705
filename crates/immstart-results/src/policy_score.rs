//! One policy's row of a comparison.

use immstart_core::{Problem, Schedule, Solution, Status, Totals};
use serde::Serialize;

use crate::{Figures, Latency, ReplayVerdict, Routing, Waiting};

/// Whether a policy's schedule keeps every constraint.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PolicyStatus {
    /// It does, and has figures.
    Feasible,
    /// It does not, and has a reason instead.
    #[default]
    Infeasible,
}

impl PolicyStatus {
    /// The name in files and summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
        }
    }
}

/// Why a policy is in a comparison.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum PolicyOrigin {
    /// The user added it.
    #[default]
    User,
    /// It is the baseline.
    Recorded,
    /// It is one of the others that ship.
    Shipped,
}

/// One policy's result. The optional figures are missing where it is infeasible.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct PolicyScore {
    /// The policy's name, or the one that a user gave a schedule.
    pub name: String,
    /// Why it is there.
    #[serde(skip)]
    pub origin: PolicyOrigin,
    /// Whether it keeps every constraint.
    pub status: PolicyStatus,
    /// Why it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What the problem minimises.
    pub total: Option<f64>,
    /// Its QoS.
    pub qos: Option<f64>,
    /// All its energy, unweighted.
    pub energy: Option<f64>,
    /// What that costs, where a tariff is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Its kilograms of CO₂, where those are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
    /// The fees of the jobs that it does not run.
    pub rejection_fees: Option<f64>,
    /// The number of jobs that it does not run, by choice or for want of a machine.
    pub rejected_jobs: usize,
    /// How many of those found no free machine.
    pub blocked_jobs: usize,
    /// The most watts that the fleet draws at once.
    pub peak_power: Option<f64>,
    /// The share of the machine-hours that belongs to rejected jobs.
    pub rejected_share: Option<f64>,
    /// Where machines switch off, the number of jobs that took one which was off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waking_jobs: Option<usize>,
    /// There too, the number of times that a machine booted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boots: Option<usize>,
    /// How long jobs wait.
    pub waiting: Option<Waiting>,
    /// The joules that it saves against the recorded speed on machines that stay on, for the jobs that it runs.
    pub saved_energy: Option<f64>,
    /// Under targets, whether it is feasible and meets them all on the jobs that it was scored on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meets_targets: Option<bool>,
    /// For each target, the number of those jobs that miss it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missed: Vec<usize>,
    /// Under targets, what it saves over what the optimum saves, if that is any. Rejected work counts in neither.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_of_saving: Option<f64>,
    /// The times from release to end of the jobs that it runs.
    pub latency: Option<Latency>,
    /// The best total for the jobs that it was scored on.
    pub optimum: Option<f64>,
    /// How much is proved of that.
    pub optimum_status: Option<Status>,
    /// The total over the optimum; also missing unless the optimum is positive or equals the total.
    pub ratio: Option<f64>,
    /// Its ratio on the later half of the jobs alone, which a fitted policy has not seen. Every row has the same jobs
    /// here. It is missing where the policy is infeasible on them, misses a target there, or was not scored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_out_ratio: Option<f64>,
    /// How it serves the earlier half of the jobs alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earlier_half: Option<ReplayVerdict>,
    /// How it serves the later half alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub later_half: Option<ReplayVerdict>,
    /// For a policy that was scored on the later half, its row on all the jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_all_jobs: Option<Box<Self>>,
    /// The jobs that it was scored on.
    pub scored_on: ScoredJobs,
    /// What was fitted to the trace.
    #[serde(skip_serializing_if = "PolicyParameters::is_empty")]
    pub parameters: PolicyParameters,
}

impl PolicyScore {
    /// Whether it is feasible and meets any targets. A low total is no merit otherwise.
    pub fn serves(&self) -> bool {
        self.total.is_some() && self.meets_targets != Some(false)
    }

    /// Its row on all the jobs, which is itself unless it was fitted to some.
    pub fn whole(&self) -> &Self {
        self.on_all_jobs.as_deref().unwrap_or(self)
    }

    /// The row of a policy that cannot run the jobs of `problem`.
    pub fn infeasible(
        name: impl Into<String>,
        problem: &Problem,
        reason: impl Into<String>,
    ) -> Self {
        let jobs = problem.jobs();
        Self {
            name: name.into(),
            reason: Some(reason.into()),
            meets_targets: (!problem.targets().is_empty()).then_some(false),
            scored_on: ScoredJobs { jobs: jobs.len(), from: jobs.first_release() },
            ..Self::default()
        }
    }

    /// The row of a valid `schedule` with these `totals`, for the same jobs as `optimum`.
    pub fn feasible(
        name: impl Into<String>,
        optimum: &Solution,
        totals: &Totals,
        schedule: &Schedule,
    ) -> Self {
        let figures = Figures::of(optimum.problem(), schedule, totals.energy);
        let row = Self::infeasible(name, optimum.problem(), "").with_figures(totals, figures);
        Self { meets_targets: None, ..row }.beside(Some(optimum))
    }

    pub(crate) fn with_figures(self, totals: &Totals, figures: Figures) -> Self {
        Self {
            status: PolicyStatus::Feasible,
            reason: None,
            total: Some(totals.total),
            qos: Some(totals.qos),
            energy: Some(totals.energy),
            money: figures.usage.money,
            carbon_kg: figures.usage.carbon_kg,
            rejection_fees: Some(totals.rejection_fees),
            rejected_jobs: totals.rejected_jobs,
            peak_power: Some(figures.peak_power),
            rejected_share: Some(figures.rejected_share),
            latency: Some(figures.latency),
            ..self
        }
    }

    /// The row with its ratio to the `optimum` of the same jobs.
    #[must_use]
    pub fn beside(self, optimum: Option<&Solution>) -> Self {
        Self {
            optimum: optimum.map(Solution::total),
            optimum_status: optimum.map(Solution::status),
            ratio: self.total.zip(optimum).and_then(|(total, optimum)| ratio(total, optimum)),
            ..self
        }
    }
}

pub(crate) fn ratio(total: f64, optimum: &Solution) -> Option<f64> {
    if total == optimum.total() {
        return Some(1.0);
    }
    (optimum.total() > 0.0).then(|| total / optimum.total())
}

/// The jobs released at or after some time: all, unless the policy was fitted on those before.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct ScoredJobs {
    /// How many they are.
    pub jobs: usize,
    /// The first of their releases.
    pub from: f64,
}

/// The settings with which someone could deploy a policy.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct PolicyParameters {
    /// Which machine a job takes, where that matters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing: Option<Routing>,
    /// The one speed of every job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// The speed by the number of busy machines, which rises from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub speed_table: Vec<SpeedStep>,
    /// For `pace`: the least speed by the time since a job's release, which rises from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub speed_by_age: Vec<AgeStep>,
    /// For `on-time`: the factor by which a job's work may exceed its estimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<f64>,
    /// For `on-time`: a job may be late if that saves more energy than this, while its target has misses to spare.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub late_if_saving: Option<f64>,
    /// The seconds for which a machine idles before it switches off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout: Option<f64>,
}

impl PolicyParameters {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// One row of a speed table. It holds until the next row's `busy`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct SpeedStep {
    /// The least number of machines that are busy when a job arrives.
    pub busy: usize,
    /// The speed that the job gets.
    pub speed: f64,
}

impl SpeedStep {
    /// `speed` from `busy` busy machines on.
    pub fn new(busy: usize, speed: f64) -> Self {
        Self { busy, speed }
    }
}

/// One row of a table of speeds by age. It holds until the next row's `age`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct AgeStep {
    /// The seconds since a job's release.
    pub age: f64,
    /// The speed that it has at least from then on.
    pub speed: f64,
}
