//! What a user says of a table of measurements: which column holds what, and which rows count.

use std::str::FromStr;

use crate::OptionError;
use crate::error::Quoted;
use crate::options::choose;

/// What a column of measurements can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Level,
    Speed,
    Time,
    Watts,
    Energy,
    Class,
}

/// Which column of a power table holds a field: `FIELD=SOURCE`, where the source is a name or a number from 1, and may
/// end in a unit, as in `watts=draw:mW`.
///
/// `level` names a row. `speed`, or `time` for a run time, says how fast it is; without either, speed follows the level.
/// Its power is `watts`, or `energy` over `time`. With `class`, each class has a table of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PowerColumn {
    pub(super) field: Field,
    pub(super) source: String,
}

impl PowerColumn {
    /// Whether it asks for a table for each class.
    #[doc(hidden)]
    pub fn is_class(&self) -> bool {
        self.field == Field::Class
    }
}

impl FromStr for PowerColumn {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (field, source) = split(text, "FIELD=SOURCE, such as watts=power.draw")?;
        let fields: &[(&[&str], Field)] = &[
            (&["level"], Field::Level),
            (&["speed"], Field::Speed),
            (&["time"], Field::Time),
            (&["watts", "power"], Field::Watts),
            (&["energy"], Field::Energy),
            (&["class"], Field::Class),
        ];
        Ok(Self {
            field: choose(field, "a field of a power table", fields)?,
            source: source.into(),
        })
    }
}

/// Which rows of a power table count: `COLUMN=VALUE`. A row must have one of the values given for each column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PowerFilter {
    pub(super) column: String,
    pub(super) value: String,
}

impl FromStr for PowerFilter {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (column, value) = split(text, "COLUMN=VALUE, such as gpu=0")?;
        Ok(Self { column: column.into(), value: value.into() })
    }
}

fn split<'a>(text: &'a str, form: &str) -> Result<(&'a str, &'a str), OptionError> {
    let sides = text.split_once('=').map(|(left, right)| (left.trim(), right.trim()));
    sides
        .filter(|(left, right)| !left.is_empty() && !right.is_empty())
        .ok_or_else(|| OptionError(format!("{} is not {form}", Quoted(text))))
}
