//! A solution, with all that it takes to check it again.

use std::borrow::Cow;
use std::io::{self, Write};

use immstart_core::{Baseline, Budget, Job, Objective, PowerModel, Problem, Qos, Solution};
use serde::{Deserialize, Serialize};

use super::job_fields::write_jobs;
use super::{Content, Document, Streamed, tree};
use crate::table::output::Cell;

/// All of a problem but its jobs and its number of machines.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(default)]
    pub objective: Objective,
    #[serde(default)]
    pub power: PowerModel,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<f64>,
}

impl Settings {
    pub(super) fn of(problem: &Problem) -> Self {
        let fleet = problem.fleet();
        Self {
            objective: *problem.objective(),
            power: fleet.power_of(0).clone(),
            horizon: fleet.horizon(),
        }
    }
}

/// What is minimised, by its name in files.
pub(super) fn problem_name(problem: &Problem) -> &'static str {
    match problem.objective().budget() {
        None => "sum",
        Some(Budget::MaxQos(_)) => "min-energy",
        Some(_) => "min-qos",
    }
}

/// A job and how it runs.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry<'a> {
    pub id: Cow<'a, str>,
    release: f64,
    work: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    weight: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    due: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    deadline: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reject_fee: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    power_factor: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    qos: Option<Qos>,
    pub machine: Option<i64>,
    pub speed: Option<f64>,
    pub duration: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
}

impl<'a> Entry<'a> {
    fn of(solution: &'a Solution, index: usize) -> Self {
        let jobs = solution.problem().jobs();
        let (job, run) = (jobs.job(index), solution.schedule().run(index));
        Self {
            id: jobs.id(index),
            release: job.release(),
            work: job.work(),
            weight: job.weight(),
            due: job.due(),
            deadline: job.deadline(),
            reject_fee: job.reject_fee(),
            power_factor: job.power_factor(),
            qos: job.qos(),
            machine: run.map(|run| run.machine as i64),
            speed: solution.speed(index),
            duration: run.map(|run| run.duration),
            level: level(solution, index),
        }
    }

    /// The job, without its id.
    pub(super) fn job(&self) -> Job {
        let mut job = Job::new(self.release, self.work);
        job = self.weight.into_iter().fold(job, Job::with_weight);
        job = self.due.into_iter().fold(job, Job::with_due);
        job = self.deadline.into_iter().fold(job, Job::with_deadline);
        job = self.reject_fee.into_iter().fold(job, Job::with_reject_fee);
        job = self.power_factor.into_iter().fold(job, Job::with_power_factor);
        self.qos.into_iter().fold(job, Job::with_qos)
    }
}

/// The level of job `index`, if it runs and the machines have levels.
pub(super) fn level(solution: &Solution, index: usize) -> Option<f64> {
    let (problem, run) = (solution.problem(), solution.schedule().run(index)?);
    let power = problem.fleet().power_of(run.machine);
    Some(power.level_for(problem.jobs().works()[index], run.duration)?.level)
}

/// JSON has no infinity, and RON is kept like it.
pub(super) fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}

impl Document for Solution {}

impl Content for Solution {
    fn tree(&self) -> impl Serialize {
        let (problem, totals) = (self.problem(), self.totals());
        let switches_off = problem.fleet().power_of(0).switch_off().is_some();
        tree!("solution", {
            problem: problem_name(problem),
            status: self.status().name(),
            machines: problem.fleet().machines(),
            total: totals.total,
            lower_bound: finite(self.lower_bound()),
            gap: finite(self.gap()),
            budget[?]: self.budget(),
            qos: totals.qos,
            energy: totals.energy,
            running_energy: totals.running_energy,
            idle_energy: totals.idle_energy,
            off_energy[?]: switches_off.then_some(totals.off_energy),
            wake_energy[?]: switches_off.then_some(totals.wake_energy),
            rejection_fees: totals.rejection_fees,
            rejected_jobs: totals.rejected_jobs,
            late_jobs: totals.late_jobs,
            latency: self.latency(),
            baseline: Baseline::of(problem),
            settings: Settings::of(problem),
            jobs: Streamed(move || (0..problem.jobs().len()).map(move |index| Entry::of(self, index))),
            off_periods[?]: switches_off.then(|| self.schedule().off_periods()),
            certificate: self.certificate(),
            solve_seconds: self.solve_time().as_secs_f64(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_levels = self.problem().fleet().power_of(0).law().is_none();
        let names =
            &["machine", "speed", "duration", "rejected", "level"][..4 + usize::from(has_levels)];
        write_jobs(out, self.problem().jobs(), names, |index| {
            let run = self.schedule().run(index);
            let cells: [Cell<'_>; 5] = [
                run.map(|run| run.machine).into(),
                self.speed(index).into(),
                run.map(|run| run.duration).into(),
                run.is_none().into(),
                level(self, index).into(),
            ];
            cells.into_iter().take(names.len())
        })
    }

    fn has_custom_costs(&self) -> bool {
        self.problem().jobs().has_custom_costs()
    }
}
