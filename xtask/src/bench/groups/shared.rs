//! Machines that several jobs share, each question as a whole process, in reads of the same file.

use anyhow::Result;
use immstart::Shape;
use serde_json::Value;

use crate::bench::Bench;
use crate::bench::cases::Case;
use crate::bench::report::{Ratio, Table, gap, megabytes, seconds};
use crate::workspace;

pub(super) fn in_reads(bench: &mut Bench<'_>) -> Result<()> {
    let header = &["Question", "Time", "Reads", "Gap", "Peak MB"];
    let mut table =
        Table::new("A million requests on 64 GPUs of 16 slots with one clock, one thread", header);
    let levels = bench.ours.scratch("gpu.csv");
    std::fs::copy(workspace::root().join("fixtures/power/gpu.csv"), &levels)?;
    let gpus = format!(
        "-m 64 --slots 16 --one-clock --idle-power 40 --power-table {} --threads 1",
        levels.display()
    );
    let requests = Case::generated(Shape::Poisson, 1_000_000, 64 * 16, 0.4);
    let Some(input) = bench.input(&requests)? else { return Ok(()) };
    let read = bench.ours.time_whole("inspect", &input.path)?.wall_seconds;
    for question in ["solve --target p100=2x", "solve --target p99=1.5x", "solve --max-qos 105%"] {
        let run = bench.ours.time_whole(&format!("{question} {gpus}"), &input.path)?;
        let answer = bench.ours.run(&format!("{question} {gpus} --json"), &input.path)?.stdout;
        table.rows.push(vec![
            format!("`{question}`"),
            seconds(run.wall_seconds),
            Ratio::of(run.wall_seconds, read).to_string(),
            gap(serde_json::from_slice::<Value>(&answer)?["gap"].as_f64()),
            megabytes(run.peak_bytes),
        ]);
    }
    Ok(table.print()?)
}
