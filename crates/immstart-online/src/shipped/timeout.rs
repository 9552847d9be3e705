//! Policies that differ only in when they switch a machine off.

use immstart_core::{Baseline, SolveError};

use super::{Scored, Scorer};
use crate::Simulation;

/// The recorded speed, or the best single speed where that does not exist or does not fit.
pub(super) fn operating_speed(scorer: &mut Scorer<'_>) -> Result<f64, SolveError> {
    if Baseline::of(scorer.problem()).feasible { Ok(1.0) } else { scorer.best_single_speed() }
}

pub(super) fn score(scorer: &mut Scorer<'_>, name: &str, seconds: f64) -> Scored {
    let speed = operating_speed(scorer)?;
    Ok(scorer.score_at(name, speed, seconds))
}

/// The timeout that uses least energy between the jobs of `simulation`, exactly.
///
/// No timeout changes which machine a job takes, so the gaps are fixed. Between two of their lengths the energy only
/// rises with the timeout, so the best is 0 or the length of a gap.
pub(super) fn best(simulation: &Simulation) -> f64 {
    let rest = simulation.problem.rest();
    let Some(off) = rest.off else { return f64::INFINITY };
    let mut gaps = gaps(simulation);
    gaps.sort_unstable_by(|a, b| b.total_cmp(a));
    let saved_power = rest.idle.watts - off.watts;
    let (mut best, mut most_saved) = (gaps.first().copied().unwrap_or(0.0), 0.0);
    let mut longer_gaps = 0.0;
    for (rank, gap) in gaps.iter().enumerate() {
        longer_gaps += gap;
        let (timeout, wakes) = (gaps.get(rank + 1).copied().unwrap_or(0.0), (rank + 1) as f64);
        let saved = saved_power * (longer_gaps - wakes * timeout) - wakes * off.wake_energy;
        if timeout < *gap && saved > most_saved {
            (best, most_saved) = (timeout, saved);
        }
    }
    best
}

/// The positive lengths of time for which a machine waits for a job or for the horizon.
fn gaps(simulation: &Simulation) -> Vec<f64> {
    let (problem, jobs) = (&simulation.problem, simulation.problem.jobs());
    let mut latest = vec![(jobs.first_release(), 0.0); problem.fleet().machines()];
    let rest = problem.rest();
    let gap = |(release, duration), until: f64| rest.gap(release, duration, until - release);
    let mut gaps = Vec::with_capacity(jobs.len());
    for index in jobs.by_release() {
        if let Some(run) = simulation.schedule.run(index) {
            let release = jobs.releases()[index];
            gaps.push(gap(
                std::mem::replace(&mut latest[run.machine], (release, run.duration)),
                release,
            ));
        }
    }
    gaps.extend(latest.into_iter().map(|job| gap(job, problem.horizon())));
    gaps.retain(|&gap| gap > 0.0);
    gaps
}
