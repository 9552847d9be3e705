//! Minimisers for a function that falls and then rises.
//!
//! Both narrow a bracket until floats cannot, so a minimum at a kink is as exact as a smooth one.

use crate::bracket::Bracket;
use crate::{Error, Minimum, sample};

/// The minimum of a unimodal `f` on `[low, high]` by golden-section search. `high` may be infinite.
///
/// # Errors
/// If the interval is empty, `f` returns NaN, or `f` keeps falling towards an infinite `high`.
///
/// ```
/// let least = immstart_opt1d::golden_section(|x| (x - 3.0).abs(), 0.0, 10.0)?;
/// assert!((least.at - 3.0).abs() < 1e-14);
/// # Ok::<(), immstart_opt1d::Error>(())
/// ```
pub fn golden_section(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
) -> Result<Minimum, Error> {
    let mut bracket = Bracket::around(&mut f, low, high)?;
    while !bracket.is_closed() {
        let probe = sample(&mut f, bracket.best.at + bracket.golden_step())?;
        bracket.narrow(probe);
    }
    Ok(bracket.minimum())
}

/// The minimum of a unimodal `f` on `[low, high]` by Brent's method: parabolic steps while they shrink quickly,
/// golden-section steps otherwise. `high` may be infinite.
///
/// ```
/// let least = immstart_opt1d::brent(|x| x + 4.0 / (x * x), 0.0, f64::INFINITY)?;
/// assert!((least.at - 2.0).abs() < 1e-7 && (least.value - 3.0).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the interval is empty, `f` returns NaN, or `f` keeps falling towards an infinite `high`.
pub fn brent(f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Minimum, Error> {
    brent_within(f, low, high, None)
}

/// [`brent`] for a convex `f`. It ends once the least value is known to rounding, which at a smooth minimum takes a
/// third of the calls and leaves half the argument's digits.
///
/// # Errors
/// As [`brent`].
pub fn brent_convex(f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Minimum, Error> {
    brent_within(f, low, high, Some(8.0 * f64::EPSILON))
}

/// `rounding` is the share of the value that does not matter, if `f` is convex.
#[inline]
fn brent_within(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    rounding: Option<f64>,
) -> Result<Minimum, Error> {
    let mut bracket = Bracket::around(&mut f, low, high)?;
    let (mut second, mut third) = (bracket.best, bracket.best);
    let (mut last_step, mut step_before) = (0.0_f64, 0.0_f64);
    while !bracket.is_closed() {
        let (best, resolution) = (bracket.best, bracket.resolution());
        let mut parabolic = step_to_vertex(best, second, third);
        if let Some(rounding) = rounding {
            let tolerance = rounding * bracket.minimum().value.abs();
            if tolerance.is_finite() && bracket.is_level(tolerance) {
                break;
            }
            // At the vertex, a step over which the parabola just rises closes the longer side.
            let short = (0.5 * tolerance / curvature(best, second, third)).sqrt();
            if parabolic.abs() < short && 2.0 * short < bracket.longer_side().abs() {
                (parabolic, step_before) = (short.copysign(bracket.longer_side()), 4.0 * short);
            }
        }
        let inside = best.at + parabolic > bracket.low + resolution
            && best.at + parabolic < bracket.high - resolution;
        let step =
            if inside && parabolic.abs() >= resolution && parabolic.abs() < 0.5 * step_before.abs()
            {
                step_before = last_step;
                parabolic
            } else {
                step_before = bracket.longer_side();
                bracket.golden_step()
            };
        last_step = step;
        let worse = bracket.narrow(sample(&mut f, best.at + step)?);
        if worse.value <= second.value || second.at == best.at {
            (second, third) = (worse, second);
        } else if worse.value <= third.value || third.at == best.at || third.at == second.at {
            third = worse;
        }
    }
    Ok(bracket.minimum())
}

/// From `a` to the vertex of the parabola through three points; not finite if they lie on a line.
fn step_to_vertex(a: Minimum, b: Minimum, c: Minimum) -> f64 {
    let (to_b, to_c) = (b.at - a.at, c.at - a.at);
    let (via_b, via_c) = (to_b * (c.value - a.value), to_c * (b.value - a.value));
    0.5 * (to_b * via_b - to_c * via_c) / (via_b - via_c)
}

/// The leading coefficient of the parabola through three points.
fn curvature(a: Minimum, b: Minimum, c: Minimum) -> f64 {
    let slope = |to: Minimum| (to.value - a.value) / (to.at - a.at);
    (slope(b) - slope(c)) / (b.at - c.at)
}
