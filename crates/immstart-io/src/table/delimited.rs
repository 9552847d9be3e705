//! Splits CSV and its relatives into cells.
//!
//! Unlike a strict parser, it allows padding around quotes, bounds a record's length, and refuses a quote that never
//! closes, which would swallow the rows after it.

use super::{Row, Rows, commonest, too_many_columns};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Quoted, Result};
use crate::input::{Text, too_long};
use crate::{cell, limits};

/// In order of preference: decimal commas put a comma on every line of a file with semicolons.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

pub(crate) struct Delimited<'a, 'b> {
    text: &'a mut Text<'b>,
    /// A space stands for any run of blanks.
    pub(super) delimiter: u8,
    /// The number of columns, once it is known.
    pub(super) width: usize,
}

impl<'a, 'b> Delimited<'a, 'b> {
    pub(super) fn new(text: &'a mut Text<'b>) -> Result<Self> {
        let first_line = text.loaded().split(['\n', '\r']).next().unwrap_or("");
        let delimiter = match first_line.trim_matches('"').as_bytes() {
            // Excel's way to say it.
            &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => {
                text.next_line()?;
                delimiter
            }
            _ => likeliest_delimiter(text.loaded()),
        };
        Ok(Self { text, delimiter, width: usize::MAX })
    }

    /// Refuses cells past the last column, which mean that the others have shifted.
    #[inline]
    pub(super) fn require_fit(&self, row: &Row) -> Result<()> {
        if row.cells.len() <= self.width || row.width() <= self.width || row.text.starts_with('#') {
            return Ok(());
        }
        let error = Malformed.because(format!(
            "the row has {} values but the table has {} columns, so {} has no place; put quotes around values that hold {}",
            row.width(),
            self.width,
            Quoted(row.cell(row.width() - 1)),
            Quoted(&char::from(self.delimiter).to_string())
        ));
        Err(error.at_line(row.line))
    }

    /// Splits the line in `row` in one pass, unless it turns out to have a quote.
    #[inline]
    fn split(&mut self, row: &mut Row) -> Result<()> {
        let (bytes, mut start) = (row.text.as_bytes(), 0);
        for end in memchr::memchr2_iter(self.delimiter, b'"', bytes).chain([bytes.len()]) {
            if self.delimiter == b' ' || bytes.get(end) == Some(&b'"') {
                row.cells.clear();
                return self.split_quoted(row);
            }
            let padded = &row.text[start..end];
            let cell = cell::trim(padded);
            let padding = cell.as_ptr().addr() - padded.as_ptr().addr();
            row.cells.push(start + padding..start + padding + cell.len());
            start = end + 1;
            if row.cells.len() > limits::COLUMNS {
                return Err(too_many_columns());
            }
        }
        Ok(())
    }

    /// Splits the line in `row`, and as many more lines as its quotes span.
    fn split_quoted(&mut self, row: &mut Row) -> Result<()> {
        let mut line = std::mem::take(&mut row.text);
        let delimiter = char::from(self.delimiter);
        let is_delimiter = |c: char| c == delimiter || (delimiter == ' ' && c == '\t');
        let is_padding = |c: char| c == ' ' || (c == '\t' && delimiter != '\t');
        let mut at = 0;
        while row.cells.len() <= limits::COLUMNS {
            let start = row.text.len();
            at = line.len() - line[at..].trim_start_matches(is_padding).len();
            if line[at..].starts_with('"') {
                at = self.unquote(&mut line, at + 1, &mut row.text)?;
            }
            let end = line[at..].find(is_delimiter).map_or(line.len(), |length| at + length);
            row.text.push_str(cell::trim(&line[at..end]));
            row.cells.push(start..row.text.len());
            if end == line.len() {
                return Ok(());
            }
            at = end + 1;
        }
        Err(too_many_columns())
    }

    /// Copies the quoted text from `at` on to `out`. Returns the place after the closing quote, in the new `line`.
    fn unquote(&mut self, line: &mut String, mut at: usize, out: &mut String) -> Result<usize> {
        let mut spans_lines = false;
        loop {
            if let Some(length) = line[at..].find('"') {
                out.push_str(&line[at..at + length]);
                at += length + 1;
                if line[at..].starts_with('"') {
                    out.push('"');
                    at += 1;
                    continue;
                }
                // Where text follows, this quote opens a cell of a later row, and the first one was astray.
                let next = line[at..].bytes().find(|&byte| byte != b' ' || self.delimiter == b' ');
                if !spans_lines || next.is_none_or(|byte| byte == self.delimiter) {
                    return Ok(at);
                }
                break;
            }
            out.push_str(&line[at..]);
            out.push_str(self.text.line_end());
            if out.len() > limits::LINE_BYTES {
                return Err(too_long("quoted value"));
            }
            let Some((next, _)) = self.text.next_line()? else { break };
            next.clone_into(line);
            (at, spans_lines) = (0, true);
        }
        Err(Malformed
            .because("a quote opens here and is not closed; close it, and double any quote inside"))
    }
}

impl Rows for Delimited<'_, '_> {
    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            row.start(number);
            row.text.push_str(line);
            self.split(row).map_err(|error| error.at_line(number))?;
            if row.width() > 0 {
                self.require_fit(row)?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The delimiter that most lines have, and most evenly; a space if few lines have any.
fn likeliest_delimiter(start: &str) -> u8 {
    // Each line's count of each delimiter, outside quotes.
    let mut lines = Vec::new();
    let (mut counts, mut is_quoted, mut first, mut previous) = ([0; 4], false, None, b'\n');
    for byte in start.bytes().chain([b'\n']) {
        if byte == b'"' {
            let may_open = b"\t;,|\n\r \"".contains(&previous);
            is_quoted = !is_quoted && may_open;
        }
        previous = byte;
        if !is_quoted && matches!(byte, b'\n' | b'\r') {
            lines.extend(first.take().map(|first| (first, counts)));
            counts = [0; 4];
            if lines.len() == 200 {
                break;
            }
        } else if byte != b' ' {
            first.get_or_insert(byte);
            let kind = DELIMITERS.iter().position(|&delimiter| delimiter == byte && !is_quoted);
            kind.into_iter().for_each(|kind| counts[kind] += 1);
        }
    }
    if lines.iter().any(|line| line.0 != b'#') {
        lines.retain(|line| line.0 != b'#');
    }
    let score = |kind: usize| {
        let counts = lines.iter().map(|line| line.1[kind]).filter(|&count| count > 0);
        counts.clone().count() + commonest(counts).map_or(0, |commonest| commonest.1)
    };
    let best = (0..DELIMITERS.len()).rev().max_by_key(|&kind| score(kind));
    let best = best.filter(|&kind| 2 * score(kind) >= lines.len()).map(|kind| DELIMITERS[kind]);
    // In columns aligned by hand, tabs are only some of the blanks.
    let is_aligned = || {
        let words = start.lines().take(200).map(|line| line.split_whitespace().count());
        let mut words = words.filter(|&count| count > 0);
        let first = words.next();
        lines.iter().any(|line| line.1[0] == 0) && words.all(|count| Some(count) == first)
    };
    best.filter(|&best| best != b'\t' || !is_aligned()).unwrap_or(b' ')
}
