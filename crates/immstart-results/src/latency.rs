//! How long jobs take.

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use immstart_core::{Problem, Schedule};

/// The durations of the jobs that run; all 0 if none does. Percentiles are by nearest rank.
///
/// ```
/// use immstart_results::model::{Run, Schedule};
/// use immstart_results::Latency;
///
/// let latency = Latency::of(&Schedule::new((1..=100).map(|seconds| Some(Run::new(0, seconds.into())))));
/// assert_eq!((latency.mean, latency.p95), (50.5, 95.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Latency {
    /// The mean.
    pub mean: f64,
    /// The median.
    pub p50: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

impl Latency {
    /// Summarises `schedule`.
    pub fn of(schedule: &Schedule) -> Self {
        Self::of_durations(schedule.runs().flatten().map(|run| run.duration))
    }

    /// Summarises the [`Baseline`](crate::Baseline) of `problem`.
    pub fn of_baseline(problem: &Problem) -> Self {
        Self::of(&crate::Baseline::schedule(problem))
    }

    pub(super) fn of_durations(durations: impl Iterator<Item = f64>) -> Self {
        // Positive floats sort as their bits do, and integers compare faster.
        let mut bits: Vec<u64> = durations.map(f64::to_bits).collect();
        let count = bits.len();
        if count == 0 {
            return Self::default();
        }
        let mean = Sum::of(bits.iter().copied().map(f64::from_bits)) / count as f64;
        let mut settled = 0;
        let [p50, p95, p99, max] = [50, 95, 99, 100].map(|percent| {
            let rank = (count as u64 * percent).div_ceil(100) as usize - 1;
            let value = *bits[settled..].select_nth_unstable(rank - settled).1;
            settled = rank;
            f64::from_bits(value)
        });
        Self { mean, p50, p95, p99, max }
    }
}
