//! A problem as the engines for hard problems read it: each job's modes, and the resources that those use.
//!
//! The distinct releases are the *instants*. Use rises only at a release, so no other time can be overfull. A *mode* is
//! one way to run a job, or its rejection: it has a cost, and holds some of a resource from the job's release until its
//! *end*, the first instant by which the job has finished.

mod room;
mod sample;

use std::ops::Range;

use crate::{Costs, JobCost};
use immstart_core::load::first_after;
use immstart_core::{RestState, SolveError};

pub use self::room::{Bottlenecks, Kept, Resource, loads};
use self::sample::Focus;

/// How widely durations are sampled around the recorded one, and around one that a first solve chose.
const SPREADS: (f64, f64) = (0.7, 0.15);

/// Every job's modes, in order of release.
pub struct Lowered {
    /// The distinct releases, rising.
    pub times: Vec<f64>,
    /// One for each pool: its units.
    pub resources: Vec<Resource>,
    /// The jobs.
    pub jobs: Vec<LoweredJob>,
    /// The modes of all jobs, end to end.
    pub modes: Vec<Mode>,
    /// Whether some job has only a sample of its durations.
    pub is_sample: bool,
    /// What the fleet would cost if it ran nothing, and rested in the cheapest state without ever waking.
    pub empty_fleet: f64,
}

/// A job, and where its modes are.
pub struct LoweredJob {
    /// Its index in the problem.
    pub index: usize,
    /// The units that it holds.
    pub width: u32,
    /// The instant of its release.
    pub start: usize,
    /// The positions of its modes: rejection if that is allowed, and then by rising duration.
    pub modes: Range<usize>,
}

/// A duration, or a rejection.
#[derive(Clone, Copy)]
pub struct Mode {
    /// 0 or more; NaN for a rejection.
    pub duration: f64,
    /// The first instant that the job no longer holds.
    pub end: usize,
    /// With a credit for the power of the cheapest state of rest.
    pub cost: f64,
}

impl Lowered {
    /// Lowers a feasible problem. A sample is densest at a job's `expected` duration, if it has one.
    ///
    /// # Errors
    /// If a cost overflows.
    pub fn of(costs: &Costs<'_>, expected: &[Option<f64>]) -> Result<Self, SolveError> {
        let (problem, jobs) = (costs.problem(), costs.problem().jobs());
        let mut times = jobs.sorted_releases().into_owned();
        times.dedup();
        let credit = |state: RestState| Costs::crediting(problem, costs.weights(), state.watts);
        let lanes: Vec<Costs<'_>> = problem.rest().states().map(credit).collect();
        let (idling, cheapest) = (&lanes[0], &lanes[lanes.len() - 1]);

        let (mut listed, mut contested, mut start) = (Vec::new(), Vec::new(), 0);
        for index in jobs.by_release() {
            let job = idling.job(index);
            start += usize::from(times[start] < job.terms.release);
            let end_of = |duration| first_after(&times, start, job.terms.release, duration);
            let earliest =
                if job.rejection.is_finite() { start } else { end_of(job.terms.shortest) };
            // Idle power gives the larger credit, and so the longest duration that can pay.
            let latest =
                job.best_within(f64::INFINITY).map_or(earliest, |free| end_of(free.duration));
            listed.push(LoweredJob { index, width: job.terms.units as u32, start, modes: 0..0 });
            contested.push(earliest..latest.max(earliest));
        }
        let resources: Vec<Resource> =
            problem.fleet().pools().iter().map(Resource::units_of).collect();
        let forced =
            listed.iter().zip(&contested).map(|(job, own)| (job.start..own.start, job.width));
        let room = resources[0].room(times.len(), forced);
        let bottlenecks = Bottlenecks::of(&room);
        for (job, own) in listed.iter().zip(&mut contested) {
            own.end = bottlenecks.first(own.clone(), job.width);
        }

        // A window matters where an instant can overflow or, if machines switch off, wherever it decides a gap.
        let holds = listed.iter().zip(&contested).map(|(job, own)| (own.clone(), job.width));
        let kept =
            if lanes.len() > 1 { Kept::all(times.len()) } else { Kept::overfull(&room, holds) };
        let counts = contested.iter().map(|own| kept.within(own).len());
        let most = if problem.has_levels() { None } else { sample::limit(counts.collect()) };
        let (mut modes, mut windows) = (Vec::new(), Vec::new());
        for (job, own) in listed.iter_mut().zip(&contested) {
            windows.clear();
            match (kept.within(own), most) {
                _ if problem.has_levels() => {}
                (instants, Some(most)) if instants.len() > most => {
                    let focus = match expected.get(job.index) {
                        Some(&Some(duration)) => Focus { duration, spread: SPREADS.1 },
                        _ => Focus { duration: jobs.works()[job.index], spread: SPREADS.0 },
                    };
                    let window = |instant: u32| times[instant as usize] - times[job.start];
                    windows = sample::around(focus, instants, most, window);
                }
                (instants, _) => windows.extend(instants),
            }
            windows.push(own.end as u32);
            let first = modes.len();
            let lanes = lanes.iter().map(|lane| lane.job(job.index));
            list(&cheapest.job(job.index), lanes, &times, job.start, &windows, &mut modes);
            job.modes = first..modes.len();
            let is_usable = modes[first..].iter().all(|mode| mode.cost.is_finite());
            let fits = modes
                .get(first)
                .is_some_and(|first| kept.within(&(own.start..first.end)).is_empty());
            if !(is_usable && fits) {
                return Err(SolveError::not_finite(jobs.id(job.index)));
            }
        }
        Ok(Self {
            times,
            jobs: listed,
            modes,
            is_sample: most.is_some(),
            resources,
            empty_fleet: cheapest.empty_fleet(),
        })
    }
}

/// Appends the rejection of `job`, if it is allowed, and the durations that are best in any of `lanes` for ending by
/// one of the instants `windows`. Under a table, those are all the levels that fit the last.
fn list<'a>(
    job: &JobCost<'_>,
    lanes: impl Iterator<Item = JobCost<'a>>,
    times: &[f64],
    start: usize,
    windows: &[u32],
    modes: &mut Vec<Mode>,
) {
    if job.rejection.is_finite() {
        modes.push(Mode { duration: f64::NAN, end: start, cost: job.rejection });
    }
    let (first, release) = (modes.len(), job.terms.release);
    let window_to =
        |&end: &u32| times.get(end as usize).map_or(f64::INFINITY, |time| time - release);
    let longest = windows.last().map_or(0.0, window_to);
    let mut add = |duration: f64, cost: f64| {
        if duration <= longest && cost != f64::INFINITY {
            modes.push(Mode { duration, end: start, cost });
        }
    };
    if job.terms.profile().has_levels() {
        job.for_each_minimum(|level| add(level.duration, level.cost));
    } else {
        for lane in lanes {
            for best in windows.iter().filter_map(|end| lane.best_within(window_to(end))) {
                add(
                    best.duration,
                    if lane.credit_rate == job.credit_rate {
                        best.cost
                    } else {
                        job.at(best.duration)
                    },
                );
            }
        }
    }
    let mut own = modes.split_off(first);
    own.sort_by(|a, b| a.duration.total_cmp(&b.duration));
    own.dedup_by_key(|mode| mode.duration);
    modes.extend(own.into_iter().scan(start, |end, mode| {
        *end = first_after(times, *end, release, mode.duration);
        Some(Mode { end: *end, ..mode })
    }));
}
