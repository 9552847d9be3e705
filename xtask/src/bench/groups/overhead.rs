//! Work that should cost little more than something simpler: reading a file, or one cold solve.

use std::path::Path;

use anyhow::{Result, ensure};
use immstart::Shape;

use crate::bench::cases::{Case, KTH, LCG};
use crate::bench::ours::Input;
use crate::bench::report::{Ratio, Table, seconds};
use crate::bench::{Bench, process};

const HEADER: &[&str] = &["What", "Time", "Against", "Ratio"];

fn add_row(table: &mut Table, what: &str, time: f64, against: f64) {
    let ratio = Ratio::of(time, against);
    table.rows.push(vec![what.into(), seconds(time), seconds(against), ratio.to_string()]);
}

pub(super) fn against_reading(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new("Against reading the file, all cores", HEADER);
    let inspect = |bench: &Bench<'_>, input: &Input| {
        bench.ours.time_whole("inspect", &input.path).map(|it| it.wall_seconds)
    };

    let ample =
        Case::generated(Shape::Poisson, 1_000_000, 64, 0.3).named("a million jobs, no congestion");
    if let Some(input) = bench.input(&ample)? {
        let solve =
            bench.ours.time_whole(&format!("solve {}", input.flags), &input.path)?.wall_seconds;
        let what = "A whole `solve` of a million uncongested jobs, against `inspect`";
        add_row(&mut table, what, solve, inspect(bench, &input)?);
    }
    let single = Case::generated(Shape::Poisson, 1_000_000, 1, 0.5)
        .with_flags("-m 1")
        .named("a million jobs, one machine");
    if let Some(input) = bench.input(&single)? {
        let (reading, cores) =
            (inspect(bench, &input)?, std::thread::available_parallelism()?.get());
        let budget = bench.ours.solve("--max-qos 60%", &input, cores)?.solve_seconds;
        add_row(&mut table, "Π1 on a million jobs, against `inspect`", budget, reading);
        let front = bench.ours.ask("pareto", &input, cores)?.solve_seconds;
        add_row(&mut table, "Π2 on a million jobs, against `inspect`", front, reading);
    }
    if let Some(input) = bench.input(&Case::trace("LCG, read", LCG, ""))? {
        let what = "`inspect` on the LCG log, against `gzip -dc`";
        add_row(
            &mut table,
            what,
            inspect(bench, &input)?,
            gunzip_seconds(&input.path, bench.args.runs)?,
        );
    }
    Ok(table.print()?)
}

fn gunzip_seconds(path: &Path, runs: usize) -> Result<f64> {
    let once = || {
        process::finish(
            process::command("gzip").arg("-dc").arg(path).stdout(std::process::Stdio::null()),
        )
    };
    let finished = process::best_of(runs, once, |run| Some(run.wall_seconds))?;
    ensure!(finished.code == 0, "gzip failed: {}", finished.stderr);
    Ok(finished.wall_seconds)
}

pub(super) fn against_cold_solves(bench: &mut Bench<'_>) -> Result<()> {
    let mut table =
        Table::new("Sweeps against one cold solve at their hardest point, one thread", HEADER);
    // A smoke run has no traces, and must still try both commands.
    let case = if bench.args.smoke {
        Case::generated(Shape::Poisson, 0, 16, 1.3).with_flags("")
    } else {
        Case::trace("KTH, front and fleet", KTH, "")
    };
    let Some(input) = bench.input(&case)? else { return Ok(()) };
    let slowest = |bench: &Bench<'_>, flags: &[String]| -> Result<f64> {
        flags.iter().try_fold(0.0, |most, flags| {
            Ok(bench.ours.solve(flags, &input, 1)?.solve_seconds.max(most))
        })
    };

    let front = bench.ours.ask("pareto -m 16 --points 20", &input, 1)?;
    // The slope between two points is the energy weight of a point between them. The hardest lies towards an end.
    let slopes: Vec<f64> = front
        .points
        .array_windows()
        .map(|[a, b]| (b.qos - a.qos) / (a.energy - b.energy))
        .collect();
    ensure!(!slopes.is_empty(), "the front has fewer than two points");
    let weights = [0, slopes.len() / 2, slopes.len() - 1]
        .map(|at| format!("-m 16 --energy-weight {}", slopes[at]));
    let hardest = slowest(bench, &weights)?;
    add_row(&mut table, "A 20-point front of KTH on 16 machines", front.solve_seconds, hardest);

    let fleet = bench.ours.ask("fleet --sizes 9..40", &input, 1)?;
    let hardest = slowest(bench, &[9, 12, 16, 24].map(|machines| format!("-m {machines}")))?;
    add_row(&mut table, "Fleets of 9 to 40 machines for KTH", fleet.solve_seconds, hardest);
    Ok(table.print()?)
}
