//! Unlike pools and a cap on power: against HiGHS, and as jobs and pools grow.

use std::fs;

use anyhow::{Context, Result};
use immstart::load::first_after;
use immstart::{Problem, Shape};
use serde_json::{Value, json};

use super::growth::tenfold;
use crate::bench::Bench;
use crate::bench::cases::{Case, Change, KTH};
use crate::bench::peers::Peer;
use crate::bench::report::{Ratio, Table, gap, peer_time, seconds};
use crate::workspace;

const SLOWING: &str = "--qos none --deadline-factor 1.3";
const FEES: &str = "--qos none --deadline-factor 1.3 --reject-fee-factor 600";
const CAPPED: &str =
    "--energy-weight 0.001 --deadline-factor 3 --reject-fee-factor 0.6 --max-power 30kW";

/// HiGHS gets at least this many times our time, so that its cap does not hide the ratio.
const LEAST_PATIENCE: f64 = 100.0;

/// The machines, speed and idle watts of a pool.
type Kind = (usize, f64, f64);

/// The flags for a site of these `kinds`, and a `question`.
fn flags(bench: &Bench<'_>, kinds: &[Kind], question: &str) -> Result<String> {
    let table = workspace::root().join("fixtures/power/node.csv");
    let pools = Vec::from_iter(kinds.iter().enumerate().map(|(nth, (machines, speed, idle))| {
        json!({"name": format!("p{nth}"), "machines": machines, "speed": speed, "idle_power": idle, "power_table": table})
    }));
    let sizes = String::from_iter(kinds.iter().map(|kind| format!("{}-", kind.0)));
    let site = bench.ours.scratch(&format!("{sizes}site.json"));
    fs::write(&site, json!({ "pools": pools }).to_string())?;
    Ok(format!("--parallel --site {} {question}", site.display()))
}

/// The KTH log on each site, with these `more` flags.
fn logs(bench: &Bench<'_>, more: &str) -> Result<Vec<Case>> {
    let sites: [(_, &[Kind], _); 3] = [
        ("KTH, two pools", &[(48, 1.5, 90.0), (100, 1.0, 120.0)], SLOWING),
        ("KTH, two pools, fees", &[(32, 1.5, 90.0), (64, 1.0, 120.0)], FEES),
        ("KTH, a cap", &[(104, 1.0, 120.0)], CAPPED),
    ];
    let case = |(name, kinds, question)| {
        Ok(Case::trace(name, KTH, &format!("{} {more}", flags(bench, kinds, question)?)).inexact())
    };
    sites.into_iter().map(case).collect()
}

pub(super) fn against_highs(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new(
        "Pools and a cap, against HiGHS reaching our total on the first 1,000 jobs, one thread",
        &["Case", "Gap", "immstart", "HiGHS", "Totals differ by"],
    );
    let generated = Case::generated(Shape::Poisson, 0, 8, 0.9)
        .changed(Change::Widen(3))
        .with_flags(&flags(bench, &[(4, 1.5, 90.0), (8, 1.0, 120.0)], FEES)?);
    // HiGHS can finish on a few jobs, which shows that both solve the same problem.
    let few = logs(bench, "--release start --first 60")?.into_iter().map(|case| {
        let name = format!("{}, 60 jobs", case.name);
        case.named(&name)
    });
    for case in logs(bench, "--release start --first 1000")?
        .into_iter()
        .chain(few)
        .chain(bench.args.smoke.then_some(generated))
    {
        let Some(input) = bench.input(&case)? else { continue };
        let ours = bench.ours.ask("solve", &input, 1)?;
        let (total, reached, path) =
            (ours.total()?, ours.gap.context("no gap")?, bench.ours.scratch("modes.json"));
        fs::write(&path, modes(&input.instance(&bench.ours)?.problem()?, total).to_string())?;
        let cap = bench.peers.time_cap.max((LEAST_PATIENCE * ours.solve_seconds).ceil() as u32);
        let theirs = bench.peers.run(Peer::HighsOnModes, &path, cap)?;
        table.rows.push(vec![
            case.name.clone(),
            gap(ours.gap),
            seconds(ours.solve_seconds),
            peer_time(&theirs, ours.solve_seconds),
            bench.report.agreement(&case.name, &[total], &[&theirs], reached + 1e-7),
        ]);
    }
    Ok(table.print()?)
}

/// The file for `highs_pools.py`. The last resource is power, if that has a cap.
fn modes(problem: &Problem, target: f64) -> Value {
    let (jobs, pools, weight) =
        (problem.jobs(), problem.by_pool(), problem.objective().energy_weight());
    let (releases, mut modes) = (jobs.sorted_releases(), Vec::new());
    let idle: f64 =
        pools.iter().map(|pool| pool.pool().units() as f64 * pool.rest().idle.watts).sum();
    let headroom = problem.fleet().max_power().map(|cap| cap - idle);
    for (rank, index) in jobs.by_release().enumerate() {
        let fee = Some(problem.terms(index).reject_fee).filter(|fee| fee.is_finite());
        modes.extend(fee.map(|fee| json!({"job": rank, "cost": fee, "uses": []})));
        for (nth, pool) in pools.iter().enumerate().filter(|it| it.1.can_run(index)) {
            let job = pool.terms(index);
            let displaced = job.units as f64 * pool.rest().idle.watts;
            let durations =
                job.profile().levels().iter().map(|level| job.profile().duration(level.speed));
            modes.extend(durations.filter(|&duration| duration <= job.longest).map(|duration| {
                let (end, energy) =
                    (first_after(&releases, rank + 1, job.release, duration), job.energy(duration));
                let added = energy - displaced * duration.min(problem.horizon() - job.release);
                let power =
                    headroom.map(|_| (pools.len(), rank, end, energy / duration - displaced));
                let uses =
                    Vec::from_iter(power.into_iter().chain([(nth, rank, end, job.units as f64)]));
                json!({"job": rank, "cost": job.qos(duration) + weight * added, "uses": uses})
            }));
        }
    }
    let limits =
        Vec::from_iter(pools.iter().map(|pool| pool.pool().units() as f64).chain(headroom));
    let constant = weight * idle * (problem.horizon() - jobs.start());
    json!({"jobs": jobs.len(), "instants": jobs.len(), "limits": limits, "modes": modes, "constant": constant, "target": target})
}

pub(super) fn growth(bench: &mut Bench<'_>) -> Result<()> {
    let pair = |case: Case| {
        let case = case.read_with("--parallel --release start --first 5000");
        [1, 10].map(|copies| case.clone().changed(Change::Repeat(copies)))
    };
    let pairs = Vec::from_iter(logs(bench, "")?.into_iter().map(pair));
    tenfold(bench, "Pools and a cap, the first 5,000 jobs repeated ten times, one thread", &pairs)?;

    let mut table = Table::new(
        "Three pools against one of their joint size, one thread",
        &["Question", "One", "Gap", "Three", "Gap", "Ratio"],
    );
    let sites: [&[Kind]; 2] =
        [&[(180, 1.0, 120.0)], &[(32, 2.0, 80.0), (48, 1.5, 90.0), (100, 1.0, 120.0)]];
    for question in [SLOWING.into(), format!("{SLOWING} --gap 2%")] {
        let mut answers = Vec::new();
        for kinds in sites {
            let case =
                Case::trace("KTH", KTH, &(flags(bench, kinds, &question)? + " --release start"));
            answers.extend(
                bench.input(&case)?.map(|input| bench.ours.ask("solve", &input, 1)).transpose()?,
            );
        }
        let [one, three] = &answers[..] else { continue };
        let figures =
            [one, three].into_iter().flat_map(|it| [seconds(it.solve_seconds), gap(it.gap)]);
        let ratio = Ratio::of(three.solve_seconds, one.solve_seconds).to_string();
        table
            .rows
            .push([format!("`{question}`")].into_iter().chain(figures).chain([ratio]).collect());
    }
    Ok(table.print()?)
}
