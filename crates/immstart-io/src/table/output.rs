//! Writes CSV that a spreadsheet opens safely, and that reads back unchanged.

use std::io::{self, Write};

use csv::QuoteStyle;
use immstart_core::FieldValue;

/// One cell to write.
#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Empty,
    Number(f64),
    Count(usize),
    Text(&'a str),
}

impl Cell<'_> {
    /// Whether it needs quotes that CSV does not ask for: it has padding, or what others take for a delimiter.
    pub(crate) fn is_fragile(self) -> bool {
        matches!(self, Self::Text(text) if text.contains([';', '|', '\t']) || crate::cell::trim(text) != text)
    }
}

impl<'a> From<FieldValue<'a>> for Cell<'a> {
    fn from(value: FieldValue<'a>) -> Self {
        match value {
            FieldValue::Number(number) => Self::Number(number),
            FieldValue::Count(count) => Self::Count(count as usize),
            FieldValue::Text(text) => Self::Text(text),
        }
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<bool> for Cell<'_> {
    fn from(truth: bool) -> Self {
        Self::Text(if truth { "true" } else { "false" })
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, T::into)
    }
}

/// Writes rows of named cells, under the names of the first.
pub(crate) fn write_table<'a>(
    out: &mut dyn Write,
    rows: impl IntoIterator<Item = Vec<(&'a str, Cell<'a>)>>,
) -> io::Result<()> {
    let rows: Vec<_> = rows.into_iter().collect();
    let is_fragile = rows.iter().flatten().any(|named| named.1.is_fragile());
    let mut sheet = Sheet::new(out, if is_fragile { Quoting::AllText } else { Quoting::Needed });
    rows.iter()
        .take(1)
        .try_for_each(|row| sheet.row(row.iter().map(|named| Cell::Text(named.0))))?;
    rows.iter().try_for_each(|row| sheet.row(row.iter().map(|named| named.1)))?;
    sheet.finish()
}

pub(crate) struct Sheet<'a> {
    csv: csv::Writer<&'a mut dyn Write>,
    field: Vec<u8>,
}

/// Which cells get quotes.
#[derive(Clone, Copy)]
pub(crate) enum Quoting {
    Needed,
    /// Since some cell [is fragile](Cell::is_fragile).
    AllText,
}

impl<'a> Sheet<'a> {
    pub(crate) fn new(out: &'a mut dyn Write, quoting: Quoting) -> Self {
        let style = match quoting {
            Quoting::AllText => QuoteStyle::NonNumeric,
            Quoting::Needed => QuoteStyle::Necessary,
        };
        Self {
            csv: csv::WriterBuilder::new().quote_style(style).from_writer(out),
            field: Vec::new(),
        }
    }

    pub(crate) fn row<'c>(&mut self, cells: impl IntoIterator<Item = Cell<'c>>) -> io::Result<()> {
        let Self { csv, field } = self;
        for cell in cells {
            field.clear();
            // Numbers are spelt as in JSON, with the shortest digits that read back exactly.
            match cell {
                Cell::Number(number) if number.fract() == 0.0 && number.abs() < 2_f64.powi(53) => {
                    serde_json::to_writer(&mut *field, &(number as i64))?;
                }
                Cell::Number(number) if number.is_finite() => {
                    serde_json::to_writer(&mut *field, &number)?
                }
                Cell::Empty | Cell::Number(_) => {}
                Cell::Count(count) => serde_json::to_writer(&mut *field, &count)?,
                Cell::Text(text) => {
                    field.extend(needs_guard(text).then_some(b'\'').into_iter().chain(text.bytes()))
                }
            }
            csv.write_field(&field).map_err(cause)?;
        }
        csv.write_record(None::<&[u8]>).map_err(cause)
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.csv.flush()
    }
}

/// Keeps the system's error: a closed pipe is no failure to a caller.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

/// Whether a spreadsheet might run `text` as a formula, or it looks like text that is guarded already.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

/// `cell` without the apostrophe that keeps it from being a formula.
#[inline]
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}
