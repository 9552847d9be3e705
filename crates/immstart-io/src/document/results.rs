//! Every result but a solution.

use std::io::{self, Write};

use immstart_core::{
    Budget, BudgetUse, ClassTotals, Comparison, EnergyIn, FleetSweep, Front, Infeasibility,
    Inspection, Instance, Latency, Problem, Solution, SolveError, Target, TargetUse,
};
use serde::{Serialize, Serializer};

use super::solution::{Settings, constant, finite, problem_name};
use super::{Annotations, Content, Document, format, tree};
use crate::table::output::{Cell, write_table};
use crate::{Skipped, TraceFormat, VerifyFailure};

fn latency_columns(latency: Option<Latency>) -> [(&'static str, Cell<'static>); 5] {
    [
        ("latency_mean", latency.map(|latency| latency.mean).into()),
        ("latency_p50", latency.map(|latency| latency.p50).into()),
        ("latency_p95", latency.map(|latency| latency.p95).into()),
        ("latency_p99", latency.map(|latency| latency.p99).into()),
        ("latency_max", latency.map(|latency| latency.max).into()),
    ]
}

/// Where a budget meets a front. The criterion that it does not limit is missing if it lies beyond the points.
#[derive(Serialize)]
struct BudgetMark {
    limit: f64,
    qos: Option<f64>,
    energy: Option<f64>,
}

impl BudgetMark {
    fn on(front: &Front, budget: Budget) -> Self {
        let (limit, best) = (budget.limit(), front.best_within(budget));
        match budget {
            Budget::MaxQos(_) => Self { limit, qos: Some(limit), energy: best.map(|best| best.1) },
            _ => Self { limit, qos: best.map(|best| best.0), energy: Some(limit) },
        }
    }
}

/// The least QoS with a share `less_energy` than the baseline; missing if no point saves that much.
#[derive(Serialize)]
struct CostOfSaving {
    less_energy: f64,
    qos: Option<f64>,
}

/// The columns for whichever of money and carbon `problem` knows.
fn bill_columns(
    problem: &Problem,
    money: Option<f64>,
    carbon_kg: Option<f64>,
) -> Vec<(&'static str, Cell<'static>)> {
    let supply = problem.fleet().supply();
    let money = supply.tariff.as_ref().map(|_| ("money", money.into()));
    money
        .into_iter()
        .chain(supply.carbon.as_ref().map(|_| ("carbon_kg", carbon_kg.into())))
        .collect()
}

impl Document for Front {}

impl Content for Front {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let baseline = extra.baseline_of(self.problem());
        tree!("front", format::of_summary(self.problem()), {
            machines: self.problem().fleet().machines(),
            exact: self.is_exact(),
            complete: self.is_complete(),
            error: self.error(),
            knee: self.knee(),
            budget[?]: extra.budget.map(|budget| BudgetMark::on(self, budget)),
            baseline: baseline,
            costs_of_saving: Vec::from(self.costs_of_saving(&baseline).map(|(less_energy, qos)| CostOfSaving { less_energy, qos })),
            energy_caveat[?]: extra.caveat(),
            tariff[?]: constant(self.problem(), EnergyIn::Money),
            carbon[?]: constant(self.problem(), EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: Settings::of(self.problem()),
            points: self.points(),
            pieces[?]: self.is_exact().then(|| self.pieces()),
            solve_seconds: self.solve_time().as_secs_f64(),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            self.points().iter().map(|point| {
                let figures = [
                    ("qos", point.qos.into()),
                    ("energy", point.energy.into()),
                    ("energy_weight", point.energy_weight.into()),
                    ("rejected_jobs", point.rejected_jobs.into()),
                    ("status", point.status.name().into()),
                    ("gap", point.gap.into()),
                ];
                [
                    &figures[..],
                    &latency_columns(Some(point.latency)),
                    &bill_columns(self.problem(), point.money, point.carbon_kg),
                ]
                .concat()
            }),
        )
    }
}

impl Document for FleetSweep {}

impl Content for FleetSweep {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("fleet", format::of_summary(self.problem()), {
            problem: problem_name(self.problem()),
            complete: self.is_complete(),
            best: self.best(),
            fewest_for_a_policy[?]: self.fewest_for_a_policy(),
            energy_caveat[?]: extra.caveat(),
            tariff[?]: constant(self.problem(), EnergyIn::Money),
            carbon[?]: constant(self.problem(), EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: Settings::of(self.problem()),
            sizes: self.sizes(),
            solve_seconds: self.solve_time().as_secs_f64(),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            self.sizes().iter().map(|size| {
                let figures = [
                    ("machines", size.machines.into()),
                    ("status", size.status.name().into()),
                    ("total", size.total.into()),
                    ("total_with_machines", size.total_with_machines.into()),
                    ("best", (self.best() == Some(size)).into()),
                    ("gap", size.gap.into()),
                    ("qos", size.qos.into()),
                    ("energy", size.energy.into()),
                    ("rejected_jobs", size.rejected_jobs.into()),
                ];
                [
                    &figures[..],
                    &latency_columns(size.latency),
                    &bill_columns(self.problem(), size.money, size.carbon_kg),
                ]
                .concat()
            }),
        )
    }
}

/// A solution's figures, without its schedule.
#[derive(Debug, Clone, Serialize)]
struct Summary {
    status: &'static str,
    total: f64,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    qos: f64,
    energy: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    money: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    carbon_kg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<BudgetUse>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    targets: Vec<TargetUse>,
    rejected_jobs: usize,
    latency: Latency,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classes: Vec<ClassTotals>,
}

impl Summary {
    fn of(solution: &Solution) -> Self {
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
            latency: solution.latency(),
            classes: solution.classes(),
        }
    }
}

impl Document for Comparison {}

impl Content for Comparison {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("comparison", format::of_summary_by_class(self.problem()), {
            problem: problem_name(self.problem()),
            machines: self.problem().fleet().machines(),
            optimum: Summary::of(self.optimum()),
            baseline: extra.baseline_of(self.problem()),
            energy_caveat[?]: extra.caveat(),
            tariff[?]: constant(self.problem(), EnergyIn::Money),
            carbon[?]: constant(self.problem(), EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: Settings::of(self.problem()),
            policies: self.policies(),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            self.policies().iter().map(|policy| {
                let figures = [
                    ("name", policy.name.as_str().into()),
                    ("status", policy.status.name().into()),
                    ("total", policy.total.into()),
                    ("qos", policy.qos.into()),
                    ("energy", policy.energy.into()),
                    ("rejected_jobs", policy.rejected_jobs.into()),
                    ("optimum", policy.optimum.into()),
                    ("ratio", policy.ratio.into()),
                    ("scored_jobs", policy.scored_on.jobs.into()),
                    ("reason", policy.reason.as_deref().into()),
                ];
                let held_out = [("held_out_ratio", policy.held_out_ratio.into())];
                [
                    &figures[..],
                    &latency_columns(policy.latency),
                    &bill_columns(self.problem(), policy.money, policy.carbon_kg),
                    &held_out,
                ]
                .concat()
            }),
        )
    }
}

/// The document that takes a solution's place when the problem is infeasible or unbounded.
#[derive(Debug, Clone, PartialEq)]
pub struct NoSolution {
    status: &'static str,
    reason: String,
    least_machines: Option<usize>,
    nearest_targets: Option<Vec<Target>>,
}

impl NoSolution {
    /// The document for `error`, if that says the problem is infeasible or unbounded, or that the search left it open.
    pub fn of(error: &SolveError) -> Option<Self> {
        let (status, least_machines) = match error {
            SolveError::Infeasible(evidence) => ("infeasible", evidence.least_machines()),
            SolveError::Unbounded(_) => ("unbounded", None),
            SolveError::Undecided { .. } | SolveError::OutOfTime => ("undecided", None),
            _ => return None,
        };
        let nearest_targets = match error {
            SolveError::Infeasible(Infeasibility::Targets { nearest, .. }) => Some(nearest.clone()),
            _ => None,
        };
        Some(Self { status, reason: error.to_string(), least_machines, nearest_targets })
    }
}

impl Document for NoSolution {}

impl Content for NoSolution {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("solution", 1, {
            status: self.status,
            reason: &self.reason,
            least_machines[?]: self.least_machines,
            nearest_targets[?]: self.nearest_targets.as_ref(),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            [vec![
                ("status", self.status.into()),
                ("reason", self.reason.as_str().into()),
                ("least_machines", self.least_machines.into()),
            ]],
        )
    }
}

/// The document that says what a trace holds.
#[derive(Debug, Clone, PartialEq)]
pub struct TraceReport {
    inspection: Inspection,
    skipped: Skipped,
    trace_format: Option<TraceFormat>,
    releases: Option<[f64; 2]>,
    top_speed: Option<f64>,
}

impl TraceReport {
    /// The figures of the jobs that were read, with the records that were not.
    pub fn new(inspection: Inspection, skipped: &Skipped) -> Self {
        Self {
            inspection,
            skipped: skipped.clone(),
            trace_format: None,
            releases: None,
            top_speed: None,
        }
    }

    /// The figures.
    pub fn inspection(&self) -> &Inspection {
        &self.inspection
    }

    /// The records that did not become jobs.
    pub fn skipped(&self) -> &Skipped {
        &self.skipped
    }
}

#[doc(hidden)]
impl TraceReport {
    /// Adds what the figures leave out of `instance`, which was read as `trace_format`.
    #[must_use]
    pub fn about(self, instance: &Instance, trace_format: Option<TraceFormat>) -> Self {
        let releases = Some([instance.jobs.first_release(), instance.jobs.last_release()]);
        Self { trace_format, releases, top_speed: finite(instance.power.max_speed()), ..self }
    }

    pub fn trace_format(&self) -> Option<TraceFormat> {
        self.trace_format
    }

    /// The first and the last.
    pub fn releases(&self) -> Option<[f64; 2]> {
        self.releases
    }

    pub fn top_speed(&self) -> Option<f64> {
        self.top_speed
    }
}

struct Reasons<'a>(&'a Skipped);

impl Serialize for Reasons<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.reasons())
    }
}

impl Document for TraceReport {}

impl Content for TraceReport {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let figures = self.inspection;
        tree!("inspection", 1, {
            jobs: figures.jobs,
            skipped: self.skipped.total(),
            skipped_by_reason: Reasons(&self.skipped),
            tied: figures.tied,
            largest_tie: figures.largest_tie,
            peak: figures.peak,
            mean_load: figures.mean_load,
            least_machines: figures.least_machines,
            total_work: figures.total_work,
            span: figures.span,
            widest: figures.widest,
            machine_seconds: figures.machine_seconds,
            first_release[?]: self.releases.map(|[first, _]| first),
            last_release[?]: self.releases.map(|[_, last]| last),
            top_speed[?]: self.top_speed,
            trace_format[?]: self.trace_format.map(TraceFormat::name),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let figures = self.inspection;
        write_table(
            out,
            [vec![
                ("jobs", figures.jobs.into()),
                ("skipped", self.skipped.total().into()),
                ("tied", figures.tied.into()),
                ("largest_tie", figures.largest_tie.into()),
                ("peak", figures.peak.into()),
                ("mean_load", figures.mean_load.into()),
                ("least_machines", figures.least_machines.into()),
                ("total_work", figures.total_work.into()),
                ("span", figures.span.into()),
                ("widest", figures.widest.into()),
                ("machine_seconds", figures.machine_seconds.into()),
            ]],
        )
    }
}

/// The document that says whether a saved solution passed [`verify`](crate::verify).
#[derive(Debug, Clone)]
pub struct Verdict(Result<Summary, String>);

impl Verdict {
    /// It did, with these recomputed figures.
    pub fn passed(solution: &Solution) -> Self {
        Self(Ok(Summary::of(solution)))
    }

    /// It did not.
    pub fn failed(failure: &VerifyFailure) -> Self {
        Self(Err(failure.to_string()))
    }
}

impl Document for Verdict {}

impl Content for Verdict {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let figures = self.0.as_ref().ok();
        tree!("verdict", 1, {
            verified: self.0.is_ok(),
            reason[?]: self.0.as_ref().err(),
            status[?]: figures.map(|figures| figures.status),
            total[?]: figures.map(|figures| figures.total),
            lower_bound[?]: figures.and_then(|figures| figures.lower_bound),
            gap[?]: figures.and_then(|figures| figures.gap),
            budget[?]: figures.and_then(|figures| figures.budget),
            targets[?]: figures.map(|figures| &figures.targets).filter(|targets| !targets.is_empty()),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let figures = self.0.as_ref().ok();
        write_table(
            out,
            [vec![
                ("verified", self.0.is_ok().into()),
                ("reason", self.0.as_ref().err().map(String::as_str).into()),
                ("status", figures.map(|figures| figures.status).into()),
                ("total", figures.map(|figures| figures.total).into()),
                ("lower_bound", figures.and_then(|figures| figures.lower_bound).into()),
                ("gap", figures.and_then(|figures| figures.gap).into()),
            ]],
        )
    }
}
