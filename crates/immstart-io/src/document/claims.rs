//! What a saved solution says of itself, and whether that is so.

use immstart_core::check::OPTIMAL_GAP;
use immstart_core::internal::{SavedCertificate, Usage};
use immstart_core::{
    Baseline, BudgetUse, ClassTotals, Latency, ModelError, OffPeriod, Saving, Signal, Solution,
    SpeedRange, Status, Supply, TargetUse,
};
use serde::Deserialize;

use super::VerifyFailure;
use super::listed::Listed;
use super::parse::KnownFormat;
use super::solution::{Settings, Speeds, finite, problem_name};
use crate::error::Quoted;

/// The relative difference that is put down to rounding.
const ROUNDING: f64 = 1e-9;

/// A saved solution, in the parts that are checked and the figures that are compared.
#[derive(Deserialize)]
pub(super) struct Claims {
    #[serde(rename = "format")]
    _format: KnownFormat,
    pub machines: usize,
    pub settings: Option<Settings>,
    pub jobs: Option<Listed>,
    #[serde(default)]
    pub off_periods: Vec<OffPeriod>,
    pub certificate: Option<SavedCertificate>,
    pub budget: Option<BudgetUse>,
    #[serde(default)]
    pub solve_seconds: f64,
    problem: Option<String>,
    status: String,
    total: f64,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    qos: Option<f64>,
    energy: Option<f64>,
    running_energy: Option<f64>,
    idle_energy: Option<f64>,
    off_energy: Option<f64>,
    wake_energy: Option<f64>,
    money: Option<f64>,
    carbon_kg: Option<f64>,
    counted_energy: Option<f64>,
    tariff: Option<f64>,
    carbon: Option<f64>,
    targets: Option<Vec<TargetUse>>,
    worst_slowdown: Option<f64>,
    baseline_latency: Option<Latency>,
    rejection_fees: Option<f64>,
    rejected_jobs: Option<f64>,
    rejected_share: Option<f64>,
    peak_power: Option<f64>,
    late_jobs: Option<f64>,
    latency: Option<Latency>,
    classes: Option<Vec<ClassTotals>>,
    speeds: Option<Speeds>,
    baseline: Option<Baseline>,
    saving: Option<SavingClaim>,
}

/// Without `rejecting` it is of a release that split the saving in another way, by a second solve.
#[derive(Deserialize)]
struct SavingClaim {
    rejecting: Option<Usage>,
    packing: Option<Usage>,
    switching_off: Usage,
    slowing: Usage,
}

impl SavingClaim {
    fn compare(&self, solution: &Solution, baseline: &Baseline) -> Result<(), VerifyFailure> {
        let Some(rejecting) = self.rejecting else { return Ok(()) };
        let found = Saving::of(solution, baseline);
        let parts = [
            ("rejecting", rejecting, found.rejecting),
            ("packing", self.packing.unwrap_or_default(), found.packing),
            ("switching_off", self.switching_off, found.switching_off),
            ("slowing", self.slowing, found.slowing),
        ];
        let figures = |usage: Usage| {
            let [money, carbon_kg] = [usage.money, usage.carbon_kg].map(Option::unwrap_or_default);
            [("energy", usage.energy), ("money", money), ("carbon_kg", carbon_kg)]
        };
        for (part, claimed, found) in parts {
            // A difference has the rounding of the whole.
            let pairs =
                figures(claimed).into_iter().zip(figures(found)).zip(figures(baseline.into()));
            for (((name, claimed), (_, found)), (_, whole)) in pairs {
                if !agree(claimed, found, whole.abs()) {
                    return Err(wrong(format!("saving.{part}.{name}"), claimed, found));
                }
            }
        }
        Ok(())
    }
}

impl Claims {
    /// The constant tariff and carbon that it names.
    pub(super) fn supply(&self) -> Result<Supply, ModelError> {
        let mut supply = Supply::default();
        supply.tariff = self.tariff.map(Signal::constant).transpose()?;
        supply.carbon = self.carbon.map(Signal::constant).transpose()?;
        Ok(supply)
    }

    pub(super) fn compare(&self, solution: &Solution) -> Result<(), VerifyFailure> {
        let name = problem_name(solution.problem());
        if let Some(claimed) = self.problem.as_deref().filter(|&claimed| claimed != name) {
            return Err(wrong("problem", Quoted(claimed), Quoted(name)));
        }
        let totals = solution.totals();
        let (bill, problem, schedule) = (solution.bill(), solution.problem(), solution.schedule());
        compare_figures(
            "",
            [
                ("total", Some(self.total), totals.total),
                ("qos", self.qos, totals.qos),
                ("energy", self.energy, totals.energy),
                ("running_energy", self.running_energy, totals.running_energy),
                ("idle_energy", self.idle_energy, totals.idle_energy),
                ("off_energy", self.off_energy, totals.off_energy),
                ("wake_energy", self.wake_energy, totals.wake_energy),
                ("money", self.money, bill.money.unwrap_or(0.0)),
                ("carbon_kg", self.carbon_kg, bill.carbon_kg.unwrap_or(0.0)),
                ("counted_energy", self.counted_energy, totals.counted_energy),
                ("rejection_fees", self.rejection_fees, totals.rejection_fees),
                ("rejected_jobs", self.rejected_jobs, totals.rejected_jobs as f64),
                ("rejected_share", self.rejected_share, schedule.rejected_share(problem)),
                ("peak_power", self.peak_power, schedule.peak_power(problem)),
                ("late_jobs", self.late_jobs, totals.late_jobs as f64),
            ],
        )?;
        self.compare_proof(solution)?;
        self.compare_budget(solution)?;
        compare_targets(self.targets.as_deref().unwrap_or_default(), &solution.targets())?;
        if let Some(claimed) = self.latency {
            compare_latency("latency.", claimed, solution.latency())?;
        }
        if let Some(claimed) = &self.classes {
            compare_classes(claimed, &solution.classes())?;
        }
        if let Some(claimed) = self.baseline_latency {
            compare_latency(
                "baseline_latency.",
                claimed,
                Latency::as_recorded(solution.problem().jobs()),
            )?;
        }
        let speeds = SpeedRange::of(solution);
        let found = |figure: fn(&SpeedRange) -> f64| speeds.as_ref().map_or(0.0, figure);
        compare_figures(
            "",
            [
                ("speeds.slowest", self.speeds.map(|it| it.slowest), found(|it| it.slowest)),
                ("speeds.fastest", self.speeds.map(|it| it.fastest), found(|it| it.fastest)),
                ("worst_slowdown", self.worst_slowdown, found(SpeedRange::worst_slowdown)),
            ],
        )?;
        let found = Baseline::of(solution.problem());
        self.saving.iter().try_for_each(|saving| saving.compare(solution, &found))?;
        let Some(claimed) = self.baseline else { return Ok(()) };
        if claimed.feasible != found.feasible {
            return Err(wrong("baseline.feasible", claimed.feasible, found.feasible));
        }
        compare_figures(
            "baseline.",
            [
                ("qos", Some(claimed.qos), found.qos),
                ("energy", Some(claimed.energy), found.energy),
                // Formats 1 and 2 have none.
                ("peak_power", Some(claimed.peak_power).filter(|&it| it != 0.0), found.peak_power),
                ("money", claimed.money, found.money.unwrap_or(0.0)),
                ("carbon_kg", claimed.carbon_kg, found.carbon_kg.unwrap_or(0.0)),
                ("counted_energy", claimed.counted_energy, found.traded_energy()),
            ],
        )
    }

    /// A file may claim less than its certificate proves, as it would if the checker has improved since. Its bound,
    /// gap and status must still agree with each other.
    fn compare_proof(&self, solution: &Solution) -> Result<(), VerifyFailure> {
        let claims_optimal = self.status == Status::Optimal.name();
        if claims_optimal && solution.status() != Status::Optimal {
            return Err(VerifyFailure::NotProved { gap: solution.gap() });
        }
        if !claims_optimal && self.status != Status::Feasible.name() {
            return Err(wrong("status", Quoted(&self.status), Quoted(solution.status().name())));
        }
        let proved = solution.lower_bound();
        let bound = self.lower_bound.unwrap_or(f64::NEG_INFINITY);
        let scale = self.total.abs().max(bound.abs());
        let gap = match self.lower_bound {
            None => f64::INFINITY,
            Some(_) if bound == self.total => 0.0,
            Some(_) => (self.total - bound) / scale,
        };
        let is_proved = bound <= proved || agree(bound, proved, self.total.abs());
        if !is_proved || (claims_optimal && gap > OPTIMAL_GAP + 2.0 * ROUNDING) {
            return Err(wrong("lower_bound", shown(self.lower_bound), shown(finite(proved))));
        }
        let claimed = self.gap.unwrap_or(f64::INFINITY);
        let is_right = claimed == gap || agree(claimed, gap, 2.0);
        if !is_right || (claims_optimal && claimed > OPTIMAL_GAP) {
            return Err(wrong("gap", shown(self.gap), shown(finite(gap))));
        }
        Ok(())
    }

    fn compare_budget(&self, solution: &Solution) -> Result<(), VerifyFailure> {
        match (self.budget, solution.budget()) {
            (None, None) => Ok(()),
            (Some(claimed), Some(found)) => compare_figures(
                "budget.",
                [
                    ("limit", Some(claimed.limit), found.limit),
                    ("used", Some(claimed.used), found.used),
                    ("multiplier", Some(claimed.multiplier), found.multiplier),
                ],
            ),
            (claimed, found) => {
                let limit = |budget: Option<BudgetUse>| shown(budget.map(|budget| budget.limit));
                Err(wrong("budget.limit", limit(claimed), limit(found)))
            }
        }
    }
}

/// The checker has counted the misses of the targets in the settings. Those that the file boasts of must be the same.
fn compare_targets(claimed: &[TargetUse], found: &[TargetUse]) -> Result<(), VerifyFailure> {
    if claimed.len() != found.len() {
        return Err(wrong("the number of targets", claimed.len(), found.len()));
    }
    for (nth, (claimed, found)) in claimed.iter().zip(found).enumerate() {
        let prefix = format!("targets.{nth}.");
        if claimed.target != found.target {
            let [claimed, found] =
                [claimed, found].map(|it| Quoted(&it.target.to_string()).to_string());
            return Err(wrong(prefix + "target", claimed, found));
        }
        compare_figures(
            &prefix,
            [
                ("allowed", Some(claimed.allowed as f64), found.allowed as f64),
                ("missed", Some(claimed.missed as f64), found.missed as f64),
                ("multiplier", Some(claimed.multiplier), found.multiplier),
            ],
        )?;
    }
    Ok(())
}

fn compare_latency(prefix: &str, claimed: Latency, found: Latency) -> Result<(), VerifyFailure> {
    compare_figures(
        prefix,
        [
            ("mean", Some(claimed.mean), found.mean),
            ("p50", Some(claimed.p50), found.p50),
            ("p95", Some(claimed.p95), found.p95),
            ("p99", Some(claimed.p99), found.p99),
            ("max", Some(claimed.max), found.max),
        ],
    )
}

fn compare_classes(claimed: &[ClassTotals], found: &[ClassTotals]) -> Result<(), VerifyFailure> {
    if claimed.len() != found.len() {
        return Err(wrong("the number of classes", claimed.len(), found.len()));
    }
    for (nth, (claimed, found)) in claimed.iter().zip(found).enumerate() {
        let prefix = format!("classes.{nth}.");
        if claimed.name != found.name {
            return Err(wrong(prefix + "name", Quoted(&claimed.name), Quoted(&found.name)));
        }
        compare_figures(
            &prefix,
            [
                ("jobs", Some(claimed.jobs as f64), found.jobs as f64),
                ("energy", Some(claimed.energy), found.energy),
                ("rejected_jobs", Some(claimed.rejected_jobs as f64), found.rejected_jobs as f64),
            ],
        )?;
        compare_latency(&(prefix + "latency."), claimed.latency, found.latency)?;
    }
    Ok(())
}

fn compare_figures<const N: usize>(
    prefix: &str,
    figures: [(&str, Option<f64>, f64); N],
) -> Result<(), VerifyFailure> {
    figures.into_iter().try_for_each(|(name, claimed, found)| match claimed {
        Some(claimed) if !agree(claimed, found, 0.0) => {
            Err(wrong(format!("{prefix}{name}"), claimed, found))
        }
        _ => Ok(()),
    })
}

/// Whether the two differ by no more than rounding, in numbers of their own size or of `scale`.
pub(super) fn agree(claimed: f64, found: f64, scale: f64) -> bool {
    found.is_finite() && (claimed - found).abs() <= ROUNDING * found.abs().max(scale)
}

pub(super) fn shown(number: Option<f64>) -> String {
    number.map_or_else(|| "none".into(), |number| number.to_string())
}

pub(super) fn wrong(
    figure: impl Into<String>,
    claimed: impl ToString,
    found: impl ToString,
) -> VerifyFailure {
    VerifyFailure::Figure {
        figure: figure.into(),
        claimed: claimed.to_string(),
        found: found.to_string(),
    }
}
