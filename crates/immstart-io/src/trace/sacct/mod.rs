//! The output of Slurm's `sacct`: fields between bars, with no quoting, or in columns under a rule of dashes.

mod records;
mod shape;

use std::collections::VecDeque;

use records::{Lines, Records, columns_under};
use shape::Shape;

use super::{Collector, tabular};
use crate::ReadOptions;
use crate::cell::{is_stamp, is_value};
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Table, take_sample, title_note};

fn is_header(line: &str) -> bool {
    let names = line.split(|c: char| c == '|' || (c == ' ' && !line.contains('|')));
    let names: Vec<Name> = names.filter(|name| !name.is_empty()).take(200).map(Name::new).collect();
    tabular::is_slurm_header(&names)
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
    let mut lines = first_lines(start);
    let has_header = |(line, next): (&str, &str)| {
        (line.contains('|') || is_rule(next)) && !line.contains('"') && is_header(line)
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
    let rule = lines().find(|line| is_rule(line)).map(columns_under);
    let header = lines().position(is_header).or_else(|| foreign_header(text.loaded()));
    let mut lines = Lines { text, rule };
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
    let mut records = Records::new(ahead, lines, shape);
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
