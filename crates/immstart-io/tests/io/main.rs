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

use immstart_core::{Jobs, Notice, Problem, Solution};
use immstart_io::{Document, ReadError, ReadOptions, Source, Syntax, Trace, Widths};

/// Options from words as on a command line, without the dashes: `column=work=3 first=10`.
fn options(flags: &str) -> ReadOptions {
    flags.split_whitespace().fold(ReadOptions::new(), |options, flag| {
        let (name, value) = flag.split_once('=').unwrap();
        match name {
            "format" => options.with_format(value.parse().unwrap()),
            "column" => options.with_column(value.parse().unwrap()),
            "power-column" => options.with_power_column(value.parse().unwrap()),
            "power-where" => options.with_power_where(value.parse().unwrap()),
            "release" => options.with_release(value.parse().unwrap()),
            "time-unit" => options.with_time_unit(value.parse().unwrap()),
            "work-from" => options.with_work_from(value.parse().unwrap()),
            "parallel" => options.with_widths(Widths::Required),
            "serial" => options.with_widths(Widths::Serial),
            "slots" => options.with_slots(value.parse().unwrap()),
            "trim-to" => options.with_trim_to(value.parse().unwrap()),
            "delimiter" => options.with_delimiter(value.parse().unwrap()),
            "from-date" => options.with_from_date(value.parse().unwrap()),
            "to-date" => options.with_to_date(value.parse().unwrap()),
            "trace-start" => options.with_trace_start(value.parse().unwrap()),
            "signal-zone" => options.with_signal_zone(value.parse().unwrap()),
            "tariff-unit" => options.with_tariff_unit(value.parse().unwrap()),
            "tariff-column" => options.with_tariff_column(value),
            "tariff-where" => options.with_tariff_where(value.parse().unwrap()),
            "tariff-times" => options.with_tariff_times(value.parse().unwrap()),
            "carbon-unit" => options.with_carbon_unit(value.parse().unwrap()),
            "trace-zone" => options.with_trace_zone(value.parse().unwrap()),
            "first" => options.with_first(value.parse().unwrap()),
            "from" => options.with_from(value.parse().unwrap()),
            "to" => options.with_to(value.parse().unwrap()),
            "date-order" => options.with_date_order(value.parse().unwrap()),
            "decimal" => options.with_decimal_mark(value.parse().unwrap()),
            _ => panic!("no flag {name}"),
        }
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
fn said(notes: &[Notice]) -> String {
    notes.iter().map(Notice::to_string).collect::<Vec<_>>().join("\n")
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
