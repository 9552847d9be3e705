//! A power model's settings, and the rules that they must keep.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::table::{LEVEL_LIMIT, Table};
use super::{Level, PowerLaw, PowerModel};
use crate::model::range::{if_given, not_negative, positive, require};
use crate::setting;
use crate::{ModelError, message};

/// The speeds that a reference level may have.
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-6..=1e6;

/// The settings of a [`PowerModel`], checked together by [`build`](Self::build).
///
/// ```
/// let server = immstart_core::PowerModel::builder()
///     .static_power(100.0)
///     .dynamic_power(80.0)
///     .max_speed(1.0)
///     .idle_power(95.0)
///     .wake_energy(20_000.0)
///     .build()?;
/// assert_eq!(server.watts(0.5), 110.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PowerBuilder {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) static_power: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) dynamic_power: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) alpha: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) levels: Vec<(f64, f64)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) speeds: Vec<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) classes: BTreeMap<String, Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reference_level: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) min_speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) max_speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) idle_power: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) wake_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) off_power: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) mix_levels: bool,
}

impl PowerBuilder {
    /// The most levels that a table may have.
    pub const LEVEL_LIMIT: usize = LEVEL_LIMIT;

    /// Sets the watts that a running job draws at any speed (default 0).
    #[must_use]
    pub fn static_power(self, watts: f64) -> Self {
        Self { static_power: Some(watts), ..self }
    }

    /// Sets the further watts at speed 1 (default 1).
    #[must_use]
    pub fn dynamic_power(self, watts: f64) -> Self {
        Self { dynamic_power: Some(watts), ..self }
    }

    /// Sets the exponent of the law (default 3).
    #[must_use]
    pub fn alpha(self, exponent: f64) -> Self {
        Self { alpha: Some(exponent), ..self }
    }

    /// Replaces the law, or an earlier table and its reference level, by rows of (level, watts) in any order.
    #[must_use]
    pub fn levels(self, rows: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.measured_levels(rows.into_iter().map(|(level, watts)| (level, level, watts)))
    }

    /// As [`levels`](Self::levels), by rows of (level, speed, watts), where speed does not follow the level. Speeds
    /// may be in any unit, and need not rise with the level.
    #[must_use]
    pub fn measured_levels(self, rows: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let Table { levels, speeds } = Table::measured(rows);
        Self {
            levels,
            speeds,
            classes: BTreeMap::new(),
            reference_level: None,
            static_power: None,
            dynamic_power: None,
            alpha: None,
            ..self
        }
    }

    /// Gives the jobs of one `class` a table of their own, as [`measured_levels`](Self::measured_levels) does for all.
    /// Every job then needs a class that has one.
    #[must_use]
    pub fn class_levels(
        mut self,
        class: impl Into<String>,
        rows: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        let mut classes = std::mem::take(&mut self.classes);
        classes.insert(class.into(), Table::measured(rows));
        Self { classes, ..self.levels([]) }
    }

    /// Sets the level, in the table's unit, that is speed 1 (default: the highest).
    #[must_use]
    pub fn reference_level(self, level: f64) -> Self {
        Self { reference_level: Some(level), ..self }
    }

    /// Sets the speed of the reference level (default 1), for machines that are faster or slower than those on which the
    /// jobs were recorded. The law, the table and the speed limits stay relative to that level.
    #[must_use]
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed).filter(|&speed| speed != 1.0), ..self }
    }

    /// Sets a floor on the speed.
    #[must_use]
    pub fn min_speed(self, speed: f64) -> Self {
        Self { min_speed: Some(speed), ..self }
    }

    /// Sets a ceiling on the speed, or lifts it.
    #[must_use]
    pub fn max_speed(self, speed: impl Into<Option<f64>>) -> Self {
        Self { max_speed: speed.into(), ..self }
    }

    /// Sets the watts of a machine that is on and runs nothing (default 0).
    #[must_use]
    pub fn idle_power(self, watts: f64) -> Self {
        Self { idle_power: Some(watts), ..self }
    }

    /// Lets machines switch off, at this energy for each off period.
    #[must_use]
    pub fn wake_energy(self, energy: f64) -> Self {
        Self { wake_energy: Some(energy), ..self }
    }

    /// Sets the watts of a machine that is off (default 0).
    #[must_use]
    pub fn off_power(self, watts: f64) -> Self {
        Self { off_power: Some(watts), ..self }
    }

    /// Lets a job change level once, so that it can have any mean speed between two levels.
    #[must_use]
    pub fn mix_levels(self) -> Self {
        Self { mix_levels: true, ..self }
    }

    /// Checks the settings and makes the model.
    ///
    /// # Errors
    /// If a value is out of range, a law is mixed with a table, the speed limits leave no speed, or a machine would
    /// draw more when idle than when running, or more when off than when idle.
    pub fn build(self) -> Result<PowerModel, ModelError> {
        let speed = self.speed.unwrap_or(1.0);
        require(SPEEDS.contains(&speed), setting::speed, speed, || "from 0.000001 to 1000000")?;
        if_given(not_negative, setting::min_speed, self.min_speed)?;
        if_given(positive, setting::max_speed, self.max_speed)?;
        let (floor, ceiling) =
            (self.min_speed.unwrap_or(0.0), self.max_speed.unwrap_or(f64::INFINITY));
        require(floor <= ceiling, setting::min_speed, floor, || {
            message!("at most {}, {ceiling}", setting::max_speed)
        })?;

        let model = if !self.classes.is_empty() {
            self.by_class()?
        } else if self.has_table() {
            self.by_table(floor, ceiling)?
        } else {
            PowerModel {
                law: Some(self.law()?),
                min_speed: floor,
                max_speed: ceiling,
                ..PowerModel::bare(self)
            }
        };
        model.given.validate_rest(model.lowest_running_power())?;
        Ok(if model.classes.is_empty() { model.sped_up(speed) } else { model })
    }

    /// Scales the table or the law to draw these `watts` at speed 1. No speed then draws less than an idle machine.
    ///
    /// # Errors
    /// If `watts` is not above the idle power, and as [`build`](Self::build).
    pub fn scaled_to(mut self, watts: f64) -> Result<Self, ModelError> {
        let idle = self.idle_power.unwrap_or(0.0);
        require(watts > idle, setting::busy_power, watts, || {
            message!("above {}, {idle}", setting::idle_power)
        })?;
        let running = Self { idle_power: None, wake_energy: None, off_power: None, ..self.clone() };
        let running = running.speed(1.0).build()?;
        let scaled = |old: f64| (old / running.watts(1.0) * watts).max(idle);
        if let Some(law) = running.law() {
            let fixed = scaled(law.static_power);
            return Ok(self.static_power(fixed).dynamic_power(watts - fixed));
        }
        let of_classes = self.classes.values_mut().flat_map(|table| &mut table.levels);
        self.levels.iter_mut().chain(of_classes).for_each(|row| row.1 = scaled(row.1));
        Ok(self)
    }

    fn has_table(&self) -> bool {
        !(self.levels.is_empty() && self.speeds.is_empty())
    }

    /// The model in which each class has these settings and its own table.
    fn by_class(mut self) -> Result<PowerModel, ModelError> {
        if self.has_table() {
            let message =
                "there is a table for all jobs and one for each class; give one or the other";
            return Err(ModelError::conflict("classes", message));
        }
        let (mut tables, mut classes) = (std::mem::take(&mut self.classes), BTreeMap::new());
        for (name, table) in &mut tables {
            let Table { levels, speeds } = std::mem::take(table);
            let of_class = |fault: ModelError| {
                let name = name.escape_debug();
                ModelError::conflict(
                    "classes",
                    message!("in the table of class \"{name}\", {}", fault.message()),
                )
            };
            if levels.is_empty() {
                return Err(of_class(ModelError::conflict(
                    "levels",
                    "there is no level; give at least one",
                )));
            }
            let model = Self { levels, speeds, ..self.clone() }.build().map_err(of_class)?;
            *table =
                Table { levels: model.given.levels.clone(), speeds: model.given.speeds.clone() };
            classes.insert(name.clone(), model);
        }
        let min_speed = classes.values().map(PowerModel::min_speed).fold(f64::INFINITY, f64::min);
        let max_speed = classes.values().map(PowerModel::max_speed).fold(0.0, f64::max);
        let (classes, given) = (classes.into_iter().collect(), Self { classes: tables, ..self });
        Ok(PowerModel { classes, min_speed, max_speed, ..PowerModel::bare(given) })
    }

    fn law(&self) -> Result<PowerLaw, ModelError> {
        if self.reference_level.is_some() {
            return Err(ModelError::conflict(
                setting::reference_level,
                message!("{} needs a power table; add one, or drop it", setting::reference_level),
            ));
        }
        if self.mix_levels {
            let fault =
                message!("{} needs a power table; add one, or drop it", setting::mix_levels);
            return Err(ModelError::conflict(setting::mix_levels, fault));
        }
        let alpha = self.alpha.unwrap_or(3.0);
        require(alpha > 1.0 && alpha <= 20.0, setting::alpha, alpha, || "above 1 and at most 20")?;
        if_given(not_negative, setting::static_power, self.static_power)?;
        if_given(positive, setting::dynamic_power, self.dynamic_power)?;
        Ok(PowerLaw {
            static_power: self.static_power.unwrap_or(0.0),
            dynamic_power: self.dynamic_power.unwrap_or(1.0),
            alpha,
        })
    }

    /// The model with the table's levels between `floor` and `ceiling`: at least one.
    fn by_table(self, floor: f64, ceiling: f64) -> Result<PowerModel, ModelError> {
        if self.alpha.or(self.static_power).or(self.dynamic_power).is_some() {
            return Err(ModelError::conflict(
                "levels",
                message!(
                    "a power table replaces {}, {} and {}; give the table or those",
                    setting::alpha,
                    setting::static_power,
                    setting::dynamic_power
                ),
            ));
        }
        if_given(positive, setting::reference_level, self.reference_level)?;
        let mut table = Table { levels: self.levels, speeds: self.speeds };
        let all_levels = table.settle(self.reference_level)?;
        let is_allowed = |level: &&Level| (floor..=ceiling).contains(&level.speed);
        let levels: Vec<Level> = all_levels.iter().filter(is_allowed).copied().collect();
        let (Some(first), Some(last)) = (levels.first(), levels.last()) else {
            let reference = self.reference_level.unwrap_or(table.levels[table.levels.len() - 1].0);
            let (slowest, fastest) = (all_levels[0].speed, all_levels[all_levels.len() - 1].speed);
            return Err(ModelError::conflict(
                setting::min_speed,
                format!(
                    "the speed limits exclude every level; they are relative to the reference level, {reference}, \
                     so the table's speeds run from {slowest:.4} to {fastest:.4}"
                ),
            ));
        };
        let (min_speed, max_speed) = (first.speed, last.speed);
        let given = Self { levels: table.levels, speeds: table.speeds, ..self };
        let mixed = if given.mix_levels { lower_hull(&levels) } else { Vec::new() };
        Ok(PowerModel {
            levels,
            all_levels,
            mixed,
            min_speed,
            max_speed,
            ..PowerModel::bare(given)
        })
    }

    /// Checks what a machine draws between jobs.
    fn validate_rest(&self, lowest_running: f64) -> Result<(), ModelError> {
        if_given(not_negative, setting::idle_power, self.idle_power)?;
        if_given(not_negative, setting::wake_energy, self.wake_energy)?;
        if_given(not_negative, setting::off_power, self.off_power)?;
        let (idle, off) = (self.idle_power.unwrap_or(0.0), self.off_power.unwrap_or(0.0));
        require(idle <= lowest_running, setting::idle_power, idle, || {
            let static_power_or = if !self.has_table() {
                message!("{} or ", setting::static_power)
            } else {
                "".into()
            };
            message!(
                "at most the lowest running power, {lowest_running} (running power includes it: raise {}{})",
                static_power_or,
                setting::min_speed
            )
        })?;
        if self.off_power.is_some() && self.wake_energy.is_none() {
            return Err(ModelError::conflict(
                setting::off_power,
                message!(
                    "{} needs a {}, without which machines never switch off",
                    setting::off_power,
                    setting::wake_energy
                ),
            ));
        }
        require(off <= idle, setting::off_power, off, || {
            message!("at most {}, {idle}", setting::idle_power)
        })
    }
}

/// Those of `levels`, which rise, that no mix of two others beats.
fn lower_hull(levels: &[Level]) -> Vec<Level> {
    let slope = |from: &Level, to: &Level| (to.watts - from.watts) / (to.speed - from.speed);
    let mut hull: Vec<Level> = Vec::new();
    for level in levels {
        while let [.., before, last] = &hull[..]
            && slope(before, last) > slope(last, level)
        {
            hull.pop();
        }
        hull.push(*level);
    }
    hull
}

impl TryFrom<PowerBuilder> for PowerModel {
    type Error = ModelError;

    fn try_from(builder: PowerBuilder) -> Result<Self, ModelError> {
        builder.build()
    }
}

impl From<PowerModel> for PowerBuilder {
    fn from(model: PowerModel) -> Self {
        model.given
    }
}
