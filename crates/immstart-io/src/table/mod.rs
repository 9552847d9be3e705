//! Rows of text under named columns, whatever syntax they came in.

mod delimited;
mod filter;
mod finder;
mod header;
mod name;
pub(crate) mod output;

use crate::Note;
use std::ops::Range;

pub(crate) use delimited::even_separator;
pub(crate) use filter::Filter;
pub use filter::RowFilter;
pub(crate) use finder::only;
pub(crate) use header::{read_delimited, read_delimited_by};
pub(crate) use name::Name;

use crate::cell::{self, Notation, Typed};
use crate::error::ReadErrorKind::Limit;
use crate::error::{Quoted, ReadError, Result, counted};
use crate::{ReadOptions, limits};

/// The cells of one record.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Row {
    pub line: u64,
    pub text: String,
    /// Where each cell lies in `text`.
    pub cells: Vec<Range<usize>>,
    /// The values that stand in for cells. A file has none.
    pub typed: Vec<Option<Typed>>,
}

/// What a reader wants of a column's cells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// A number or a time, which may come [typed](Row::typed).
    Value,
    /// A time to subtract from another, which is exact only in decimals.
    Digits,
    Text,
}

impl Row {
    pub(crate) fn start(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
    }

    /// Cuts the text into cells at each `delimiter`, of which a space stands for any run of blanks.
    #[inline]
    pub(crate) fn split(&mut self, delimiter: &str) -> Result<()> {
        let Self { text, cells, .. } = self;
        cells.clear();
        let line = text.trim_end_matches(['\n', '\r']);
        let mut push = |padded| {
            let cell = cell::trim(padded);
            let start = cell.as_ptr().addr() - line.as_ptr().addr();
            cells.push(start..start + cell.len());
            if cells.len() > limits::COLUMNS { Err(too_many_columns()) } else { Ok(()) }
        };
        if delimiter == " " {
            return line.split_ascii_whitespace().try_for_each(push);
        }
        let mut start = 0;
        for at in memchr::memchr_iter(delimiter.as_bytes()[0], line.as_bytes()) {
            if delimiter.len() == 1 || (at >= start && line[at..].starts_with(delimiter)) {
                push(&line[start..at])?;
                start = at + delimiter.len();
            }
        }
        push(&line[start..])
    }

    /// Gives the cell in `column` this text.
    pub(crate) fn set(&mut self, column: usize, cell: &str) {
        self.cells.resize(self.cells.len().max(column + 1), 0..0);
        self.cells[column] = self.text.len()..self.text.len() + cell.len();
        self.text.push_str(cell);
    }

    /// A cell, with any padding that was in quotes. One past the end of the row is empty.
    #[inline]
    pub(crate) fn verbatim(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |range| &self.text[range.clone()])
    }

    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &str {
        cell::trim(self.verbatim(column))
    }

    #[inline]
    pub(crate) fn typed(&self, column: usize) -> Option<Typed> {
        *self.typed.get(column)?
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.cells.len()).map(|column| self.cell(column))
    }

    pub(crate) fn has_label_of_totals(&self) -> bool {
        ["total", "totals", "sum", "grand total"]
            .iter()
            .any(|label| label.eq_ignore_ascii_case(self.cell(0)))
    }

    /// The number of cells up to the last that is not empty.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |at| at + 1)
    }
}

/// A source of rows.
pub(crate) trait Rows {
    /// Overwrites `row` with the next one that is not empty, and says whether there was one.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// Says what is wanted of each column from now on, for a source that can save work by it.
    fn narrow(&mut self, _need: &dyn Fn(usize) -> Option<Need>) {}
}

/// The first rows, from which to learn what the columns hold.
pub(crate) fn take_sample(rows: &mut dyn Rows) -> Result<Vec<Row>> {
    let (mut sample, mut bytes, mut row) = (Vec::new(), 0, Row::default());
    while sample.len() < 4096 && bytes < 4 << 20 && rows.next(&mut row)? {
        bytes += row.text.len() + size_of_val(row.cells.as_slice());
        sample.push(row.clone());
    }
    Ok(sample)
}

/// A table whose names and first rows are known.
pub(crate) struct Table {
    /// One for each column; all are blank without a header.
    pub names: Vec<Name>,
    pub sample: Vec<Row>,
    pub notes: Vec<Note>,
}

impl Table {
    pub(crate) fn has_header(&self) -> bool {
        self.names.iter().any(|name| !name.text.is_empty())
    }

    /// The cells of `column` in the sample that hold something.
    pub(crate) fn known_cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !cell::is_unknown(cell))
    }

    /// How the numbers and dates in `columns` are spelt.
    pub(crate) fn spelling(&self, options: &ReadOptions, columns: &[usize]) -> Notation {
        Notation::learn(options, columns.iter().flat_map(|&column| self.known_cells(column)))
    }

    /// A column's name in quotes, or else its number.
    pub(crate) fn label(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.text.is_empty()) {
            Some(name) => Quoted(&name.text).to_string(),
            None => (column + 1).to_string(),
        }
    }

    /// Places `error` at a cell.
    pub(crate) fn blame(&self, error: ReadError, row: &Row, column: usize) -> ReadError {
        let error = error.at_line(row.line).in_column(self.label(column));
        if self.sample.first() == Some(row) && !row.iter().any(cell::is_value) {
            return error.advising("a row of units belongs in the header, as in work_ms");
        }
        error
    }

    /// Visits the sample and then the `rest`.
    pub(crate) fn for_each_row(
        &self,
        rest: &mut impl Rows,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        self.sample.iter().try_for_each(&mut visit)?;
        let mut row = Row::default();
        while rest.next(&mut row)? {
            visit(&row)?;
        }
        Ok(())
    }
}

/// Says that `lines` were taken for a title, if any were.
pub(crate) fn title_note(lines: usize) -> Option<Note> {
    let message = || format!("passed over {} above the table", counted(lines, "line"));
    (lines > 0).then(|| Note::new("title-passed-over", message()))
}

pub(crate) fn too_many_columns() -> ReadError {
    Limit.because(format!(
        "there are more columns than the limit of {}; export only those that are needed",
        limits::COLUMNS
    ))
}

/// The most frequent of `values`, the least among equals, with its count.
pub(crate) fn commonest(values: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).rev().map(|run| (run[0], run.len())).max_by_key(|run| run.1)
}
