//! Scores durations that were decided elsewhere, forgiving the rounding of a text file.

use immstart_core::{Problem, Schedule, Terms};
use immstart_solve::SwitchingOff;
use immstart_solve::windows;

use crate::{Arrival, Decision, Policy, Simulation, simulate};

/// A duration this near to a level's, relatively, means that level.
const LEVEL_TOLERANCE: f64 = 1e-3;
/// A duration that passes a limit, a due date or a later job's start by this much, relatively, is cut to it.
const TOLERANCE: f64 = 1e-5;
/// The least of these that makes every job fit is used, so that precise figures are not disturbed.
const CUTS: [f64; 5] = [0.0, 1e-13, 1e-10, 1e-7, TOLERANCE];

/// Places jobs with these `durations` on machines, and gives them the best off periods.
pub(crate) fn replay(problem: &Problem, durations: &[Option<f64>]) -> Simulation {
    let snap = |(index, duration): (usize, &Option<f64>)| {
        duration.map(|duration| snapped(&problem.terms(index), duration))
    };
    let durations: Vec<Option<f64>> = durations.iter().enumerate().map(snap).collect();
    let run = |cut| {
        let mut simulation = simulate(problem, &mut Shortened { durations: &durations, cut });
        simulation.schedule =
            restored(problem, &simulation.schedule, &durations).with_best_off_periods(problem);
        simulation
    };
    let mut fitting = CUTS.into_iter().map(run).filter(|simulation| simulation.blocked_jobs() == 0);
    let chosen = if problem.rest().off.is_some() {
        // A missed fit need not block a job: it may only wake another machine.
        let total = |simulation: &Simulation| {
            simulation.totals().map_or(f64::INFINITY, |totals| totals.total)
        };
        fitting.min_by(|a, b| total(a).total_cmp(&total(b)))
    } else {
        fitting.next()
    };
    // Where jobs truly collide, only the last bits are forgiven, which a division by the speed may have changed.
    chosen.unwrap_or_else(|| run(CUTS[1]))
}

fn snapped(job: &Terms<'_>, duration: f64) -> f64 {
    let miss = |target: f64| (duration / target - 1.0).abs();
    if job.profile().has_levels() {
        let levels = job.profile().levels().iter().map(|it| job.profile().duration(it.speed));
        let nearest = levels.min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        return nearest.filter(|&level| miss(level) <= LEVEL_TOLERANCE).unwrap_or(duration);
    }
    let passed = [job.longest, job.due].into_iter();
    let cut = passed.filter(|&limit| miss(limit) <= TOLERANCE).fold(duration, f64::min);
    if miss(job.shortest) <= TOLERANCE { cut.max(job.shortest) } else { cut }
}

/// Gives each job its duration less the share `cut`, where a faster speed exists.
struct Shortened<'a> {
    durations: &'a [Option<f64>],
    cut: f64,
}

impl Policy for Shortened<'_> {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        let job = arrival.terms();
        self.durations[arrival.index].map_or(Decision::Reject, |duration| {
            let least = if job.profile().has_levels() { duration } else { job.shortest };
            Decision::Duration((duration * (1.0 - self.cut)).max(least.min(duration)))
        })
    }

    fn fixed_timeout(&self) -> Option<f64> {
        Some(f64::INFINITY)
    }
}

/// `schedule` with each job stretched back to its duration, or to the start of its machine's next job.
fn restored(problem: &Problem, schedule: &Schedule, durations: &[Option<f64>]) -> Schedule {
    let windows = windows(problem.jobs(), schedule);
    schedule.with_durations(|index| {
        let (window, duration) = windows[index].zip(durations[index])?;
        Some(if duration > window { window } else { duration })
    })
}
