//! Policies that differ only in when they switch a machine off.

use immstart_core::{Problem, SolveError};
use immstart_results::Baseline;

use super::{Scored, Scorer};
use crate::played::Played;
use crate::{SpeedTable, WithTimeout};

/// The recorded speed, or the best single speed where that does not exist or does not fit.
pub(super) fn operating_speed(scorer: &mut Scorer<'_>) -> Result<f64, SolveError> {
    if Baseline::of(scorer.problem()).feasible { Ok(1.0) } else { scorer.best_single_speed() }
}

pub(super) fn score(scorer: &mut Scorer<'_>, name: &str, seconds: f64) -> Scored {
    let speed = operating_speed(scorer)?;
    Ok(scorer.score_at(name, speed, seconds))
}

/// The timeout that uses least energy between the jobs of `problem` at this `speed`, exactly.
///
/// No timeout changes which machine a job takes, so the gaps are fixed. Between two of their lengths the energy only
/// rises with the timeout, so the best is 0 or the length of a gap.
pub(super) fn best(problem: &Problem, speed: f64) -> f64 {
    let problem = &problem.in_joules();
    let rest = problem.rest();
    let Some(off) = rest.off else { return f64::INFINITY };
    let never_off = &mut WithTimeout::new(SpeedTable::constant(speed), f64::INFINITY);
    let waits = Played::of(problem, never_off).waits.into_iter();
    let gaps = waits.map(|wait| (wait.length(), wait.group.machines as f64));
    let mut gaps: Vec<_> = gaps.filter(|&(length, _)| length > 0.0).collect();
    gaps.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let saved_power = rest.idle.watts - off.watts;
    let (mut best, mut most_saved) = (gaps.first().map_or(0.0, |gap| gap.0), 0.0);
    let (mut longer_gaps, mut wakes) = (0.0, 0.0);
    for (rank, &(length, machines)) in gaps.iter().enumerate() {
        (longer_gaps, wakes) = (longer_gaps + machines * length, wakes + machines);
        let timeout = gaps.get(rank + 1).map_or(0.0, |gap| gap.0);
        let saved = saved_power * (longer_gaps - wakes * timeout) - wakes * off.wake_energy;
        if timeout < length && saved > most_saved {
            (best, most_saved) = (timeout, saved);
        }
    }
    best
}
