//! Reads any trace, and prints its jobs as CSV and its notes.
//!
//! `cargo run -p immstart-io --example read_trace [FILE [FIELD=COLUMN]...]`

use std::error::Error;
use std::process::ExitCode;

use immstart_io::{ReadOptions, Source, Syntax};

const SAMPLE: &str = "\
JobID|Submit|Elapsed
41|2025-03-01T09:00:00|00:10:00
41.batch|2025-03-01T09:00:00|00:10:00
42|2025-03-01T09:05:30|1-00:00:00
";

fn run() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let source =
        arguments.next().map_or_else(|| Source::new("sample", SAMPLE.as_bytes()), Source::path);
    let mut options = ReadOptions::new();
    for column in arguments {
        options = options.with_column(column.parse()?);
    }
    let trace = options.read(source)?;
    trace.notes.iter().for_each(|note| eprintln!("note: {note}"));
    Ok(immstart_io::write(std::io::stdout(), Syntax::Csv, &trace.instance)?)
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
