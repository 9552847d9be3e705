//! The energy weights at which the answer changes.
//!
//! A job with a machine to itself pays `rate` for each second and the weight for each joule above idling. Slowing down
//! pays from the weight at which the joules saved are worth the seconds lost.

use std::ops::RangeInclusive;

use immstart_core::{PowerLaw, PowerModel, Problem};

/// The weights that take most jobs from the fastest useful speed to the slowest. A maximum has no rate for each job.
pub(super) fn that_matter(problem: &Problem) -> Option<RangeInclusive<f64>> {
    if problem.objective().qos().is_maximum() {
        return None;
    }
    let power = problem.fleet().power_of(0);
    let (from, to) = power.law().map_or_else(|| for_table(power), |law| for_law(law, power))?;
    let (low, high) = usual_rates(problem)?;
    Some(low * from..=high * to)
}

/// The first and last decile of what a second costs a job, over its power factor, from a sample.
fn usual_rates(problem: &Problem) -> Option<(f64, f64)> {
    let jobs = problem.jobs().len();
    let rate = |index| {
        let terms = problem.terms(index);
        let shape = terms.shape;
        (shape.slope + shape.late_slope + shape.late_step / terms.work) / terms.power_factor
    };
    let sample = (0..jobs).step_by(jobs.div_ceil(1000));
    let mut rates: Vec<f64> = sample.map(rate).filter(|&rate| rate > 0.0).collect();
    rates.sort_by(f64::total_cmp);
    let tail = rates.len() / 10;
    Some((*rates.get(tail)?, rates[rates.len() - 1 - tail]))
}

/// At rate 1: the weight at which a job leaves the fastest level, and the one at which it reaches the thriftiest.
fn for_table(power: &PowerModel) -> Option<(f64, f64)> {
    let per_work = || {
        let levels = power.levels().iter().rev();
        levels.map(|level| (level.speed.recip(), (level.watts - power.idle_power()) / level.speed))
    };
    let break_even = |fast: (f64, f64), slow: (f64, f64)| {
        (slow.0 > fast.0 && slow.1 < fast.1).then(|| (slow.0 - fast.0) / (fast.1 - slow.1))
    };
    let fastest = per_work().next()?;
    let thriftiest = per_work().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let from = per_work().filter_map(|level| break_even(fastest, level)).reduce(f64::min)?;
    let to = per_work().filter_map(|level| break_even(level, thriftiest)).reduce(f64::max)?;
    Some((from, to))
}

/// At rate 1. A law has no ends of its own, so this takes the ceiling or else twice the recorded speed, and stops a
/// tenth of the way above the speed of least energy.
fn for_law(law: &PowerLaw, power: &PowerModel) -> Option<(f64, f64)> {
    let (scale, fixed) =
        ((law.alpha - 1.0) * law.dynamic_power, law.static_power - power.idle_power());
    let weight_at = |speed: f64| (scale * speed * law.effort(speed) - fixed).recip();
    let thriftiest = (fixed.max(0.0) / scale).powf(law.alpha.recip());
    let fastest = Some(power.max_speed()).filter(|speed| speed.is_finite());
    let fastest = fastest.unwrap_or(2.0 * thriftiest.max(power.min_speed()).max(1.0));
    let slowest = power.min_speed().max(thriftiest + 0.1 * (fastest - thriftiest));
    (slowest < fastest).then(|| (weight_at(fastest), weight_at(slowest)))
}
