//! From the lines of a dump to its records.

use std::collections::VecDeque;

use super::is_header;
use super::shape::Shape;
use crate::cell;
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Row, Rows};

/// How many lines one record may be broken over.
const MOST_LINES: usize = 64;

/// Lines, cut into cells as they stand.
pub(super) struct Lines<'a, 'b> {
    pub text: &'a mut Text<'b>,
    pub delimiter: String,
}

impl Rows for Lines<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            let line = line.trim_end_matches(['\n', '\r']);
            if cell::trim(line).is_empty() {
                continue;
            }
            row.start(number);
            row.text.push_str(line);
            row.split(&self.delimiter).map_err(|error| error.at_line(number))?;
            return Ok(true);
        }
        Ok(false)
    }
}

/// Records, put together again where a job's name has a bar or a line break in it.
pub(super) struct MendedRecords<'a, 'b> {
    lines: Lines<'a, 'b>,
    ahead: VecDeque<Row>,
    shape: Shape,
    has_begun: bool,
    /// The lines that were only a piece of a record's first or last column.
    pub fragments: usize,
}

impl<'a, 'b> MendedRecords<'a, 'b> {
    /// The records in the lines `ahead`, and then in `lines`.
    pub(super) fn new(ahead: VecDeque<Row>, lines: Lines<'a, 'b>, shape: Shape) -> Self {
        Self { lines, ahead, shape, has_begun: false, fragments: 0 }
    }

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
            joined.split(&self.lines.delimiter).map_err(|error| error.at_line(row.line))?;
            if self.shape.fit(&mut joined) {
                self.ahead.drain(..count);
                *row = joined;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Rows for MendedRecords<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            match self.ahead.pop_front() {
                Some(line) => *row = line,
                None if self.lines.next(row)? => {}
                None => return Ok(false),
            }
            let has_begun = std::mem::replace(&mut self.has_begun, true);
            let width = self.shape.width();
            if self.shape.fit(row) || is_header(&row.text, &self.lines.delimiter) {
                return Ok(true);
            }
            if row.width() == 0 {
                continue;
            }
            let has_text_at_edge =
                self.shape.starts_with_text() || (has_begun && self.shape.ends_in_text());
            if has_text_at_edge && !self.shape.resembles(row) {
                self.fragments += 1;
            } else if self.join(row)? || row.cells.len() == width {
                // With the right number of fields, the fault is in a value, and is named when that is read.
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
