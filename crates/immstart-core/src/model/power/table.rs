//! A table of levels, as it is given and as speeds.

use serde::{Deserialize, Serialize};

use super::Level;
use crate::model::range::{not_negative, positive, require};
use crate::setting;
use crate::{ModelError, message};

/// The most levels that a table may have.
pub(super) const LEVEL_LIMIT: usize = 4096;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    /// (level, watts).
    pub levels: Vec<(f64, f64)>,
    /// How fast each is, in any unit; empty if speed follows the level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub speeds: Vec<f64>,
}

impl Table {
    /// The table with these rows of (level, speed, watts).
    pub(super) fn measured(rows: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let (levels, mut speeds): (Vec<(f64, f64)>, Vec<f64>) =
            rows.into_iter().map(|(level, speed, watts)| ((level, watts), speed)).unzip();
        if levels.iter().map(|row| row.0).eq(speeds.iter().copied()) {
            speeds.clear();
        }
        Self { levels, speeds }
    }

    /// Checks and sorts the rows, and returns them slowest first, relative to `reference` or else the highest level.
    /// Of several with one speed, that with the fewest watts stands for all.
    pub(super) fn settle(&mut self, reference: Option<f64>) -> Result<Vec<Level>, ModelError> {
        let mut rows = self.checked_rows()?;
        rows.sort_by(|a, b| a.level.total_cmp(&b.level));
        rows.dedup();
        if let Some([a, b]) = rows.array_windows().find(|[a, b]| a.level == b.level) {
            let (level, how) = (a.level, format!("{} W and with {} W", a.watts, b.watts));
            let how = if a.watts == b.watts { "two speeds" } else { &how };
            let message =
                format!("level {level} is listed with {how}; keep one row for each level");
            return Err(ModelError::conflict("levels", message));
        }
        *self = Self::measured(rows.iter().map(|row| (row.level, row.speed, row.watts)));

        let reference = reference.unwrap_or(rows[rows.len() - 1].level);
        let unit = match rows.iter().find(|row| row.level == reference) {
            Some(row) => row.speed,
            None if self.speeds.is_empty() => reference,
            None => {
                let message = message!(
                    "{} is {reference}, but must be one of the table's levels, since their speeds were measured",
                    setting::reference_level
                );
                return Err(ModelError::conflict(setting::reference_level, message));
            }
        };
        rows.iter_mut().for_each(|row| row.speed /= unit);
        rows.sort_by(|a, b| a.speed.total_cmp(&b.speed).then(a.watts.total_cmp(&b.watts)));
        rows.dedup_by_key(|row| row.speed);
        Ok(rows)
    }

    fn checked_rows(&self) -> Result<Vec<Level>, ModelError> {
        let (count, speeds) = (self.levels.len(), self.speeds.len());

        let allowed = || format!("at most {LEVEL_LIMIT}, and at least 1");
        require((1..=LEVEL_LIMIT).contains(&count), "the number of levels", count as f64, allowed)?;
        let allowed = || format!("that of the levels, {count}");
        require(speeds == 0 || speeds == count, "the number of speeds", speeds as f64, allowed)?;
        let rows = self.levels.iter().enumerate().map(|(nth, &(level, watts))| {
            let speed = self.speeds.get(nth).copied().unwrap_or(level);
            positive("level", level)
                .and(positive("speed", speed))
                .and(not_negative("watts", watts))?;
            Ok(Level { level, speed, watts })
        });
        rows.collect()
    }
}
