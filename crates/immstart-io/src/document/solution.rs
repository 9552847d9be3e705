//! A solution, with all that it takes to check it again.

use std::io::{self, Write};
use std::ops::Not;

use immstart_core::internal::Usage;
use immstart_core::{
    Budget, BudgetUse, ClassTotals, EnergyIn, Instance, Jobs, Latency, ModelError, Objective,
    PowerModel, Problem, Saving, Solution, SpeedRange, Supply, Target, TargetUse,
};
use serde::{Deserialize, Serialize};

use super::entry::{Entry, has_ranges, holds, level, machine};
use super::job_fields::write_jobs;
use super::{Annotations, Content, Document, Streamed, format, tree};
use crate::Date;
use crate::table::output::Cell;

/// All of a problem but its jobs and its number of machines.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(default)]
    objective: Objective,
    #[serde(default)]
    power: PowerModel,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    horizon: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slots: Option<usize>,
    #[serde(default, skip_serializing_if = "Not::not")]
    whole_machines: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    targets: Vec<Target>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    supply: Option<Supply>,
    /// Only beside a supply, since format 1 has no room for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<Date>,
}

impl Settings {
    pub(super) fn of(problem: &Problem) -> Self {
        let fleet = problem.fleet();
        let has_signals = format::has_signals(fleet.supply());
        Self {
            objective: *problem.objective(),
            power: fleet.power().clone(),
            horizon: fleet.horizon(),
            slots: Some(fleet.slots()).filter(|&slots| slots > 1),
            whole_machines: fleet.whole_machines(),
            supply: has_signals.then(|| problem.needed_supply()),
            origin: problem.jobs().origin().filter(|_| has_signals).and_then(Date::of_unix_time),
            targets: problem.targets().to_vec(),
        }
    }

    /// The `constants` are its supply, unless it has one of its own.
    pub(super) fn problem(
        self,
        jobs: Jobs,
        machines: usize,
        constants: Supply,
    ) -> Result<Problem, ModelError> {
        let mut instance = Instance::new(jobs.with_origin(self.origin.map(Date::unix_time)));
        instance.objective = self.objective;
        instance.power = self.power;
        instance.horizon = self.horizon;
        instance.slots = self.slots.unwrap_or(1);
        instance.whole_machines = self.whole_machines;
        instance.targets = self.targets;
        instance.supply = self.supply.unwrap_or(constants);
        instance.problem_on(machines)
    }
}

/// What is minimised, by its name in files.
pub(super) fn problem_name(problem: &Problem) -> &'static str {
    match problem.objective().budget() {
        None if !problem.targets().is_empty() => "min-energy",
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

impl From<SpeedRange> for Speeds {
    fn from(range: SpeedRange) -> Self {
        Self { slowest: range.slowest, fastest: range.fastest }
    }
}

/// A solution's figures, without its schedule.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Summary {
    pub status: &'static str,
    pub total: f64,
    pub lower_bound: Option<f64>,
    pub gap: Option<f64>,
    qos: f64,
    energy: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    money: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    carbon_kg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<BudgetUse>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub targets: Vec<TargetUse>,
    peak_power: f64,
    rejected_jobs: usize,
    rejected_share: f64,
    latency: Latency,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classes: Vec<ClassTotals>,
}

impl Summary {
    pub(super) fn of(solution: &Solution) -> Self {
        let (totals, bill) = (solution.totals(), solution.bill());
        Self {
            status: solution.status().name(),
            total: totals.total,
            lower_bound: finite(solution.lower_bound()),
            gap: finite(solution.gap()),
            qos: totals.qos,
            energy: totals.energy,
            money: bill.money,
            carbon_kg: bill.carbon_kg,
            targets: solution.targets(),
            budget: solution.budget(),
            rejected_jobs: totals.rejected_jobs,
            rejected_share: solution.schedule().rejected_share(solution.problem()),
            peak_power: solution.schedule().peak_power(solution.problem()),
            latency: solution.latency(),
            classes: solution.classes(),
        }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    carbon_kg: Option<f64>,
}

/// What a kWh comes to in `unit`, if that never changes.
pub(super) fn constant(problem: &Problem, unit: EnergyIn) -> Option<f64> {
    problem.fleet().supply().signal(unit)?.as_constant()
}

impl Document for Solution {}

impl Content for Solution {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let (problem, totals) = (self.problem(), self.totals());
        let (used, baseline, speeds) =
            (Usage::from(self), extra.baseline_of(problem), SpeedRange::of(self));
        let switches_off = problem.rest().off.is_some();
        let is_whole = !extra.is_brief;
        let entries = move || (0..problem.jobs().len()).map(move |index| Entry::of(self, index));
        tree!("solution", format::of_solution(self), {
            problem: problem_name(problem),
            status: self.status().name(),
            machines: problem.fleet().machines(),
            total: totals.total,
            lower_bound: finite(self.lower_bound()),
            gap: finite(self.gap()),
            budget[?]: self.budget(),
            targets[?]: Some(self.targets()).filter(|targets| !targets.is_empty()),
            qos: totals.qos,
            energy: totals.energy,
            peak_power: self.schedule().peak_power(problem),
            running_energy: totals.running_energy,
            idle_energy: totals.idle_energy,
            off_energy[?]: switches_off.then_some(totals.off_energy),
            wake_energy[?]: switches_off.then_some(totals.wake_energy),
            money[?]: used.money,
            carbon_kg[?]: used.carbon_kg,
            counted_energy[?]: problem.is_metered().then_some(totals.counted_energy),
            tariff[?]: constant(problem, EnergyIn::Money),
            carbon[?]: constant(problem, EnergyIn::Carbon),
            switch_off_saving[?]: extra.staying_on.map(|(other, _)| other.energy - totals.energy),
            saving: extra.saving.unwrap_or_else(|| Saving::of(self, &baseline)),
            staying_on[?]: extra.staying_on.map(|(other, Usage { energy, money, carbon_kg })| {
                StayingOn { total: other.total, qos: other.qos, energy, money, carbon_kg }
            }),
            rejection_fees: totals.rejection_fees,
            rejected_jobs: totals.rejected_jobs,
            rejected_share: self.schedule().rejected_share(problem),
            late_jobs: totals.late_jobs,
            latency: self.latency(),
            classes[?]: Some(self.classes()).filter(|classes| !classes.is_empty()),
            speeds: speeds.map(Speeds::from),
            worst_slowdown: speeds.map(|speeds| speeds.worst_slowdown()),
            baseline: baseline,
            baseline_latency: Latency::as_recorded(problem.jobs()),
            notes: extra.saved_notes(),
            settings: Settings::of(problem),
            jobs[?]: is_whole.then_some(Streamed(entries)),
            off_periods[?]: (is_whole && switches_off).then(|| self.schedule().off_periods()),
            certificate[?]: is_whole.then(|| self.certificate()),
            solve_seconds: self.solve_time().as_secs_f64(),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, jobs) = (self.problem(), self.problem().jobs());
        let ranges: Vec<_> = (0..jobs.len())
            .filter(|_| has_ranges(problem))
            .map(|index| format!("{:?}", holds(self, index)))
            .collect();
        let names = ["machine", "speed", "duration", "rejected", "level", "holds"];
        let is_shown = [true, true, true, true, problem.has_levels(), has_ranges(problem)];
        write_jobs(
            out,
            || jobs.iter(),
            &Vec::from_iter(shown(names, is_shown)),
            |index| {
                let run = self.schedule().run(index);
                let cells: [Cell<'_>; 6] = [
                    machine(self, index).into(),
                    self.speed(index).into(),
                    run.map(|run| run.duration).into(),
                    run.is_none().into(),
                    level(self, index).into(),
                    ranges.get(index).map(String::as_str).into(),
                ];
                shown(cells, is_shown)
            },
        )
    }

    fn has_custom_costs(&self) -> bool {
        self.problem().jobs().has_custom_costs()
    }
}

fn shown<T, const N: usize>(items: [T; N], is_shown: [bool; N]) -> impl Iterator<Item = T> {
    items.into_iter().zip(is_shown).filter(|pair| pair.1).map(|pair| pair.0)
}
