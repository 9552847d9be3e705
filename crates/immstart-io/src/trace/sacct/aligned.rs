//! `sacct`'s default output: columns under a rule of dashes.
//!
//! Slurm cuts text that is too long and ends it with `+`, but lets times and numbers push the rest of the row right.

use super::shape::Shape;
use super::{is_header, is_rule};
use crate::error::ReadErrorKind::{Ambiguous, Malformed, Value};
use crate::error::{Quoted, Result};
use crate::input::Text;
use crate::table::{Name, Row, Rows, Table, take_sample, title_note};
use crate::trace::{Collector, tabular};
use crate::{ReadOptions, cell, limits};

const REMEDY: &str = "run sacct again with --parsable2, which cuts and shifts nothing";

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let (mut header, mut lines, mut ends) = (Row::default(), 0_usize, Vec::new());
    while let Some((line, _)) = text.next_line()? {
        if is_rule(line.trim_end()) {
            let last_dashes =
                line.match_indices('-').filter(|&(at, _)| !line[at + 1..].starts_with('-'));
            ends.extend(last_dashes.map(|(at, _)| at + 1).take(limits::COLUMNS));
            break;
        } else if !line.trim().is_empty() {
            (header.text, lines) = (line.into(), lines + 1);
        }
    }
    cut(&mut header, &ends);
    let names: Vec<Name> = header.iter().map(Name::new).collect();
    let column = |keys: &[&str]| names.iter().position(|name| keys.contains(&&*name.key));
    let (id, owner) = (column(&["jobid"]), column(&["partition", "user"]));
    let mut rows =
        Aligned { text, ends, shape: Shape::of_header(&names), id, owner, last_job: String::new() };
    let notes = title_note(lines.saturating_sub(1)).into_iter().collect();
    let table = Table { names, sample: take_sample(&mut rows)?, notes };
    tabular::read_jobs(&table, &mut rows, tabular::Origin::Sacct, options, collector).map_err(
        |error| if error.kind() == Value { error.advising(format!("or {REMEDY}")) } else { error },
    )
}

/// Cuts `row` into cells that end at `ends`, or as much later as a word runs on. Says whether one did.
fn cut(row: &mut Row, ends: &[usize]) -> bool {
    let line = row.text.trim_end().as_bytes();
    let (mut start, mut shift) = (0, 0);
    for (column, end) in (1..).zip(ends) {
        let rest = line.get(end + shift..).unwrap_or_default();
        shift += rest.iter().take_while(|&&byte| byte != b' ' || column == ends.len()).count();
        let cell = start..line.len().min(end + shift);
        start = cell.end;
        row.cells.push(cell);
    }
    shift > 0
}

struct Aligned<'a, 'b> {
    text: &'a mut Text<'b>,
    /// Where each column ends.
    ends: Vec<usize>,
    shape: Shape,
    id: Option<usize>,
    /// A column that jobs fill and steps leave blank.
    owner: Option<usize>,
    last_job: String,
}

impl Aligned<'_, '_> {
    /// Gives the id of a step its dot back, where Slurm cut it off.
    fn mark_step(&mut self, row: &mut Row, column: usize) -> Result<()> {
        let id = row.cell(column);
        if id.contains('.') {
            return Ok(());
        }
        // A range of tasks in brackets has not started, and has no steps.
        if let Some(start) = id.strip_suffix('+').filter(|_| !id.contains('[')) {
            let follows_its_job = self.last_job.starts_with(start);
            if self.owner.map_or(follows_its_job, |owner| row.cell(owner).is_empty()) {
                row.set(column, &format!("{start}.+"));
                return Ok(());
            } else if self.owner.is_none() {
                return Err(Ambiguous.because(format!(
                    "the id {} is cut short, and may be a job's or a step's; {REMEDY}",
                    Quoted(id)
                )));
            }
        }
        id.clone_into(&mut self.last_job);
        Ok(())
    }
}

impl Rows for Aligned<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            if cell::trim(line).is_empty() || is_rule(line.trim_end()) {
                continue;
            }
            row.start(number);
            row.text.push_str(line);
            // Slurm counts bytes, and those of another encoding have grown in decoding.
            let has_moved = cut(row, &self.ends) || !line.is_ascii();
            let lacks_id = self.id.is_some_and(|id| !tabular::is_slurm_id(row.cell(id)));
            if (has_moved || lacks_id) && !self.shape.fit(row) {
                if is_header(&row.text, " ") {
                    return Ok(true);
                }
                return Err(Malformed
                    .because(format!("the values do not lie under their names; {REMEDY}"))
                    .at_line(number));
            }
            if let Some(id) = self.id {
                self.mark_step(row, id).map_err(|error| error.at_line(number))?;
            }
            return Ok(true);
        }
        Ok(false)
    }
}
