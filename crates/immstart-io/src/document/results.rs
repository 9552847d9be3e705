//! The results with a row for each of many schedules: fronts, fleets and comparisons.

use std::io::{self, Write};

use immstart_core::{Budget, EnergyIn, Problem};
use immstart_results::{Comparison, CostOfSaving, FleetSweep, Front, FrontPoint, Latency, Start};
use serde::Serialize;

use super::instance::SavedSettings;
use super::solution::{Summary, constant, problem_name};
use super::{Annotations, Content, Document, tree};
use crate::table::output::{Cell, write_table};

/// A row's `own` cells, its latency, and whichever of money and carbon `problem` knows.
fn row<'a>(
    problem: &Problem,
    own: &[(&'static str, Cell<'a>)],
    latency: Option<Latency>,
    money: Option<f64>,
    carbon_kg: Option<f64>,
) -> Vec<(&'a str, Cell<'a>)> {
    let (supply, mut row) = (problem.fleet().supply(), own.to_vec());
    row.extend([
        ("latency_mean", latency.map(|latency| latency.mean).into()),
        ("latency_p50", latency.map(|latency| latency.p50).into()),
        ("latency_p95", latency.map(|latency| latency.p95).into()),
        ("latency_p99", latency.map(|latency| latency.p99).into()),
        ("latency_max", latency.map(|latency| latency.max).into()),
    ]);
    row.extend(supply.tariff.as_ref().map(|_| ("money", money.into())));
    row.extend(supply.carbon.as_ref().map(|_| ("carbon_kg", carbon_kg.into())));
    row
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
            Budget::MaxEnergy(_) => {
                Self { limit, qos: best.map(|best| best.0), energy: Some(limit) }
            }
        }
    }
}

/// The least QoS with a share `less_energy` than the baseline; missing if no point saves that much.
#[derive(Serialize)]
struct SavingRow {
    less_energy: f64,
    qos: Option<f64>,
    saved_share: Option<f64>,
    point: Option<FrontPoint>,
}

impl SavingRow {
    fn of(front: &Front, less_energy: f64) -> Self {
        let cost = front.costs_of_saving().iter().find(|it| it.less_energy == less_energy);
        let (saved_share, point) = cost.map(|it| (it.saved_share, it.point)).unzip();
        Self { less_energy, qos: point.map(|it| it.qos), saved_share, point }
    }
}

impl Document for Front {}

impl Content for Front {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let baseline = extra.baseline_of(self.problem());
        tree!("front", {
            machines: self.problem().fleet().machines(),
            exact: self.is_exact(),
            complete: self.is_complete(),
            error: self.error(),
            knee: self.knee(),
            budget[?]: extra.budget.map(|budget| BudgetMark::on(self, budget)),
            baseline: baseline,
            costs_of_saving: Vec::from(CostOfSaving::SHARES.map(|share| SavingRow::of(self, share))),
            tariff[?]: constant(self.problem(), EnergyIn::Money),
            carbon[?]: constant(self.problem(), EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: SavedSettings::of(self.problem()),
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
                row(self.problem(), &figures, Some(point.latency), point.money, point.carbon_kg)
            }),
        )
    }
}

impl Document for FleetSweep {}

impl Content for FleetSweep {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("fleet", {
            problem: problem_name(self.problem()),
            complete: self.is_complete(),
            best: self.best(),
            ruled_out[?]: Some(self.ruled_out()).filter(|&mixes| mixes > 0),
            baseline[?]: extra.baseline,
            fewest_for_a_policy[?]: self.fewest_for_a_policy().map(|it| it.machines),
            one_fewer_for_a_policy[?]: self.fewest_for_a_policy().and_then(|it| it.on_one_fewer.as_ref()),
            fewest_with_a_queue[?]: self.fewest_with_a_queue().map(|it| it.machines),
            one_fewer_with_a_queue[?]: self.fewest_with_a_queue().and_then(|it| it.on_one_fewer.as_ref()),
            tariff[?]: constant(self.problem(), EnergyIn::Money),
            carbon[?]: constant(self.problem(), EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: SavedSettings::of(self.problem()),
            sizes: self.sizes(),
            solve_seconds: self.solve_time().as_secs_f64(),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names = Vec::from_iter(
            self.problem().fleet().pools().iter().map(|pool| format!("machines_{}", pool.name())),
        );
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
                let mut row =
                    row(self.problem(), &figures, size.latency, size.money, size.carbon_kg);
                row.extend(
                    names
                        .iter()
                        .zip(&size.pools)
                        .map(|(name, pool)| (name.as_str(), pool.1.into())),
                );
                row
            }),
        )
    }
}

impl Document for Comparison {}

impl Content for Comparison {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("comparison", {
            problem: problem_name(&self.problem),
            machines: self.problem.fleet().machines(),
            recommended: self.recommended().map(|policy| &policy.name),
            deploy: self.deploy(),
            why_none[?]: self.why_none(),
            queue: self.start != Start::AtOnce,
            boot_time: self.start.boot_time(),
            optimum: self.optimum.as_ref().map(Summary::of),
            baseline: extra.baseline_of(&self.problem),
            tariff[?]: constant(&self.problem, EnergyIn::Money),
            carbon[?]: constant(&self.problem, EnergyIn::Carbon),
            notes: extra.saved_notes(),
            settings: SavedSettings::of(&self.problem),
            policies: &self.policies,
            timeouts[?]: Some(&self.timeouts).filter(|rows| !rows.is_empty()),
            phase_seconds[?]: extra.phase_seconds(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            self.policies.iter().map(|policy| {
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
                let mut row =
                    row(&self.problem, &figures, policy.latency, policy.money, policy.carbon_kg);
                row.extend([
                    ("held_out_ratio", policy.held_out_ratio.into()),
                    ("waiting_jobs", policy.waiting.map(|it| it.jobs).into()),
                    ("waiting_mean", policy.waiting.map(|it| it.mean).into()),
                    ("recommended", (self.recommended() == Some(policy)).into()),
                ]);
                row
            }),
        )
    }
}
