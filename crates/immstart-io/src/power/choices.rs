//! What a user says of a table of measurements: which column holds what.

use std::str::FromStr;

use crate::OptionError;
use crate::options::{choose, sides};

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
    pub fn is_class(&self) -> bool {
        self.field == Field::Class
    }
}

impl FromStr for PowerColumn {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (field, source) = sides(text, "FIELD=SOURCE, such as watts=power.draw")?;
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
