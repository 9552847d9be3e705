//! Ordinary questions about whole logs with widths, each as a whole process, in reads of the same file.

use anyhow::{Context, Result};
use serde_json::Value;

use super::growth::tenfold;
use crate::bench::Bench;
use crate::bench::cases::{Case, Change, HPC2N, KTH, METACENTRUM, NASA, RICC};
use crate::bench::ours::Input;
use crate::bench::report::{Ratio, Table, gap, optional, peer_time, seconds};
use crate::workspace;

/// Each with its real number of processors.
const LOGS: [(&str, &str, usize); 5] = [
    ("NASA", NASA, 128),
    ("KTH", KTH, 100),
    ("METACENTRUM", METACENTRUM, 806),
    ("HPC2N", HPC2N, 240),
    ("RICC", RICC, 8192),
];
/// Each with its further flags.
const QUESTIONS: [(&str, &str); 8] = [
    ("solve --target p100=1.3x", ""),
    ("solve --target p100=1.3x", OFF),
    ("solve --target p95=1.15x", ""),
    ("solve --max-energy 97%", ""),
    ("solve --max-qos 105%", OFF),
    ("pareto", ""),
    ("fleet --target p100=1.3x --target rejected=1%", ""),
    ("compare --target p100=1.3x --boot-time 150", OFF),
];
const OFF: &str = "--off-power 8 --wake-energy 36000";
/// Logs with this many jobs are also run on two threads and against a time limit. Only there does memory say much.
const LARGE: f64 = 200_000.0;
/// The time limit, in reads, which is too short for any question.
const LIMIT: f64 = 2.0;

/// What is measured of one question about one log.
struct Row {
    is_solve: bool,
    is_under_energy_budget: bool,
    reads: f64,
    gap: Option<f64>,
    /// These are only for large logs.
    bytes_a_job: Option<f64>,
    two_threads: Option<f64>,
    reads_past_limit: Option<f64>,
}

pub(super) fn in_reads(bench: &mut Bench<'_>) -> Result<()> {
    let header = &[
        "Log",
        "Question",
        "Time",
        "Reads",
        "Widest gap",
        "Bytes a job",
        "Two threads",
        "Reads past a limit",
    ];
    let (mut table, mut rows) =
        (Table::new("Questions about whole logs, one thread", header), Vec::new());
    let node = node(bench)?;
    for (log, file, size) in LOGS {
        let Some(Input { path, .. }) = bench.input(&Case::trace(log, file, ""))? else { continue };
        let ours = &bench.ours;
        let json = |words: &str| -> Result<Value> {
            Ok(serde_json::from_slice(&ours.run(&format!("{words} --json"), &path)?.stdout)?)
        };
        let read = ours.time_whole("inspect", &path)?.wall_seconds;
        let jobs = json("inspect")?["jobs"].as_f64().context("no number of jobs")?;
        for (question, rest) in QUESTIONS {
            let is_solve = question.starts_with("solve");
            let fleet = match question.starts_with("fleet") {
                true => format!("--sizes {}..{size}", size / 2),
                false => format!("-m {size}"),
            };
            // Only a solution's JSON, which lists every job, takes a time that counts.
            let output = if is_solve { "" } else { "--json" };
            let words = format!("{question} {node} {rest} {fleet} --trim-to {size} {output}");
            let on = |threads: usize| format!("{words} --threads {threads}");
            let run = ours.time_whole(&on(1), &path)?;
            let answer =
                if is_solve { json(&words)? } else { serde_json::from_slice(&run.stdout)? };
            let is_large = jobs >= LARGE;
            let two = is_large.then(|| ours.time_whole(&on(2), &path)).transpose()?;
            let limited = format!("{} --time-limit {}", on(1), LIMIT * read);
            let limited = is_large.then(|| ours.run_within_cap(&limited, &path)).transpose()?;
            let row = Row {
                is_solve,
                is_under_energy_budget: question.contains("--max-energy"),
                reads: run.wall_seconds / read,
                gap: widest_gap(&answer),
                bytes_a_job: run.peak_bytes.filter(|_| is_large).map(|bytes| bytes / jobs),
                two_threads: two.map(|two| run.wall_seconds / two.wall_seconds),
                // The limit runs from when the file has been read.
                reads_past_limit: limited.map(|it| (it.wall_seconds / read - 1.0 - LIMIT).max(0.0)),
            };
            let cells = [
                name(question, rest),
                seconds(run.wall_seconds),
                figure(Some(row.reads)),
                gap(row.gap),
            ];
            let further = [row.bytes_a_job, row.two_threads, row.reads_past_limit].map(figure);
            table.rows.push([log.into()].into_iter().chain(cells).chain(further).collect());
            rows.push(row);
        }
    }
    table.print()?;
    against_targets(&rows).print()?;

    let flags = format!("--parallel {node} -m peak --target p100=1.3x");
    let pairs = [("KTH", KTH), ("METACENTRUM", METACENTRUM)].map(|(log, file)| {
        let case = Case::trace(log, file, &flags).inexact().read_with("--parallel --release start");
        [1, 10].map(|copies| case.clone().changed(Change::Repeat(copies)))
    });
    tenfold(
        bench,
        "`p100=1.3x` on a log repeated ten times, where the target is 12 times the time",
        &pairs,
    )
}

fn against_targets(rows: &[Row]) -> Table {
    let mut table = Table::new("The same, against the targets", &["Figure", "Target", "Measured"]);
    let most = |value: fn(&Row) -> Option<f64>| rows.iter().filter_map(value).reduce(f64::max);
    let reads = Vec::from_iter(rows.iter().map(|row| Ratio::of(row.reads, 1.0)));
    let least_gain = rows.iter().filter_map(|row| row.two_threads).reduce(f64::min);
    let figures = [
        ("Geometric mean of the reads", "12", optional(Ratio::geometric_mean(&reads))),
        ("Most reads of a solve", "15", figure(most(|row| row.is_solve.then_some(row.reads)))),
        (
            "Of a front, fleet or comparison",
            "60",
            figure(most(|row| (!row.is_solve).then_some(row.reads))),
        ),
        (
            "Widest gap of a solve",
            "0.5%",
            gap(most(|row| row.gap.filter(|_| row.is_solve && !row.is_under_energy_budget))),
        ),
        (
            "Under an energy budget",
            "1%",
            gap(most(|row| row.gap.filter(|_| row.is_under_energy_budget))),
        ),
        (
            "In a front, fleet or comparison",
            "0.5%",
            gap(most(|row| row.gap.filter(|_| !row.is_solve))),
        ),
        ("Least gain from two threads", "1.6", figure(least_gain)),
        ("Most reads past a time limit", "5", figure(most(|row| row.reads_past_limit))),
        ("Most bytes a job", "400", figure(most(|row| row.bytes_a_job))),
    ];
    let figures = figures.into_iter().filter(|_| !rows.is_empty());
    table.rows.extend(figures.map(|(name, target, value)| vec![name.into(), target.into(), value]));
    table
}

/// The solves' totals, which may be 0.1% above the release's, and their times at a gap of 0.1%, which may be no longer.
pub(super) fn against_release(bench: &mut Bench<'_>) -> Result<()> {
    let header = &["Log", "Question", "Total above the release's", "With `--gap 0.1%`", "Release"];
    let (mut table, node) =
        (Table::new("Solves against the release, one thread", header), node(bench)?);
    for (log, file, size) in LOGS {
        for (question, rest) in QUESTIONS {
            let Some(flags) = question.strip_prefix("solve") else { continue };
            let flags = format!(
                "{flags} {node} {rest} -m {size} --trim-to {size} --parallel --release start"
            );
            let Some(input) = bench.input(&Case::trace(log, file, &flags))? else { continue };
            let (ours, theirs) = (
                bench.ours.ask("solve", &input, 1)?.total()?,
                bench.ours.solve_as_released(&input)?,
            );
            let closer =
                bench.ours.timing(&bench.ours.ask_within_cap("solve --gap 0.1%", &input, 1)?);
            let above =
                theirs.solved().and_then(|it| it.totals.first()).map(|total| ours / total - 1.0);
            table.rows.push(vec![
                log.into(),
                name(question, rest),
                optional(above.map(|share| format!("{:+.3}%", 100.0 * share))),
                closer.to_string(),
                closer.solved().map_or(theirs.to_string(), |it| peer_time(&theirs, it.seconds)),
            ]);
        }
    }
    Ok(table.print()?)
}

/// The flags for the node's watts.
fn node(bench: &Bench<'_>) -> Result<String> {
    let levels = bench.ours.scratch("node.csv");
    std::fs::copy(workspace::root().join("fixtures/power/node.csv"), &levels)?;
    Ok(format!("--idle-power 120 --power-table {}", levels.display()))
}

fn name(question: &str, rest: &str) -> String {
    format!("`{question}`{}", if rest.is_empty() { "" } else { ", switching off" })
}

fn figure(value: Option<f64>) -> String {
    optional(value.map(|value| Ratio::of(value, 1.0)))
}

/// Of a solution, a comparison's optimum, or the points or sizes of a sweep.
fn widest_gap(answer: &Value) -> Option<f64> {
    let rows = ["points", "sizes"].into_iter().filter_map(|name| answer[name].as_array()).flatten();
    rows.chain([answer, &answer["optimum"]]).filter_map(|row| row["gap"].as_f64()).reduce(f64::max)
}
