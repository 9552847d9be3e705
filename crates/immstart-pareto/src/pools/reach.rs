//! Where the engine found no schedule: any that will do, a proof that there is none, or how near one can come.

use immstart_core::check::{evaluate, lower_bound, misses};
use immstart_core::{Infeasibility, Problem, Reach, Schedule, SolveError, Target, Weights};
use immstart_flow::Solver;
use immstart_pools::{LeftOut, attempt};
use immstart_solve::{Aim, Effort};

/// A bound proves nothing unless it is past a limit by more than this share.
const ROUNDING: f64 = 1e-9;

/// Minimises only what `aim` limits, at the `multipliers` of the attempt that had this outcome. If the checked bound of
/// that is above what the limits allow, which without any is 0, no schedule keeps them.
pub(super) fn any_schedule(
    problem: &Problem,
    aim: Aim,
    multipliers: &[f64],
    outcome: LeftOut,
    solver: &Solver,
) -> Result<Schedule, SolveError> {
    if solver.control().is_out_of_time() {
        return Err(SolveError::OutOfTime);
    }
    let greatest = multipliers.iter().copied().fold(0.0, f64::max);
    let multipliers = Vec::from_iter(multipliers.iter().map(|it| it / greatest));
    let limits = Aim { total: Weights::new(0.0, 0.0), ..aim };
    let (weights, allowed) = (limits.weights(&multipliers), limits.worth(&multipliers));
    let (nearest, bound) =
        match attempt(problem, &weights.clone().into(), Effort::Full, solver.runtime()) {
            Ok(found) => (
                found.schedule.map_or_else(|other| nearer(outcome, other), LeftOut::Limits),
                lower_bound(problem, &weights, &found.certificate)?,
            ),
            Err(SolveError::Unbounded(_)) => (outcome, f64::NEG_INFINITY),
            Err(error) => return Err(error),
        };
    let is_proved = bound > allowed + ROUNDING * allowed.abs().max(1.0);
    let error = match nearest {
        LeftOut::Limits(schedule) => {
            match missed_limits(problem, &schedule, is_proved.then_some(bound))? {
                Some(error) => error,
                None => return Ok(schedule),
            }
        }
        LeftOut::Jobs(jobs) => no_room(problem, &jobs, is_proved),
    };
    Err(if !is_proved && solver.control().is_out_of_time() { SolveError::OutOfTime } else { error })
}

fn nearer(one: LeftOut, other: LeftOut) -> LeftOut {
    match (&one, &other) {
        (LeftOut::Jobs(these), LeftOut::Jobs(those))
            if those.len() < these.len() || these.is_empty() =>
        {
            other
        }
        _ => one,
    }
}

fn no_room(problem: &Problem, left_out: &[usize], is_proved: bool) -> SolveError {
    let jobs = problem.jobs();
    let nearest = match left_out {
        [] => "those of fewer jobs".into(),
        [only] => {
            format!("those of all but job {}, at time {},", jobs.id(*only), jobs.releases()[*only])
        }
        [first, ..] => format!(
            "those of all but {} jobs, first job {} at time {},",
            left_out.len(),
            jobs.id(*first),
            jobs.releases()[*first]
        ),
    };
    match is_proved {
        true => Infeasibility::Overloaded { nearest }.into(),
        false => SolveError::Undecided { asked: "the needs of all jobs".into(), nearest },
    }
}

/// The error for a valid `schedule` that misses the budget or a target, with the `bound` that proves that all do, if one does.
fn missed_limits(
    problem: &Problem,
    schedule: &Schedule,
    bound: Option<f64>,
) -> Result<Option<SolveError>, SolveError> {
    if let Some(budget) = problem.objective().budget() {
        let (limit, used) = (budget.limit(), evaluate(problem, schedule)?.used(budget));
        return Ok((used > limit).then(|| match bound {
            Some(bound) if used - bound <= ROUNDING * used.abs() => {
                Infeasibility::Budget { limit, nearest: used, reach: Reach::Attained }.into()
            }
            Some(nearest) => {
                Infeasibility::Budget { limit, nearest, reach: Reach::Approached }.into()
            }
            None => SolveError::undecided_budget(limit, used),
        }));
    }
    if misses(problem, schedule)
        .iter()
        .zip(problem.allowed_misses())
        .all(|(missed, allowed)| missed <= allowed)
    {
        return Ok(None);
    }
    let jobs = problem.jobs();
    let loosened = |(nth, target): (usize, &Target)| {
        let under = (0..jobs.len()).filter(|&index| problem.targets_of(index).any(|it| it == nth));
        target.loosened_for(&Vec::from_iter(
            under.map(|it| (jobs.works()[it], schedule.run(it).map(|run| run.duration))),
        ))
    };
    let nearest = Vec::from_iter(problem.targets().iter().enumerate().map(loosened));
    Ok(Some(match bound {
        Some(_) => {
            Infeasibility::Targets { machines: Some(problem.fleet().machines()), nearest }.into()
        }
        None => SolveError::undecided_targets(&nearest),
    }))
}
