//! Π1 and Π2 on one machine, against CVXPY with Clarabel.

use std::fs;

use anyhow::{Context, Result, ensure};
use immstart::Shape;
use serde_json::json;

use crate::bench::Bench;
use crate::bench::cases::{Case, Change, read};
use crate::bench::ours::{Answer, Input, Point};
use crate::bench::peers::Peer;
use crate::bench::report::{Table, both_memories, peer_time, seconds};

/// Clarabel stops at 1e-8, on a problem that has been rescaled.
const TOLERANCE: f64 = 1e-6;
/// CVXPY finds this many points of the front. We find all of it.
const POINTS: usize = 8;

/// The gaps are widened, or a few tiny windows would hold nearly all the energy and any answer would agree.
fn case(name: &str) -> Case {
    Case::generated(Shape::Poisson, 10_000, 1, 0.5)
        .changed(Change::Space(0.1))
        .with_flags("-m 1")
        .named(name)
}

pub(super) fn run(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new(
        "Π1 and Π2 on one machine, against CVXPY with Clarabel, one thread",
        &["Case", "Jobs", "immstart", "Clarabel", "Energies differ by", "Peak MB, ours / CVXPY"],
    );
    let budget = case("Π1, flow time at most 60% of the baseline's");
    if let Some(input) = bench.input(&budget)? {
        let ours = bench.ours.solve("--max-qos 60%", &input, 1)?;
        let point =
            Point { qos: ours.budget.as_ref().context("no budget")?.limit, energy: ours.total()? };
        add_row(bench, &mut table, budget.name, &input, &ours, &[point])?;
    }
    let front = case(&format!("Π2, the exact front against {POINTS} of its points"));
    if let Some(input) = bench.input(&front)? {
        let ours = bench.ours.ask("pareto", &input, 1)?;
        // Past the baseline's flow time the front is all but flat, and near 0 too steep for an interior-point method.
        let work: f64 = read(&input.path)?.jobs.works().iter().sum();
        let useful = ours.points.iter().filter(|point| (0.2 * work..=work).contains(&point.qos));
        let useful: Vec<Point> = useful.copied().collect();
        ensure!(
            useful.len() >= POINTS,
            "the front lists only {} points near the baseline",
            useful.len()
        );
        let points: Vec<Point> =
            (0..POINTS).map(|nth| useful[nth * useful.len() / POINTS]).collect();
        add_row(bench, &mut table, front.name, &input, &ours, &points)?;
    }
    Ok(table.print()?)
}

/// Has CVXPY find the energy at the QoS of each of our `points`.
fn add_row(
    bench: &mut Bench<'_>,
    table: &mut Table,
    name: String,
    input: &Input,
    ours: &Answer,
    points: &[Point],
) -> Result<()> {
    let (budgets, energies): (Vec<f64>, Vec<f64>) =
        points.iter().map(|point| (point.qos, point.energy)).unzip();
    let (jobs, path) = (read(&input.path)?.jobs, bench.ours.scratch("budgets.json"));
    fs::write(
        &path,
        json!({ "releases": jobs.releases(), "works": jobs.works(), "budgets": budgets })
            .to_string(),
    )?;
    let peer = bench.peers.run(Peer::Cvxpy, &path, bench.peers.time_cap * points.len() as u32)?;
    let agreement = bench.report.agreement(&name, &energies, &[&peer], TOLERANCE);
    table.rows.push(vec![
        name,
        jobs.len().to_string(),
        seconds(ours.solve_seconds),
        peer_time(&peer, ours.solve_seconds),
        agreement,
        both_memories(ours.peak_bytes, &peer),
    ]);
    Ok(())
}
