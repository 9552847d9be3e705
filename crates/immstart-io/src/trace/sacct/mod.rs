//! The output of Slurm's `sacct`: fields between bars, with no quoting, or in columns under a rule of dashes.

mod shape;

use std::collections::VecDeque;
use std::ops::Range;

use shape::Shape;

use super::{Collector, tabular};
use crate::cell::{is_stamp, is_value};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Row, Rows, Table, take_sample, too_many_columns};
use crate::{ReadOptions, cell, limits};

/// How many lines one record may be broken over.
const MOST_LINES: usize = 64;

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

pub(super) fn detect(start: &str) -> bool {
    let lines = first_lines(start);
    let has_header = |(line, next): (&str, &str)| {
        (line.contains('|') || is_rule(next)) && !line.contains('"') && is_header(line)
    };
    let is_record = |line: &str| {
        line.contains('|') && line.split('|').any(|cell| cell.len() == 19 && is_stamp(cell))
    };
    lines.clone().zip(lines.clone().skip(1).chain([""])).any(has_header)
        || lines.take(1).any(is_record)
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let lines = || first_lines(text.loaded());
    let rule = lines().find(|line| is_rule(line)).map(columns_under);
    let header = lines().position(is_header).or_else(|| {
        lines()
            .next()
            .filter(|first| !first.split('|').any(|cell| is_value(cell.trim())))
            .map(|_| 0)
    });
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
    let mut records = Records { lines, ahead, shape, has_begun: false, tails: 0 };
    let above = header.filter(|&above| above > 0);
    let notes =
        above.map(|above| format!("passed over {} above the table", counted(above, "line")));
    let table =
        Table { names, sample: take_sample(&mut records)?, notes: notes.into_iter().collect() };
    tabular::read_jobs(&table, &mut records, tabular::Origin::Sacct, options, collector)?;
    if records.tails > 0 {
        let lines = counted(records.tails, "line");
        collector
            .notes
            .push(format!("took {lines} as the rest of a text that has line breaks in it"));
    }
    Ok(())
}

/// The spans of a rule's dashes.
fn columns_under(rule: &str) -> Vec<Range<usize>> {
    let start_of = |dashes: &str| dashes.as_ptr().addr() - rule.as_ptr().addr();
    let runs = rule.split_whitespace().take(limits::COLUMNS);
    runs.map(|dashes| start_of(dashes)..start_of(dashes) + dashes.len()).collect()
}

/// Lines, cut into cells as they stand.
struct Lines<'a, 'b> {
    text: &'a mut Text<'b>,
    rule: Option<Vec<Range<usize>>>,
}

impl Rows for Lines<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            if cell::trim(line).is_empty() || (self.rule.is_some() && is_rule(line)) {
                continue;
            }
            row.start(number);
            row.text.push_str(line);
            match &self.rule {
                Some(rule) => {
                    let within = |at| line.floor_char_boundary(at);
                    row.cells.extend(rule.iter().map(|span| within(span.start)..within(span.end)));
                }
                None => split(row)?,
            }
            return Ok(true);
        }
        Ok(false)
    }
}

fn split(row: &mut Row) -> Result<()> {
    row.cells.clear();
    let mut start = 0;
    let ends = memchr::memchr_iter(b'|', row.text.as_bytes()).chain([row.text.len()]);
    for end in ends.take(limits::COLUMNS + 1) {
        row.cells.push(start..end);
        start = end + 1;
    }
    if row.cells.len() > limits::COLUMNS {
        Err(too_many_columns().at_line(row.line))
    } else {
        Ok(())
    }
}

/// Records, put together again where a job's name has a bar or a line break in it.
struct Records<'a, 'b> {
    lines: Lines<'a, 'b>,
    ahead: VecDeque<Row>,
    shape: Shape,
    has_begun: bool,
    /// The lines that went on with the last column of the record before.
    tails: usize,
}

impl Records<'_, '_> {
    /// Joins `row` to the lines after it, if together they make a record.
    fn join(&mut self, row: &mut Row) -> Result<bool> {
        let mut joined = row.clone();
        for count in 1..MOST_LINES {
            if self.ahead.len() < count {
                let mut line = Row::default();
                if !self.lines.next(&mut line)? {
                    break;
                }
                self.ahead.push_back(line);
            }
            let next = &self.ahead[count - 1];
            let is_too_long = joined.text.len() + next.text.len() > 1 << 16;
            if is_too_long || self.shape.fit(&mut next.clone()) {
                break;
            }
            joined.text.push('\n');
            joined.text.push_str(&next.text);
            split(&mut joined)?;
            if self.shape.fit(&mut joined) {
                self.ahead.drain(..count);
                *row = joined;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the next line is a record by itself.
    fn is_next_whole(&mut self) -> Result<bool> {
        let mut line = Row::default();
        if self.ahead.is_empty() && self.lines.next(&mut line)? {
            self.ahead.push_back(line);
        }
        Ok(self.ahead.front().is_some_and(|next| self.shape.fit(&mut next.clone())))
    }
}

impl Rows for Records<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            match self.ahead.pop_front() {
                Some(line) => *row = line,
                None if self.lines.next(row)? => {}
                None => return Ok(false),
            }
            let has_begun = std::mem::replace(&mut self.has_begun, true);
            let width = self.shape.width();
            if self.lines.rule.is_some() || self.shape.fit(row) {
                return Ok(true);
            }
            if row.width() == 0 {
                continue;
            }
            let may_be_tail = has_begun && self.shape.ends_in_text() && !self.shape.starts(row);
            let is_astray =
                row.cells.len() == 1 && self.shape.starts_with_text() && self.is_next_whole()?;
            if is_astray || (may_be_tail && row.cells.len() != width) {
                self.tails += 1;
            // With the right number of fields, the fault is in a value, and is named when that is read.
            } else if self.join(row)? || row.cells.len() == width {
                return Ok(true);
            } else {
                let error = Malformed.because(format!(
                    "the record has {} where {width} are expected; complete or remove the line, \
                     or run sacct again without its columns of free text",
                    counted(row.cells.len(), "field")
                ));
                return Err(error.at_line(row.line));
            }
        }
    }
}
