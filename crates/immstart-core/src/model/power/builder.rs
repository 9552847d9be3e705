//! A power model's settings, and the rules that they must keep.

use serde::{Deserialize, Serialize};

use super::{Level, PowerLaw, PowerModel};
use crate::error::message::setting;
use crate::model::range::{if_given, not_negative, positive, require};
use crate::{ModelError, message};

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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reference_level: Option<f64>,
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
}

impl PowerBuilder {
    /// The most levels that a table may have.
    pub const LEVEL_LIMIT: usize = 4096;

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
        let levels = rows.into_iter().collect();
        Self {
            levels,
            reference_level: None,
            static_power: None,
            dynamic_power: None,
            alpha: None,
            ..self
        }
    }

    /// Sets the level, in the table's unit, that is speed 1 (default: the fastest).
    #[must_use]
    pub fn reference_level(self, level: f64) -> Self {
        Self { reference_level: Some(level), ..self }
    }

    /// Sets a floor on the speed.
    #[must_use]
    pub fn min_speed(self, speed: f64) -> Self {
        Self { min_speed: Some(speed), ..self }
    }

    /// Sets a ceiling on the speed.
    #[must_use]
    pub fn max_speed(self, speed: f64) -> Self {
        Self { max_speed: Some(speed), ..self }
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

    /// Checks the settings and makes the model.
    ///
    /// # Errors
    /// If a value is out of range, a law is mixed with a table, the speed limits leave no speed, or a machine would
    /// draw more when idle than when running, or more when off than when idle.
    pub fn build(mut self) -> Result<PowerModel, ModelError> {
        if_given(not_negative, "min_speed", self.min_speed)?;
        if_given(positive, "max_speed", self.max_speed)?;
        let (floor, ceiling) =
            (self.min_speed.unwrap_or(0.0), self.max_speed.unwrap_or(f64::INFINITY));
        require(floor <= ceiling, "min_speed", floor, || {
            message!("at most {}, {ceiling}", setting("max_speed"))
        })?;

        let model = if self.levels.is_empty() {
            PowerModel {
                law: Some(self.law()?),
                levels: Vec::new(),
                min_speed: floor,
                max_speed: ceiling,
                given: self,
            }
        } else {
            let levels = self.table(floor, ceiling)?;
            let (min_speed, max_speed) = (levels[0].speed, levels[levels.len() - 1].speed);
            PowerModel { law: None, levels, min_speed, max_speed, given: self }
        };
        model.given.validate_rest(model.lowest_running_power())?;
        Ok(model)
    }

    fn law(&self) -> Result<PowerLaw, ModelError> {
        if self.reference_level.is_some() {
            return Err(ModelError::conflict(
                "reference_level",
                message!("{} needs a power table; add one, or drop it", setting("reference_level")),
            ));
        }
        let alpha = self.alpha.unwrap_or(3.0);
        require(alpha > 1.0 && alpha <= 20.0, "alpha", alpha, || "above 1 and at most 20")?;
        if_given(not_negative, "static_power", self.static_power)?;
        if_given(positive, "dynamic_power", self.dynamic_power)?;
        Ok(PowerLaw {
            static_power: self.static_power.unwrap_or(0.0),
            dynamic_power: self.dynamic_power.unwrap_or(1.0),
            alpha,
        })
    }

    /// Sorts the table, and returns its levels between `floor` and `ceiling`: at least one.
    fn table(&mut self, floor: f64, ceiling: f64) -> Result<Vec<Level>, ModelError> {
        if self.alpha.or(self.static_power).or(self.dynamic_power).is_some() {
            return Err(ModelError::conflict(
                "levels",
                message!(
                    "a power table replaces {}, {} and {}; give the table or those",
                    setting("alpha"),
                    setting("static_power"),
                    setting("dynamic_power")
                ),
            ));
        }
        let rows = self.levels.len();
        require(rows <= Self::LEVEL_LIMIT, "the number of levels", rows as f64, || {
            format!("at most {}", Self::LEVEL_LIMIT)
        })
        .map_err(ModelError::of_no_setting)?;
        if_given(positive, "reference_level", self.reference_level)?;
        for &(level, watts) in &self.levels {
            positive("level", level)
                .and(not_negative("watts", watts))
                .map_err(ModelError::of_no_setting)?;
        }
        self.levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.levels.dedup();
        if let Some([a, b]) = self.levels.array_windows().find(|[a, b]| a.0 == b.0) {
            return Err(ModelError::conflict(
                "levels",
                format!(
                    "level {} is listed with {} W and with {} W; keep one row for each level",
                    a.0, a.1, b.1
                ),
            ));
        }
        let reference = self.reference();
        let all = self.levels.iter().map(|&(level, watts)| Level {
            level,
            speed: level / reference,
            watts,
        });
        let within: Vec<Level> =
            all.filter(|level| (floor..=ceiling).contains(&level.speed)).collect();
        if within.is_empty() {
            let (slowest, fastest) =
                (self.levels[0].0 / reference, self.levels[self.levels.len() - 1].0 / reference);
            return Err(ModelError::conflict(
                "min_speed",
                format!(
                    "the speed limits exclude every level; they are relative to the reference level, {reference}, \
                 so the table's speeds run from {slowest:.4} to {fastest:.4}"
                ),
            ));
        }
        Ok(within)
    }

    pub(super) fn reference(&self) -> f64 {
        self.reference_level.or(self.levels.last().map(|row| row.0)).unwrap_or(1.0)
    }

    /// Checks what a machine draws between jobs.
    fn validate_rest(&self, lowest_running: f64) -> Result<(), ModelError> {
        if_given(not_negative, "idle_power", self.idle_power)?;
        if_given(not_negative, "wake_energy", self.wake_energy)?;
        if_given(not_negative, "off_power", self.off_power)?;
        let (idle, off) = (self.idle_power.unwrap_or(0.0), self.off_power.unwrap_or(0.0));
        require(idle <= lowest_running, "idle_power", idle, || {
            let static_power_or = if self.levels.is_empty() {
                message!("{} or ", setting("static_power"))
            } else {
                "".into()
            };
            message!(
                "at most the lowest running power, {lowest_running} (running power includes it: raise {}{})",
                static_power_or,
                setting("min_speed")
            )
        })?;
        if self.off_power.is_some() && self.wake_energy.is_none() {
            return Err(ModelError::conflict(
                "off_power",
                message!(
                    "{} needs a {}, without which machines never switch off",
                    setting("off_power"),
                    setting("wake_energy")
                ),
            ));
        }
        require(off <= idle, "off_power", off, || {
            message!("at most {}, {idle}", setting("idle_power"))
        })
    }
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
