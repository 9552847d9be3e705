//! The column that says on how many processors, GPUs or nodes a job ran.

use immstart_core::message;

use super::chooser::Chooser;
use super::field::{Field, counted_thing};
use crate::Widths;
use crate::cell::{Spelling, is_unknown};
use crate::error::ReadErrorKind::{Options, Value};
use crate::error::{Quoted, Result};
use crate::options::{COLUMN, PARALLEL};
use crate::table::Name;

/// The count in `cell`, or 0 if it is not known. Slurm writes 2048 as `2K`.
#[inline]
pub(super) fn count(spelling: &Spelling, cell: &str) -> Result<f64> {
    if is_unknown(cell) {
        return Ok(0.0);
    }
    let (digits, scale) = cell.strip_suffix('K').map_or((cell, 1.0), |digits| (digits, 1024.0));
    match spelling.number(digits)? {
        count if count >= 0.0 || count == -1.0 => Ok(count.max(0.0) * scale),
        _ => Err(Value.because(format!("{} is not a count; correct it", Quoted(cell)))),
    }
}

/// What to call the things that a column of this name counts.
pub(super) fn name_of_one(name: &Name) -> &'static str {
    match counted_thing(&name.key) {
        Some("node") => "node",
        _ if name.key.contains("gpu") => "GPU",
        _ if name.key == "width" => "machine",
        _ => "processor",
    }
}

impl Chooser<'_> {
    pub(super) fn processors(&self) -> Result<Option<usize>> {
        if self.options.widths == Widths::Serial {
            return Ok(None);
        }
        let (table, chosen) = (self.table, self.chosen(Field::Processors)?);
        // A list of nodes is no count, and where most jobs have no GPU another column says more.
        let merit = |column: usize| {
            let rank = Field::Processors.rank(&table.names[column])?;
            let spelling = table.spelling(self.options, &[column]);
            let counts: Vec<_> =
                table.known_cells(column).map(|cell| count(&spelling, cell).ok()).collect();
            let positive = counts.iter().filter(|&&count| count > Some(0.0)).count();
            let thing = name_of_one(&table.names[column]);
            let is_rare = thing == "GPU" && 2 * positive <= counts.len();
            // A machine is a node or a GPU, unless it has slots for processors.
            let is_part_of_machine = thing == "processor" && self.options.slots.is_none();
            (2 * counts.iter().flatten().count() >= counts.len()).then_some((
                positive == 0,
                is_rare,
                is_part_of_machine,
                rank,
                column,
            ))
        };
        let best = || (0..table.names.len()).filter_map(merit).min().map(|(.., column)| column);
        let column = chosen.unwrap_or_else(best);
        if column.is_none() && chosen.is_none() && self.options.widths == Widths::Required {
            return Err(Options.because(message!(
                "{} needs a column of processors, GPUs or nodes; add {}; {}",
                PARALLEL,
                COLUMN.to("processors=COLUMN"),
                table.listing()
            )));
        }
        Ok(column)
    }
}
