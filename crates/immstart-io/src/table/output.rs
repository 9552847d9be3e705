//! Writes CSV that a spreadsheet opens safely, and that reads back unchanged.

use std::io::{self, Write};

/// One cell to write.
#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Empty,
    Number(f64),
    Count(usize),
    Text(&'a str),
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
    rows: impl IntoIterator<Item = Vec<(&'static str, Cell<'a>)>>,
) -> io::Result<()> {
    for (index, row) in rows.into_iter().enumerate() {
        if index == 0 {
            write_row(out, row.iter().map(|named| Cell::Text(named.0)))?;
        }
        write_row(out, row.iter().map(|named| named.1))?;
    }
    Ok(())
}

pub(crate) fn write_row<'a>(
    out: &mut dyn Write,
    cells: impl IntoIterator<Item = Cell<'a>>,
) -> io::Result<()> {
    for (column, cell) in cells.into_iter().enumerate() {
        if column > 0 {
            out.write_all(b",")?;
        }
        match cell {
            Cell::Number(number) if number.is_finite() => write_number(out, number)?,
            Cell::Empty | Cell::Number(_) => {}
            Cell::Count(count) => serde_json::to_writer(&mut *out, &count)?,
            Cell::Text(text) => write_text(out, text)?,
        }
    }
    out.write_all(b"\n")
}

/// The shortest digits that read back exactly.
fn write_number(out: &mut dyn Write, number: f64) -> io::Result<()> {
    let whole = number as i64;
    let is_whole = whole as f64 == number && whole.unsigned_abs() < 1 << 53;
    Ok(if is_whole {
        serde_json::to_writer(out, &whole)
    } else {
        serde_json::to_writer(out, &number)
    }?)
}

fn write_text(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let guard = if needs_guard(text) { "'" } else { "" };
    if text.contains([',', ';', '|', '\t', '"', '\n', '\r']) || crate::cell::trim(text) != text {
        write!(out, "\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        out.write_all(guard.as_bytes())?;
        out.write_all(text.as_bytes())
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
