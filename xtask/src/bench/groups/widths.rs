//! Jobs that hold several machines: against HiGHS, and as jobs and widths grow.

use anyhow::{Context, Result};
use immstart::Shape;

use super::growth::tenfold;
use crate::bench::Bench;
use crate::bench::cases::{Case, Change, HPC2N, KTH, RICC};
use crate::bench::network::{Hints, Networks, timeline};
use crate::bench::peers::Peer;
use crate::bench::report::{Table, gap, optional, peer_time, seconds};

const SLOWING: &str = "--parallel --qos none --min-speed 0.5 --max-speed 1";
const LEVELS: &str = "--parallel --qos none --power-table power/v100-matrixmul.csv";

/// HiGHS gets at least this many times our time, so that its cap does not hide the ratio.
const LEAST_PATIENCE: f64 = 20.0;
/// The gap that we call optimal, and so the least that HiGHS is asked for.
const LEAST_GAP: f64 = 1e-9;

/// The logs, each read with these further flags.
fn logs(reading: &str) -> [Case; 3] {
    let from_starts = |model| format!("{model} --release start -m peak {reading}");
    [
        Case::trace("KTH, slowing", KTH, &from_starts(SLOWING)),
        Case::trace("HPC2N, V100 levels", HPC2N, &from_starts(LEVELS)),
        Case::trace("KTH, fees", KTH, &format!("{SLOWING} --reject-fee-factor 2 -m 100 {reading}")),
    ]
}

pub(super) fn largest_log() -> Case {
    let flags = format!("{LEVELS} --release start --trim-to 8192 -m 8192");
    Case::trace("RICC, V100 levels, wide", RICC, &flags)
}

/// A smoke run has no logs.
fn generated() -> Case {
    let case = Case::generated(Shape::Poisson, 0, 8, 0.9).changed(Change::Widen(5));
    case.with_flags(&format!("{SLOWING} -m peak"))
}

pub(super) fn against_highs(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new(
        "Wide jobs, against HiGHS reaching the same gap on the first 10,000, one thread",
        &["Case", "Arcs", "Gap", "immstart", "HiGHS", "Totals differ by"],
    );
    for case in logs("--first 10000").into_iter().chain(bench.args.smoke.then(generated)) {
        let Some(input) = bench.input(&case)? else { continue };
        let ours = bench.ours.ask("solve", &input, 1)?;
        let (total, reached) = (ours.total()?, ours.gap.context("no gap")?.max(LEAST_GAP));
        let hints = Hints { gap: Some(reached), ..bench.peers.hints(total) };
        let network = timeline(&input.instance(&bench.ours)?.problem()?, hints, false);
        let cap = bench.peers.time_cap.max((LEAST_PATIENCE * ours.solve_seconds).ceil() as u32);
        let theirs =
            bench.peers.solve(Peer::Highs, &network, &bench.ours.scratch("network"), cap)?;
        table.rows.push(vec![
            case.name.clone(),
            optional(network.ok().as_ref().map(Networks::arcs)),
            gap(ours.gap),
            seconds(ours.solve_seconds),
            peer_time(&theirs, ours.solve_seconds),
            // Each is within the gap of the optimum, and above it.
            bench.report.agreement(&case.name, &[total], &[&theirs], reached + 1e-7),
        ]);
    }
    Ok(table.print()?)
}

pub(super) fn growth(bench: &mut Bench<'_>) -> Result<()> {
    let cases = [("KTH, slowing", KTH, SLOWING), ("HPC2N, V100 levels", HPC2N, LEVELS)].map(
        |(name, file, model)| {
            let case = Case::trace(name, file, &format!("{model} -m peak")).inexact();
            case.read_with("--parallel --release start --first 5000")
        },
    );
    let pairs = |change: fn(usize) -> Change| {
        cases.each_ref().map(|case| [1, 10].map(|factor| case.clone().changed(change(factor))))
    };
    tenfold(
        bench,
        "Wide jobs, the first 5,000 repeated ten times, one thread",
        &pairs(Change::Repeat),
    )?;
    tenfold(bench, "The same jobs, ten times as wide, one thread", &pairs(Change::Widen))
}
