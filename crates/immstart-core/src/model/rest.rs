//! What a machine uses between two jobs.

use crate::{Problem, Signal};

/// A way to spend a gap: idle, or off.
#[derive(Debug, Clone, Copy, PartialEq)]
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
///
/// Energy is in what the problem [counts](crate::EnergyIn). Under a signal that varies, the *length* of a time is the
/// signal's integral over it, so that a state still takes its watts times the length.
#[derive(Debug, Clone, Copy)]
pub struct Rest<'a> {
    /// On, and running nothing.
    pub idle: RestState,
    /// Switched off, if machines can be.
    pub off: Option<RestState>,
    horizon: f64,
    signal: Option<&'a Signal>,
}

impl Problem {
    /// How each of its [units](crate::Pool) rests.
    #[inline]
    pub fn rest(&self) -> Rest<'_> {
        let meter = self.meter();
        let (power, share) = (self.pool().power(), self.pool().unit_share() * meter.scale);
        let state = |watts, wake| RestState {
            watts: share * watts,
            wake_energy: share * meter.mean * wake,
        };
        Rest {
            idle: state(power.idle_power(), 0.0),
            off: power.switch_off().map(|off| state(off.off_power, off.wake_energy)),
            horizon: self.horizon(),
            signal: meter.signal.as_ref(),
        }
    }

    /// The length of time that all its units have together, from the first release to the horizon.
    pub fn machine_time(&self) -> f64 {
        self.fleet().units() as f64 * self.rest().between(self.jobs().start(), self.horizon())
    }
}

impl Rest<'_> {
    /// Idle and then, if machines switch off, off.
    pub fn states(self) -> impl Iterator<Item = RestState> + use<> {
        [Some(self.idle), self.off].into_iter().flatten()
    }

    /// The state that draws least.
    #[inline]
    pub fn cheapest(self) -> RestState {
        self.off.unwrap_or(self.idle)
    }

    /// The length of the time from `from` to `to`.
    #[inline]
    pub fn between(self, from: f64, to: f64) -> f64 {
        self.after(from, to - from)
    }

    /// A reading at `time`, such that two differ by the length [`between`](Self::between) them.
    pub fn clock(self, time: f64) -> f64 {
        let start = self.signal.and_then(|signal| signal.steps().next());
        self.between(start.map_or(0.0, |(start, _)| start), time)
    }

    #[inline(always)]
    fn after(self, start: f64, seconds: f64) -> f64 {
        self.signal.map_or(seconds, |signal| signal.integral(start, seconds))
    }

    /// The length of rest that counts from `duration` after `release` until `window` after it. Both are spans, since
    /// adding either to the release would round.
    #[inline]
    pub fn gap(self, release: f64, duration: f64, window: f64) -> f64 {
        let window = window.min(self.horizon - release);
        (self.after(release, window) - self.after(release, duration.min(window))).max(0.0)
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
