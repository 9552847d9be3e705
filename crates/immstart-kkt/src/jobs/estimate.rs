//! The multiplier for built-in costs, from closed forms.
//!
//! Let ρ be the weight on QoS over the weight on energy. Between kinks, a job with QoS slope w and linear energy
//! slope o·w has its optimum where its QoS grows as `reach·(o + ρ)^(−1/α)`. Jobs with the same offset o share that
//! root, and without static or idle power all do.
//!
//! Each pass finds which stretches are free at ρ, and solves the budget's equation as if just those stayed free. With
//! one offset that is Theorem 5's equation, and the passes end when the set stops changing, so nothing is sorted.
//! With several it is a Newton step.

use immstart_core::cost::{Costs, JobCost, Span, Weights};
use immstart_opt1d::find_root;

use super::windowed::Windowed;
use crate::sum::Sum;

/// After this many passes the general search takes over.
const PASSES: usize = 40;
/// The relative error of a pass. The estimate aims this far below the budget.
const ROUNDING: f64 = 1e-14;

/// One job's durations between two kinks, on which its QoS has a positive slope.
struct Stretch {
    reach: f64,
    offset: f64,
    /// The ratios ρ up to which the job is at the slow end, and from which it is at the fast end.
    free: (f64, f64),
    /// The usage at those ends.
    ends: (f64, f64),
}

struct Stretches {
    list: Vec<Stretch>,
    alpha: f64,
    limits_energy: bool,
}

/// The usage at one ratio, and the free stretches taken as one.
struct Pass {
    usage: f64,
    reach: f64,
    offset: f64,
}

/// The budget's multiplier; `None` for closures, and for a budget that is slack, unmeetable or nearly either.
pub(super) fn multiplier(windowed: &Windowed<'_>) -> Option<f64> {
    let problem = windowed.problem;
    if problem.jobs().has_custom_costs() {
        return None;
    }
    let limit = problem.objective().budget()?.limit();
    let (stretches, fixed) = Stretches::of(windowed)?;
    let tolerance = ROUNDING * (limit - fixed).abs() + 2.0 * f64::EPSILON * limit.abs();
    let ratio = stretches.ratio_for(limit - fixed - 2.0 * tolerance, tolerance)?;
    Some(if stretches.limits_energy { ratio.recip() } else { ratio })
        .filter(|multiplier| multiplier.is_normal())
}

impl Stretches {
    /// The stretches, and the usage that no speed changes.
    fn of(windowed: &Windowed<'_>) -> Option<(Self, f64)> {
        let (problem, limits_energy) = (windowed.problem, windowed.limits_energy());
        let power = problem.fleet().power_of(0);
        let (law, idle_power) = (power.law()?, power.idle_power());
        let costs = Costs::new(problem, &Weights::new(0.0, 1.0));
        let mut list = Vec::with_capacity(windowed.windows.len());
        let mut fixed = Sum::default();
        let mut last_root = (f64::NAN, f64::NAN);
        for (index, &window) in windowed.windows.iter().enumerate() {
            let job = costs.job(index);
            if window.is_nan() {
                fixed.add(if limits_energy { 0.0 } else { job.terms.reject_fee });
                continue;
            }
            // Past its duration of least energy, a job loses on both counts.
            let thriftiest = job.best_within(window)?;
            fixed.add(if limits_energy {
                thriftiest.cost + idle_power * window.min(job.credit_until)
            } else {
                job.terms.qos(job.terms.shortest)
            });
            job.for_each_span(
                #[inline(always)]
                |span| {
                    let (from, to) = (span.from, span.to.min(thriftiest.duration));
                    let slope = qos_slope(&job, span);
                    if from >= to || slope == 0.0 {
                        return;
                    }
                    let steepness = job.dynamic_rate * (law.alpha - 1.0) / slope;
                    if steepness != last_root.0 {
                        last_root = (steepness, steepness.powf(law.alpha.recip()));
                    }
                    let offset = span.slope / slope;
                    let end = |duration: f64| {
                        let speed = job.terms.work / duration;
                        let effort = law.effort(speed);
                        let usage = if limits_energy {
                            job.dynamic_rate * job.terms.work * effort
                                + span.slope * duration.min(f64::MAX)
                        } else {
                            slope * duration
                        };
                        (steepness * speed * effort - offset, usage)
                    };
                    let (slow, fast) = (end(to), end(from));
                    // Each stretch counts from its end with the least usage, which the fixed part already holds.
                    fixed.add(-if limits_energy { slow.1 } else { fast.1 });
                    let reach = slope * job.terms.work * last_root.1;
                    list.push(Stretch {
                        reach,
                        offset,
                        free: (slow.0, fast.0),
                        ends: (slow.1, fast.1),
                    });
                },
            );
        }
        if limits_energy {
            fixed.add(idle_power * windowed.unclaimed_time);
        }
        Some((Self { list, alpha: law.alpha, limits_energy }, fixed.value()))
    }

    /// The ratio at which the stretches use `target`, give or take `tolerance`.
    fn ratio_for(&self, target: f64, tolerance: f64) -> Option<f64> {
        let [mut slowest, mut fastest, mut reach, mut moment] = [0.0; 4];
        for stretch in &self.list {
            slowest += stretch.ends.0;
            fastest += stretch.ends.1;
            reach += stretch.reach;
            moment += stretch.reach * stretch.offset;
        }
        if !(f64::min(slowest, fastest) < target
            && target < f64::max(slowest, fastest) * (1.0 - 1e-9))
        {
            return None;
        }
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let mut next = self.solve(moment / reach, target / reach, low, high);
        for _ in 0..PASSES {
            let ratio =
                next.filter(|&next| low < next && next < high).unwrap_or(match (low, high) {
                    (0.0, f64::INFINITY) => 1.0,
                    (0.0, _) => high / 64.0,
                    (_, f64::INFINITY) => low * 64.0,
                    _ => low.sqrt() * high.sqrt(),
                });
            let pass = self.pass(ratio);
            let shortfall = target - pass.usage;
            if shortfall.abs() <= tolerance || high - low <= ROUNDING * low {
                return Some(ratio);
            }
            *(if (shortfall > 0.0) == self.limits_energy { &mut low } else { &mut high }) = ratio;
            let wanted = self.free_at(pass.offset, ratio).1 + shortfall / pass.reach;
            next = self.solve(pass.offset, wanted, low, high);
        }
        None
    }

    /// The QoS and the usage of a free stretch, for each unit of its reach.
    fn free_at(&self, offset: f64, ratio: f64) -> (f64, f64) {
        let qos = (offset + ratio).powf(-self.alpha.recip());
        let energy = qos * (offset + (offset + ratio) / (self.alpha - 1.0));
        (qos, if self.limits_energy { energy } else { qos })
    }

    /// The ratio at which a free stretch uses `wanted` for each unit of its reach.
    fn solve(&self, offset: f64, wanted: f64, low: f64, high: f64) -> Option<f64> {
        if !self.limits_energy {
            (wanted > 0.0).then(|| wanted.powf(-self.alpha) - offset)
        } else if offset == 0.0 {
            Some((wanted * (self.alpha - 1.0)).powf(self.alpha / (self.alpha - 1.0)))
        } else {
            let low = low.max((-offset).next_up());
            find_root(|ratio| self.free_at(offset, ratio).1 - wanted, low, high.min(1e300)).ok()
        }
    }

    fn pass(&self, ratio: f64) -> Pass {
        let mut usage = Sum::default();
        let (mut qos, mut qos_rate, mut has_offsets) = (0.0, 0.0, false);
        let mut shared = (f64::NAN, (0.0, 0.0));
        for alike in
            self.list.chunks(32).flat_map(|block| block.chunk_by(|a, b| a.offset == b.offset))
        {
            let (mut held, mut reach) = (0.0, 0.0);
            for stretch in alike {
                // Masks, because which stretches are free cannot be predicted.
                let only_if = |holds: bool, value: f64| {
                    f64::from_bits(value.to_bits() & u64::from(holds).wrapping_neg())
                };
                let (is_slow, is_fast) = (ratio <= stretch.free.0, ratio >= stretch.free.1);
                held +=
                    only_if(is_slow, stretch.ends.0) + only_if(is_fast & !is_slow, stretch.ends.1);
                reach += only_if(!is_slow & !is_fast, stretch.reach);
            }
            if reach > 0.0 {
                let offset = alike[0].offset;
                if offset != shared.0 {
                    shared = (offset, self.free_at(offset, ratio));
                }
                held += reach * shared.1.1;
                qos += reach * shared.1.0;
                qos_rate += reach * shared.1.0 / (offset + ratio);
                has_offsets |= offset != 0.0;
            }
            usage.add(held);
        }
        // One stretch with this offset has the same QoS and the same derivative as all the free ones.
        let offset = if has_offsets { qos / qos_rate - ratio } else { 0.0 };
        Pass { usage: usage.value(), reach: qos / self.free_at(offset, ratio).0, offset }
    }
}

#[inline(always)]
fn qos_slope(job: &JobCost<'_>, span: Span) -> f64 {
    let shape = &job.terms.shape;
    shape.slope + if span.from > shape.due { shape.late_slope } else { 0.0 }
}
