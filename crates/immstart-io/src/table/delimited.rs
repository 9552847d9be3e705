//! The rows of CSV and its relatives.

use csv_core::ReadFieldResult;

use super::{Name, Row, Rows, commonest, too_many_columns};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Quoted, Result};
use crate::input::{Text, too_long};
use crate::{cell, limits};

/// In order of preference: decimal commas put a comma on every line of a file with semicolons.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

pub(crate) struct Delimited<'a, 'b> {
    text: &'a mut Text<'b>,
    /// A space stands for any run of blanks.
    pub(super) delimiter: String,
    /// The parser's delimiter, which must be one byte.
    stand_in: u8,
    parser: csv_core::Reader,
    /// The number of columns, once it is known.
    pub(super) width: usize,
}

impl<'a, 'b> Delimited<'a, 'b> {
    pub(super) fn new(
        text: &'a mut Text<'b>,
        given: Option<&str>,
        is_known: &dyn Fn(&Name) -> bool,
    ) -> Result<Self> {
        let first_line = text.loaded().split(['\n', '\r']).next().unwrap_or("");
        let delimiter = match (first_line.trim_matches('"').as_bytes(), given) {
            // Excel's way to say it.
            (&[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter], _) => {
                text.next_line()?;
                given.map_or_else(|| char::from(delimiter).into(), String::from)
            }
            (_, Some(given)) => given.into(),
            _ => unusual_delimiter(text.loaded(), is_known).map_or_else(
                || char::from(likeliest_delimiter(text.loaded())).into(),
                String::from,
            ),
        };
        Ok(Self::by(text, delimiter))
    }

    fn by(text: &'a mut Text<'b>, delimiter: String) -> Self {
        let stand_in = if let &[byte] = delimiter.as_bytes() { byte } else { 0x1F };
        let parser = csv_core::ReaderBuilder::new().delimiter(stand_in).build();
        Self { text, delimiter, stand_in, parser, width: usize::MAX }
    }

    /// `line` with an end, and with the stand-in for each delimiter outside quotes.
    fn for_parser(&self, line: String, start: LineStart) -> String {
        let written = match self.delimiter.as_str() {
            " " => "\t",
            other if other.len() > 1 => other,
            _ => return line + "\n",
        };
        let stand_in = char::from(self.stand_in).to_string();
        let replacements = [&*stand_in, written].into_iter().cycle().skip(start as usize);
        line.split_inclusive('"')
            .zip(replacements)
            .map(|(part, by)| part.replace(written, by))
            .collect::<String>()
            + "\n"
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
            Quoted(&self.delimiter)
        ));
        Err(error.at_line(row.line))
    }

    /// Parses the line in `row`, and as many more lines as its quotes span. The parser is given one field at a time,
    /// since it knows nothing of padding around quotes, and lets a stray quote swallow the rows after it.
    fn parse_quoted(&mut self, row: &mut Row) -> Result<()> {
        let delimiter = char::from(self.stand_in);
        let mut line = self.for_parser(std::mem::take(&mut row.text), LineStart::OutsideQuotes);
        let is_indent =
            |c| c == ' ' || (cell::is_padding(c) && ![delimiter, '\n', '\r'].contains(&c));
        let mut cells = vec![0; line.len()];
        let (mut at, mut start, mut end, mut spans_lines) = (0, 0, 0, false);
        while row.cells.len() <= limits::COLUMNS {
            let rest = line[at..].trim_start_matches(|c| !spans_lines && is_indent(c));
            let (result, read, written) =
                self.parser.read_field(rest.as_bytes(), &mut cells[end..]);
            (at, end) = (line.len() - rest.len() + read, end + written);
            let ReadFieldResult::Field { record_end } = result else {
                if end > limits::LINE_BYTES {
                    return Err(too_long("quoted value"));
                }
                line = self.text.next_line()?.ok_or_else(unclosed)?.0.into();
                line = self.for_parser(line, LineStart::InQuotes);
                // The line before had an end of its own.
                (at, end, spans_lines) = (0, end - 1, true);
                cells.resize(end + line.len(), 0);
                continue;
            };
            let field = rest[..read - 1].trim_end_matches(cell::is_padding);
            if spans_lines && !(field.ends_with('"') && field.matches('"').count() % 2 == 1) {
                return Err(unclosed());
            }
            end -= read - 1 - field.len();
            row.cells.push(start..end);
            (start, spans_lines) = (end, false);
            if record_end {
                cells.truncate(end);
                row.text = String::from_utf8(cells).expect("only whole characters were taken out");
                return Ok(());
            }
        }
        Err(too_many_columns())
    }
}

enum LineStart {
    OutsideQuotes,
    InQuotes,
}

fn unclosed() -> crate::ReadError {
    Malformed.because("a quote opens here and is not closed; close it, and double any quote inside")
}

impl Rows for Delimited<'_, '_> {
    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            row.start(number);
            row.text.push_str(if self.stand_in == b' ' { line.trim_start() } else { line });
            // Without quotes there is nothing to parse, and a search for the delimiter is several times faster.
            let split = match memchr::memchr(b'"', line.as_bytes()) {
                Some(_) => self.parse_quoted(row),
                None => row.split(&self.delimiter),
            };
            split.map_err(|error| error.at_line(number))?;
            if row.width() > 0 {
                return self.require_fit(row).map(|()| true);
            }
        }
        Ok(false)
    }
}

/// The punctuation between the names in `header`, if it is the same throughout.
pub(crate) fn even_separator(header: &str) -> Option<&str> {
    let mut runs = header
        .split(|c: char| c.is_alphanumeric() || " _\"()[]".contains(c))
        .filter(|run| !run.is_empty());
    runs.next().filter(|&first| runs.all(|run| run == first))
}

/// Another delimiter than the usual ones, if it stands between names that we know, and as often in the line after.
fn unusual_delimiter<'a>(start: &'a str, is_known: &dyn Fn(&Name) -> bool) -> Option<&'a str> {
    let lines = start.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(10);
    lines.clone().zip(lines.skip(1)).find_map(|(header, next)| {
        let by = even_separator(header)
            .filter(|by| !by.bytes().all(|byte| DELIMITERS.contains(&byte)))?;
        let known = header.split(by).take(200).filter(|name| is_known(&Name::new(name))).count();
        (known > 1 && next.split(by).count() >= header.split(by).count()).then_some(by)
    })
}

/// The delimiter that most lines have, and most evenly; a space if few lines have any.
fn likeliest_delimiter(start: &str) -> u8 {
    let present = DELIMITERS.into_iter().rev().filter(|&with| start.contains(char::from(with)));
    let fits = present.filter_map(|with| Some((fit(start, with)?, with)));
    fits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(b' ', |best| best.1)
}

/// How well `delimiter` splits the first records in `start`, if it splits enough of them.
fn fit(start: &str, delimiter: u8) -> Option<f64> {
    let mut bytes = start.as_bytes();
    let mut text = Text::new(&mut bytes).ok()?;
    let mut reader = Delimited::by(&mut text, char::from(delimiter).into());
    let tries = (0..200).map_while(|_| {
        let mut row = Row::default();
        // A record that this delimiter cannot parse counts as one that it does not split.
        reader.next(&mut row).map_or(Some(Row::default()), |is_row| is_row.then_some(row))
    });
    let mut rows: Vec<Row> = tries.collect();
    let is_comment = |row: &Row| row.cell(0).starts_with('#');
    if !rows.iter().all(is_comment) {
        rows.retain(|row| !is_comment(row));
    }
    let widths = rows.iter().map(|row| row.cells.len()).filter(|&width| width > 1);
    let (split, even) = (widths.clone().count(), commonest(widths)?.1);
    // In columns aligned by hand, tabs are only some of the blanks.
    let words = start.lines().take(200).map(|line| line.split_whitespace().count());
    let words: Vec<_> = words.filter(|&count| count > 0).collect();
    let is_aligned =
        delimiter == b'\t' && split < rows.len() && words.iter().min() == words.iter().max();
    // The wrong delimiter cuts quoted text in two.
    let is_cut = |cell: &str| cell.matches('"').count() % 2 == 1;
    let cut = rows.iter().filter(|row| row.cells.len() > 1 && row.iter().any(is_cut)).count();
    (2 * (split + even) >= rows.len() && !is_aligned)
        .then(|| (split + even - cut) as f64 / rows.len() as f64)
}
