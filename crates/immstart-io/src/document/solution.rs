//! A solution, with all that it takes to check it again.

use std::io::{self, Write};

use immstart_core::{
    BudgetUse, Criterion, EnergyIn, OffPeriod, Problem, Solution, TargetUse, Totals,
};
use immstart_results::{
    Assessment, Baseline, ClassTotals, Figures, Latency, PoolTotals, Saving, Usage,
};
use serde::{Deserialize, Serialize};

use super::annotations::{Phases, SavedNote};
use super::certificate::SavedCertificate;
use super::entry::{Entry, has_level, has_pools, has_ranges, holds, level, machine, pool};
use super::instance::SavedSettings;
use super::job_fields::write_jobs;
use super::machines::{Levels, saved_clocks, saved_off_periods};
use super::parse::{KnownFormat, Whole};
use super::{Annotations, Content, Document, FORMAT, Streamed};
use crate::table::output::Cell;

/// A solution, with its jobs as `J`. A figure is optional if some format, or some problem, lacks it.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedSolution<J> {
    pub format: KnownFormat,
    kind: Option<String>,
    problem: Option<String>,
    pub status: String,
    pub machines: usize,
    pub total: f64,
    pub lower_bound: Option<f64>,
    pub gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<BudgetUse>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    targets: Vec<TargetUse>,
    qos: Option<f64>,
    energy: Option<f64>,
    peak_power: Option<f64>,
    running_energy: Option<f64>,
    idle_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    off_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wake_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    money: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    carbon_kg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counted_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tariff: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    switch_off_saving: Option<f64>,
    pub saving: Option<Saving>,
    #[serde(skip_serializing_if = "Option::is_none")]
    energy_with_migration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub staying_on: Option<StayingOn>,
    rejection_fees: Option<f64>,
    rejected_jobs: Option<Whole>,
    rejected_share: Option<f64>,
    late_jobs: Option<Whole>,
    latency: Option<Latency>,
    #[serde(skip_serializing_if = "Option::is_none")]
    classes: Option<Vec<ClassTotals>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pools: Option<Vec<PoolTotals>>,
    speeds: Option<Speeds>,
    worst_slowdown: Option<f64>,
    pub baseline: Option<Baseline>,
    baseline_latency: Option<Latency>,
    #[serde(skip_deserializing)]
    notes: Vec<SavedNote>,
    pub settings: Option<SavedSettings>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jobs: Option<J>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub off_periods: Option<Vec<OffPeriod>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clocks: Option<Levels>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<SavedCertificate>,
    #[serde(default)]
    pub solve_seconds: f64,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    phase_seconds: Option<Phases>,
}

#[derive(Serialize, Deserialize)]
struct Speeds {
    slowest: f64,
    fastest: f64,
}

/// The figures of the best schedule that never switches off.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct StayingOn {
    /// What the problem minimises.
    pub total: f64,
    /// Its QoS.
    pub qos: f64,
    /// Its joules.
    pub energy: f64,
    /// What they cost, where a tariff is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Their kilograms of CO₂, where those are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
}

impl StayingOn {
    /// The figures of a schedule with these `totals` and this usage.
    pub fn new(totals: &Totals, Usage { energy, money, carbon_kg }: Usage) -> Self {
        Self { total: totals.total, qos: totals.qos, energy, money, carbon_kg }
    }
}

impl<J> SavedSolution<J> {
    /// All of `solution` that does not grow with the trace.
    pub(super) fn figures(solution: &Solution, extra: &Annotations) -> Self {
        let (problem, totals) = (solution.problem(), solution.totals());
        let Assessment {
            figures,
            speeds,
            classes,
            pools,
            baseline,
            baseline_latency,
            saving,
            with_migration,
            ..
        } = extra.assessment.clone().unwrap_or_else(|| solution.into());
        let if_off = |energy: f64| problem.fleet().switches_off().then_some(energy);
        Self {
            format: KnownFormat(FORMAT),
            kind: Some("solution".into()),
            problem: Some(problem_name(problem).into()),
            status: solution.status().name().into(),
            machines: problem.fleet().machines(),
            total: totals.total,
            lower_bound: finite(solution.lower_bound()),
            gap: finite(solution.gap()),
            budget: solution.budget(),
            targets: solution.targets(),
            qos: Some(totals.qos),
            energy: Some(totals.energy),
            peak_power: Some(figures.peak_power),
            running_energy: Some(totals.running_energy),
            idle_energy: Some(totals.idle_energy),
            off_energy: if_off(totals.off_energy),
            wake_energy: if_off(totals.wake_energy),
            money: figures.usage.money,
            carbon_kg: figures.usage.carbon_kg,
            counted_energy: baseline.counted_energy.map(|_| totals.counted_energy),
            tariff: constant(problem, EnergyIn::Money),
            carbon: constant(problem, EnergyIn::Carbon),
            switch_off_saving: extra.staying_on.map(|other| other.energy - totals.energy),
            saving: Some(saving),
            energy_with_migration: with_migration,
            staying_on: extra.staying_on,
            rejection_fees: Some(totals.rejection_fees),
            rejected_jobs: Some(Whole(totals.rejected_jobs)),
            rejected_share: Some(figures.rejected_share),
            late_jobs: Some(Whole(totals.late_jobs)),
            latency: Some(figures.latency),
            classes: Some(classes).filter(|classes| !classes.is_empty()),
            pools: Some(pools).filter(|pools| !pools.is_empty()),
            speeds: speeds.map(|range| Speeds { slowest: range.slowest, fastest: range.fastest }),
            worst_slowdown: speeds.map(|range| range.worst_slowdown()),
            baseline: Some(baseline),
            baseline_latency: Some(baseline_latency),
            notes: extra.saved_notes(),
            settings: Some(SavedSettings::of(problem)),
            jobs: None,
            off_periods: None,
            clocks: None,
            certificate: None,
            solve_seconds: solution.solve_time().as_secs_f64(),
            phase_seconds: extra.phase_seconds(),
        }
    }
}

/// What is minimised, by its name in files.
pub(super) fn problem_name(problem: &Problem) -> &'static str {
    match problem.question().minimised() {
        None => "sum",
        Some(Criterion::Energy) => "min-energy",
        Some(Criterion::Qos) => "min-qos",
    }
}

/// JSON has no infinity, and RON is kept like it.
pub(super) fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pools: Vec<PoolTotals>,
}

impl Summary {
    pub(super) fn of(solution: &Solution) -> Self {
        let (totals, Figures { usage, peak_power, rejected_share, latency }) =
            (solution.totals(), solution.into());
        Self {
            status: solution.status().name(),
            total: totals.total,
            lower_bound: finite(solution.lower_bound()),
            gap: finite(solution.gap()),
            qos: totals.qos,
            energy: totals.energy,
            money: usage.money,
            carbon_kg: usage.carbon_kg,
            targets: solution.targets(),
            budget: solution.budget(),
            rejected_jobs: totals.rejected_jobs,
            rejected_share,
            peak_power,
            latency,
            classes: ClassTotals::of(solution.problem(), solution.schedule()),
            pools: PoolTotals::of(solution.problem(), solution.schedule()),
        }
    }
}

/// What a kWh comes to in `unit`, if that never changes.
pub(super) fn constant(problem: &Problem, unit: EnergyIn) -> Option<f64> {
    problem.fleet().supply().signal(unit)?.as_constant()
}

impl Document for Solution {}

impl Content for Solution {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let (problem, mut saved) = (self.problem(), SavedSolution::figures(self, extra));
        if !extra.is_brief {
            saved.jobs =
                Some(Streamed(|| (0..problem.jobs().len()).map(|index| Entry::of(self, index))));
            saved.off_periods = saved_off_periods(self);
            saved.clocks = saved_clocks(self);
            saved.certificate = Some(self.certificate().clone().into());
        }
        saved
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, jobs) = (self.problem(), self.problem().jobs());
        let ranges: Vec<_> = (0..jobs.len())
            .filter(|_| has_ranges(problem))
            .map(|index| format!("{:?}", holds(self, index)))
            .collect();
        let names = ["pool", "machine", "speed", "duration", "rejected", "level", "holds"];
        let is_shown =
            [has_pools(problem), true, true, true, true, has_level(problem), has_ranges(problem)];
        write_jobs(
            out,
            || jobs.iter(),
            &Vec::from_iter(shown(names, is_shown)),
            |index| {
                let run = self.schedule().run(index);
                let cells: [Cell<'_>; 7] = [
                    pool(self, index).into(),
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
