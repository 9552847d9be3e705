//! Finds the best rule, and departs from it where the jobs to come show that to pay.

use std::ops::Range;

use immstart_core::{Schedule, SolveError};
use immstart_solve::Control;

use super::hall::{Hall, Log, Tally};
use super::rule::{Routing, Rule, Setting};

/// Rules are compared on so many stretches of a long trace, of so many jobs each.
const SAMPLES: usize = 4;
const SAMPLE_JOBS: usize = 5000;
/// The most steps from one rule to a better neighbour.
const MOST_STEPS: usize = 4;
/// Hindsight looks this many jobs ahead, or as many as there are slots if that is more.
const LEAST_SIGHT: usize = 32;

/// What `rule` makes of all the jobs.
pub(super) fn tally_of(setting: &Setting<'_>, rule: &Rule) -> Tally {
    played(Hall::default(), setting, rule, 0..setting.demands.len())
}

fn played(mut hall: Hall, setting: &Setting<'_>, rule: &Rule, ranks: Range<usize>) -> Tally {
    ranks.for_each(|rank| hall.play(setting, rule, rank, None));
    hall.finish(setting, rule, None)
}

/// The best rule that small changes lead to. It is no worse than spreading jobs at top speed.
pub(super) fn best_rule(setting: &Setting<'_>, control: &Control) -> Result<Rule, SolveError> {
    let jobs = setting.demands.len();
    let sample = |nth: usize| nth * jobs / SAMPLES..nth * jobs / SAMPLES + SAMPLE_JOBS;
    let samples: Vec<_> = match jobs > SAMPLES * SAMPLE_JOBS {
        true => (0..SAMPLES).map(sample).collect(),
        false => std::iter::once(0..jobs).collect(),
    };
    let merit = |rule: &Rule| {
        let merits = samples
            .iter()
            .map(|ranks| played(Hall::default(), setting, rule, ranks.clone()).merit(setting));
        merits.fold((0, 0.0), |sum, merit| (sum.0 + merit.0, sum.1 + merit.1))
    };
    let (mut best, mut tried) = ((merit(&Rule::THRIFTY), Rule::THRIFTY), vec![Rule::THRIFTY]);
    for _ in 0..MOST_STEPS {
        for rule in best.1.neighbours(setting).into_iter().chain([safest(setting)]) {
            control.check()?;
            if !tried.contains(&rule) && !control.is_out_of_time() {
                tried.push(rule);
                best = Some((merit(&rule), rule)).filter(|other| other.0 < best.0).unwrap_or(best);
            }
        }
    }
    Ok(best.1)
}

/// The rule under which jobs end soonest.
pub(super) fn safest(setting: &Setting<'_>) -> Rule {
    Rule { routing: Routing::Spread, least_gear: setting.gears.top(), ..Rule::THRIFTY }
}

/// The schedule that `rule` makes.
pub(super) fn follow(setting: &Setting<'_>, rule: &Rule) -> Schedule {
    let (mut hall, mut log) = (Hall::default(), Log::new(setting));
    (0..setting.demands.len()).for_each(|rank| hall.play(setting, rule, rank, Some(&mut log)));
    hall.finish(setting, rule, Some(&mut log));
    log.into_schedule(setting)
}

/// Plays the jobs a few at a time. Each time it tries every neighbour of `rule` on those, lets `rule` play the jobs
/// that follow, and keeps the one that comes out best. It is `None` if `effort`, in jobs played, is too little for that.
pub(super) fn with_hindsight(
    setting: &Setting<'_>,
    rule: &Rule,
    effort: usize,
    control: &Control,
) -> Result<Option<Schedule>, SolveError> {
    let (jobs, others) = (setting.demands.len(), rule.neighbours(setting));
    let sight = setting.pool.units().clamp(LEAST_SIGHT, 1024);
    let Some(spare) =
        (effort / jobs / (others.len() + 1)).checked_sub(1).filter(|&spare| spare > 0)
    else {
        return Ok(None);
    };
    let stride = sight.min(jobs).div_ceil(spare);
    let (mut hall, mut log) = (Hall::default(), Log::new(setting));
    for from in (0..jobs).step_by(stride) {
        control.check()?;
        let to = jobs.min(from + stride);
        let merit = |trial: &Rule| {
            let mut hall = hall.clone();
            (from..to).for_each(|rank| hall.play(setting, trial, rank, None));
            played(hall, setting, rule, to..jobs.min(to + sight)).merit(setting)
        };
        let trials = std::iter::once(rule).chain(&others).take_while(|_| !control.is_out_of_time());
        let best = trials
            .map(|trial| (merit(trial), trial))
            .reduce(|best, it| if it.0 < best.0 { it } else { best });
        (from..to).for_each(|rank| {
            hall.play(setting, best.map_or(rule, |it| it.1), rank, Some(&mut log))
        });
    }
    hall.finish(setting, rule, Some(&mut log));
    Ok(Some(log.into_schedule(setting)))
}
