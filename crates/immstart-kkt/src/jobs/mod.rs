//! Speeds for jobs under a budget.
//!
//! Once each job knows its window, the jobs share nothing but the budget, and their durations are the amounts of a
//! convex allocation. On one machine a window ends at the next release, so that solves the whole problem.
//! [`theorem_5`] finds the multiplier in closed form, and the general search serves where that does not apply.

mod prices;
mod spans;
mod theorem_5;
mod windowed;
mod windows;

use immstart_core::Reach;
use std::time::Instant;

use immstart_core::{
    Budget, Certificate, Infeasibility, ModelError, Obstacle, Problem, Run, Schedule, Solution,
    SolveError, Unboundedness, Weights, check,
};
use immstart_solve::{Control, Costs};

use self::windowed::Windowed;
use self::windows::Windows;
use crate::search::{Priced, Settled, settle};

/// The best durations within given windows.
#[derive(Debug, Clone, PartialEq)]
pub struct Speeds {
    durations: Vec<Option<f64>>,
    multiplier: f64,
}

impl Speeds {
    /// Each job's duration, or `None` if it is rejected.
    pub fn durations(&self) -> &[Option<f64>] {
        &self.durations
    }

    /// The fall in the total for one more unit of budget, with the windows as they are; 0 if the budget is slack.
    pub fn multiplier(&self) -> f64 {
        self.multiplier
    }
}

/// Whether [`solve`] applies: one machine, no rejection fees, and [convex costs](has_convex_costs).
pub fn is_convex(problem: &Problem) -> bool {
    problem.fleet().units() == 1 && !problem.has_rejection_fees() && has_convex_costs(problem)
}

/// Whether [`within_windows`] applies whatever the windows: a power law, no targets, jobs on one machine each, machines that stay on, and a summed QoS
/// with no step at a due date and no closure that is not declared convex throughout.
pub fn has_convex_costs(problem: &Problem) -> bool {
    let is_convex = |index| windows::is_convex_within(&problem.terms(index), f64::INFINITY);
    has_convex_model(problem) && (0..problem.jobs().len()).all(is_convex)
}

fn has_convex_model(problem: &Problem) -> bool {
    problem.pool().power().law().is_some()
        && !problem.is_wide()
        && problem.targets().is_empty()
        && problem.rest().off.is_none()
        && !problem.objective().qos().is_maximum()
}

fn not_convex() -> SolveError {
    SolveError::unsupported(
        Obstacle::NotConvex,
        "immstart-kkt needs a convex problem: no levels, widths, switching off, late-job counts, targets, maximum or closures not \
         declared convex, and for a whole solve one machine and no rejection fees; immstart-pareto solves the rest",
    )
}

/// The best schedule on one machine under the problem's budget, or without one for its weighted sum, checked.
///
/// With built-in costs it takes time linear in the jobs. A slack budget has multiplier 0, and no more of it is used
/// than the best total needs.
///
/// # Errors
/// If the problem [is not convex](is_convex), a deadline or the budget cannot be met, or no schedule is best.
pub fn solve(problem: &Problem) -> Result<Solution, SolveError> {
    let started = Instant::now();
    let (schedule, certificate) = propose(problem, &Control::new())?;
    Ok(check::certify(problem, schedule, certificate)?.with_solve_time(started.elapsed()))
}

/// [`solve`] without the check, for a caller who checks on threads and may cancel.
///
/// # Errors
/// As [`solve`].
pub fn propose(
    problem: &Problem,
    control: &Control,
) -> Result<(Schedule, Certificate), SolveError> {
    if problem.fleet().units() > 1 || problem.has_rejection_fees() || !has_convex_model(problem) {
        return Err(not_convex());
    }
    let jobs = problem.jobs();
    let mut windows = vec![f64::INFINITY; jobs.len()];
    for (job, next) in jobs.by_release().zip(jobs.by_release().skip(1)) {
        windows[job] = jobs.releases()[next] - jobs.releases()[job];
    }
    let unclaimed_time = problem.rest().between(jobs.start(), jobs.first_release());
    let windowed = Windowed::new(Windows { problem, windows: &windows, unclaimed_time, control });
    let (durations, multiplier) = best_durations(&windowed).map_err(|error| {
        // A job that does not fit its window is explained by the instant at which it meets the next.
        let costs = Costs::new(problem, &Weights::new(0.0, 1.0));
        immstart_core::load::require_feasible(costs.problem(), costs.weights())
            .err()
            .map_or(error, SolveError::from)
    })?;
    let prices = prices::least(
        &Costs::new(problem, &Weights::of(problem, multiplier)),
        &windows,
        &durations,
    );
    let schedule = Schedule::new(durations.into_iter().map(|duration| Some(Run::new(0, duration))));
    Ok((schedule, Certificate::prices(prices).with_multiplier(multiplier)))
}

/// The best durations under the problem's budget, or without one for its weighted sum, if job j must end within
/// `windows[j]` of its release. `None` rejects a job, at its fee.
///
/// Any schedule with these durations meets the budget as [`check::evaluate`] adds it up, on any number of machines
/// that stay on. A job that is charged for being late at all needs a window that ends by its due date.
///
/// ```
/// use immstart_kkt::model::{Budget, Instance, Job, Jobs};
///
/// // Two jobs share 5 s of flow time, but the first has only 1 s.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(0.0, 2.0)])?);
/// instance.objective = instance.objective.with_budget(Budget::MaxQos(5.0));
/// let speeds = immstart_kkt::within_windows(&instance.problem_on(2)?, &[Some(1.0), Some(f64::INFINITY)])?;
/// assert!((speeds.durations()[1].unwrap() - 4.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the [costs are not convex](has_convex_costs) within the windows, a job does not fit its window or is rejected
/// without a fee, the budget cannot be met, or no durations are best.
pub fn within_windows(problem: &Problem, windows: &[Option<f64>]) -> Result<Speeds, SolveError> {
    let jobs = problem.jobs();
    if !has_convex_model(problem) {
        return Err(not_convex());
    }
    if windows.len() != jobs.len() {
        let (windows, jobs) = (windows.len(), jobs.len());
        return Err(ModelError::conflict(
            "windows",
            format!("there are {windows} windows for {jobs} jobs; give one for each"),
        )
        .into());
    }
    let (durations, multiplier) = {
        let windows: Vec<f64> = windows.iter().copied().map(windows::packed).collect();
        let unclaimed_time = windows::unclaimed_time(problem, &windows);
        best_durations(&Windowed::new(Windows {
            problem,
            windows: &windows,
            unclaimed_time,
            control: &Control::new(),
        }))?
    };
    let durations =
        windows.iter().zip(durations).map(|(window, duration)| window.and(Some(duration)));
    Ok(Speeds { durations: durations.collect(), multiplier })
}

/// The durations and the multiplier.
fn best_durations(windowed: &Windowed<'_>) -> Result<(Vec<f64>, f64), SolveError> {
    let problem = windowed.given.problem;
    let Priced { point, multiplier } = match problem.objective().budget().map(Budget::limit) {
        None => Priced { point: windowed.respond_at(&Weights::of(problem, 0.0))?, multiplier: 0.0 },
        Some(limit) => match settle(windowed, limit, windowed.estimate(limit))? {
            Settled::Met(priced) => priced,
            Settled::OutOfReach { nearest, attained } => {
                let reach = if attained { Reach::Attained } else { Reach::Approached };
                return Err(Infeasibility::Budget { limit, nearest, reach }.into());
            }
        },
    };
    let is_limit = |&duration: &f64| duration == 0.0 || duration == f64::INFINITY;
    let limit = point.amounts.iter().position(is_limit);
    match limit.and_then(|index| Unboundedness::of(problem.jobs(), index, point.amounts[index])) {
        Some(unboundedness) => Err(unboundedness.into()),
        None => Ok((point.amounts, multiplier)),
    }
}
