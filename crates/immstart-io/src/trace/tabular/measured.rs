//! The column that says what each job was measured to draw.

use immstart_core::message;

use super::chooser::Chooser;
use super::field::Field;
use crate::cell::measure::{JOULES, Scale, Units, WATTS, scale_of, unit_in, with_unit};
use crate::cell::{Notation, is_unknown};
use crate::error::ReadErrorKind::{Options, Value};
use crate::error::{Quoted, Result};
use crate::table::Row;
use crate::{Note, setting};

/// Slurm's mark for no value, and a counter that ran backwards, are both near 2⁶⁴.
const NO_VALUE: f64 = 1e19;

pub(super) struct Measured {
    pub field: Field,
    pub column: usize,
    scale: Scale,
    /// Whether it is Slurm's, which covers the whole of each node that a job touches.
    pub covers_nodes: bool,
}

fn units_of(field: Field) -> Units {
    if field == Field::Energy { JOULES } else { WATTS }
}

impl Measured {
    /// The column that the user chose, or else one with a usual name.
    pub(super) fn of(chooser: &Chooser<'_>, notes: &mut Vec<Note>) -> Result<Option<Self>> {
        let mut found = Vec::new();
        for field in Field::all().filter(|field| field.is_measured()) {
            found.extend(chooser.optional(field, false, notes)?.map(|column| (field, column)));
        }
        let choice = |field| chooser.options.column.iter().rfind(|choice| choice.field == field);
        let Some(&(field, column)) = found.iter().min_by_key(|it| choice(it.0).is_none()) else {
            return Ok(None);
        };
        let name = &chooser.table.names[column];
        let given = choice(field).and_then(|choice| choice.with_measure()).map(|both| both.1);
        let named = unit_in(&name.text, JOULES).or(unit_in(&name.text, WATTS)).map(|both| both.0);
        let unit = given.or(named.as_deref());
        let scale = unit.map_or(Some((1.0, 1.0)), |unit| scale_of(unit, units_of(field)));
        let scale = scale.ok_or_else(|| {
            Options.because(message!(
                "column {} is in {}; take joules or kWh with {}, and watts with {}",
                chooser.table.label(column),
                unit.unwrap_or_default(),
                setting::column.to("energy=COLUMN"),
                setting::column.to("watts=COLUMN")
            ))
        })?;
        Ok(Some(Self { field, column, scale, covers_nodes: Field::Energy.rank(name).is_some() }))
    }

    /// The mean watts of the job in `row`, which ran for `work` seconds. A zero says that nothing was measured.
    pub(super) fn watts(&self, row: &Row, work: f64, spelling: Notation) -> Result<Option<f64>> {
        let cell = row.cell(self.column);
        if is_unknown(cell) {
            return Ok(None);
        }
        let (number, unit) = with_unit(cell);
        // `ConsumedEnergy` has a bare prefix.
        let prefix = ["K", "M", "G", "T", "P"]
            .iter()
            .zip([1e3, 1e6, 1e9, 1e12, 1e15])
            .find(|it| *it.0 == unit);
        let scale = match prefix {
            Some((_, times)) => Some((times * self.scale.0, self.scale.1)),
            None if unit.is_empty() => Some(self.scale),
            None => scale_of(unit, units_of(self.field)),
        };
        let value = spelling.number(number)?;
        let Some((times, over)) = scale.filter(|_| value >= 0.0 || value == -1.0) else {
            let (cell, name) = (Quoted(cell), self.field.name());
            return Err(Value.because(format!("{cell} cannot be a job's {name}; correct it")));
        };
        let (value, seconds) =
            (value * times / over, if self.field == Field::Energy { work } else { 1.0 });
        Ok((value > 0.0 && value < NO_VALUE).then_some(value / seconds))
    }
}
