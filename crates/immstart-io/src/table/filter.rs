//! Which rows of a table count.

use std::collections::BTreeMap;
use std::str::FromStr;

use immstart_core::{Setting, message};

use super::{Row, Table};
use crate::cell::measure::{is_unit, with_unit};
use crate::error::ReadErrorKind::Empty;
use crate::error::{Quoted, Result};
use crate::options::sides;
use crate::{OptionError, ReadError};

/// Which rows of a table count: `COLUMN=VALUE`. A row must have one of the values given for each column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowFilter {
    pub(crate) column: String,
    pub(crate) value: String,
}

impl FromStr for RowFilter {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (column, value) = sides(text, "COLUMN=VALUE, such as gpu=0")?;
        Ok(Self { column: column.into(), value: value.into() })
    }
}

/// The values that are wanted in each column.
pub(crate) struct Filter<'a>(pub BTreeMap<usize, Vec<&'a str>>);

impl<'a> Filter<'a> {
    pub(crate) fn new(
        filters: &'a [RowFilter],
        find: impl Fn(&str) -> Result<usize>,
    ) -> Result<Self> {
        let mut wanted = BTreeMap::<_, Vec<_>>::new();
        for filter in filters {
            wanted.entry(find(&filter.column)?).or_default().push(&*filter.value);
        }
        Ok(Self(wanted))
    }

    /// `877` is also `877.0` and `877 MHz`.
    pub(crate) fn keeps(&self, row: &Row) -> bool {
        let matches = |cell: &str, value: &str| {
            let [(number, unit), (wanted, wanted_unit)] = [cell, value].map(with_unit);
            let is_same_unit = unit == wanted_unit || (wanted_unit.is_empty() && is_unit(unit));
            cell == value
                || (is_same_unit
                    && number.parse::<f64>().is_ok_and(|number| wanted.parse() == Ok(number)))
        };
        self.0
            .iter()
            .all(|(&column, values)| values.iter().any(|value| matches(row.cell(column), value)))
    }

    pub(crate) fn none_left(&self, table: &Table, setting: Setting) -> ReadError {
        let offer = |&column: &usize| {
            let mut values: Vec<_> = table.known_cells(column).collect();
            values.sort_unstable();
            values.dedup();
            let shown: Vec<_> =
                values.iter().take(30).map(|value| Quoted(value).to_string()).collect();
            format!("column {} has {}", table.label(column), shown.join(", "))
        };
        let offers: Vec<_> = self.0.keys().map(offer).collect();
        Empty.because(message!("no row is left by {}; {}", setting, offers.join("; ")))
    }
}
