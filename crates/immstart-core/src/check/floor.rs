//! The checker's own lower bound on one job's cost plus the toll for where it ends.
//!
//! A job that ends at or before `times[e]` pays `toll(e)`, which never falls as e grows. On each convex span the
//! cheapest pair is the span's lowest point with the first time that fits it, or an earlier time filled exactly.

use crate::cost::{JobCost, Span};
use crate::feasibility::first_after;

/// Ranges of ends up to this long are scanned; longer ones are halved, and pruned where they cannot win.
const SCANNED: usize = 32;

/// The ends that a job can take: `first` to `times.len()`, which is "after them all".
pub(super) struct Ends<'a, T> {
    pub times: &'a [f64],
    pub first: usize,
    pub toll: T,
}

/// Remembers the last guess at a lowest point, which most jobs share.
#[derive(Default)]
pub(super) struct Floor {
    guessed_for: (f64, f64),
    speed: f64,
}

impl Floor {
    /// A lower bound on the smaller of `known` and the least cost plus toll; NaN if nothing can be proved.
    #[inline(always)]
    pub(super) fn least<T: Fn(usize) -> f64>(
        &mut self,
        job: &JobCost<'_>,
        ends: &Ends<'_, T>,
        known: f64,
    ) -> f64 {
        if job.terms.custom.is_some_and(|cost| !cost.is_convex()) {
            return f64::NAN;
        }
        let end_from = |from, duration| first_after(ends.times, from, job.terms.release, duration);
        let mut least = known;
        if job.terms.power.law().is_none() {
            let (mut end, mut toll, mut cheapest) =
                (ends.first, (ends.toll)(ends.first), f64::INFINITY);
            for (duration, cost) in
                job.terms.power.levels().iter().rev().map(|level| job.at_level(level))
            {
                // A slower level pays at least as much toll, so it must cost less to count.
                let can_win = cost < cheapest && cost + toll < least;
                if duration <= job.terms.longest && (can_win || cost.is_nan()) {
                    (end, cheapest) = (end_from(end, duration), cost);
                    toll = (ends.toll)(end);
                    least = lesser(least, cost + toll);
                }
            }
            return least;
        }
        job.for_each_span(
            #[inline(always)]
            |span| {
                let bottom = if job.terms.custom.is_some() {
                    by_secants(job, span)
                } else {
                    self.by_tangent(job, span)
                };
                let first =
                    if span.from > 0.0 { end_from(ends.first, span.from) } else { ends.first };
                let last = end_from(first, bottom.duration);
                least = lesser(least, bottom.cost + (ends.toll)(last) - bottom.doubt);
                if first < last {
                    let earlier =
                        least_filled(job, span.slope, ends, first, last - 1, least + bottom.doubt);
                    least = lesser(least, earlier - bottom.doubt);
                }
            },
        );
        least
    }

    /// Guesses the speed at which the slope is zero. The slopes found there decide how far the guess is trusted.
    #[inline(always)]
    fn by_tangent(&mut self, job: &JobCost<'_>, span: Span) -> Bottom {
        if span.slope <= 0.0 {
            return Bottom { duration: span.to, cost: job.at(span.to), doubt: 0.0 };
        }
        if job.dynamic_rate == 0.0 {
            return Bottom { duration: span.from, cost: job.at(span.from), doubt: 0.0 };
        }
        if self.guessed_for != (span.slope, job.dynamic_rate) {
            let alpha = job.terms.power.law().map_or(f64::NAN, |law| law.alpha);
            self.guessed_for = (span.slope, job.dynamic_rate);
            // A hair slow, so that the slope there is positive and nothing slower can be cheaper.
            self.speed = (span.slope / (job.dynamic_rate * (alpha - 1.0))).powf(alpha.recip())
                * (1.0 - 2e-15);
        }
        let duration = (job.terms.work / self.speed).max(span.from).min(span.to);
        let slope = slope_at(job, span.slope, duration);
        let doubt = if slope >= 0.0 {
            slope * (duration - span.from)
        } else if duration == span.to {
            0.0
        } else if slope_at(job, span.slope, 2.0 * duration) >= 0.0 {
            -slope * duration
        } else {
            f64::NAN
        };
        Bottom { duration, cost: job.at(duration), doubt }
    }
}

/// A point of a span, up to which the cost falls. Both that and "nothing is cheaper" hold to within `doubt`.
struct Bottom {
    duration: f64,
    cost: f64,
    doubt: f64,
}

/// Unlike `f64::min`, it keeps a NaN.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if b < a || b.is_nan() { b } else { a }
}

#[inline(always)]
fn slope_at(job: &JobCost<'_>, line: f64, duration: f64) -> f64 {
    match job.terms.power.law() {
        Some(law) if job.dynamic_rate > 0.0 => {
            let speed = job.terms.work / duration;
            line - job.dynamic_rate * (law.alpha - 1.0) * speed * law.effort(speed)
        }
        _ => line,
    }
}

/// The smaller of `known` and the least cost plus toll among ends `low..=high`, each filled exactly.
fn least_filled<T: Fn(usize) -> f64>(
    job: &JobCost<'_>,
    line: f64,
    ends: &Ends<'_, T>,
    low: usize,
    high: usize,
    known: f64,
) -> f64 {
    let window = |end: usize| ends.times[end] - job.terms.release;
    let (mut anchor, mut cost) = (window(high), job.at(window(high)));
    if cost + (ends.toll)(low) >= known {
        return known;
    }
    if high - low >= SCANNED {
        let middle = low.midpoint(high);
        let mut halves = [(middle + 1, high), (low, middle)];
        // The half with the lower bound goes first. What it finds may rule out the other.
        if job.at(window(middle)) + (ends.toll)(low) < cost + (ends.toll)(middle + 1) {
            halves.reverse();
        }
        let search = |known, (low, high)| least_filled(job, line, ends, low, high, known);
        return halves.into_iter().fold(known, search);
    }
    // The tangent at the last end evaluated lies below the cost, and rules out most ends more cheaply.
    let tangent_slope = |duration| {
        if job.terms.custom.is_some() { 0.0 } else { slope_at(job, line, duration).min(0.0) }
    };
    let mut slope = tangent_slope(anchor);
    let mut least = lesser(known, cost + (ends.toll)(high));
    for end in (low..high).rev() {
        let (duration, toll) = (window(end), (ends.toll)(end));
        if cost + slope * (duration - anchor) + toll < least {
            (anchor, cost, slope) = (duration, job.at(duration), tangent_slope(duration));
            least = lesser(least, cost + toll);
        }
    }
    least
}

/// For closures, which have no slopes: narrows five evenly spaced points around the lowest. By convexity, nothing
/// between them lies further below it than its higher neighbour lies above.
fn by_secants(job: &JobCost<'_>, span: Span) -> Bottom {
    let work = job.terms.work;
    let mut low = span.from.max(1e-30 * work).min(span.to);
    let mut high = span.to.min(2.0 * work.max(low));
    while high < span.to && high < 1e150 * work && job.at((2.0 * high).min(span.to)) < job.at(high)
    {
        high = (2.0 * high).min(span.to);
    }
    high = (2.0 * high).min(span.to);
    loop {
        let step = (high - low) / 4.0;
        let points = [low, low + step, low + 2.0 * step, low + 3.0 * step, high];
        let costs = points.map(|duration| job.at(duration));
        if costs.iter().any(|cost| cost.is_nan()) {
            return Bottom { duration: high, cost: f64::NAN, doubt: 0.0 };
        }
        let best = (0..5).rev().min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        let (left, right) = (best.saturating_sub(1), (best + 1).min(4));
        if step <= 4.0 * f64::EPSILON * high {
            let doubt = costs[left].max(costs[right]) - costs[best];
            return Bottom { duration: points[best], cost: costs[best], doubt };
        }
        (low, high) = (points[left], points[right]);
    }
}
