//! The room that each job has.

use immstart_core::{Budget, Problem, Terms};
use immstart_opt1d::Sum;
use immstart_solve::Control;

/// Jobs, each with the longest that it may take. A rejected job has NaN for its window and its duration.
#[derive(Clone, Copy)]
pub(super) struct Windows<'a> {
    pub problem: &'a Problem,
    pub windows: &'a [f64],
    /// Machine time before the horizon that lies in no job's window.
    pub unclaimed_time: f64,
    pub control: &'a Control,
}

impl Windows<'_> {
    /// Whether energy has the budget, and QoS is minimised.
    pub(super) fn limits_energy(&self) -> bool {
        matches!(self.problem.objective().budget(), Some(Budget::MaxEnergy(_)))
    }
}

/// A window as [`Windows`] holds it. One that is NaN holds no job.
pub(super) fn packed(window: Option<f64>) -> f64 {
    window.map_or(f64::NAN, |window| window.max(0.0))
}

/// The machine time that lies in none of `windows`, rounded up so as to hold for any assignment to machines.
pub(super) fn unclaimed_time(problem: &Problem, windows: &[f64]) -> f64 {
    let (jobs, horizon) = (problem.jobs(), problem.horizon());
    let capacity = problem.machine_time();
    let running = windows.iter().zip(jobs.releases()).filter(|(window, _)| !window.is_nan());
    let claimed = Sum::of(running.map(|(window, release)| window.min(horizon - release)));
    (capacity - claimed) + 8.0 * f64::EPSILON * capacity
}

#[inline(always)]
pub(super) fn is_convex_within(terms: &Terms<'_>, window: f64) -> bool {
    let durations = terms.shortest..terms.longest.min(window);
    let has_step = terms.shape.late_step > 0.0 && durations.contains(&terms.shape.due);
    !has_step
        && terms.custom.is_none_or(|cost| {
            cost.is_convex() && !cost.breakpoints().iter().any(|at| durations.contains(at))
        })
}
