//! The sizes that a problem's own numbers suggest, so that no search depends on their units.

use immstart_core::{Problem, Terms};

/// The multiple of its work that stands in for a job that never ends.
pub(crate) const SLOWEST: f64 = 1e100;

/// The allowed speed nearest to the recorded one.
pub(crate) fn reference_speed(problem: &Problem) -> f64 {
    let profile = problem.terms(0).profile();
    1.0_f64.clamp(profile.min_speed(), profile.max_speed())
}

/// Whether jobs have a top speed, so that some schedule has the least QoS and does not merely approach it.
pub(crate) fn has_ceiling(problem: &Problem) -> bool {
    problem.terms(0).profile().max_speed().is_finite()
}

/// The power of the speed with which watts grow, about.
pub(crate) fn typical_exponent(problem: &Problem) -> f64 {
    problem.as_power_law().map_or(2.0, |law| law.alpha)
}

/// The QoS if jobs took no time: the part that no speed changes.
pub(crate) fn instant_qos(problem: &Problem) -> f64 {
    let parts = (0..problem.jobs().len()).map(|index| {
        let terms = problem.terms(index);
        terms.shape.base.min(terms.reject_fee)
    });
    if problem.objective().qos().is_maximum() {
        parts.fold(f64::NEG_INFINITY, f64::max)
    } else {
        parts.sum()
    }
}

/// The QoS that a job approaches as it runs ever more slowly.
pub(super) fn final_qos(terms: &Terms<'_>) -> f64 {
    let [late, later] = [SLOWEST.sqrt(), SLOWEST].map(|slowdown| terms.qos(slowdown * terms.work));
    if later == late { late } else { f64::INFINITY }
}

/// An energy weight at which both criteria matter. Under flow time and a power law, free jobs then run at about the
/// reference speed.
pub(crate) fn typical_energy_weight(problem: &Problem) -> f64 {
    let speed = reference_speed(problem);
    let (mut delay, mut fees, mut energy) = (0.0, 0.0, 0.0);
    for index in 0..problem.jobs().len() {
        let terms = problem.terms(index);
        let (shape, duration) = (terms.shape, terms.work / speed);
        delay += (shape.slope + shape.late_slope) * duration + shape.late_step;
        if terms.custom.is_some() {
            delay += terms.qos(2.0 * duration) - terms.qos(duration);
        }
        if terms.reject_fee.is_finite() {
            fees += terms.reject_fee;
        }
        energy += terms.energy(duration);
    }
    let steepness = typical_exponent(problem) - 1.0;
    let weight = if delay > 0.0 { delay / steepness } else { fees } / energy;
    if weight.is_normal() && weight > 0.0 { weight } else { 1.0 }
}
