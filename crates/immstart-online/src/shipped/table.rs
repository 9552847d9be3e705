//! Fits a table from busy machines to speed.
//!
//! The fit starts from the best of a few curves that rise as free machines run out, which also fills the rows that the
//! first half never reaches. It then moves one row at a time, keeping the speeds from falling as the fleet fills.
//! A job that is known to cost more at its row's speed than its fee is turned away, so a fast row also keeps long jobs out.

use immstart_core::SolveError;
use immstart_results::{SpeedStep, Start};

use super::guard::Guard;
use super::search::{Candidate, Merit, Search};
use super::{Made, Plan, Rule, timeout};

/// The curves are base speed · (machines / free machines)^steepness.
const STEEPNESS: [f64; 5] = [0.125, 0.25, 0.5, 1.0, 2.0];
/// The logarithms of the factors by which rows move, and how often each is tried on every row at most.
const STEPS: [f64; 4] = [2.0, 0.5, 0.12, 0.03];
const MOST_SWEEPS: usize = 4;
/// One machine in this many is kept in reserve, and the speed doubles in this many steps as the reserve fills.
const RESERVE: usize = 5;
const RESERVE_ROWS: u32 = 6;

pub(super) fn fit(search: &Search<'_>) -> Made {
    let plan = timeout::fit_together(search, |timeout| {
        let plan = Plan::of(Rule::WeighingFees).with_timeout(timeout);
        if !search.trial.problem.targets().is_empty() {
            let guard = Guard::new(search, timeout)?;
            return Ok(guard.completed(&guard.fit(&plan)?));
        }
        Ok(plan.with_table(match fit_with_reserve(search, &plan)? {
            Some(steps) => steps,
            None => fit_rows(search, &plan)?.0,
        }))
    });
    plan.map(Ok)
}

/// Where rows start: one for each count on a small fleet, and otherwise ever closer as the fleet fills.
fn thresholds(machines: usize) -> Vec<usize> {
    if machines <= 8 {
        return (0..machines).collect();
    }
    let half = machines as f64 / 2.0;
    let filling =
        (0..=7).map(|row| machines - half.powf(1.0 - f64::from(row) / 7.0).round() as usize);
    let mut thresholds: Vec<usize> = [0, machines / 4].into_iter().chain(filling).collect();
    thresholds.dedup();
    thresholds
}

/// Where no job can wait or be turned away, a table that only just fits the first half would fail on the second. This one
/// fits a smaller fleet, if any does, and meets a larger crowd with ever higher speeds.
fn fit_with_reserve(
    search: &Search<'_>,
    plan: &Plan,
) -> Result<Option<Vec<SpeedStep>>, SolveError> {
    let trial = &search.trial;
    let can_wait = trial.start != Start::AtOnce;
    if trial.units < RESERVE || trial.problem.has_rejection_fees() || can_wait {
        return Ok(None);
    }
    let fitted = trial.units - trial.units / RESERVE;
    let (mut steps, merit) = fit_rows(&search.on(fitted), plan)?;
    double_through_reserve(&mut steps, search, fitted);
    Ok(merit.is_feasible().then_some(steps))
}

/// Adds rows for the units that `search` has beyond those that were `fitted`, each twice as fast as the one before.
pub(super) fn double_through_reserve(
    steps: &mut Vec<SpeedStep>,
    search: &Search<'_>,
    fitted: usize,
) {
    let (units, speeds) = (search.trial.units, &search.speeds);
    let reserve = units - fitted;
    for free in (0..RESERVE_ROWS).map(|row| reserve >> row).filter(|&free| free > 0) {
        let doubled = 2.0 * steps[steps.len() - 1].speed;
        steps.push(SpeedStep::new(units - free, speeds.deployable(doubled)));
    }
}

fn fit_rows(search: &Search<'_>, plan: &Plan) -> Result<(Vec<SpeedStep>, Merit), SolveError> {
    let (mut best, mut best_merit) = best_curve(search, plan)?;
    for step in STEPS {
        for _ in 0..MOST_SWEEPS {
            let before = best_merit;
            for (row, step) in (0..best.len()).flat_map(|row| [(row, -step), (row, step)]) {
                let speed = search.speeds.deployable(search.speeds.shifted(best[row].speed, step));
                if speed == best[row].speed {
                    continue;
                }
                let moved = with_row(&best, row, speed);
                let merit = search.merit(&plan.with_table(moved.clone()), best_merit)?;
                if merit < best_merit {
                    (best, best_merit) = (moved, merit);
                }
            }
            if best_merit == before {
                break;
            }
        }
    }
    Ok((best, best_merit))
}

pub(super) fn best_curve(
    search: &Search<'_>,
    plan: &Plan,
) -> Result<(Vec<SpeedStep>, Merit), SolveError> {
    let machines = search.trial.units;
    let thresholds = thresholds(machines);
    let curve = |base: f64, steepness: f64| -> Vec<SpeedStep> {
        let speed = |busy| base * (machines as f64 / (machines - busy) as f64).powf(steepness);
        thresholds
            .iter()
            .map(|&busy| SpeedStep::new(busy, search.speeds.deployable(speed(busy))))
            .collect()
    };
    let mut base = search.single_speed(0.05, |speed| plan.with_table(curve(speed, 0.0)))?.speed;
    let mut best: Option<(Vec<SpeedStep>, Merit)> = None;
    for steepness in [0.0].into_iter().chain(STEEPNESS) {
        let merit = |base, to_beat| search.merit(&plan.with_table(curve(base, steepness)), to_beat);
        let tried = search.refine(
            Candidate { speed: base, merit: merit(base, Merit::WORST)? },
            0.4,
            0.05,
            merit,
        )?;
        // Among equals the steeper curve is the safer one, in a crowd that the fit has not seen.
        if best.as_ref().is_none_or(|best| tried.merit <= best.1) {
            best = Some((curve(tried.speed, steepness), tried.merit));
        }
        base = tried.speed;
    }
    Ok(best.expect("a curve was tried"))
}

/// `steps` with one row at `speed`, and the others pushed along as far as keeps them in order.
fn with_row(steps: &[SpeedStep], row: usize, speed: f64) -> Vec<SpeedStep> {
    let mut moved = steps.to_vec();
    moved[..=row].iter_mut().for_each(|step| step.speed = step.speed.min(speed));
    moved[row..].iter_mut().for_each(|step| step.speed = step.speed.max(speed));
    moved
}
