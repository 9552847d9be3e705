//! One amount, with its cost and its use of the budget.

use std::fmt;

use immstart_opt1d::{Error, Minimum, find_root};

/// An amount this large counts as infinite.
const LARGEST: f64 = 1e100;

type Function<'a> = Box<dyn Fn(f64) -> f64 + Send + Sync + 'a>;

/// A scalar minimiser: [`brent`](immstart_opt1d::brent) for the solver, and another for the check.
pub(super) type Minimiser = fn(&dyn Fn(f64) -> f64, f64, f64) -> Result<Minimum, Error>;

/// One amount to choose: what it costs, what it uses of the budget, and its bounds.
///
/// Both functions must be convex within the bounds. They may be linear, have kinks, rise or fall, and be +∞ at a
/// bound, as 1/x is at 0.
pub struct Term<'a> {
    pub(super) cost: Function<'a>,
    pub(super) usage: Function<'a>,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl<'a> Term<'a> {
    /// A term whose amount is 0 or more.
    pub fn new(
        cost: impl Fn(f64) -> f64 + Send + Sync + 'a,
        usage: impl Fn(f64) -> f64 + Send + Sync + 'a,
    ) -> Self {
        Self { cost: Box::new(cost), usage: Box::new(usage), low: 0.0, high: f64::INFINITY }
    }

    /// Keeps the amount from `low` to `high`. Either may be infinite.
    #[must_use]
    pub fn within(self, low: f64, high: f64) -> Self {
        Self { low, high, ..self }
    }

    /// Cost + `multiplier`·usage at `amount`. A multiplier of 0 silences even infinite usage.
    pub(super) fn priced(&self, multiplier: f64, amount: f64) -> f64 {
        let charge = if multiplier > 0.0 { multiplier * (self.usage)(amount) } else { 0.0 };
        (self.cost)(amount) + charge
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Term")
            .field("low", &self.low)
            .field("high", &self.high)
            .finish_non_exhaustive()
    }
}

/// `f` at `amount`, or its limit if that is infinite.
pub(super) fn value_or_limit(f: &dyn Fn(f64) -> f64, amount: f64) -> f64 {
    let value = f(amount);
    if value.is_nan() && amount.is_infinite() { f(LARGEST.copysign(amount)) } else { value }
}

/// Where the convex `f` is least from `low` to `high`: infinite if it keeps falling. The error is an amount at
/// which `f` is NaN.
pub(super) fn lowest(
    f: &dyn Fn(f64) -> f64,
    low: f64,
    high: f64,
    minimise: Minimiser,
) -> Result<f64, f64> {
    if low == high {
        return Ok(low);
    }
    let one_side = |sign: f64, from: f64, to: f64| {
        let reach = if to.is_finite() { to } else { LARGEST };
        let mirrored = |at: f64| f(sign * at.min(reach));
        match minimise(&mirrored, from, to) {
            Ok(least) if least.at < reach || to.is_finite() => Ok((sign * least.at, least.value)),
            Err(Error::NotANumber { at, .. }) => Err(sign * at),
            _ => Ok((sign * f64::INFINITY, mirrored(reach))),
        }
    };
    if low.is_finite() {
        return Ok(one_side(1.0, low, high)?.0);
    }
    let middle = high.min(0.0);
    let (below, above) = (one_side(-1.0, -middle, f64::INFINITY)?, one_side(1.0, middle, high)?);
    Ok(if below.1 < above.1 { below.0 } else { above.0 })
}

/// From `start`, where `f` is least, the furthest finite amount towards `goal` at which it is as low.
pub(super) fn slide(f: &dyn Fn(f64) -> f64, start: f64, goal: f64) -> f64 {
    if !start.is_finite() {
        return start;
    }
    let least = f(start);
    let end = if goal.is_finite() { goal } else { LARGEST.copysign(goal) };
    if f(end) <= least {
        return if goal.is_finite() { goal } else { start };
    }
    let sign = (end - start).signum();
    let side = |at: f64| if f(sign * at) <= least { -1.0 } else { 1.0 };
    find_root(side, sign * start, sign * end).map_or(start, |at| sign * at)
}
