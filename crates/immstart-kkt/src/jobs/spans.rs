//! Jobs with built-in costs, cut at their kinks and reduced to the few numbers that the equation of
//! [Theorem 5](super::theorem_5) needs.

use immstart_core::Weights;
use immstart_opt1d::Sum;
use immstart_solve::ClosedForms;
use immstart_solve::{Costs, JobCost, Span};

use super::theorem_5::{BLOCK, Equation, Pass, is_at_the_edge, only_if};
use super::windows::Windows;
use crate::search::Estimate;

/// A budget within this share of being slack is left to the general search.
const NEARLY_SLACK: f64 = 1e-9;

/// A span on which the job's QoS has a positive slope.
struct Reduced {
    reach: f64,
    /// The ratios up to which the job is at the slow end, and from which it is at the fast end.
    free: (f64, f64),
    /// The usage at the end that has less.
    base: f64,
    /// The further usage at the other end.
    range: f64,
}

/// Sums over all spans.
#[derive(Clone, Copy, Default)]
struct Whole {
    reach: f64,
    /// Reach times offset.
    moment: f64,
    base: f64,
    range: f64,
}

pub(super) struct Spans {
    list: Vec<Reduced>,
    /// The start and the offset of each block of spans that share one.
    blocks: Vec<(usize, f64)>,
    /// The last root taken, and of what. Most jobs share it.
    last_root: (f64, f64),
    whole: Whole,
    /// The usage with every span at its base.
    least_usage: f64,
    equation: Equation,
}

impl Spans {
    /// `None` if a job has closures or does not fit its window.
    pub(super) fn of(given: &Windows<'_>) -> Option<Self> {
        let (problem, limits_energy) = (given.problem, given.limits_energy());
        let (law, idle) = (problem.as_power_law()?, problem.rest().idle);
        let costs = Costs::new(problem, &Weights::new(0.0, 1.0));
        let mut spans = Self {
            list: Vec::with_capacity(given.windows.len()),
            blocks: Vec::new(),
            last_root: (f64::NAN, f64::NAN),
            whole: Whole::default(),
            least_usage: 0.0,
            equation: Equation::of(given)?,
        };
        let mut least_usage = Sum::default();
        for (index, &window) in given.windows.iter().enumerate() {
            let job = costs.job(index);
            if window.is_nan() {
                least_usage.add(if limits_energy { 0.0 } else { job.terms.reject_fee });
                continue;
            }
            // Past its duration of least energy, a job loses on both counts.
            let slowest = if law.static_power > 0.0 {
                job.best_within(window)?.duration
            } else {
                window.min(job.terms.longest)
            };
            least_usage.add(if limits_energy {
                job.at(slowest) + idle.energy(window.min(job.credit_until))
            } else {
                job.terms.qos(job.terms.shortest)
            });
            job.for_each_span(
                #[inline(always)]
                |span| spans.add(&job, span, slowest),
            );
        }
        least_usage.add(if limits_energy { idle.energy(given.unclaimed_time) } else { 0.0 });
        Some(Self { least_usage: least_usage.value(), ..spans })
    }

    #[inline(always)]
    fn add(&mut self, job: &JobCost<'_>, span: Span, slowest: f64) {
        let (terms, from, to) = (&job.terms, span.from, span.to.min(slowest));
        let slope =
            terms.shape.slope + if from > terms.shape.due { terms.shape.late_slope } else { 0.0 };
        let Some(law) = job.law.filter(|_| from < to && slope > 0.0) else { return };
        let per_slope = slope.recip();
        let (steepness, offset) = (law.steepness() * per_slope, span.slope * per_slope);
        if steepness != self.last_root.0 {
            self.last_root = (steepness, steepness.powf(law.alpha.recip()));
        }
        let net = span.law(law);
        // The ratio at which the job would choose `duration`, and its usage there.
        let end = |duration: f64| {
            let energy = net.energy(terms.work, duration);
            (
                net.marginal_saving(terms.work / duration) * per_slope,
                if self.equation.limits_energy { energy } else { slope * duration },
            )
        };
        let (slow, fast) = (end(to), end(from));
        let (base, range) = if self.equation.limits_energy {
            (slow.1, fast.1 - slow.1)
        } else {
            (fast.1, slow.1 - fast.1)
        };
        let reach = slope * terms.work * self.last_root.1;
        if self
            .blocks
            .last()
            .is_none_or(|&(start, shared)| shared != offset || start + BLOCK == self.list.len())
        {
            self.blocks.push((self.list.len(), offset));
        }
        self.list.push(Reduced { reach, free: (slow.0, fast.0), base, range });
        self.whole.reach += reach;
        self.whole.moment += reach * offset;
        self.whole.base += base;
        self.whole.range += range;
    }

    /// Each block's offset and spans.
    fn blocks(&self) -> impl Iterator<Item = (f64, &[Reduced])> {
        let ends = self.blocks.iter().skip(1).map(|&(start, _)| start).chain([self.list.len()]);
        self.blocks.iter().zip(ends).map(|(&(start, offset), end)| (offset, &self.list[start..end]))
    }

    /// `None` for a `limit` that is slack, unmeetable or nearly either.
    pub(super) fn estimate(&self, limit: f64) -> Option<Estimate> {
        let (Whole { reach, moment, base, range }, target) = (self.whole, limit - self.least_usage);
        if is_at_the_edge(target, limit) || target >= range * (1.0 - NEARLY_SLACK) {
            return None;
        }
        // Jobs that are far from free would swamp the start with their bases.
        let whole = Pass { usage: target + base.min(target), reach, offset: moment / reach };
        self.equation.estimate(target, &whole, |ratio| self.pass(ratio))
    }

    fn pass(&self, ratio: f64) -> Pass {
        let mut usage = Sum::default();
        let (mut qos, mut qos_rate, mut has_offsets) = (0.0, 0.0, false);
        let mut shared = (f64::NAN, (0.0, 0.0));
        for (offset, alike) in self.blocks() {
            let (mut held, mut reach) = (0.0, 0.0);
            for reduced in alike {
                let (is_slow, is_fast) = (ratio <= reduced.free.0, ratio >= reduced.free.1);
                let (is_free, is_full) = (
                    !is_slow & !is_fast,
                    if self.equation.limits_energy { is_fast & !is_slow } else { is_slow },
                );
                held += only_if(is_full, reduced.range) - only_if(is_free, reduced.base);
                reach += only_if(is_free, reduced.reach);
            }
            if reach > 0.0 {
                if offset != shared.0 {
                    shared = (offset, self.equation.free_at(offset, ratio));
                }
                held += reach * shared.1.1;
                qos += reach * shared.1.0;
                qos_rate += reach * shared.1.0 / (offset + ratio);
                has_offsets |= offset != 0.0;
            }
            usage.add(held);
        }
        // One span with this offset has the same QoS and the same derivative as all the free ones.
        let offset = if has_offsets { qos / qos_rate - ratio } else { 0.0 };
        Pass { usage: usage.value(), reach: qos / self.equation.free_at(offset, ratio).0, offset }
    }
}
