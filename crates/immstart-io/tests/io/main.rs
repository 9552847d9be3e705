//! The readers and writers, through their public API.

mod accounting;
mod allocations;
mod bad_input;
mod batch_logs;
mod calendar;
mod documents;
mod files;
mod format_1;
mod frames;
mod power;
mod properties;
mod samples;
mod schedules;
mod signals;
mod tables;
mod touching;
mod units;
mod verify;
mod widths;
mod windows;

use immstart_core::{Jobs, Problem, Solution};
use immstart_io::{Document, Moment, Note, ReadError, ReadOptions, Source, Syntax, Trace, Widths};

/// Options from words as on a command line, without the dashes: `column=work=3 first=10`.
fn options(flags: &str) -> ReadOptions {
    flags.split_whitespace().fold(ReadOptions::new(), |mut options, flag| {
        let (name, value) = flag.split_once('=').unwrap();
        match name {
            "format" => options.format = Some(value.parse().unwrap()),
            "column" => options.column.push(value.parse().unwrap()),
            "power-column" => options.power_column.push(value.parse().unwrap()),
            "power-where" => options.power_where.push(value.parse().unwrap()),
            "release" => options.release = Some(value.parse().unwrap()),
            "time-unit" => options.time_unit = Some(value.parse().unwrap()),
            "work-from" => options.work_from = Some(value.parse().unwrap()),
            "parallel" => options.widths = Widths::Required,
            "serial" => options.widths = Widths::Serial,
            "slots" => options.slots = Some(value.parse().unwrap()),
            "trim-to" => options.trim_to = Some(value.parse().unwrap()),
            "delimiter" => options.delimiter = Some(value.parse().unwrap()),
            "from-date" => options.from = Some(Moment::Date(value.parse().unwrap())),
            "to-date" => options.to = Some(Moment::Date(value.parse().unwrap())),
            "trace-start" => options.trace_start = Some(value.parse().unwrap()),
            "signal-zone" => options.signal_zone = Some(value.parse().unwrap()),
            "tariff-unit" => options.tariff_unit = Some(value.parse().unwrap()),
            "tariff-column" => options.tariff_column = Some(value.parse().unwrap()),
            "tariff-where" => options.tariff_where.push(value.parse().unwrap()),
            "tariff-times" => options.tariff_times = Some(value.parse().unwrap()),
            "carbon-unit" => options.carbon_unit = Some(value.parse().unwrap()),
            "trace-zone" => options.trace_zone = Some(value.parse().unwrap()),
            "first" => options.first = Some(value.parse().unwrap()),
            "from" => options.from = Some(Moment::Seconds(value.parse().unwrap())),
            "to" => options.to = Some(Moment::Seconds(value.parse().unwrap())),
            "date-order" => options.date_order = Some(value.parse().unwrap()),
            "decimal" => options.decimal = Some(value.parse().unwrap()),
            _ => panic!("no flag {name}"),
        }
        options
    })
}

fn source(content: &(impl AsRef<[u8]> + ?Sized)) -> Source<'_> {
    Source::new("file", content.as_ref())
}

fn try_read(content: impl AsRef<[u8]>, flags: &str) -> Result<Trace, ReadError> {
    options(flags).read(source(&content))
}

#[track_caller]
fn read(content: impl AsRef<[u8]>, flags: &str) -> Trace {
    try_read(content, flags).unwrap_or_else(|error| panic!("{error}"))
}

/// The jobs as `id:release+work`.
fn listing(jobs: &Jobs) -> String {
    let job = |i| format!("{}:{}+{}", jobs.id(i), jobs.releases()[i], jobs.works()[i]);
    (0..jobs.len()).map(job).collect::<Vec<_>>().join(" ")
}

/// One line for each note.
fn said(notes: &[Note]) -> String {
    notes.iter().map(Note::to_string).collect::<Vec<_>>().join("\n")
}

fn written(document: &impl Document, syntax: Syntax) -> String {
    let mut bytes = Vec::new();
    immstart_io::write(&mut bytes, syntax, document).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn solve(problem: &Problem) -> Option<Solution> {
    immstart_flow::Solver::new().with_threads(1).solve(problem).ok()
}

/// Asserts that `text` has each of the parts between " … " in `pattern`.
#[track_caller]
fn assert_says(text: impl ToString, pattern: &str) {
    let text = text.to_string();
    for part in pattern.split(" … ") {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

/// The file at `path` from the top of the repository. Where it is absent, the test says that it is skipped.
fn outside_crate(path: &str) -> Option<std::path::PathBuf> {
    use std::io::Write;
    let file = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path);
    if !file.exists() {
        // The harness would swallow `eprintln!`.
        std::io::stderr().write_all(format!("SKIPPED: {path} is absent\n").as_bytes()).unwrap();
    }
    file.exists().then_some(file)
}
