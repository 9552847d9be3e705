//! The speeds that a machine has and the power that it draws.

mod builder;
mod table;

use serde::{Deserialize, Serialize};

pub use self::builder::PowerBuilder;

/// A machine's power: running, by a law or a table of levels; idle; and optionally switched off.
///
/// Speed 1 means "as recorded". The default is the paper's: any speed, at power s³.
///
/// ```
/// use immstart_core::PowerModel;
///
/// let gpu = PowerModel::builder().levels([(700.0, 60.0), (1400.0, 180.0)]).idle_power(40.0).build()?;
/// assert_eq!(gpu.levels()[0].speed, 0.5);
/// # Ok::<(), immstart_core::ModelError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "PowerBuilder", into = "PowerBuilder")]
pub struct PowerModel {
    given: PowerBuilder,
    law: Option<PowerLaw>,
    levels: Vec<Level>,
    /// Those that the speed limits exclude too.
    all_levels: Vec<Level>,
    /// Those that are worth mixing, if jobs may.
    mixed: Vec<Level>,
    /// By name. A model with these has no law or levels of its own.
    classes: Vec<(String, PowerModel)>,
    min_speed: f64,
    max_speed: f64,
}

/// Power `static_power + dynamic_power·speed^alpha`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PowerLaw {
    /// The watts that a running job draws at any speed.
    pub static_power: f64,
    /// The further watts at speed 1.
    pub dynamic_power: f64,
    /// The exponent, above 1.
    pub alpha: f64,
}

impl PowerLaw {
    /// `speed^(alpha − 1)`: the dynamic energy of a unit of work, relative to speed 1.
    #[inline]
    pub fn effort(&self, speed: f64) -> f64 {
        // The usual exponents need no `powf`, which costs twenty times as much.
        match self.alpha {
            3.0 => speed * speed,
            2.5 => speed * speed.sqrt(),
            2.0 => speed,
            1.5 => speed.sqrt(),
            alpha => speed.powf(alpha - 1.0),
        }
    }

    /// The watts at `speed`.
    pub fn watts(&self, speed: f64) -> f64 {
        self.static_power + self.dynamic_power * speed * self.effort(speed)
    }
}

/// One row of a power table. A job runs at one level throughout, unless it may [mix](PowerBuilder::mix_levels) two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    /// The level in the table's own unit, such as MHz.
    pub level: f64,
    /// Its speed over that of the reference level.
    pub speed: f64,
    /// The power while a job runs at it.
    pub watts: f64,
}

/// What it costs to switch a machine off between jobs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SwitchOff {
    /// The energy paid once for each off period.
    pub wake_energy: f64,
    /// The watts while off.
    pub off_power: f64,
}

impl PowerModel {
    /// Starts from the default model.
    pub fn builder() -> PowerBuilder {
        PowerBuilder::default()
    }

    /// Starts from this model, to change part of it.
    pub fn to_builder(&self) -> PowerBuilder {
        self.given.clone()
    }

    /// The law, unless the model is a table.
    #[inline]
    pub fn law(&self) -> Option<&PowerLaw> {
        self.law.as_ref()
    }

    /// The levels within the speed limits, slowest first; none for a law, or where each class has its own.
    #[inline]
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// Whether a job may [mix](PowerBuilder::mix_levels) two levels.
    #[inline]
    pub fn mixes_levels(&self) -> bool {
        self.given.mix_levels
    }

    /// If so, the levels that are worth it, slowest first. A mean speed takes least by mixing the two around it.
    #[inline]
    pub fn mixed_levels(&self) -> &[Level] {
        &self.mixed
    }

    /// The [speed](PowerBuilder::speed) of the reference level.
    #[inline]
    pub fn reference_speed(&self) -> f64 {
        self.given.speed.unwrap_or(1.0)
    }

    /// The model in which all that had speed 1 has this `speed`.
    fn sped_up(mut self, speed: f64) -> Self {
        let levels = self.levels.iter_mut().chain(&mut self.all_levels).chain(&mut self.mixed);
        levels.for_each(|level| level.speed *= speed);
        self.law.iter_mut().for_each(|law| law.dynamic_power /= speed.powf(law.alpha));
        Self { min_speed: speed * self.min_speed, max_speed: speed * self.max_speed, ..self }
    }

    /// This model for jobs that keep one level.
    pub(super) fn unmixed(&self) -> Self {
        let given = PowerBuilder { mix_levels: false, ..self.to_builder() };
        given.build().expect("mixing makes no model valid")
    }

    /// The classes that have tables of their own, by name, each with the model of its jobs.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = (&str, &Self)> {
        self.classes.iter().map(|(name, model)| (name.as_str(), model))
    }

    /// The model of the class at this `position` among them.
    #[inline(always)]
    pub(crate) fn class_at(&self, position: usize) -> &Self {
        &self.classes[position].1
    }

    /// Whether it has tables whose speeds were measured, or one for each class.
    pub fn has_own_speeds(&self) -> bool {
        !(self.given.speeds.is_empty() && self.classes.is_empty())
    }

    /// The level that is speed 1, unless that is for each class its highest.
    pub fn reference_level(&self) -> Option<f64> {
        self.given.reference_level.or(self.given.levels.last().map(|row| row.0))
    }

    /// The level with exactly this `speed`.
    pub fn level_at(&self, speed: f64) -> Option<&Level> {
        self.level_for(speed, 1.0)
    }

    /// The level at which `work` takes exactly `duration`.
    #[inline]
    pub fn level_for(&self, work: f64, duration: f64) -> Option<&Level> {
        // A division for each level would be most of a replay's time, and in a short table so would halving it.
        let too_little = work * (1.0 - 4.0 * f64::EPSILON);
        let is_too_slow = |level: &Level| level.speed * duration < too_little;
        let slower = match self.levels.len() {
            ..=16 => self.levels.iter().map(|level| usize::from(is_too_slow(level))).sum(),
            _ => self.levels.partition_point(is_too_slow),
        };
        self.levels[slower..]
            .iter()
            .find(|level| work / level.speed <= duration)
            .filter(|level| work / level.speed == duration)
    }

    /// The lowest speed; 0 if there is no floor.
    #[inline]
    pub fn min_speed(&self) -> f64 {
        self.min_speed
    }

    /// The highest speed; infinite if there is no ceiling.
    #[inline]
    pub fn max_speed(&self) -> f64 {
        self.max_speed
    }

    /// The ceiling that was set on the speed, if any.
    pub fn ceiling(&self) -> Option<f64> {
        self.given.max_speed
    }

    /// The watts of a machine that is on and runs nothing.
    #[inline]
    pub fn idle_power(&self) -> f64 {
        self.given.idle_power.unwrap_or(0.0)
    }

    /// The terms on which machines switch off, if they do.
    pub fn switch_off(&self) -> Option<SwitchOff> {
        let off_power = self.given.off_power.unwrap_or(0.0);
        self.given.wake_energy.map(|wake_energy| SwitchOff { wake_energy, off_power })
    }

    /// This model for machines that stay on.
    #[must_use]
    pub fn always_on(&self) -> Self {
        Self {
            given: PowerBuilder { wake_energy: None, off_power: None, ..self.to_builder() },
            classes: self
                .classes()
                .map(|(name, model)| (name.to_owned(), model.always_on()))
                .collect(),
            ..self.clone()
        }
    }

    /// The model in which speed 1 is the reference level, even where another level is as fast for fewer watts.
    pub(crate) fn as_recorded(&self) -> Self {
        let mut model = self.clone();
        model.classes.iter_mut().for_each(|(_, table)| *table = table.as_recorded());
        let reference = self.reference_level();
        if let Some(&(level, watts)) = self.given.levels.iter().find(|row| Some(row.0) == reference)
        {
            let rows = model.levels.iter_mut().chain(&mut model.all_levels);
            let speed = self.reference_speed();
            rows.filter(|row| row.speed == speed)
                .for_each(|row| *row = Level { level, speed, watts });
        }
        model
    }

    /// Whether power is taken to be in watts, and so energy in joules: a table, or a dynamic power other than 1.
    pub fn has_real_watts(&self) -> bool {
        self.law.is_none() || self.given.dynamic_power.is_some_and(|watts| watts != 1.0)
    }

    /// The watts at `speed`, by the law or by a straight line between the nearest levels. Past either end of a
    /// table, it is the watts of that end. The speed limits play no part. Over classes it is their mean.
    pub fn watts(&self, speed: f64) -> f64 {
        if let Some(law) = &self.law {
            return law.watts(speed);
        }
        let table = if self.mixed.is_empty() { &self.all_levels } else { &self.mixed };
        let above = table.partition_point(|row| row.speed < speed);
        match (above.checked_sub(1).map(|below| table[below]), table.get(above)) {
            (Some(low), Some(high)) if high.speed > speed => {
                low.watts
                    + (high.watts - low.watts) * (speed - low.speed) / (high.speed - low.speed)
            }
            (_, Some(&end)) | (Some(end), None) => end.watts,
            (None, None) => {
                self.classes().map(|(_, model)| model.watts(speed)).sum::<f64>()
                    / self.classes.len() as f64
            }
        }
    }

    /// The model with these settings, and as yet no speeds.
    fn bare(given: PowerBuilder) -> Self {
        let (levels, all_levels, mixed, classes) = Default::default();
        Self {
            given,
            law: None,
            levels,
            all_levels,
            mixed,
            classes,
            min_speed: 0.0,
            max_speed: 0.0,
        }
    }

    fn lowest_running_power(&self) -> f64 {
        match &self.law {
            Some(law) => law.watts(self.min_speed),
            None => self.levels.iter().map(|level| level.watts).fold(f64::INFINITY, f64::min),
        }
    }
}

impl Default for PowerModel {
    fn default() -> Self {
        Self::builder().build().expect("the defaults are valid")
    }
}
