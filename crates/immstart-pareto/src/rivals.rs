//! Schedules that an answer must not be worse than: the baseline, any that the caller has, and for a handful of jobs all.

use immstart_core::check::evaluate;
use immstart_core::{
    Budget, Certificate, Infeasibility, Problem, Question, Schedule, Solution, SolveError, Status,
    Weights,
};
use immstart_flow::Solver;
use immstart_opt1d::Sum;
use immstart_solve::{SwitchingOff, place};
use immstart_widths::{Aim, Packer};

use crate::budget::{Budgeted, blend};
use crate::search::aim_of;
use crate::targets::Targeted;
use crate::tradeoff::{Draft, Score, price_at, typical_energy_weight};

/// Two ways of adding up one schedule differ by less than this share.
const ROUNDING: f64 = 1e-11;

/// `solution`, or the pools and speeds of `rival` if those fit its problem and have a lower total. The bound stays.
pub fn no_worse_than(solution: Solution, rival: &Schedule, solver: &Solver) -> Solution {
    let (problem, time) = (solution.problem(), solution.solve_time());
    if problem.has_one_resource() {
        return better_of(solution, |index| Some(rival.run(index)?.duration), solver);
    }
    let rival = rival.clone().with_best_off_periods(problem);
    crate::pools::no_worse_than(solution, Some(rival), solver).with_solve_time(time)
}

/// `solution`, or a schedule with these `durations` if that fits its problem and has a lower total. The bound stays.
pub(crate) fn better_of(
    solution: Solution,
    durations: impl Fn(usize) -> Option<f64>,
    solver: &Solver,
) -> Solution {
    match checked(solution.problem(), durations, solution.certificate().clone(), solver) {
        Some(other) if other.total() < solution.total() => {
            other.with_solve_time(solution.solve_time())
        }
        _ => solution,
    }
}

/// The solution with these `durations`, if they fit, and with no better bound than each job has alone.
pub(crate) fn unproved(
    problem: &Problem,
    durations: impl Fn(usize) -> Option<f64>,
    solver: &Solver,
) -> Option<Solution> {
    checked(problem, durations, blank(problem), solver)
}

/// `problem`, [`admitting`] its baseline.
pub(crate) fn admitting_baseline(problem: &Problem) -> Result<Problem, SolveError> {
    admitting(problem, || {
        let budget = problem.objective().budget()?;
        let used = recorded(problem, problem.rest().idle.watts).of(budget.limited());
        is_near(used, budget)
            .then(|| placed(problem, |index| Some(problem.reference_duration(index))))?
    })
}

fn is_near(used: f64, budget: Budget) -> bool {
    (used - budget.limit()).abs() <= ROUNDING * used.abs()
}

/// `problem`, with its budget raised to what the checker finds for `schedule` if only rounding lies between them.
pub(crate) fn admitting(
    problem: &Problem,
    schedule: impl FnOnce() -> Option<Schedule>,
) -> Result<Problem, SolveError> {
    let Some(budget) = problem.objective().budget() else { return Ok(problem.clone()) };
    let totals = schedule().and_then(|schedule| evaluate(problem, &schedule).ok());
    Ok(match totals.map(|totals| totals.used(budget)) {
        Some(used) if used > budget.limit() && is_near(used, budget) => {
            problem.with_budget(match budget {
                Budget::MaxQos(_) => Budget::MaxQos(used),
                Budget::MaxEnergy(_) => Budget::MaxEnergy(used),
            })?
        }
        _ => problem.clone(),
    })
}

/// The best of what a search `found` and its rivals.
pub(crate) fn best_beside(
    problem: &Problem,
    mut found: Result<Solution, SolveError>,
    solver: &Solver,
) -> Result<Solution, SolveError> {
    let to_beat = match &found {
        Ok(solution) if solution.status() != Status::Optimal => solution.total(),
        Err(SolveError::Undecided { .. } | SolveError::OutOfTime) => f64::INFINITY,
        Err(SolveError::Infeasible(Infeasibility::Budget { limit, nearest, .. }))
            if nearest - limit <= ROUNDING * nearest.abs() =>
        {
            f64::INFINITY
        }
        _ => return found,
    };
    if problem.is_routed() || matches!(problem.question(), Question::Maximum(_)) {
        return found;
    }
    let rest = problem.rest();
    let (least, weights) =
        (recorded(problem, rest.off.unwrap_or(rest.idle).watts), Weights::of(problem, 0.0));
    let may_win = weights.qos() * least.qos + weights.energy() * least.energy < to_beat;
    let baseline = may_win.then(|| {
        (0..problem.jobs().len()).map(|index| Some(problem.reference_duration(index))).collect()
    });
    let best = exhausted(problem, found.as_ref().ok(), solver)?;
    for durations in [baseline, best].into_iter().flatten() {
        let duration = |index: usize| durations[index];
        found = match found {
            Ok(solution) => Ok(better_of(solution, duration, solver)),
            Err(error) => unproved(problem, duration, solver).ok_or(error),
        };
    }
    found
}

/// The best durations of all, if there are few enough jobs and they beat the `known` solution.
fn exhausted(
    problem: &Problem,
    known: Option<&Solution>,
    solver: &Solver,
) -> Result<Option<Vec<Option<f64>>>, SolveError> {
    let is_close = |it: &Solution| solver.control().wanted_gap().is_some_and(|gap| it.gap() <= gap);
    if problem.jobs().len() > Packer::MOST_EXHAUSTED
        || problem.jobs().has_custom_costs()
        || known.is_some_and(is_close)
        || solver.control().is_out_of_time()
    {
        return Ok(None);
    }
    let to_beat = known.map_or(f64::INFINITY, Solution::total);
    let exhaust = |aim: Aim, to_beat| Packer::new(problem).exhaust(&aim, to_beat, solver.runtime());
    match problem.question() {
        Question::Budget(budget) => {
            let goal = Budgeted::new(problem, budget);
            let price = price_at(goal.minimised, typical_energy_weight(problem));
            if problem.has_levels() {
                return exhaust(aim_of(&goal, &[price]), to_beat);
            }
            // The speeds are only a sample, so the best of them may win only once it is fitted to the budget.
            let Some(durations) = exhaust(aim_of(&goal, &[price]), f64::INFINITY)? else {
                return Ok(None);
            };
            let start = Draft::placing(problem, &durations)?;
            let fitted =
                blend(goal, Some(&start), None, price, f64::NEG_INFINITY, solver.control())?;
            Ok(fitted.map(|draft| draft.durations()))
        }
        Question::Targets(targets) => {
            let multipliers = known.map_or(&[][..], |it| it.certificate().multipliers());
            let guess = |nth| multipliers.get(nth).copied().unwrap_or(0.0);
            let guesses = Vec::from_iter((0..targets.len()).map(guess));
            exhaust(aim_of(&Targeted::least_energy(problem), &guesses), to_beat)
        }
        _ => exhaust(Weights::of(problem, 0.0).into(), to_beat),
    }
}

/// The schedule with these `durations`, if they fit the fleet.
fn placed(problem: &Problem, durations: impl Fn(usize) -> Option<f64>) -> Option<Schedule> {
    if problem.is_routed() {
        return immstart_clocks::place(problem, durations);
    }
    let fits = problem.machines_for(&durations) <= problem.fleet().machines();
    fits.then(|| place(problem, durations).with_best_off_periods(problem))
}

/// Their solution, if they also keep every limit.
fn checked(
    problem: &Problem,
    durations: impl Fn(usize) -> Option<f64>,
    proof: Certificate,
    solver: &Solver,
) -> Option<Solution> {
    solver.certify(problem, placed(problem, durations)?, proof).ok()
}

/// The score of every job at speed 1, if machines rest at `watts`.
fn recorded(problem: &Problem, watts: f64) -> Score {
    let (mut qos, mut energy) = (Sum::default(), Sum::default());
    for index in 0..problem.jobs().len() {
        let (terms, duration) = (problem.terms(index), problem.reference_duration(index));
        let busy = terms.profile().metered(duration.min(problem.horizon() - terms.release));
        qos.add(terms.qos(duration));
        energy.add(terms.energy(duration) - watts * terms.units as f64 * busy);
    }
    Score { qos: qos.value(), energy: energy.value() + watts * problem.machine_time() }
}

/// A certificate in which nothing has a price.
fn blank(problem: &Problem) -> Certificate {
    let values = Vec::from_iter(problem.jobs().instants().into_iter().map(|at| (at, 0.0)));
    problem.rest().off.map_or(Certificate::prices(Vec::new()), |_| Certificate::values(values))
}
