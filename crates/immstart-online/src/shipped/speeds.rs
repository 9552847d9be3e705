//! The speeds that a policy can name.

use immstart_core::PowerModel;

/// A range of speeds, or some levels within it. Where classes have their own, a level of any class counts: a job then
/// takes the next of its own.
pub(super) struct Speeds {
    lowest: f64,
    pub highest: f64,
    /// Rising; none under a power law.
    pub levels: Vec<f64>,
}

impl Speeds {
    pub(super) fn of(power: &PowerModel) -> Self {
        let models = power.classes().map(|(_, model)| model).chain([power]);
        let mut levels: Vec<f64> = models.flat_map(PowerModel::levels).map(|it| it.speed).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let lowest = levels.first().copied().unwrap_or(power.min_speed());
        Self { lowest, highest: levels.last().copied().unwrap_or(power.max_speed()), levels }
    }

    /// The slowest that is at least `speed`, or else the highest.
    pub(super) fn round_up(&self, speed: f64) -> f64 {
        let speed = speed.clamp(self.lowest, self.highest);
        self.levels.get(self.levels.partition_point(|&it| it < speed)).copied().unwrap_or(speed)
    }

    /// The fastest that is at most `speed`, or else the lowest.
    fn round_down(&self, speed: f64) -> f64 {
        let speed = speed.clamp(self.lowest, self.highest);
        let slower = &self.levels[..self.levels.partition_point(|&it| it <= speed)];
        slower.last().copied().unwrap_or(speed)
    }

    /// `speed` times e^`step`, rounded away from it.
    pub(super) fn shifted(&self, speed: f64, step: f64) -> f64 {
        let round = if step > 0.0 { Self::round_up } else { Self::round_down };
        round(self, speed * step.exp())
    }

    /// A speed that exists and, under a power law, has three digits: the table that is printed is the one scored.
    pub(super) fn deployable(&self, speed: f64) -> f64 {
        self.round_up(if self.levels.is_empty() { three_digits(speed) } else { speed })
    }
}

pub(super) fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
