//! Guessing the multiplier at which the budget is used exactly.

/// A use that falls by less than this share, for each share by which the price rises, does not respond.
const LEAST_ELASTICITY: f64 = 1e-9;
/// A miss of this share leaves a gap of about its square.
const NEAR: f64 = 1e-4;

/// The use of the budget as a function of its price, from the last two solves.
///
/// Under a power law the use is close to a power of the price, so the guess is a secant through logarithms.
pub(super) struct Trend {
    /// The use that no price changes.
    origin: f64,
    limit: f64,
    /// (ln price, ln of the use over the limit).
    last: Option<(f64, f64)>,
    slope: f64,
    least_miss: f64,
    is_closing_in: bool,
}

impl Trend {
    /// `elasticity` is the share by which the use is expected to fall, for each share by which the price rises.
    pub(super) fn new(origin: f64, limit: f64, elasticity: f64) -> Self {
        let (slope, least_miss) = (-elasticity, f64::INFINITY);
        Self { origin, limit, last: None, slope, least_miss, is_closing_in: false }
    }

    pub(super) fn record(&mut self, price: f64, used: f64) {
        let (at, miss) = (price.ln(), ((used - self.origin) / (self.limit - self.origin)).ln());
        if let Some((last_at, last_miss)) = self.last.replace((at, miss)) {
            self.slope = (miss - last_miss) / (at - last_at);
        }
        self.is_closing_in = miss.abs() <= 0.5 * self.least_miss;
        self.least_miss = self.least_miss.min(miss.abs());
    }

    /// The price that should meet the limit; `None` if the use did not respond to the last change.
    pub(super) fn guess(&self) -> Option<f64> {
        let (at, miss) = self.last?;
        let responds = self.slope < -LEAST_ELASTICITY && self.slope.is_finite() && miss.is_finite();
        responds.then(|| (at - miss / self.slope).exp())
    }

    /// Whether the last solve at least halved the miss. If not, the use probably jumps across the limit.
    pub(super) fn is_closing_in(&self) -> bool {
        self.is_closing_in
    }

    /// Whether the last solve missed by so little that adjusting its speeds may close the gap, which is of the
    /// order of the miss squared.
    pub(super) fn is_near(&self) -> bool {
        self.is_closing_in && self.last.is_some_and(|(_, miss)| miss.abs() <= NEAR)
    }
}
