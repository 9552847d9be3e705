//! Finds the header of a delimited file, under any title.

use crate::Note;
use crate::setting;
use immstart_core::message;

use super::delimited::Delimited;
use super::{Name, Row, Table, commonest, take_sample, title_note};
use crate::cell::{doubtful_point, is_value};
use crate::error::{Quoted, Result};
use crate::input::Text;

/// The table in `text`, and the rows after its sample. `is_known` tells the names that the caller looks for.
pub(crate) fn read_delimited<'a, 'b>(
    text: &'a mut Text<'b>,
    is_known: &dyn Fn(&Name) -> bool,
) -> Result<(Table, Delimited<'a, 'b>)> {
    read_delimited_by(text, None, is_known)
}

/// As [`read_delimited`], with the `delimiter` if the user gave one.
pub(crate) fn read_delimited_by<'a, 'b>(
    text: &'a mut Text<'b>,
    delimiter: Option<&str>,
    is_known: &dyn Fn(&Name) -> bool,
) -> Result<(Table, Delimited<'a, 'b>)> {
    let mut rest = Delimited::new(text, delimiter, is_known)?;
    let mut sample = take_sample(&mut rest)?;
    let (header, first_data) = locate(&sample, is_known);
    let names: Vec<Name> = match header {
        Some(header) => {
            let row = &sample[header];
            // With blanks between columns, the sign that makes a header a comment looks like a name.
            let signs = usize::from(
                row.cell(0) == "#"
                    && row.text.starts_with('#')
                    && is_wider(row, &sample[first_data..]),
            );
            row.iter().skip(signs).map(Name::new).collect()
        }
        None => {
            let widest = sample[first_data..].iter().map(|row| row.cells.len()).max();
            vec![Name::default(); widest.unwrap_or(0)]
        }
    };
    let title = title_note(first_data - usize::from(header.is_some()));
    sample.drain(..first_data);

    rest.width = names.len();
    sample.iter().try_for_each(|row| rest.require_fit(row))?;
    // Semicolons come from where a point groups thousands, but also from programs that know no locale.
    let cells = sample.iter().flat_map(Row::iter).filter(|_| rest.delimiter == ";");
    let doubt = doubtful_point(cells).map(|cell| {
        let (cell, flag) = (Quoted(cell), setting::decimal.to("comma"));
        Note::new(
            "decimal-point-assumed",
            message!("a point, as in {cell}, is a decimal point unless {} is given", flag),
        )
    });
    let notes = title.into_iter().chain(doubt).collect();
    Ok((Table { names, sample, notes }, rest))
}

fn is_wider(header: &Row, data: &[Row]) -> bool {
    data.iter().all(|row| row.cells.len() < header.cells.len())
}

/// The positions of the header, if there is one, and of the first row of data.
fn locate(rows: &[Row], is_known: &dyn Fn(&Name) -> bool) -> (Option<usize>, usize) {
    let has_value = |row: &Row| row.iter().any(is_value);
    let usual_width = commonest(rows.iter().filter(|row| has_value(row)).take(200).map(Row::width));
    let is_data = |row: &Row| {
        has_value(row)
            && !row.cell(0).starts_with('#')
            && usual_width.is_some_and(|usual| 2 * row.width() > usual.0)
    };
    let known_names = |row: &Row| row.iter().filter(|cell| is_known(&Name::new(cell))).count();

    // A comment is a header only if it has a name for each column.
    let is_remark = |row: &Row| {
        row.cell(0).starts_with('#') && usual_width.is_some_and(|usual| row.width() < usual.0)
    };

    // Names that we know settle it. Lines of a title may hold values, and look like data.
    let top = &rows[..rows.len().min(100)];
    let named = top
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, row)| 2 * row.iter().filter(|cell| is_value(cell)).count() < row.width());
    let named = named.filter(|(_, row)| !is_remark(row));
    let best = named.map(|(at, row)| (at, known_names(row))).max_by_key(|named| named.1);
    let first_data = rows.iter().position(is_data);
    match (best, first_data) {
        (Some((at, 2..)), _) => (Some(at), at + 1),
        (_, Some(first)) => {
            let is_header = |&at: &usize| {
                rows[at].width() >= rows[first].width().min(2) && !is_remark(&rows[at])
            };
            (first.checked_sub(1).filter(is_header), first)
        }
        _ if rows.is_empty() => (None, 0),
        _ => (Some(0), 1),
    }
}
