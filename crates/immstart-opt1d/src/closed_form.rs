//! Minima that need no search.

/// Where `scale·x^(−exponent) + slope·x` is least over all `x > 0`, for `scale ≥ 0` and `exponent > 0`.
///
/// The function is convex, so its minimum on an interval is this point clamped to the interval. The result is
/// infinite if the function never rises, and 0 if it only rises.
///
/// ```
/// use immstart_opt1d::power_plus_line;
/// assert_eq!(power_plus_line(4.0, 2.0, 1.0), 2.0);
/// assert_eq!(power_plus_line(4.0, 2.0, 0.0), f64::INFINITY);
/// assert_eq!(power_plus_line(0.0, 2.0, 1.0), 0.0);
/// ```
pub fn power_plus_line(scale: f64, exponent: f64, slope: f64) -> f64 {
    if slope <= 0.0 {
        return f64::INFINITY;
    }
    let ratio = exponent * scale / slope;
    if exponent == 2.0 { ratio.cbrt() } else { ratio.powf((exponent + 1.0).recip()) }
}
