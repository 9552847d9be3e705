//! The energy weights at which the answer changes.
//!
//! A job with a machine to itself pays a rate for each second, and the weight for each joule above idling. Slowing down
//! pays from the weight at which the joules saved are worth the seconds lost.

use std::ops::RangeInclusive;

use immstart_core::internal::Profile;
use immstart_core::{Level, PowerLaw, Problem};

const SAMPLED_JOBS: usize = 1000;

/// The weights that take most jobs from the fastest useful speed to the slowest: all but a tenth of a sample at each
/// end. A maximum has no rate for each job.
pub(super) fn that_matter(problem: &Problem) -> Option<RangeInclusive<f64>> {
    if problem.objective().qos().is_maximum() {
        return None;
    }
    // A signal that varies is taken at its mean.
    let (jobs, supply) = (problem.jobs(), problem.fleet().supply());
    let mean = supply
        .signal(supply.energy_in)
        .map_or(1.0, |it| it.mean(jobs.first_release(), jobs.last_release()));
    let joule = Some(supply.energy_in.of(1.0, mean)).filter(|&counts| counts > 0.0)?;
    let (jobs, problem) = (jobs.len(), &problem.in_joules());
    let of_job = |index| {
        let terms = problem.terms(index);
        let (shape, profile) = (terms.shape, terms.profile());
        let idle = terms.units as f64 * problem.rest().idle.watts;
        let rate = shape.slope + shape.late_slope + shape.late_step / terms.work;
        let (from, to) = match profile.as_power_law() {
            Some(law) => for_law(&law, profile, idle)?,
            None => for_levels(profile, idle)?,
        };
        (rate > 0.0).then_some((rate * from / joule, rate * to / joule))
    };
    let sample = (0..jobs).step_by(jobs.div_ceil(SAMPLED_JOBS));
    let (mut from, mut to): (Vec<f64>, Vec<f64>) = sample.filter_map(of_job).unzip();
    from.sort_by(f64::total_cmp);
    to.sort_by(|a, b| b.total_cmp(a));
    let tenth = from.len() / 10;
    Some(*from.get(tenth)?..=to[tenth])
}

/// At rate 1: the weight at which a job leaves the fastest level, and the one at which it reaches that of least energy.
fn for_levels(profile: Profile<'_>, idle: f64) -> Option<(f64, f64)> {
    let time_and_energy = |level: &Level| {
        let duration = profile.duration(level.speed);
        (duration, profile.energy_at_level(level) - idle * duration)
    };
    let levels = || profile.levels().iter().rev().map(time_and_energy);
    let break_even = |fast: (f64, f64), slow: (f64, f64)| {
        (slow.0 > fast.0 && slow.1 < fast.1).then(|| (slow.0 - fast.0) / (fast.1 - slow.1))
    };
    let (fastest, least_energy) = (levels().next()?, levels().min_by(|a, b| a.1.total_cmp(&b.1))?);
    let from = levels().filter_map(|level| break_even(fastest, level)).reduce(f64::min)?;
    let to = levels().filter_map(|level| break_even(level, least_energy)).reduce(f64::max)?;
    Some((from, to))
}

/// At rate 1. A law has no ends of its own, so this takes the ceiling or else twice the recorded speed, and stops a
/// tenth of the way above the speed of least energy.
fn for_law(law: &PowerLaw, profile: Profile<'_>, idle: f64) -> Option<(f64, f64)> {
    let weight_at = |speed| (law.marginal_saving(speed) + idle).recip();
    let least_energy = law.best_pace(-idle).recip();
    let fastest = Some(profile.max_speed()).filter(|speed| speed.is_finite());
    let fastest = fastest.unwrap_or(2.0 * least_energy.max(profile.min_speed()).max(1.0));
    let slowest = profile.min_speed().max(least_energy + 0.1 * (fastest - least_energy));
    (slowest < fastest).then(|| (weight_at(fastest), weight_at(slowest)))
}
