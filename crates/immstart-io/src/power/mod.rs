//! Measured power at each speed.

mod choices;
mod columns;
#[cfg(feature = "fit")]
mod fit;
mod measurements;
mod platform;
mod simgrid;

use crate::Note;
use crate::setting;
use std::collections::BTreeMap;

pub use choices::PowerColumn;
#[cfg(feature = "fit")]
pub use fit::{FitError, PowerFit};
use immstart_core::{PowerBuilder, PowerModel, message};
use measurements::Repeats;

use crate::document::{Outline, parse_power_model};
use crate::error::ReadErrorKind::{Options, Value};
use crate::error::Result;
use crate::input::Text;
use crate::{ReadError, ReadOptions, Source};

/// The levels in a power file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PowerTable {
    levels: Vec<(f64, f64)>,
    /// How fast each of those is, in any unit.
    speeds: Vec<f64>,
    /// Whose each is; empty if all jobs share one table.
    classes: Vec<String>,
    reference_level: Option<f64>,
    idle_power: Option<f64>,
    boot_time: Option<f64>,
    hosts: Vec<HostKind>,
    notes: Vec<Note>,
}

/// One of several kinds of host in a platform.
#[derive(Debug, Clone, PartialEq)]
pub struct HostKind {
    /// The id of the first.
    pub name: String,
    /// How many there are.
    pub machines: usize,
    /// Their top speed over that of the commonest kind.
    pub speed: f64,
    /// Their levels.
    pub table: PowerTable,
}

impl PowerTable {
    /// Each level, in the file's own unit and order, with its watts. One that was measured twice is there twice.
    pub fn levels(&self) -> &[(f64, f64)] {
        &self.levels
    }

    /// The watts of an idle machine, if the file has them.
    pub fn idle_power(&self) -> Option<f64> {
        self.idle_power
    }

    /// The seconds that a machine takes to boot, if the file has them.
    pub fn boot_time(&self) -> Option<f64> {
        self.boot_time
    }

    /// If the file is a platform with several kinds of host, those in its order. The table itself is the commonest one's.
    pub fn hosts(&self) -> &[HostKind] {
        &self.hosts
    }

    /// One line for each choice that the reader made.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Gives `power` these levels, and the file's idle power if it has one.
    #[must_use]
    pub fn apply(&self, power: PowerBuilder) -> PowerBuilder {
        let power = self.levels_for(power);
        let power = self.reference_level.into_iter().fold(power, PowerBuilder::reference_level);
        self.idle_power.into_iter().fold(power, PowerBuilder::idle_power)
    }

    /// Gives `power` the levels alone.
    #[must_use]
    pub fn levels_for(&self, power: PowerBuilder) -> PowerBuilder {
        if self.classes.is_empty() {
            return power.measured_levels(self.rows());
        }
        let mut tables = BTreeMap::<_, Vec<_>>::new();
        self.classes
            .iter()
            .zip(self.rows())
            .for_each(|(class, row)| tables.entry(class).or_default().push(row));
        tables
            .into_iter()
            .fold(power.levels([]), |power, (class, rows)| power.class_levels(class, rows))
    }

    /// Each level with its speed and its watts.
    fn rows(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        self.levels.iter().zip(&self.speeds).map(|(&(level, watts), &speed)| (level, speed, watts))
    }
}

impl ReadOptions {
    /// Reads levels from CSV, a SimGrid platform or a saved power model. Of the options, those for power and the
    /// decimal mark apply.
    ///
    /// ```
    /// use immstart_io::model::PowerModel;
    /// use immstart_io::{ReadOptions, Source};
    ///
    /// let table = ReadOptions::new().read_power(Source::new("gpu", &b"mhz,watts\n700,60\n1400,180\n"[..]))?;
    /// assert_eq!(table.apply(PowerModel::builder()).build()?.watts(0.5), 60.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, has no levels, a bad value or a level with two powers, or its columns cannot be told
    /// apart.
    pub fn read_power<'a>(&self, source: impl Into<Source<'a>>) -> Result<PowerTable, ReadError> {
        self.read_levels(source.into(), Repeats::Refused)
    }

    /// As [`read_power`](Self::read_power), but for fitting a law: a level may have been measured many times.
    ///
    /// # Errors
    /// If the file cannot be read, has no levels or a bad value, or its columns cannot be told apart.
    pub fn read_measurements<'a>(
        &self,
        source: impl Into<Source<'a>>,
    ) -> Result<PowerTable, ReadError> {
        self.read_levels(source.into(), Repeats::Kept)
    }

    fn read_levels(&self, source: Source<'_>, repeats: Repeats) -> Result<PowerTable> {
        let table = source.read(|text| {
            let start = text.loaded();
            let is_platform = start.trim_start().starts_with('<');
            if !is_platform && Outline::of_json(start).or_else(|| Outline::of_ron(start)).is_none()
            {
                measurements::read(text, self, repeats)
            } else if is_platform && self.power_column.is_empty() {
                simgrid::read(text, &self.power_where)
            } else if !(self.power_column.is_empty() && self.power_where.is_empty()) {
                Err(Options.because(message!(
                    "it has no columns; drop {} and {}",
                    setting::power_column,
                    setting::power_where
                )))
            } else {
                read_saved(text)
            }
        })?;
        Ok(table)
    }
}

fn read_saved(text: &mut Text<'_>) -> Result<PowerTable> {
    let model = parse_power_model(text)?;
    if model.law().is_some() {
        return Err(Value.because(message!(
            "it is a power law and no table; use {}, {} and {}",
            setting::alpha,
            setting::static_power,
            setting::dynamic_power
        )));
    }
    let mut table = PowerTable {
        reference_level: model.reference_level(),
        idle_power: Some(model.idle_power()).filter(|&watts| watts > 0.0),
        notes: Vec::from_iter(
            model.switch_off().map(|off| switch_off_note(off.off_power, Some(off.wake_energy))),
        ),
        ..PowerTable::default()
    };
    let mut add = |class: Option<&str>, levels: &PowerModel| {
        for level in levels.levels() {
            table.levels.push((level.level, level.watts));
            table.speeds.push(if model.has_own_speeds() { level.speed } else { level.level });
            table.classes.extend(class.map(String::from));
        }
    };
    add(None, &model);
    model.classes().for_each(|(class, levels)| add(Some(class), levels));
    Ok(table)
}

fn switch_off_note(off_power: f64, wake_energy: Option<f64>) -> Note {
    let wake = match wake_energy {
        Some(joules) => message!("{}", setting::wake_energy.to((joules * 1e3).round() / 1e3)),
        None => message!("{}, the joules to shut down and boot", setting::wake_energy.to("X")),
    };
    let off = setting::off_power.to(off_power);
    Note::new(
        "can-switch-off",
        message!("these machines can switch off; to let them, add {} {}", off, wake),
    )
}
