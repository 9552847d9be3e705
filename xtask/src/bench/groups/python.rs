//! What the Python package adds to the library's own time.

use anyhow::Result;

use crate::bench::Bench;
use crate::bench::report::{Ratio, Table, seconds};
use crate::python::{Environment, package};
use crate::workspace;

const TABLES: &[&str] = &["Columns", "Time", "`solve_seconds`", "µs a job more"];
const SWEEPS: &[&str] = &["Where", "Time", "Its solves on one thread", "Speed-up"];

/// What `bench.py` prints: for each row its name, its time and the time to hold it against.
#[derive(serde::Deserialize)]
struct Timings {
    jobs: f64,
    tables: Vec<(String, f64, f64)>,
    sweeps: Vec<(String, f64, f64)>,
}

pub(super) fn run(bench: &mut Bench<'_>) -> Result<()> {
    // The package's own tests try the script, where a wheel is at hand anyway.
    if bench.args.smoke || !bench.args.cases.is_empty() {
        return Ok(());
    }
    let environment = Environment::with_wheel("release")?;
    environment.add_dask()?;
    let printed = workspace::output(environment.python().arg(package().join("bench.py")))?;
    let Timings { jobs, tables, sweeps } = serde_json::from_str(&printed)?;

    let mut table = Table::new("A million jobs from a DataFrame and back", TABLES);
    for (name, time, solving) in tables {
        let extra = format!("{:.2}", 1e6 * (time - solving) / jobs);
        table.rows.push(vec![name, seconds(time), seconds(solving), extra]);
    }
    table.print()?;
    let mut table = Table::new("A sweep of 240 cells on two cores", SWEEPS);
    for (name, time, solving) in sweeps {
        table.rows.push(vec![
            name,
            seconds(time),
            seconds(solving),
            format!("{}×", Ratio::of(solving, time)),
        ]);
    }
    Ok(table.print()?)
}
