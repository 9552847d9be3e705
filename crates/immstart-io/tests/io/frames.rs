//! Columns in memory give the jobs and the notes of the same table in a file.

use std::fmt::Write;

use immstart_io::{Cells, Frame, ReadOptions, Source, Widths};
use rstest::rstest;

/// More than the rows that are spelt out to recognise the columns.
const ROWS: i64 = 5000;

/// A column of `kind`, and its cells in a file. Some values are missing if it `has_holes`.
fn column(kind: &str, has_holes: bool) -> (Cells, Vec<String>) {
    let rows = || (1..=ROWS).map(move |row| Some(row).filter(|row| !has_holes || row % 97 != 0));
    let spelt = |spell: &dyn Fn(i64) -> String| {
        rows().map(|row| row.map_or(String::new(), spell)).collect()
    };
    let numbers = |value: fn(i64) -> f64| {
        let cells = Cells::Numbers(rows().map(|row| row.map_or(f64::NAN, value)).collect());
        (cells, spelt(&|row| value(row).to_string()))
    };
    let whole = |value: fn(i64) -> i64| rows().map(|row| row.map_or(i64::MIN, value)).collect();
    match kind {
        "rising" => numbers(|row| (3 * row) as f64 / 10.0),
        "later" => numbers(|row| (3 * row + 7) as f64 / 10.0),
        "small" => numbers(|row| (row % 11) as f64 / 7.0),
        "count" => {
            (Cells::Integers(whole(|row| row % 5 + 1)), spelt(&|row| (row % 5 + 1).to_string()))
        }
        "span" => (Cells::Spans(whole(|row| row * 1_000_000)), spelt(&|row| format!("{row}ms"))),
        "date" => (
            Cells::Dates { nanoseconds: whole(|row| (86_400 + row) * 1_000_000_000), is_utc: true },
            spelt(&|row| {
                format!("1970-01-02T{:02}:{:02}:{:02}Z", row / 3600, row / 60 % 60, row % 60)
            }),
        ),
        _ => {
            let cells: Vec<String> = spelt(&|row| ["ms", "s"][row as usize % 2].into());
            (Cells::text(&cells), cells)
        }
    }
}

#[rstest]
#[case(
    "release:rising work:small weight:count? due:later? class:word? other:small",
    Widths::Serial
)]
#[case("id:count arrival_ms:rising? duration:small? gpus:count?", Widths::Detected)]
#[case("submit:rising start:later runtime:span? cpus:count", Widths::Serial)]
#[case("start:rising end:later?", Widths::Serial)]
#[case("end:date? duration:span", Widths::Serial)]
#[case("timestamp:date? duration:count duration_unit:word", Widths::Serial)]
fn a_frame_is_read_as_its_file(#[case] columns: &str, #[case] widths: Widths) {
    let (mut named, mut lines) = (Vec::new(), vec![String::new(); ROWS as usize + 1]);
    for (name, kind) in columns.split(' ').filter_map(|it| it.split_once(':')) {
        let (cells, spelt) = column(kind.trim_end_matches('?'), kind.ends_with('?'));
        let comma = if named.is_empty() { "" } else { "," };
        for (line, cell) in lines.iter_mut().zip([name.to_owned()].iter().chain(&spelt)) {
            write!(line, "{comma}{cell}").unwrap();
        }
        named.push((name.to_owned(), cells));
    }
    let options = ReadOptions { widths, ..ReadOptions::new() };
    let from_file = options.read(Source::new("file", lines.join("\n").as_bytes())).unwrap();
    let from_frame = options.read_frame(&Frame::new("frame".into(), named)).unwrap();
    assert!(from_frame.instance == from_file.instance);
    assert_eq!(from_frame.notes, from_file.notes);
}

#[rstest]
fn a_fault_names_its_row_and_value(
    #[values(3, 4500)] row: usize,
    #[values(-2.5, f64::INFINITY)] work: f64,
) {
    let mut works = vec![1.0; ROWS as usize];
    works[row] = work;
    let columns =
        vec![("release".into(), column("rising", false).0), ("work".into(), Cells::Numbers(works))];
    let error = ReadOptions::new().read_frame(&Frame::new("frame".into(), columns)).unwrap_err();
    let message = error.to_string();
    assert!(message.starts_with(&format!("frame, row {row}, column \"work\"")), "{message}");
    assert!(message.contains(&work.to_string()), "{message}");
}
