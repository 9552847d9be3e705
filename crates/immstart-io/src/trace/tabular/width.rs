//! The column that says on how many processors, GPUs or nodes a job ran.

use crate::setting;
use immstart_core::message;

use super::chooser::Chooser;
use super::field::{Field, counted_thing};
use super::tres;
use crate::Widths;
use crate::cell::{Notation, is_unknown};
use crate::error::ReadErrorKind::{Options, Value};
use crate::error::{Quoted, Result};
use crate::table::{Name, Table};

/// Where a table counts what its jobs hold.
pub(super) struct Width {
    pub column: usize,
    /// The column's name or, for a list of resources, that of a column with only this one.
    name: Name,
    resource: Option<&'static str>,
}

impl Width {
    fn plain(table: &Table, column: usize) -> Self {
        Self { column, name: table.names[column].clone(), resource: None }
    }

    fn listed(table: &Table, column: usize, resource: &'static str) -> Self {
        let kind = if table.names[column].key.contains("req") { "req" } else { "alloc" };
        Self { column, name: Name::new(&format!("{kind}{resource}s")), resource: Some(resource) }
    }

    /// The count in `cell`, or 0 if it has none.
    #[inline]
    pub(super) fn count(&self, spelling: &Notation, cell: &str) -> Result<f64> {
        let no_count = || Value.because(format!("{} is not a count; correct it", Quoted(cell)));
        // Slurm writes 2048 as `2K`.
        let number = |text: &str| {
            let (digits, scale) =
                text.strip_suffix('K').map_or((text, 1.0), |digits| (digits, 1024.0));
            match spelling.number(digits)? {
                count if count >= 0.0 || count == -1.0 => Ok(count.max(0.0) * scale),
                _ => Err(no_count()),
            }
        };
        match self.resource {
            _ if is_unknown(cell) => Ok(0.0),
            None => number(cell),
            Some(resource) => tres::counts(cell, resource)
                .ok_or_else(no_count)?
                .iter()
                .map(|count| number(count))
                .sum(),
        }
    }

    /// What to call the things that it counts.
    pub(super) fn name_of_one(&self) -> &'static str {
        match counted_thing(&self.name.key) {
            Some("node") => "node",
            _ if self.counts_gpus() => "GPU",
            _ if self.name.key == "width" => "machine",
            _ => "processor",
        }
    }

    pub(super) fn counts_gpus(&self) -> bool {
        self.name.key.contains("gpu")
    }
}

impl Chooser<'_> {
    /// Orders the counts, the best first; `None` if this one holds none, as a list of nodes does.
    fn demerit(&self, width: &Width) -> Option<impl Ord + use<>> {
        let (table, column) = (self.table, width.column);
        let rank = Field::Processors.rank(&width.name)?;
        let spelling = table.spelling(self.options, &[column]);
        let counts: Vec<_> =
            table.known_cells(column).map(|cell| width.count(&spelling, cell).ok()).collect();
        let positive = counts.iter().filter(|&&count| count > Some(0.0)).count();
        let holds_counts = 2 * counts.iter().flatten().count() >= counts.len()
            && (positive > 0 || !width.counts_gpus());
        // Where most jobs have no GPU, another column says more.
        let is_rare = width.counts_gpus() && 2 * positive <= table.sample.len();
        // A machine is a node or a GPU, unless it has slots for processors.
        let is_part_of_machine = width.name_of_one() == "processor" && self.options.slots.is_none();
        let is_request = width.name.key.contains("req");
        holds_counts.then_some((
            positive == 0,
            is_rare,
            is_part_of_machine,
            rank,
            is_request,
            column,
        ))
    }

    pub(super) fn processors(&self) -> Result<Option<Width>> {
        if self.options.widths == Widths::Serial {
            return Ok(None);
        }
        let table = self.table;
        let best = |widths: Vec<Width>| {
            let ranked =
                widths.into_iter().filter_map(|width| Some((self.demerit(&width)?, width)));
            ranked.min_by(|a, b| a.0.cmp(&b.0)).map(|best| best.1)
        };
        let listed =
            |column| tres::RESOURCES.map(|resource| Width::listed(table, column, resource));
        let chosen = self.chosen(Field::Processors)?;
        let column = match (chosen, self.options.chosen_resource()) {
            (Some(None), _) => None,
            (Some(Some(column)), Some(resource)) => Some(Width::listed(table, column, resource)),
            (Some(Some(column)), None) => {
                let has_lists =
                    table.known_cells(column).any(|cell| tres::counts(cell, "cpu").is_some());
                let listed = has_lists.then(|| best(listed(column).into())).flatten();
                listed.or_else(|| Some(Width::plain(table, column)))
            }
            (None, _) => {
                let columns = 0..table.names.len();
                let lists =
                    columns.clone().filter(|&it| tres::NAMES.contains(&&*table.names[it].key));
                best(
                    columns
                        .map(|it| Width::plain(table, it))
                        .chain(lists.flat_map(listed))
                        .collect(),
                )
            }
        };
        if column.is_none() && chosen.is_none() && self.options.widths == Widths::Required {
            return Err(Options.because(message!(
                "{} needs a column of processors, GPUs or nodes; add {}; {}",
                setting::parallel,
                setting::column.to("processors=COLUMN"),
                table.listing()
            )));
        }
        Ok(column)
    }
}
