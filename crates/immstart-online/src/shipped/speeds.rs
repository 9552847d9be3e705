//! The speeds that a policy can name.

use immstart_core::{Pool, PowerModel};

/// A range of speeds, or some levels within it, relative to each pool's reference level. Where classes or pools have
/// their own, a level of any of them counts: a job then takes the next of its own.
pub(super) struct Speeds {
    lowest: f64,
    pub highest: f64,
    /// Rising; none under a power law.
    pub levels: Vec<f64>,
}

impl Speeds {
    pub(super) fn of(pools: &[Pool]) -> Self {
        let powers = Vec::from_iter(pools.iter().map(relative_power));
        let models =
            || powers.iter().flat_map(|power| power.classes().map(|it| it.1).chain([power]));
        let mut levels: Vec<f64> =
            models().flat_map(PowerModel::levels).map(|it| it.speed).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let laws =
            powers.iter().filter(|power| power.levels().is_empty() && power.classes().len() == 0);
        let ends = laws
            .clone()
            .flat_map(|law| [law.min_speed(), law.max_speed()])
            .chain(levels.iter().copied());
        let (lowest, highest) =
            (ends.clone().fold(f64::INFINITY, f64::min), ends.fold(0.0, f64::max));
        Self { lowest, highest, levels: if laws.count() == 0 { levels } else { Vec::new() } }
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

/// The model of `pool` if its reference level had speed 1.
pub(crate) fn relative_power(pool: &Pool) -> PowerModel {
    pool.power().to_builder().speed(1.0).build().expect("it was built at another speed")
}

pub(super) fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
