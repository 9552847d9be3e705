//! A solution, with all that it takes to check it again.

use std::io::{self, Write};

use immstart_core::{Budget, Objective, PowerModel, Problem, Solution, SpeedRange};
use serde::{Deserialize, Serialize};

use super::entry::{Entry, level};
use super::job_fields::write_jobs;
use super::{Annotations, Content, Document, Streamed, tree};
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
            power: fleet.power().clone(),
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

/// JSON has no infinity, and RON is kept like it.
pub(super) fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}

/// The ends of a [`SpeedRange`].
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Speeds {
    pub slowest: f64,
    pub fastest: f64,
}

impl Speeds {
    pub(super) fn of(solution: &Solution) -> Option<Self> {
        SpeedRange::of(solution)
            .map(|range| Self { slowest: range.slowest, fastest: range.fastest })
    }
}

/// The best schedule that never switches off.
#[derive(Serialize)]
struct StayingOn {
    total: f64,
    qos: f64,
    energy: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    money: Option<f64>,
}

impl Document for Solution {}

impl Content for Solution {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let (problem, totals) = (self.problem(), self.totals());
        let switches_off = problem.rest().off.is_some();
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
            money[?]: extra.money(totals.energy),
            tariff[?]: extra.tariff,
            switch_off_saving[?]: extra.staying_on.map(|other| other.energy - totals.energy),
            staying_on[?]: extra.staying_on.map(|other| StayingOn {
                total: other.total,
                qos: other.qos,
                energy: other.energy,
                money: extra.money(other.energy),
            }),
            rejection_fees: totals.rejection_fees,
            rejected_jobs: totals.rejected_jobs,
            late_jobs: totals.late_jobs,
            latency: self.latency(),
            speeds: Speeds::of(self),
            baseline: extra.baseline_of(problem),
            notes: extra.saved_notes(),
            settings: Settings::of(problem),
            jobs: Streamed(move || (0..problem.jobs().len()).map(move |index| Entry::of(self, index))),
            off_periods[?]: switches_off.then(|| self.schedule().off_periods()),
            certificate: self.certificate(),
            solve_seconds: self.solve_time().as_secs_f64(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_levels = self.problem().has_levels();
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
