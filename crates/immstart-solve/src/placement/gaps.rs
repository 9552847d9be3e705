//! The gaps that a schedule leaves between jobs, and what follows from them.

use std::convert::Infallible;
use std::ops::Range;

use immstart_core::{Jobs, Occupancy, OffPeriod, Problem, Schedule};

/// Up to this many machines in a row get an off period each, which is quickest to check, unless jobs are wide.
const MOST_LISTED: usize = 10_000;

/// The off periods that say that `machines` are off `from` one time `to` another.
pub fn off_periods_of(
    problem: &Problem,
    machines: Range<usize>,
    from: f64,
    to: f64,
) -> impl Iterator<Item = OffPeriod> {
    let each =
        if problem.is_wide() || machines.len() > MOST_LISTED { machines.len().max(1) } else { 1 };
    machines.step_by(each).map(move |machine| OffPeriod::new(machine, from, to).with_machines(each))
}

/// The time between two jobs on some units.
#[derive(Debug, Clone)]
pub struct Gap {
    /// The units.
    pub units: Range<usize>,
    /// The job before; `None` at the start.
    pub after: Option<usize>,
    /// That job's release, or else the first.
    pub release: f64,
    /// Its duration, or else 0.
    pub duration: f64,
    /// The next release on these units; infinite if there is none.
    pub until: f64,
}

/// Visits the gaps of the units `0..units`, in order of their ends.
///
/// # Panics
/// If the schedule has fewer jobs than `jobs`, or names a further unit.
pub fn for_each_gap(jobs: &Jobs, schedule: &Schedule, units: usize, mut visit: impl FnMut(Gap)) {
    let mut close = |units, after: Option<u32>, until| {
        let after = after.map(|index| index as usize);
        let release = after.map_or(jobs.start(), |index| jobs.releases()[index]);
        let duration = after.and_then(|index| schedule.run(index)).map_or(0.0, |run| run.duration);
        visit(Gap { units, after, release, duration, until });
        Ok::<(), Infallible>(())
    };
    let mut last_on = Occupancy::new(schedule, units, None);
    for index in jobs.by_release() {
        for held in schedule.holds(index) {
            let release = jobs.releases()[index];
            let Ok(()) =
                last_on.replace(held, Some(index as u32), |part, last| close(part, last, release));
        }
    }
    for (part, last) in last_on.into_parts() {
        let Ok(()) = close(part, last, f64::INFINITY);
    }
}

/// For each job, the time until the next release on any of its units: infinite if there is none, and `None` if it is
/// rejected.
pub fn windows(jobs: &Jobs, schedule: &Schedule) -> Vec<Option<f64>> {
    let mut windows = vec![None; jobs.len()];
    for_each_gap(jobs, schedule, usize::MAX, |gap| {
        if let Some(index) = gap.after {
            windows[index].get_or_insert(gap.until - gap.release);
        }
    });
    windows
}

/// Adds off periods to a [`Schedule`].
pub trait SwitchingOff {
    /// Switches machines off in the gaps where that saves energy, if `problem`'s machines can be, and in any more that it
    /// takes to keep a cap on power.
    ///
    /// # Panics
    /// If the schedule has fewer jobs than `problem`, or names a machine that it lacks.
    #[must_use]
    fn with_best_off_periods(self, problem: &Problem) -> Self;
}

impl SwitchingOff for Schedule {
    fn with_best_off_periods(self, problem: &Problem) -> Self {
        if !problem.has_one_resource() {
            let periods = super::pools::best_off_periods(problem, &self);
            return self.with_off_periods(periods);
        }
        let rest = problem.rest();
        if rest.off.is_none() || problem.is_routed() {
            return self.with_empty_machines_off(problem);
        }
        let mut off_periods = Vec::new();
        for_each_gap(problem.jobs(), &self, problem.fleet().units(), |gap| {
            let Gap { units, release, duration, until, .. } = gap;
            let (from, to) = (release + duration, until.min(problem.horizon()));
            if rest.is_better_off(rest.gap(release, duration, until - release)) && from <= to {
                off_periods.extend(off_periods_of(problem, units, from, to));
            }
        });
        self.with_off_periods(off_periods)
    }
}
