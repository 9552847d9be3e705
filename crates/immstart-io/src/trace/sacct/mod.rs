//! The output of Slurm's `sacct`: fields between bars or another delimiter, with no quoting, or in columns under a rule of dashes.

mod aligned;
pub(super) mod json;
mod records;
mod shape;

use std::collections::VecDeque;

use records::{Lines, MendedRecords};
use shape::Shape;

use super::{Collector, tabular};
use crate::ReadOptions;
use crate::cell::{is_stamp, is_value};
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Table, even_separator, take_sample, title_note};

fn is_header(line: &str, delimiter: &str) -> bool {
    let names = line.split(delimiter).filter(|name| !name.is_empty());
    tabular::is_slurm_header(&names.take(200).map(Name::new).collect::<Vec<_>>())
}

/// What `sacct --delimiter` was given, as the header shows it. What a spreadsheet would use is left to the reader of CSV.
fn delimiter_in(start: &str) -> &str {
    let of_header = |line| {
        even_separator(line).filter(|by| ![",", ";", "\t"].contains(by) && is_header(line, by))
    };
    first_lines(start).find_map(of_header).unwrap_or("|")
}

fn is_rule(line: &str) -> bool {
    line.contains("- -") && line.bytes().all(|byte| b"- ".contains(&byte))
}

fn first_lines(start: &str) -> impl Iterator<Item = &str> + Clone {
    start.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(10)
}

fn is_record(line: &str) -> bool {
    line.contains('|') && line.split('|').any(|cell| cell.len() == 19 && is_stamp(cell))
}

/// The position of a header whose names are not Slurm's: a line without values, as wide as the one after it.
fn foreign_header(start: &str) -> Option<usize> {
    let bars = |line: &str| line.matches('|').count();
    let lines = first_lines(start);
    let mut above_records = lines.clone().zip(lines.skip(1)).take_while(|pair| !is_record(pair.0));
    above_records.position(|(line, next)| {
        bars(line) > 0
            && bars(line) == bars(next)
            && !line.split('|').any(|cell| is_value(cell.trim()))
    })
}

pub(super) fn detect(start: &str) -> bool {
    let (mut lines, delimiter) = (first_lines(start), delimiter_in(start));
    let has_header = |(line, next): (&str, &str)| {
        !line.contains('"')
            && is_header(line, if is_rule(next) && !line.contains('|') { " " } else { delimiter })
    };
    lines.clone().zip(lines.clone().skip(1).chain([""])).any(has_header)
        || (lines.any(is_record) && foreign_header(start).is_none())
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let lines = || first_lines(text.loaded());
    let delimiter =
        options.delimiter.as_ref().map_or(delimiter_in(text.loaded()), |given| &given.0).to_owned();
    let header = lines()
        .position(|line| is_header(line, &delimiter))
        .or_else(|| foreign_header(text.loaded()));
    if header.is_none() && lines().skip(1).any(is_rule) {
        return aligned::read(text, options, collector);
    }
    let mut lines = Lines { text, delimiter };
    let mut ahead = VecDeque::from(take_sample(&mut lines)?);
    let header_row = header.and_then(|at| ahead.drain(..ahead.len().min(at + 1)).next_back());
    let (names, shape) = match header_row {
        Some(row) => {
            let names: Vec<Name> = row.iter().map(Name::new).collect();
            let shape = Shape::of_header(&names);
            (names, shape)
        }
        None => {
            let shape = Shape::of_rows(ahead.make_contiguous());
            (vec![Name::default(); shape.width()], shape)
        }
    };
    let mut records = MendedRecords::new(ahead, lines, shape);
    let notes = header.and_then(title_note).into_iter().collect();
    let table = Table { names, sample: take_sample(&mut records)?, notes };
    tabular::read_jobs(&table, &mut records, tabular::Origin::Sacct, options, collector)?;
    if records.fragments > 0 {
        let lines = counted(records.fragments, "line");
        collector.note(
            "names-with-line-breaks",
            format!("took {lines} as part of a name that has line breaks in it"),
        );
    }
    Ok(())
}
