//! Jobs from columns in memory, read as the same table would be from a CSV file.

use std::fmt::Write;

use jiff::Timestamp;
use jiff::tz::Offset;

use super::{Collector, tabular};
use crate::cell::Typed;
use crate::error::{ReadErrorKind, Result};
use crate::table::{Name, Need, Row, Rows, Table, take_sample, too_many_columns};
use crate::{ReadError, ReadOptions, Trace, TraceFormat, limits};

/// Named columns, with a name for messages. A column that ends early has no value in the later rows.
#[derive(Debug, Clone)]
pub struct Frame {
    name: String,
    columns: Vec<(String, Cells)>,
}

/// The values in one column of a [`Frame`]. NaN, [`i64::MIN`] and empty text stand for none.
#[derive(Debug, Clone)]
pub enum Cells {
    /// Where they are times, they are in the column's unit.
    Numbers(Vec<f64>),
    /// Likewise.
    Integers(Vec<i64>),
    /// Lengths of time, in nanoseconds.
    Spans(Vec<i64>),
    /// Instants.
    Dates {
        /// Since 1970 began.
        nanoseconds: Vec<i64>,
        /// If not, they have no zone.
        is_utc: bool,
    },
    /// All cells end to end, and where each starts and the last ends.
    Text(String, Vec<usize>),
}

impl Frame {
    /// The table with these `columns`.
    pub fn new(name: String, columns: Vec<(String, Cells)>) -> Self {
        Self { name, columns }
    }
}

impl Cells {
    /// A column of text.
    pub fn text(cells: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let (mut text, mut bounds) = (String::new(), vec![0]);
        for cell in cells {
            text.push_str(cell.as_ref());
            bounds.push(text.len());
        }
        Self::Text(text, bounds)
    }

    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Integers(values) | Self::Spans(values) => values.len(),
            Self::Dates { nanoseconds, .. } => nanoseconds.len(),
            Self::Text(_, bounds) => bounds.len().saturating_sub(1),
        }
    }

    /// The value in `row`, if it needs no parsing and is not at fault.
    #[inline]
    fn typed(&self, row: usize) -> Option<Typed> {
        Some(match self {
            Self::Numbers(values) => Typed::Number(*values.get(row).filter(|it| it.is_finite())?),
            Self::Integers(values) => Typed::Number(known(values, row)? as f64),
            Self::Spans(values) => Typed::Seconds(known(values, row)? as f64 / 1e9),
            &Self::Dates { ref nanoseconds, is_utc } => {
                Typed::Date { nanoseconds: known(nanoseconds, row)?, is_utc }
            }
            Self::Text(..) => return None,
        })
    }

    /// Appends the cell in `row`, as a file would spell it.
    fn write(&self, row: usize, out: &mut String) -> Option<()> {
        match (self, self.typed(row)) {
            (Self::Text(text, bounds), _) => {
                out.write_str(text.get(*bounds.get(row)?..*bounds.get(row + 1)?)?)
            }
            (Self::Numbers(values), _) => {
                write!(out, "{}", values.get(row).filter(|it| !it.is_nan())?)
            }
            (Self::Integers(values), _) => write!(out, "{}", known(values, row)?),
            (_, Some(Typed::Seconds(seconds))) => write!(out, "{seconds}s"),
            (_, Some(Typed::Date { nanoseconds, is_utc })) => {
                let time =
                    Offset::UTC.to_datetime(Timestamp::from_nanosecond(nanoseconds.into()).ok()?);
                write!(out, "{time}{}", if is_utc { "Z" } else { "" })
            }
            _ => return None,
        }
        .ok()
    }
}

#[inline]
fn known(values: &[i64], row: usize) -> Option<i64> {
    values.get(row).copied().filter(|&value| value != i64::MIN)
}

/// Spells the first rows out, so that columns are recognised as in a file, and the others only where it must.
struct FrameRows<'a> {
    frame: &'a Frame,
    rows: std::ops::Range<usize>,
    needs: Vec<(usize, Need)>,
}

impl Rows for FrameRows<'_> {
    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(number) = self.rows.next() else { return Ok(false) };
        row.line = number as u64;
        row.text.clear();
        row.cells.resize(self.frame.columns.len(), 0..0);
        row.typed.resize(self.frame.columns.len(), None);
        for &(column, need) in &self.needs {
            let (cells, start) = (&self.frame.columns[column].1, row.text.len());
            row.typed[column] = if need == Need::Value { cells.typed(number) } else { None };
            if row.typed[column].is_none() {
                cells.write(number, &mut row.text);
            }
            row.cells[column] = start..row.text.len();
        }
        Ok(true)
    }

    fn narrow(&mut self, need: &dyn Fn(usize) -> Option<Need>) {
        let is_text = |column: usize| matches!(self.frame.columns[column].1, Cells::Text(..));
        let is_date = |column: usize| matches!(self.frame.columns[column].1, Cells::Dates { .. });
        let needs = (0..self.frame.columns.len()).filter_map(|column| match need(column) {
            // A row of totals has its label in the first column.
            None => (column == 0 && is_text(0)).then_some((0, Need::Text)),
            Some(Need::Digits) if is_date(column) => Some((column, Need::Value)),
            Some(need) => Some((column, need)),
        });
        self.needs = needs.collect();
    }
}

impl ReadOptions {
    /// Reads the jobs in `frame`. Its errors count rows from 0.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_frame(&self, frame: &Frame) -> Result<Trace, ReadError> {
        self.read_columns(frame).map_err(|error| error.in_frame(frame.name.clone()))
    }

    fn read_columns(&self, frame: &Frame) -> Result<Trace> {
        let columns = || frame.columns.iter();
        if columns().len() > limits::COLUMNS {
            return Err(too_many_columns());
        }
        if self.format.is_some() || self.delimiter.is_some() {
            return Err(
                ReadErrorKind::Options.because("it has no format and no delimiter; drop those")
            );
        }
        let mut rows = FrameRows {
            frame,
            rows: 0..columns().map(|column| column.1.len()).max().unwrap_or(0),
            needs: (0..columns().len()).map(|column| (column, Need::Text)).collect(),
        };
        let names = columns().map(|column| Name::new(&column.0)).collect();
        let table = Table { names, sample: take_sample(&mut rows)?, notes: Vec::new() };
        let mut collector = Collector::new(self);
        tabular::read_jobs(&table, &mut rows, tabular::Origin::Frame, self, &mut collector)?;
        collector.finish(TraceFormat::of_any_table(), self)
    }
}
