//! Online policies and users' schedules, beside the optimum.

use crate::Figures;
use serde::Serialize;

use crate::Latency;
use immstart_core::{Problem, Schedule, Solution, Status, Totals};

/// The optimum of a problem, and how far each policy is from it.
#[derive(Debug, Clone)]
pub struct Comparison {
    optimum: Solution,
    policies: Vec<PolicyScore>,
}

impl Comparison {
    /// `policies` beside the `optimum` of all the jobs.
    pub fn new(optimum: Solution, policies: Vec<PolicyScore>) -> Self {
        Self { optimum, policies }
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.optimum.problem()
    }

    /// The optimum of all the jobs, with its figures and proof status.
    pub fn optimum(&self) -> &Solution {
        &self.optimum
    }

    /// One row for each policy or schedule.
    pub fn policies(&self) -> &[PolicyScore] {
        &self.policies
    }

    /// The row that is nearest to the optimum of all the jobs; the first among equals. One that was scored on only
    /// some jobs is not ranked with the others, and is the answer only if none of those is feasible. A row that
    /// misses a target never is.
    pub fn best(&self) -> Option<&PolicyScore> {
        let is_whole = |row: &PolicyScore| row.scored_on.jobs == self.problem().jobs().len();
        self.least(|row| row.ranked_ratio().filter(|_| is_whole(row)))
            .or(self.least(PolicyScore::ranked_ratio))
    }

    /// The row with the least [`held_out_ratio`](PolicyScore::held_out_ratio); the first among equals.
    pub fn best_held_out(&self) -> Option<&PolicyScore> {
        self.least(|row| row.held_out_ratio)
    }

    fn least(&self, ratio: impl Fn(&PolicyScore) -> Option<f64>) -> Option<&PolicyScore> {
        let rated = self.policies.iter().filter_map(|row| Some((row, ratio(row)?)));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }
}

/// Whether a policy's schedule keeps every constraint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PolicyStatus {
    /// It does, and has figures.
    Feasible,
    /// It does not, and has a reason instead.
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

/// One policy's result. The optional figures are missing where it is infeasible.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PolicyScore {
    /// The policy's name, or the one that a user gave a schedule.
    pub name: String,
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
    /// Where machines switch off, the number of jobs that took one which was off, and would wait for it to boot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waking_jobs: Option<usize>,
    /// Under targets, whether it is feasible and meets them all on the jobs that it was scored on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meets_targets: Option<bool>,
    /// For each target, the number of those jobs that miss it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missed: Vec<usize>,
    /// Under targets, the energy that it saves against the baseline over what the optimum saves, if that is any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_of_saving: Option<f64>,
    /// The durations of the jobs that it runs.
    pub latency: Option<Latency>,
    /// The best total for the jobs that it was scored on.
    pub optimum: f64,
    /// How much is proved of that.
    pub optimum_status: Status,
    /// The total over the optimum; also missing unless the optimum is positive or equals the total.
    pub ratio: Option<f64>,
    /// Its ratio on the later half of the jobs alone, which a fitted policy has not seen. Every row has the same jobs
    /// here. It is missing where the policy is infeasible on them, misses a target there, or was not scored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_out_ratio: Option<f64>,
    /// The jobs that it was scored on.
    pub scored_on: ScoredJobs,
    /// What was fitted to the trace.
    #[serde(skip_serializing_if = "PolicyParameters::is_empty")]
    pub parameters: PolicyParameters,
}

impl PolicyScore {
    /// Its ratio, unless it misses a target: that would be no merit.
    pub fn ranked_ratio(&self) -> Option<f64> {
        self.ratio.filter(|_| self.meets_targets != Some(false))
    }

    /// The row of a valid `schedule` with these `totals`, for the same jobs as `optimum`.
    pub fn feasible(
        name: impl Into<String>,
        optimum: &Solution,
        totals: &Totals,
        schedule: &Schedule,
    ) -> Self {
        let Figures { usage: bill, peak_power, rejected_share, latency } =
            Figures::of(optimum.problem(), schedule, totals.energy);
        let ratio = if totals.total == optimum.total() {
            Some(1.0)
        } else {
            (optimum.total() > 0.0).then(|| totals.total / optimum.total())
        };
        Self {
            status: PolicyStatus::Feasible,
            reason: None,
            total: Some(totals.total),
            qos: Some(totals.qos),
            energy: Some(totals.energy),
            money: bill.money,
            carbon_kg: bill.carbon_kg,
            rejection_fees: Some(totals.rejection_fees),
            rejected_jobs: totals.rejected_jobs,
            peak_power: Some(peak_power),
            rejected_share: Some(rejected_share),
            meets_targets: None,
            latency: Some(latency),
            ratio,
            ..Self::infeasible(name, optimum, "")
        }
    }

    /// The row of a policy that breaks a constraint, on the same jobs as `optimum`.
    pub fn infeasible(
        name: impl Into<String>,
        optimum: &Solution,
        reason: impl Into<String>,
    ) -> Self {
        let jobs = optimum.problem().jobs();
        Self {
            name: name.into(),
            status: PolicyStatus::Infeasible,
            reason: Some(reason.into()),
            total: None,
            qos: None,
            energy: None,
            money: None,
            carbon_kg: None,
            rejection_fees: None,
            rejected_jobs: 0,
            peak_power: None,
            rejected_share: None,
            blocked_jobs: 0,
            waking_jobs: None,
            meets_targets: (!optimum.problem().targets().is_empty()).then_some(false),
            missed: Vec::new(),
            share_of_saving: None,
            latency: None,
            optimum: optimum.total(),
            optimum_status: optimum.status(),
            ratio: None,
            held_out_ratio: None,
            scored_on: ScoredJobs { jobs: jobs.len(), from: jobs.first_release() },
            parameters: PolicyParameters::default(),
        }
    }
}

/// The jobs released at or after some time: all, unless the policy was fitted on those before.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct ScoredJobs {
    /// How many they are.
    pub jobs: usize,
    /// The first of their releases.
    pub from: f64,
}

/// The settings with which someone could deploy a policy.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct PolicyParameters {
    /// The one speed of every job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// The speed by the number of busy machines, which rises from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub speed_table: Vec<SpeedStep>,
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
