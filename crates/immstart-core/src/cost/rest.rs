//! What a machine uses between two jobs.

use crate::Problem;

/// A way to spend a gap: idle, or off.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RestState {
    /// The power that it draws.
    pub watts: f64,
    /// The energy that it takes once for each gap.
    pub wake_energy: f64,
}

impl RestState {
    /// The energy of a gap of this `length`.
    #[inline]
    pub fn energy(self, length: f64) -> f64 {
        self.wake_energy + self.watts * length
    }
}

/// The ways in which a problem's machines rest, from the first release to the horizon.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Rest {
    /// On, and running nothing.
    pub idle: RestState,
    /// Switched off, if machines can be.
    pub off: Option<RestState>,
    horizon: f64,
}

#[doc(hidden)]
impl Problem {
    /// How each of its [units](crate::Fleet) rests.
    #[inline]
    pub fn rest(&self) -> Rest {
        let (power, share) = (self.fleet().power(), self.fleet().unit_share());
        let state = |watts, wake| RestState { watts: share * watts, wake_energy: share * wake };
        Rest {
            idle: state(power.idle_power(), 0.0),
            off: power.switch_off().map(|off| state(off.off_power, off.wake_energy)),
            horizon: self.horizon(),
        }
    }

    /// The time that all its units have together, from the first release to the horizon.
    pub fn machine_time(&self) -> f64 {
        self.fleet().units() as f64 * (self.horizon() - self.jobs().first_release())
    }
}

impl Rest {
    /// Idle and then, if machines switch off, off.
    pub fn states(self) -> impl Iterator<Item = RestState> {
        [Some(self.idle), self.off].into_iter().flatten()
    }

    /// The seconds of rest that count from `duration` after `release` until `window` after it. Both are spans, since
    /// adding either to the release would round.
    #[inline]
    pub fn gap(self, release: f64, duration: f64, window: f64) -> f64 {
        (window.min(self.horizon - release) - duration).max(0.0)
    }

    /// Whether a gap of this `length` takes less energy off than idle.
    #[inline]
    pub fn is_better_off(self, length: f64) -> bool {
        self.off.is_some_and(|off| (self.idle.watts - off.watts) * length > off.wake_energy)
    }

    /// The state in which a gap of this `length` takes least.
    #[inline]
    pub fn best_state(self, length: f64) -> RestState {
        self.off.filter(|_| self.is_better_off(length)).unwrap_or(self.idle)
    }

    /// The least energy of that [`gap`](Self::gap).
    #[inline]
    pub fn energy(self, release: f64, duration: f64, window: f64) -> f64 {
        let length = self.gap(release, duration, window);
        self.best_state(length).energy(length)
    }

    /// The length of gap at which off and idle take the same; `None` unless longer ones are better off.
    pub fn break_even(self) -> Option<f64> {
        let off = self.off.filter(|off| off.watts < self.idle.watts)?;
        Some(off.wake_energy / (self.idle.watts - off.watts))
    }
}
