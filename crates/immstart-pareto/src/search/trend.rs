//! Guessing the multiplier at which a limit is used exactly.

use super::Limit;

/// A use that falls by less than this share, for each share by which the multiplier rises, does not respond.
const LEAST_ELASTICITY: f64 = 1e-9;

/// The use of one limit as a function of its multiplier, from the last two solves.
///
/// Under a power law the use is close to a power of the multiplier, so the guess is a secant through logarithms.
pub(super) struct Trend {
    limit: Limit,
    /// (ln multiplier, ln of the use over the limit).
    last: Option<(f64, f64)>,
    slope: f64,
}

impl Trend {
    pub(super) fn new(limit: Limit) -> Self {
        Self { limit, last: None, slope: -limit.elasticity }
    }

    /// Returns the miss: how far the use is from the limit, in logarithms. Use to spare at no price is none.
    pub(super) fn record(&mut self, multiplier: f64, used: f64) -> f64 {
        let Limit { most, origin, .. } = self.limit;
        let miss = if multiplier == 0.0 && used <= most {
            0.0
        } else {
            ((used - origin) / (most - origin)).ln()
        };
        let at = multiplier.ln();
        if let Some((last_at, last_miss)) = self.last.replace((at, miss))
            && (at - last_at).is_normal()
        {
            self.slope = (miss - last_miss) / (at - last_at);
        }
        if miss.is_nan() { f64::INFINITY } else { miss.abs() }
    }

    /// The multiplier that should meet the limit; `None` if the use did not respond to the last change.
    pub(super) fn guess(&self) -> Option<f64> {
        let (at, miss) = self.last?;
        if miss == 0.0 {
            return Some(at.exp());
        }
        let responds = self.slope < -LEAST_ELASTICITY && (self.slope + miss + at).is_finite();
        responds.then(|| (at - miss / self.slope).exp())
    }
}
