//! Any question on several pools, or under a cap on power.
//!
//! The cheap ways come first. A cap that the best schedule keeps anyway changes nothing, and where no job has a choice
//! the pools are solved [`apart`]. Otherwise `immstart-pools` chooses, and [`reach`] says why it found nothing.

mod apart;
mod reach;

use immstart_core::check::evaluate;
use immstart_core::{
    Certificate, Problem, Question, Schedule, Solution, SolveError, Status, Weights,
};
use immstart_flow::Solver;
use immstart_pools::{SizeBound, attempt, require_room};
use immstart_results::recorded_runs;
use immstart_solve::{Aim, Effort, Plan, SumLimit, SwitchingOff, place_in_pools};

use crate::rivals::admitting;
use crate::solve::solve_from;
use crate::tradeoff::{price_at, typical_energy_weight};

/// A miss of a target is first taken to be worth this share of a job's energy.
const WORTH_OF_A_MISS: f64 = 0.3;

/// The checked answer. A search under a budget starts from `energy_weight` if that is given.
pub(crate) fn solve(
    problem: &Problem,
    energy_weight: Option<f64>,
    effort: Effort,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    require_room(problem)?;
    let baseline = baseline(problem);
    let problem = &admitting(problem, || baseline.clone())?;
    if let Some(solution) = as_if_uncapped(problem, energy_weight, effort, solver)? {
        return Ok(solution);
    }
    if let Some(solution) = apart::without_a_choice(problem, solver)? {
        return Ok(no_worse_than(solution, baseline, solver));
    }
    let aim = aim_of(problem, energy_weight);
    let found = attempt(problem, &aim, effort, solver.runtime())?;
    let proof = with_multipliers(problem, found.certificate, &found.multipliers);
    let solution = match found.schedule {
        Ok(schedule) => no_worse_than(solver.certify(problem, schedule, proof)?, baseline, solver),
        Err(left_out) => {
            match baseline.and_then(|it| solver.certify(problem, it, proof.clone()).ok()) {
                Some(solution) => solution,
                None => {
                    let schedule =
                        reach::any_schedule(problem, aim, &found.multipliers, left_out, solver)?;
                    solver.certify(problem, schedule, proof)?
                }
            }
        }
    };
    let is_done = effort != Effort::Full
        || solution.status() == Status::Optimal
        || solver.control().is_out_of_time();
    let polished = if is_done { None } else { apart::in_the_pools_of(&solution, solver)? };
    Ok(no_worse_than(solution, polished, solver))
}

/// A schedule of low cost at `weights`.
pub(crate) fn plan(
    problem: &Problem,
    weights: &Weights,
    effort: Effort,
    solver: &Solver,
) -> Result<Plan, SolveError> {
    let aim = Aim::from(weights.clone());
    let found = attempt(problem, &aim, effort, solver.runtime())?;
    let schedule = found
        .schedule
        .or_else(|left_out| reach::any_schedule(problem, aim, &[], left_out, solver))?;
    Ok(Plan {
        schedule,
        certificate: found.certificate,
        is_cut_short: solver.control().is_out_of_time(),
    })
}

/// A bound on the total of `problem`, and of other sizes of its pools.
pub(crate) fn size_bound(problem: &Problem, solver: &Solver) -> Result<SizeBound, SolveError> {
    immstart_pools::size_bound(problem, &aim_of(problem, None), solver.runtime())
}

/// `solution`, or the `rival` schedule if that keeps every limit and has a lower total. The bound stays.
pub(crate) fn no_worse_than(
    solution: Solution,
    rival: Option<Schedule>,
    solver: &Solver,
) -> Solution {
    let problem = solution.problem();
    let is_better =
        |it: &Schedule| evaluate(problem, it).is_ok_and(|it| it.total < solution.total());
    let checked = rival
        .filter(is_better)
        .map(|it| solver.certify(problem, it, solution.certificate().clone()));
    checked.and_then(Result::ok).unwrap_or(solution)
}

/// The baseline's schedule, with machines off where that pays, if it is valid.
fn baseline(problem: &Problem) -> Option<Schedule> {
    let (runs, pools) = (recorded_runs(problem), problem.by_pool());
    let fits = |(nth, pool): (usize, &Problem)| {
        pool.machines_for(|index| runs[index].filter(|run| run.0 == nth).map(|run| run.1))
            <= pool.pool().machines()
    };
    pools
        .iter()
        .enumerate()
        .all(fits)
        .then(|| place_in_pools(problem, &runs).with_best_off_periods(problem))
}

/// The answer without the cap, if there is one and that keeps it.
fn as_if_uncapped(
    problem: &Problem,
    energy_weight: Option<f64>,
    effort: Effort,
    solver: &mut Solver,
) -> Result<Option<Solution>, SolveError> {
    if problem.fleet().max_power().is_none() {
        return Ok(None);
    }
    let uncapped = problem.uncapped();
    let found = match uncapped.has_one_resource() {
        true => solve_from(&uncapped, energy_weight, solver),
        false => solve(&uncapped, energy_weight, effort, solver),
    };
    match found {
        Ok(it) => Ok(solver.certify(problem, it.schedule().clone(), it.certificate().clone()).ok()),
        Err(SolveError::Unbounded(_) | SolveError::Undecided { .. } | SolveError::OutOfTime) => {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// The positions of the targets that some jobs may miss, and that therefore have multipliers.
fn priced_targets(problem: &Problem) -> impl Iterator<Item = usize> {
    problem.targets().iter().enumerate().filter(|it| !it.1.is_deadline()).map(|it| it.0)
}

/// `problem`'s question as the engine takes it.
fn aim_of(problem: &Problem, energy_weight: Option<f64>) -> Aim {
    let limits = match problem.question() {
        Question::Budget(budget) => {
            let weight = energy_weight.unwrap_or_else(|| typical_energy_weight(problem));
            let (counts, multiplier) = (
                Weights::trading(budget.limited(), 0.0),
                price_at(budget.limited().other(), weight),
            );
            vec![SumLimit { counts, most: budget.limit(), multiplier }]
        }
        _ => {
            let jobs = problem.jobs().len();
            let mean_energy = || {
                (0..jobs)
                    .map(|it| problem.terms(it).energy(problem.reference_duration(it)))
                    .sum::<f64>()
                    / jobs as f64
            };
            Vec::from_iter(priced_targets(problem).map(|nth| {
                let only = Vec::from_iter((0..=nth).map(|other| f64::from(other == nth)));
                SumLimit {
                    counts: Weights::new(0.0, 0.0).with_multipliers(&only),
                    most: problem.allowed_misses()[nth] as f64,
                    multiplier: Some(WORTH_OF_A_MISS * mean_energy())
                        .filter(|it| it.is_normal())
                        .unwrap_or(1.0),
                }
            }))
        }
    };
    Aim { total: Weights::of(problem, 0.0), limits, threshold: None }
}

/// `certificate` with the `multipliers` of the limits of [`aim_of`].
fn with_multipliers(
    problem: &Problem,
    certificate: Certificate,
    multipliers: &[f64],
) -> Certificate {
    if let Question::Budget(_) = problem.question() {
        return certificate.with_multiplier(multipliers[0]);
    }
    let mut all = vec![0.0; problem.targets().len()];
    priced_targets(problem).zip(multipliers).for_each(|(nth, &multiplier)| all[nth] = multiplier);
    certificate.with_multipliers(all)
}
