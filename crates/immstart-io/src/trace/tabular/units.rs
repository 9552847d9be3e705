//! The unit of the plain numbers in each column of times.

use crate::cell::is_unknown;
use crate::error::ReadErrorKind::Value;
use crate::error::{Quoted, Result};
use crate::table::{Row, Table};
use crate::{ReadOptions, TimeUnit};

#[derive(Clone, Copy)]
enum Unit {
    /// By the column's name, or by the user for this column.
    Named(TimeUnit),
    /// By another column, row by row: `latency.unit` for `latency.value`, or `latency_unit` for `latency`.
    Beside(usize),
    /// By the user for all columns, or else by nobody.
    Common(Option<TimeUnit>),
}

pub(super) struct Units(Vec<Unit>);

impl Units {
    pub(super) fn of(table: &Table, options: &ReadOptions) -> Self {
        let mut units = vec![Unit::Common(options.time_unit); table.names.len()];
        let holds_units =
            |column| table.known_cells(column).next().and_then(TimeUnit::named).is_some();
        for (beside, name) in table.names.iter().enumerate() {
            let owner = name.key.strip_suffix("unit").or_else(|| name.key.strip_suffix("units"));
            let Some(owner) = owner.filter(|_| holds_units(beside)) else { continue };
            for (unit, other) in units.iter_mut().zip(&table.names) {
                if matches!(other.key.strip_prefix(owner), Some("" | "value")) {
                    *unit = Unit::Beside(beside);
                }
            }
        }
        let by_name = table.names.iter().map(|name| name.unit).enumerate();
        let by_user = options.column.iter().filter_map(|choice| choice.locate(table).ok()?);
        for (column, unit) in by_name.chain(by_user) {
            units[column] = unit.map_or(units[column], Unit::Named);
        }
        Self(units)
    }

    pub(super) fn named(&self, column: usize) -> Option<TimeUnit> {
        if let Unit::Named(unit) = self.0[column] { Some(unit) } else { None }
    }

    /// Whether the column gives the units of another.
    pub(super) fn holds_units(&self, column: usize) -> bool {
        self.0.iter().any(|unit| matches!(unit, &Unit::Beside(beside) if beside == column))
    }

    /// Whether the column goes by the unit for all columns.
    pub(super) fn is_common(&self, column: usize) -> bool {
        matches!(self.0[column], Unit::Common(_))
    }

    /// Whether the column is taken as seconds since nothing says otherwise.
    pub(super) fn is_assumed(&self, column: usize) -> bool {
        matches!(self.0[column], Unit::Common(None))
    }

    #[inline]
    pub(super) fn at(&self, row: &Row, column: usize) -> Result<TimeUnit> {
        match self.0[column] {
            Unit::Named(unit) => Ok(unit),
            Unit::Common(unit) => Ok(unit.unwrap_or_default()),
            Unit::Beside(beside) => TimeUnit::named(row.cell(beside)).ok_or_else(|| {
                let unit = row.cell(beside);
                let fault =
                    if is_unknown(unit) { "missing".into() } else { Quoted(unit).to_string() };
                Value.because(format!(
                    "its unit is {fault}; write one of ns, us, ms, s, min, h and d"
                ))
            }),
        }
    }
}
