//! The checker's own lower bound on one job's cost plus the prices that it pays until it ends.
//!
//! A job that ends at or before `times[e]` pays `payment(e)`, which never falls as e grows. On each convex span the
//! cheapest pair is the span's lowest point with the first time that fits it, or an earlier time filled exactly.

use super::charge::{Charge, Span};
use crate::load::first_after;

/// Ranges of ends up to this long are scanned; longer ones are halved, and pruned where they cannot win.
const SCANNED: usize = 32;
/// A guess at the best speed is this share too slow, so that the slope there is positive and nothing slower is cheaper.
const UNDERSHOOT: f64 = 2e-15;
/// Closures are called only between these multiples of a job's work.
const PACES: (f64, f64) = (1e-30, 1e150);

/// The ends that a job can take: `first` to `times.len()`, which is "after them all".
pub(super) struct Ends<'a, T> {
    pub times: &'a [f64],
    pub first: usize,
    pub payment: T,
}

/// [`first_after`], for priced times. In most traces they are few, and most jobs hold none.
#[inline(always)]
pub(super) fn first_unheld(times: &[f64], from: usize, release: f64, duration: f64) -> usize {
    match times.get(from) {
        Some(time) if time - release <= duration => first_after(times, from, release, duration),
        _ => from,
    }
}

/// Remembers the last guess at a lowest point, which most jobs share.
#[derive(Default)]
pub(super) struct Floor {
    guessed_for: (f64, f64),
    speed: f64,
}

/// Bounds one job's cost from below.
pub(super) trait Minimiser {
    /// A lower bound on the smaller of `known` and the least cost plus payment; NaN if nothing can be proved.
    fn least<T: Fn(usize) -> f64>(
        &mut self,
        job: &Charge<'_>,
        ends: &Ends<'_, T>,
        known: f64,
    ) -> f64;
}

impl Minimiser for Floor {
    #[inline(always)]
    fn least<T: Fn(usize) -> f64>(
        &mut self,
        job: &Charge<'_>,
        ends: &Ends<'_, T>,
        known: f64,
    ) -> f64 {
        if job.terms.custom.is_some_and(|cost| !cost.is_convex()) {
            return f64::NAN;
        }
        let end_from = |from, duration| first_unheld(ends.times, from, job.terms.release, duration);
        let mut least = known;
        if job.terms.profile().has_levels() {
            let (mut end, mut payment, mut cheapest) =
                (ends.first, (ends.payment)(ends.first), f64::INFINITY);
            for (duration, cost) in
                job.terms.profile().levels().iter().rev().map(|level| job.at_level(level))
            {
                // A slower level pays at least as much payment, so it must cost less to count.
                let can_win = cost < cheapest && cost + payment < least;
                if duration <= job.terms.longest && (can_win || cost.is_nan()) {
                    (end, cheapest) = (end_from(end, duration), cost);
                    payment = (ends.payment)(end);
                    least = lesser(least, cost + payment);
                }
            }
            return least;
        }
        job.for_each_span(
            #[inline(always)]
            |span| {
                let lowest = self.lowest(job, span);
                let first =
                    if span.from > 0.0 { end_from(ends.first, span.from) } else { ends.first };
                let last = end_from(first, lowest.duration);
                least = lesser(least, lowest.cost + (ends.payment)(last) - lowest.error);
                if first < last {
                    let earlier =
                        least_filled(job, span, ends, first, last - 1, least + lowest.error);
                    least = lesser(least, earlier - lowest.error);
                }
            },
        );
        least
    }
}

impl Floor {
    /// Guesses the speed at which the slope is zero. The slopes found there decide how far the guess is trusted.
    #[inline(always)]
    fn lowest(&mut self, job: &Charge<'_>, span: Span) -> Lowest {
        if job.terms.profile().is_piecewise_linear() {
            return at_a_corner(job, span);
        }
        let Some((steepness, alpha)) = job.dynamic_slope() else { return by_secants(job, span) };
        if span.linear_slope <= 0.0 || steepness == 0.0 {
            let duration = if span.linear_slope <= 0.0 { span.to } else { span.from };
            return Lowest { duration, cost: job.at(duration), error: 0.0 };
        }
        if self.guessed_for != (span.linear_slope, steepness) {
            self.guessed_for = (span.linear_slope, steepness);
            self.speed = (span.linear_slope / steepness).powf(alpha.recip()) * (1.0 - UNDERSHOOT);
        }
        let duration = (job.terms.work / self.speed).max(span.from).min(span.to);
        let slope_at = |duration| job.slope(span, duration).unwrap_or(f64::NAN);
        let slope = slope_at(duration);
        let error = if slope >= 0.0 {
            slope * (duration - span.from)
        } else if duration == span.to {
            0.0
        } else if slope_at(2.0 * duration) >= 0.0 {
            -slope * duration
        } else {
            f64::NAN
        };
        Lowest { duration, cost: job.at(duration), error }
    }
}

/// A point of a span, up to which the cost falls. Both that and "nothing is cheaper" hold to within `error`.
struct Lowest {
    duration: f64,
    cost: f64,
    error: f64,
}

/// Unlike `f64::min`, it keeps a NaN.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if b < a || b.is_nan() { b } else { a }
}

/// The smaller of `known` and the least cost plus payment among ends `low..=high`, each filled exactly.
fn least_filled<T: Fn(usize) -> f64>(
    job: &Charge<'_>,
    span: Span,
    ends: &Ends<'_, T>,
    low: usize,
    high: usize,
    known: f64,
) -> f64 {
    let window = |end: usize| ends.times[end] - job.terms.release;
    let (mut anchor, mut cost) = (window(high), job.at(window(high)));
    if cost + (ends.payment)(low) >= known {
        return known;
    }
    if high - low >= SCANNED {
        let middle = low.midpoint(high);
        let mut halves = [(middle + 1, high), (low, middle)];
        // The half with the lower bound goes first. What it finds may rule out the other.
        if job.at(window(middle)) + (ends.payment)(low) < cost + (ends.payment)(middle + 1) {
            halves.reverse();
        }
        let search = |known, (low, high)| least_filled(job, span, ends, low, high, known);
        return halves.into_iter().fold(known, search);
    }
    // The tangent at the last end evaluated lies below the cost, and rules out most ends more cheaply.
    let tangent_slope = |duration| job.slope(span, duration).map_or(0.0, |slope| slope.min(0.0));
    let mut slope = tangent_slope(anchor);
    let mut least = lesser(known, cost + (ends.payment)(high));
    for end in (low..high).rev() {
        let (duration, payment) = (window(end), (ends.payment)(end));
        if cost + slope * (duration - anchor) + payment < least {
            (anchor, cost, slope) = (duration, job.at(duration), tangent_slope(duration));
            least = lesser(least, cost + payment);
        }
    }
    least
}

/// A cost that is linear between corners is least at one of them, or at an end of the span.
fn at_a_corner(job: &Charge<'_>, span: Span) -> Lowest {
    let at = |duration| Lowest { duration, cost: job.at(duration), error: 0.0 };
    let inside = job.terms.profile().corners().filter(|&it| span.from < it && it < span.to);
    let lower = |best: Lowest, next: Lowest| if next.cost < best.cost { next } else { best };
    inside.chain([span.to]).map(at).fold(at(span.from), lower)
}

/// For closures, which have no slopes: narrows five evenly spaced points around the lowest. By convexity, nothing
/// between them lies further below it than its higher neighbour lies above.
fn by_secants(job: &Charge<'_>, span: Span) -> Lowest {
    let work = job.terms.work;
    let mut low = span.from.max(PACES.0 * work).min(span.to);
    let mut high = span.to.min(2.0 * work.max(low));
    while high < span.to
        && high < PACES.1 * work
        && job.at((2.0 * high).min(span.to)) < job.at(high)
    {
        high = (2.0 * high).min(span.to);
    }
    high = (2.0 * high).min(span.to);
    loop {
        let step = (high - low) / 4.0;
        let points = [low, low + step, low + 2.0 * step, low + 3.0 * step, high];
        let costs = points.map(|duration| job.at(duration));
        if costs.iter().any(|cost| cost.is_nan()) {
            return Lowest { duration: high, cost: f64::NAN, error: 0.0 };
        }
        let best = (0..5).rev().min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        let (left, right) = (best.saturating_sub(1), (best + 1).min(4));
        if step <= 4.0 * f64::EPSILON * high {
            let error = costs[left].max(costs[right]) - costs[best];
            return Lowest { duration: points[best], cost: costs[best], error };
        }
        (low, high) = (points[left], points[right]);
    }
}
