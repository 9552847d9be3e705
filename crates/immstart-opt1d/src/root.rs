//! A root finder that cannot leave its bracket or stall.

use crate::rank::{float_at_rank, float_rank};
use crate::{Error, Minimum, require_interval, sample};

/// Where `f` changes sign on `[low, high]`, to the last bit. `high` may be infinite, and `f` may jump.
///
/// It alternates a secant step with halving the number of floats left in the bracket, so it needs at most about
/// 130 calls on a finite interval, however wide. If `f` is nowhere exactly zero, the result is the last float at
/// which `f` still has the sign that it has at `low`.
///
/// # Errors
/// If the interval is empty, `f` returns NaN, or `f` does not change sign.
///
/// ```
/// let root = immstart_opt1d::find_root(|x| x * x - 9.0, 0.0, f64::INFINITY)?;
/// assert_eq!(root, 3.0);
/// # Ok::<(), immstart_opt1d::Error>(())
/// ```
pub fn find_root(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<f64, Error> {
    require_interval(low, high)?;
    let mut left = sample(&mut f, low)?;
    if left.value == 0.0 {
        return Ok(low);
    }
    let starts_negative = left.value < 0.0;
    let is_left = |point: Minimum| point.value != 0.0 && (point.value < 0.0) == starts_negative;

    let mut right = sample(
        &mut f,
        if high.is_finite() { high } else { (low + low.abs().max(1.0)).min(f64::MAX) },
    )?;
    while is_left(right) {
        let further = right.at + 3.0 * (right.at - low);
        if high.is_finite() || !further.is_finite() || further == right.at {
            return Err(Error::NoSignChange);
        }
        (left, right) = (right, sample(&mut f, further)?);
    }

    let mut try_secant = true;
    while right.value != 0.0 {
        let middle = halfway_in_floats(left.at, right.at);
        if middle <= left.at || middle >= right.at {
            return Ok(left.at);
        }
        let secant = left.at + (right.at - left.at) * (left.value / (left.value - right.value));
        let inside = secant > left.at && secant < right.at;
        let probe = sample(&mut f, if try_secant && inside { secant } else { middle })?;
        *(if is_left(probe) { &mut left } else { &mut right }) = probe;
        try_secant = !try_secant;
    }
    Ok(right.at)
}

/// The float with as many floats between it and `low` as between it and `high`.
fn halfway_in_floats(low: f64, high: f64) -> f64 {
    float_at_rank(float_rank(low).midpoint(float_rank(high)))
}
