//! How one job's speed, duration and energy relate. Ask the job, since jobs need not be alike in that.

use crate::{CustomCost, Level, PowerLaw, PowerModel, Signal};

/// The speeds at which one job can run, and what each takes in time and energy.
///
/// Energy is in what the problem [counts](crate::EnergyIn). A signal that varies comes only with levels.
#[derive(Debug, Clone, Copy)]
pub struct Profile<'a> {
    pub(super) release: f64,
    pub(super) work: f64,
    pub(super) factor: f64,
    pub(super) power: &'a PowerModel,
    pub(super) signal: Option<&'a Signal>,
    pub(super) custom: Option<&'a CustomCost>,
}

impl<'a> Profile<'a> {
    /// Its own law, with its width and its power factor in the watts. This is the gate to every closed form: it is `None` under a
    /// table of levels, and for a job with closures.
    #[inline(always)]
    pub fn as_power_law(self) -> Option<PowerLaw> {
        self.power.law().filter(|_| self.custom.is_none()).map(|law| law.scaled(self.factor))
    }

    /// Its levels, slowest first; none if it can take any speed within its limits.
    #[inline(always)]
    pub fn levels(self) -> &'a [Level] {
        if self.power.mixes_levels() { &[] } else { self.power.levels() }
    }

    /// Where it mixes levels, the durations between which its energy is linear, shortest first; else none.
    pub fn corners(self) -> impl Iterator<Item = f64> + 'a {
        self.power.mixed_levels().iter().rev().map(move |level| self.duration(level.speed))
    }

    /// Whether it has [`corners`](Self::corners), and no closures.
    #[inline]
    pub fn is_piecewise_linear(self) -> bool {
        self.power.mixes_levels() && self.custom.is_none()
    }

    /// Whether it can run only at its [`levels`](Self::levels).
    #[inline(always)]
    pub fn has_levels(self) -> bool {
        !self.levels().is_empty()
    }

    /// The one of those at which it takes exactly `duration`.
    #[inline]
    pub fn level(self, duration: f64) -> Option<&'a Level> {
        if self.has_levels() { self.power.level_for(self.work, duration) } else { None }
    }

    /// Its lowest speed; 0 if there is no floor.
    #[inline(always)]
    pub fn min_speed(self) -> f64 {
        self.power.min_speed()
    }

    /// Its highest speed; infinite if there is no ceiling.
    #[inline(always)]
    pub fn max_speed(self) -> f64 {
        self.power.max_speed()
    }

    /// The time that it takes at `speed`.
    #[inline(always)]
    pub fn duration(self, speed: f64) -> f64 {
        self.work / speed
    }

    /// Its speed if it takes `duration`, with rounding kept from crossing a limit or missing a level.
    pub fn speed(self, duration: f64) -> f64 {
        let within_limits = || (self.work / duration).clamp(self.min_speed(), self.max_speed());
        self.level(duration).map_or_else(within_limits, |level| level.speed)
    }

    /// Whether one of its speeds takes exactly `duration`.
    #[inline]
    pub fn can_take(self, duration: f64) -> bool {
        if self.has_levels() {
            return self.level(duration).is_some();
        }
        let allowed = self.duration(self.max_speed())..=self.duration(self.min_speed());
        duration > 0.0 && duration.is_finite() && allowed.contains(&duration)
    }

    /// The energy that it uses if it takes `duration`. An infinite duration gives the limit.
    #[inline(always)]
    pub fn energy(self, duration: f64) -> f64 {
        let energy = match (self.own_power(), self.power.law()) {
            (None, Some(law)) => law.energy(self.work, duration),
            _ => self.metered(duration) * self.watts_without_a_law(duration),
        };
        self.factor * energy
    }

    /// The [`energy`](Self::energy) at one of its levels, which then need not be looked up.
    #[inline(always)]
    pub fn energy_at_level(self, level: &Level) -> f64 {
        let duration = self.duration(level.speed);
        match self.own_power() {
            None => self.factor * (self.metered(duration) * level.watts),
            Some(_) => self.energy(duration),
        }
    }

    /// What a watt comes to in the first `duration` after its release, but for a constant factor.
    #[inline(always)]
    pub fn metered(self, duration: f64) -> f64 {
        self.signal.map_or(duration, |signal| signal.integral(self.release, duration))
    }

    #[inline(always)]
    fn own_power(self) -> Option<&'a (dyn Fn(f64) -> f64 + Send + Sync)> {
        self.custom?.power.as_deref()
    }

    #[inline]
    fn watts_without_a_law(self, duration: f64) -> f64 {
        match (self.own_power(), self.level(duration)) {
            (Some(power), _) => power(self.work / duration),
            (None, Some(level)) => level.watts,
            (None, None) => self.power.watts(self.work / duration),
        }
    }
}

impl PowerLaw {
    /// The law with all its watts multiplied by `factor`. If that is the price of a joule, its energies are costs.
    #[inline(always)]
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        let [static_power, dynamic_power] =
            [self.static_power, self.dynamic_power].map(|watts| factor * watts);
        Self { static_power, dynamic_power, alpha: self.alpha }
    }

    /// The energy of doing `work` in `duration`. An infinite duration gives the limit.
    #[inline(always)]
    pub fn energy(&self, work: f64, duration: f64) -> f64 {
        self.static_power * duration.min(f64::MAX)
            + self.dynamic_power * work * self.effort(work / duration)
    }
}
