//! One job's best duration within a window: the paper's Theorem 1, which on one machine is the whole problem.
//!
//! The least cost over all durations up to a window lies at the window itself or at a local minimum before it.
//! Under a power law each span has one, in closed form; under a table every level counts as one.

use immstart_opt1d::{Error, brent};

use super::{ClosedForms, JobCost, Span};
use immstart_core::PowerLaw;

/// Closures are not called at speeds above this: a cost that still falls there is taken to fall for ever.
const FASTEST_TRIED: f64 = 1e30;

/// A duration and what it costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Choice {
    /// The duration. It is 0 or infinite where the cost only approaches its least value.
    pub duration: f64,
    /// The cost there, or its limit. It is NaN if a caller's closure returned that.
    pub cost: f64,
}

/// The best duration per unit of work under one [span's law](Span::law). Most jobs share it, which saves each a root.
#[derive(Debug, Clone, Copy)]
pub(super) struct KnownOptimum {
    law: PowerLaw,
    pace: f64,
}

impl JobCost<'_> {
    /// The cheapest allowed duration that is at most `window`, the shortest among equals; `None` if none fits.
    #[inline(always)]
    pub fn best_within(&self, window: f64) -> Option<Choice> {
        let mut best: Option<Choice> = None;
        let mut offer = |choice: Choice| {
            if best.is_none_or(|best| choice.cost < best.cost || choice.cost.is_nan()) {
                best = Some(choice);
            }
        };
        if self.terms.profile().has_levels() {
            self.for_each_minimum(
                #[inline(always)]
                |choice| {
                    if choice.duration <= window {
                        offer(choice);
                    }
                },
            );
        } else if window > 0.0 {
            self.for_each_span(
                #[inline(always)]
                |span| {
                    if span.from <= window {
                        offer(self.least_on(Span { to: span.to.min(window), ..span }));
                    }
                },
            );
        }
        best
    }

    /// Visits, shortest first, durations among which are all the local minima of the cost.
    #[inline(always)]
    pub fn for_each_minimum(&self, mut visit: impl FnMut(Choice)) {
        if !self.terms.profile().has_levels() {
            return self.for_each_span(
                #[inline(always)]
                |span| visit(self.least_on(span)),
            );
        }
        match self.terms.as_plain() {
            Some(terms) => Self { terms, ..*self }.for_each_level(visit),
            None => self.for_each_level(visit),
        }
    }

    #[inline(always)]
    fn for_each_level(&self, mut visit: impl FnMut(Choice)) {
        for level in self.terms.profile().levels().iter().rev() {
            let (duration, cost) = self.at_level(level);
            if duration > self.terms.longest {
                break;
            }
            visit(Choice { duration, cost });
        }
    }

    #[inline(always)]
    fn least_on(&self, span: Span) -> Choice {
        let Some(law) = self.law.map(|law| span.law(law)) else { return self.search(span) };
        let free = if law.dynamic_power == 0.0 && span.slope == 0.0 {
            // Every duration costs the same, so keep the recorded one.
            self.terms.work
        } else {
            let known = self.costs.known.iter().flatten().find(|known| known.law == law);
            self.terms.work * known.map_or_else(|| law.best_pace(0.0), |known| known.pace)
        };
        let duration = free.max(span.from).min(span.to);
        Choice { duration, cost: self.at(duration) }
    }

    pub(super) fn known_optima(&self) -> [Option<KnownOptimum>; 2] {
        let on_time = self.shape.slope + self.static_rate();
        [on_time, on_time + self.shape.late_slope].map(|slope| {
            let law = PowerLaw { static_power: slope - self.credit_rate, ..self.law? };
            Some(KnownOptimum { law, pace: law.best_pace(0.0) })
        })
    }

    /// Searches in multiples of the work, so that the unit of time makes no difference.
    fn search(&self, span: Span) -> Choice {
        if self.terms.profile().is_piecewise_linear() {
            let corners = self.terms.profile().corners().map(|it| it.max(span.from).min(span.to));
            let choices = corners.map(|duration| Choice { duration, cost: self.at(duration) });
            return choices.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("a table has a level");
        }
        let work = self.terms.work;
        let (low, high) = ((span.from / work).max(FASTEST_TRIED.recip()), span.to / work);
        let duration_at = |pace: f64| {
            if pace >= high { span.to } else { (pace * work).clamp(span.from, span.to) }
        };
        match brent(|pace| self.at(duration_at(pace)), low.min(high), high) {
            Ok(least) if span.from == 0.0 && least.at <= low => {
                let recorded = work.min(span.to);
                let is_flat = self.at(recorded) <= least.value;
                Choice { duration: if is_flat { recorded } else { 0.0 }, cost: least.value }
            }
            Ok(least) => Choice { duration: duration_at(least.at), cost: least.value },
            Err(Error::KeepsFalling { limit, .. }) => {
                Choice { duration: f64::INFINITY, cost: limit }
            }
            Err(_) => Choice { duration: work.clamp(span.from, span.to), cost: f64::NAN },
        }
    }
}
