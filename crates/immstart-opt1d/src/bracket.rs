//! A finite interval around a minimum, with the best point seen in it.

use crate::{Error, Minimum, require_interval, sample};

/// 2 − φ: the share of the longer side at which golden-section search looks next.
const GOLDEN: f64 = 0.381_966_011_250_105_1;

pub(crate) struct Bracket {
    pub low: f64,
    pub high: f64,
    pub best: Minimum,
    /// The values at `low` and at `high`.
    ends: [f64; 2],
    /// The better bound. The search only looks inside, so it could approach a bound but never return it.
    edge: Minimum,
}

impl Bracket {
    pub(crate) fn around(
        f: &mut impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Self, Error> {
        require_interval(low, high)?;
        let (left, right) = match sample(f, low)? {
            left if high.is_finite() => (left, sample(f, high)?),
            left => walk_downhill(f, left)?,
        };
        let best = sample(f, left.at * (1.0 - GOLDEN) + right.at * GOLDEN)?;
        let best = if (left.at..=right.at).contains(&best.at) { best } else { left };
        let edge = if right.value < left.value { right } else { left };
        Ok(Self { low: left.at, high: right.at, best, ends: [left.value, right.value], edge })
    }

    /// Steps shorter than this change nothing but rounding.
    pub(crate) fn resolution(&self) -> f64 {
        2.0 * f64::EPSILON * self.best.at.abs() + f64::MIN_POSITIVE
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.longer_side().abs() <= 3.0 * self.resolution()
    }

    /// Whether a convex function cannot lie more than `tolerance` below the least value seen. On either side of the
    /// best point it lies above the line through that point and the other end.
    pub(crate) fn is_level(&self, tolerance: f64) -> bool {
        let Minimum { at, value } = self.best;
        let (ratio, [left, right]) = ((self.high - at) / (at - self.low), self.ends);
        let seen = (value - left.min(right)).max(0.0);
        let allowed = seen + tolerance - f64::EPSILON * seen;
        (left - value) * ratio <= allowed && (right - value) / ratio <= allowed
    }

    pub(crate) fn golden_step(&self) -> f64 {
        GOLDEN * self.longer_side()
    }

    /// The signed distance from the best point to the farther end.
    pub(crate) fn longer_side(&self) -> f64 {
        let (left, right) = (self.low - self.best.at, self.high - self.best.at);
        if -left > right { left } else { right }
    }

    /// Narrows the bracket by `probe`, and returns whichever of it and the former best point is worse.
    pub(crate) fn narrow(&mut self, probe: Minimum) -> Minimum {
        // Where both overflow, only the better bound tells which way is down.
        let towards_edge = (self.edge.at - probe.at).abs() < (self.edge.at - self.best.at).abs();
        let better =
            probe.value < self.best.value || (self.best.value == f64::INFINITY && towards_edge);
        let worse = if better { std::mem::replace(&mut self.best, probe) } else { probe };
        if worse.at < self.best.at {
            (self.low, self.ends[0]) = (worse.at, worse.value);
        } else {
            (self.high, self.ends[1]) = (worse.at, worse.value);
        }
        worse
    }

    pub(crate) fn minimum(&self) -> Minimum {
        if self.edge.value <= self.best.value { self.edge } else { self.best }
    }
}

/// Doubles the step until the function stops falling, and returns points on both sides of the minimum.
fn walk_downhill(
    f: &mut impl FnMut(f64) -> f64,
    start: Minimum,
) -> Result<(Minimum, Minimum), Error> {
    let (mut before, mut current) = (start, start);
    let mut step = start.at.abs().max(1.0);
    while (current.at + step).is_finite() {
        let next = sample(f, current.at + step)?;
        if next.value >= current.value && current.value < f64::INFINITY {
            // A fall that fades into rounding is an asymptote, not a floor.
            let noise = 256.0 * f64::EPSILON * current.value.abs() + f64::MIN_POSITIVE;
            let faded = before.at < current.at && before.value - current.value <= noise;
            if faded && next.value == current.value {
                break;
            }
            return Ok((before, next));
        }
        (before, current) = (current, next);
        step *= 2.0;
    }
    Err(Error::KeepsFalling { limit: current.value })
}
