//! A policy that knows the service targets.

use immstart_core::{Level, Problem};

use crate::policy::{Knowledge, cheapest_within};
use crate::{Arrival, Decision, Policy, SpeedTable};

/// Jobs are late by choice only while a target has had less than this share of the misses that it allows so far. The
/// rest is for those that cannot be helped.
pub(crate) const SPENDABLE: f64 = 0.75;

/// Gives each job the speed that takes least energy, among those that keep it on time and are no lower than a table's
/// for the number of busy machines. A job that no speed keeps on time takes the cheapest that the table allows.
///
/// ```
/// use immstart_online::model::{Instance, Job, Jobs, PowerModel, SpeedStep};
/// use immstart_online::{OnTime, SpeedTable, simulate};
///
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 1.0), Job::new(0.5, 3.0), Job::new(1.0, 1.0)])?);
/// instance.power = PowerModel::builder().levels([(1.0, 10.0), (2.0, 40.0)]).build()?;
/// instance.targets = vec!["p99=4s".parse()?];
///
/// // The first job has time to run slowly. The second has not, and the third finds the fleet nearly full.
/// let mut policy = OnTime::new(SpeedTable::new([SpeedStep::new(0, 0.5), SpeedStep::new(2, 1.0)]));
/// let simulation = simulate(&instance.problem_on(3)?, &mut policy);
/// let durations: Vec<f64> = simulation.stints.iter().flatten().map(|stint| stint.duration).collect();
/// assert_eq!(durations, [2.0, 3.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct OnTime {
    least_speeds: SpeedTable,
    late_saving: Option<f64>,
    margin: f64,
    /// For each target, the jobs under it so far and how many of them missed it.
    tallies: Vec<(usize, usize)>,
    /// That of the last job, if its machine is to keep it.
    time_limit: f64,
}

impl OnTime {
    /// The policy that keeps every job on time that it can.
    pub fn new(least_speeds: SpeedTable) -> Self {
        Self {
            least_speeds,
            late_saving: None,
            margin: 1.0,
            tallies: Vec::new(),
            time_limit: f64::INFINITY,
        }
    }

    /// Lets a job be late if that saves more than this much `energy`, as long as its target has had under three
    /// quarters of the misses that it allows among the jobs so far.
    #[must_use]
    pub fn late_if_saving(self, energy: impl Into<Option<f64>>) -> Self {
        Self { late_saving: energy.into(), ..self }
    }

    /// Allows for a job's work being off by this `factor` either way.
    #[must_use]
    pub fn with_margin(self, factor: f64) -> Self {
        Self { margin: factor, ..self }
    }

    fn duration(&self, arrival: &Arrival<'_>) -> Option<f64> {
        let (job, problem) = (arrival.terms(), arrival.costs.problem());
        let slowest = arrival.duration(arrival.at_least(self.least_speeds.speed(arrival)))?;
        let cheapest = |limit| cheapest_within(arrival.costs, arrival.index(), limit);
        let safely = |limit: f64| (arrival.left_of(limit) / self.margin).max(job.shortest);
        let Some(unhurried) = cheapest(slowest.min(safely(job.deadline))) else {
            return Some(slowest);
        };
        let is_hopeless = job.shortest / self.margin > arrival.left_of(job.due);
        let must_hurry = unhurried.duration > safely(job.due) && !is_hopeless;
        let hurried = must_hurry.then(|| cheapest(safely(job.due))).flatten();
        let is_worth_missing = |extra: f64| {
            self.late_saving.is_some_and(|least| extra > least)
                && self.can_spare_a_miss(problem, arrival.index())
        };
        let hurried = hurried.filter(|hurried| !is_worth_missing(hurried.cost - unhurried.cost));
        Some(hurried.unwrap_or(unhurried).duration)
    }

    fn can_spare_a_miss(&self, problem: &Problem, job: usize) -> bool {
        problem.targets_of(job).any(|nth| {
            let (target, (jobs, missed)) = (&problem.targets()[nth], self.tallies[nth]);
            target.longest(1.0).is_some()
                && (missed + 1) as f64 <= SPENDABLE * target.allowed_among(jobs + 1) as f64
        })
    }
}

impl Policy for OnTime {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        let problem = arrival.costs.problem();
        self.tallies.resize(problem.targets().len(), (0, 0));
        let duration = self.duration(arrival);
        let served = duration.filter(|_| arrival.turn.is_admitted).map(|it| arrival.wait() + it);
        for nth in problem.targets_of(arrival.index()) {
            self.tallies[nth].0 += 1;
            self.tallies[nth].1 +=
                usize::from(problem.targets()[nth].is_missed(arrival.work(), served));
        }
        let Some(duration) = duration else { return Decision::Reject };
        if !problem.pool().has_one_clock() || arrival.turn.knowledge != Knowledge::Exact {
            return Decision::Duration(duration);
        }
        // Others may speed the job up or slow it down, so its machine finds the level anew at each change.
        let job = arrival.terms();
        self.time_limit = job.deadline.min(if arrival.wait() + duration <= job.due {
            job.due
        } else {
            f64::INFINITY
        });
        let (least, idle) = (self.least_speeds.speed(arrival), arrival.power().idle_power());
        let effort = |level: &&Level| (level.watts - idle) / level.speed;
        let allowed = arrival
            .power()
            .levels()
            .iter()
            .filter(|level| level.speed >= arrival.speed_from(least));
        allowed
            .min_by(|a, b| effort(a).total_cmp(&effort(b)))
            .map_or(Decision::Duration(duration), |it| Decision::Speed(it.speed))
    }

    fn time_limit(&self) -> f64 {
        self.time_limit
    }
}
