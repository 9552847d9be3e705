//! Least squares of a meter's watts on the idle and the busy machines of each pool.

use immstart_results::Reading;
use nalgebra::{DMatrix, DVector};

use super::load::PoolLoad;

pub(super) struct Fit {
    /// Idle and busy, for each pool in turn.
    pub watts: Vec<f64>,
    /// The greatest standard error among those.
    pub uncertainty: f64,
    pub rms_error: f64,
}

impl Fit {
    /// The fit in which each reading counts by its length, unless the readings cannot tell the columns apart.
    pub(super) fn of(pools: &[PoolLoad], readings: &[Reading]) -> Option<Self> {
        let size = 2 * pools.len();
        let spare_readings = readings.len().checked_sub(size).filter(|&spare| spare > 0)?;
        let seconds: f64 = readings.iter().map(Reading::seconds).sum();
        let (mut products, mut sums) = (DMatrix::zeros(size, size), DVector::zeros(size));
        for reading in readings {
            let row =
                DVector::from_iterator(size, pools.iter().flat_map(|pool| pool.columns(reading)));
            let weight = reading.seconds() / seconds;
            products.ger(weight, &row, &row, 1.0);
            sums.axpy(weight * reading.watts, &row, 1.0);
        }
        // Machines that stay on show only the sum of their idle watts, so those keep their given proportions, or are equal.
        let has_proportions = pools.iter().all(|pool| pool.idle > 0.0);
        for pool in 1..pools.len() {
            let mut tie = DVector::zeros(size);
            let ratio = if has_proportions { pools[pool].idle / pools[0].idle } else { 1.0 };
            (tie[0], tie[2 * pool]) = (ratio / ratio.max(1.0), -ratio.max(1.0).recip());
            products.ger(products.trace(), &tie, &tie, 1.0);
        }
        let strengths = products.clone().symmetric_eigenvalues();
        let inverse =
            products.try_inverse().filter(|_| strengths.min() > 1e-10 * strengths.max())?;
        let watts = Vec::from((&inverse * sums).as_slice());
        let square =
            |it: &Reading| (modelled(pools, &watts, it).watts - it.watts).powi(2) * it.seconds();
        let variance = readings.iter().map(square).sum::<f64>() / seconds;
        let uncertainty = (variance * inverse.diagonal().max() / spare_readings as f64).sqrt();
        Some(Self { watts, uncertainty, rms_error: variance.sqrt() })
    }
}

/// What `pools` draw at the time of `reading`, at these idle and busy `watts`.
pub(super) fn modelled(pools: &[PoolLoad], watts: &[f64], reading: &Reading) -> Reading {
    let columns = pools.iter().flat_map(|pool| pool.columns(reading));
    Reading {
        watts: columns.zip(watts).map(|(machines, watts)| machines * watts).sum(),
        ..*reading
    }
}

#[cfg(test)]
mod tests {
    use super::super::load::Curve;
    use super::*;

    fn pool(machines: usize, busy: impl Fn(u32) -> u32) -> PoolLoad {
        let step = |hour| (f64::from(hour)..f64::from(hour + 1), f64::from(busy(hour)));
        PoolLoad {
            machines,
            idle: 0.0,
            held: Curve::of((0..60).map(step)),
            drawing: Curve::of((0..60).map(step)),
        }
    }

    fn meter(watts: impl Fn(u32) -> u32) -> Vec<Reading> {
        let reading = |hour| Reading {
            from: f64::from(hour),
            to: f64::from(hour + 1),
            watts: f64::from(watts(hour)),
        };
        (0..60).map(reading).collect()
    }

    #[test]
    fn each_pool_gets_its_own_busy_watts() {
        let pools = [pool(4, |hour| hour % 5), pool(6, |hour| hour % 7)];
        let fit =
            Fit::of(&pools, &meter(|hour| 10 * 50 + 150 * (hour % 5) + 350 * (hour % 7))).unwrap();
        for (found, expected) in fit.watts.iter().zip([50.0, 200.0, 50.0, 400.0]) {
            assert!((found - expected).abs() < 1e-6, "{:?}", fit.watts);
        }
    }

    #[test]
    fn idle_watts_keep_their_given_proportions() {
        let given = [(pool(4, |hour| hour % 5), 1.0), (pool(6, |hour| hour % 7), 2.0)];
        let pools = given.map(|(pool, idle)| PoolLoad { idle, ..pool });
        let fit =
            Fit::of(&pools, &meter(|hour| 800 + 150 * (hour % 5) + 300 * (hour % 7))).unwrap();
        for (found, expected) in fit.watts.iter().zip([50.0, 200.0, 100.0, 400.0]) {
            assert!((found - expected).abs() < 1e-6, "{:?}", fit.watts);
        }
    }

    #[test]
    fn pools_that_are_busy_together_cannot_be_told_apart() {
        let pools = [pool(4, |hour| hour % 5), pool(8, |hour| 2 * (hour % 5))];
        assert!(Fit::of(&pools, &meter(|hour| 500 + 700 * (hour % 5))).is_none());
    }
}
