//! Replays durations that were decided elsewhere, forgiving the rounding of a text file.

use immstart_core::{Problem, Terms};
use immstart_results::{Replay, Start};

use crate::machines::Gap;
use crate::{Arrival, Decision, Policy, Simulator};

/// A duration this near to a level's, relatively, means that level.
const LEVEL_TOLERANCE: f64 = 1e-3;
/// A duration that passes a limit, a due date or a later job's start by this much, relatively, is cut to it.
const TOLERANCE: f64 = 1e-5;
/// The least of these that makes every job fit is used, so that precise figures are not disturbed.
const CUTS: [f64; 5] = [0.0, 1e-13, 1e-10, 1e-7, TOLERANCE];

/// Whether durations say all there is to say of a schedule, since it does not matter which machines a job takes.
pub(crate) fn says_all(problem: &Problem) -> bool {
    !problem.is_routed() && problem.fleet().pools().len() == 1
}

/// Runs jobs with these `durations`, on machines that are off wherever that pays and wake just in time.
pub(crate) fn replay(problem: &Problem, start: Start, durations: &[Option<f64>]) -> Replay {
    let start = if start == Start::AtOnce { start } else { Start::Queued { boot_time: 0.0 } };
    let snap = |(index, duration): (usize, &Option<f64>)| {
        duration.map(|duration| snapped(&problem.terms(index), duration))
    };
    let durations: Vec<Option<f64>> = durations.iter().enumerate().map(snap).collect();
    let run = |cut| {
        let policy = &mut Shortened { durations: &durations, cut };
        // What is off is settled afterwards, so the cap is left to the score.
        let (replay, gaps) = Simulator::new(&problem.uncapped(), start).run_with_gaps(policy);
        restored(Replay { problem: problem.clone(), ..replay }, &gaps[0], &durations)
    };
    let fits = |replay: &Replay| replay.blocked_jobs() == 0 && replay.waiting().jobs == 0;
    let mut fitting = CUTS.into_iter().map(run).filter(fits);
    let chosen = if problem.rest().off.is_some() {
        // A missed fit need not block a job: it may only wake another machine.
        let total = |replay: &Replay| replay.totals().map_or(f64::INFINITY, |totals| totals.total);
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
        self.durations[arrival.index()].map_or(Decision::Reject, |duration| {
            let least = if job.profile().has_levels() { duration } else { job.shortest };
            Decision::Duration((duration * (1.0 - self.cut)).max(least.min(duration)))
        })
    }

    fn fixed_timeout(&self) -> Option<f64> {
        Some(f64::INFINITY)
    }
}

/// `replay` with each job stretched back to its duration, or until its machines are taken, and the best off spells.
fn restored(mut replay: Replay, gaps: &[Gap], durations: &[Option<f64>]) -> Replay {
    let (rest, horizon) = (replay.problem.rest(), replay.problem.horizon());
    let mut durations = durations.to_vec();
    for Gap { group, taken } in gaps {
        if let Some((job, taken)) = group.after.zip(*taken)
            && let Some((duration, stint)) =
                durations[job as usize].as_mut().zip(replay.stints[job as usize].as_ref())
            && *duration > stint.duration
        {
            *duration = duration.min(taken - group.start).max(stint.duration);
        }
    }
    for (stint, duration) in replay.stints.iter_mut().zip(&durations) {
        if let Some((stint, duration)) = stint.as_mut().zip(*duration) {
            stint.duration = duration;
        }
    }
    for mut gap in gaps.iter().copied() {
        gap.group.duration = gap.group.after.and_then(|job| durations[job as usize]).unwrap_or(0.0);
        let window = gap.taken.unwrap_or(horizon) - gap.group.start;
        if rest.is_better_off(rest.gap(gap.group.start, gap.group.duration, window)) {
            replay.off_spells.push(gap.off_after(0, 0.0));
        }
    }
    replay
}
