//! Ordinary questions about whole logs with widths, each as a whole process, in reads of the same file.

use anyhow::Result;
use serde_json::Value;

use crate::bench::Bench;
use crate::bench::cases::{Case, HPC2N, KTH, NASA, RICC};
use crate::bench::report::{Ratio, Table, gap, megabytes, seconds};
use crate::workspace;

const OFF: &str = "--off-power 8 --wake-energy 36000";

pub(super) fn in_reads(bench: &mut Bench<'_>) -> Result<()> {
    let header = &["Log", "Question", "Time", "Reads", "Widest gap", "Peak MB"];
    let mut table = Table::new("Questions about whole logs, one thread", header);
    let mut ratios = Vec::new();
    let levels = bench.ours.scratch("node.csv");
    std::fs::copy(workspace::root().join("fixtures/power/node.csv"), &levels)?;
    let node = format!("--idle-power 120 --power-table {}", levels.display());
    for (log, file, size) in
        [("NASA", NASA, 128), ("KTH", KTH, 100), ("HPC2N", HPC2N, 240), ("RICC", RICC, 8192)]
    {
        let Some(input) = bench.input(&Case::trace(log, file, ""))? else { continue };
        let read = bench.ours.time_whole("inspect", &input.path)?.wall_seconds;
        let (whole, halved) = (format!("-m {size}"), format!("--sizes {}..{size}", size / 2));
        for (question, rest, fleet) in [
            ("solve --target p100=1.3x", "", &whole),
            ("solve --target p100=1.3x", OFF, &whole),
            ("solve --target p95=1.15x", "", &whole),
            ("solve --max-energy 97%", "", &whole),
            ("solve --max-qos 105%", OFF, &whole),
            ("pareto", "", &whole),
            ("fleet --target p100=1.3x --target rejected=1%", "", &halved),
            ("compare --target p100=1.3x", OFF, &whole),
        ] {
            let words = format!("{question} {node} {rest} {fleet} --trim-to {size} --threads 1");
            let run = bench.ours.time_whole(&words, &input.path)?;
            let answer = bench.ours.run(&format!("{words} --json"), &input.path)?.stdout;
            let ratio = Ratio::of(run.wall_seconds, read);
            table.rows.push(vec![
                log.into(),
                format!("`{question}`{}", if rest.is_empty() { "" } else { ", switching off" }),
                seconds(run.wall_seconds),
                ratio.to_string(),
                gap(widest_gap(&serde_json::from_slice(&answer)?)),
                megabytes(run.peak_bytes),
            ]);
            ratios.push(ratio);
        }
    }
    table.add_means(3, &[ratios]);
    Ok(table.print()?)
}

/// Of a solution, a comparison's optimum, or the points or sizes of a sweep.
fn widest_gap(answer: &Value) -> Option<f64> {
    let rows = ["points", "sizes"].into_iter().filter_map(|name| answer[name].as_array()).flatten();
    rows.chain([answer, &answer["optimum"]]).filter_map(|row| row["gap"].as_f64()).reduce(f64::max)
}
