//! The levels that are worth using, and what work costs at each.

use immstart_core::Problem;

/// The lower convex hull of a table, slowest first. A mix of two neighbours beats any level between them.
pub(super) struct Gears {
    pub speeds: Vec<f64>,
    /// What a full machine draws above idle, as the problem counts energy.
    pub watts: Vec<f64>,
    /// For each but the last, the worth of a second, in such watts, from which the next does work for less.
    thresholds: Vec<f64>,
}

/// What a unit of work takes on a full machine whose slots do not slow each other.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    pub time: f64,
    /// Above idle.
    pub energy: f64,
}

impl Gears {
    pub(super) fn of(problem: &Problem) -> Self {
        let scale =
            problem.counted_per_joule().unwrap_or(1.0) * problem.fleet().supply().overhead();
        let separate = problem.in_separate_slots();
        let (power, hull) = (separate.pool().power(), separate.pool().power().mixed_levels());
        let speeds = Vec::from_iter(hull.iter().map(|level| level.speed));
        let watts =
            Vec::from_iter(hull.iter().map(|level| scale * (level.watts - power.idle_power())));
        let threshold = |low: usize| {
            (watts[low + 1] * speeds[low] - watts[low] * speeds[low + 1])
                / (speeds[low + 1] - speeds[low])
        };
        Self { thresholds: (0..speeds.len() - 1).map(threshold).collect(), speeds, watts }
    }

    pub(super) fn top(&self) -> usize {
        self.thresholds.len()
    }

    /// The gear that does work for least, if a second is worth `time` and a joule above idle `energy`.
    #[inline]
    pub(super) fn cheapest(&self, time: f64, energy: f64) -> usize {
        self.thresholds.partition_point(|threshold| threshold * energy <= time)
    }

    /// The fastest gear that is slower than `speed`, or else the slowest.
    #[inline]
    pub(super) fn below(&self, speed: f64) -> usize {
        self.speeds.partition_point(|&it| it < speed).saturating_sub(1)
    }

    /// The pace of gear `least`, or of the mix that has `speed` if that is faster.
    #[inline]
    pub(super) fn pace(&self, least: usize, speed: f64) -> Pace {
        let low = if speed > self.speeds[least] { self.below(speed) } else { least };
        let (speed, watts) = match self.speeds.get(low + 1) {
            Some(high) if speed > self.speeds[low] => {
                let share = (speed - self.speeds[low]) / (high - self.speeds[low]);
                (speed, self.watts[low] + share * (self.watts[low + 1] - self.watts[low]))
            }
            _ => (self.speeds[low], self.watts[low]),
        };
        let time = speed.recip();
        Pace { time, energy: watts * time }
    }
}
