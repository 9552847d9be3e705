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
pub fn brent(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Minimum, Error> {
    let mut bracket = Bracket::around(&mut f, low, high)?;
    let (mut second, mut third) = (bracket.best, bracket.best);
    let (mut last_step, mut step_before) = (0.0_f64, 0.0_f64);
    while !bracket.is_closed() {
        let (best, resolution) = (bracket.best, bracket.resolution());
        let parabolic = step_to_vertex(best, second, third);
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
