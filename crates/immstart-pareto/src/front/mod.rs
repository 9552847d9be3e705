//! The front of QoS against energy.
//!
//! [`exact`] is the closed form for one machine. Every other front is [sampled](sandwich): by [`weighted`] sums where
//! the QoS is a sum, and under caps where it is a [`maximum`].

mod exact;
mod maximum;
mod sandwich;
mod savings;
mod weighted;

use immstart_core::Question;
use std::time::Instant;

use immstart_core::{
    Budget, Command, ModelError, Obstacle, Problem, Solution, SolveError, message, setting,
};
use immstart_flow::Solver;
use immstart_results::Front;

use self::savings::Savings;
use crate::solve::{solve, solve_from};

/// Where a front has no end, its points reach to about this many times, and this fraction of, the reference speed.
const SPEED_RANGE: f64 = 4.0;

/// How finely [`front`] samples.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct FrontOptions {
    points: Option<usize>,
}

impl FrontOptions {
    /// The most points that may be asked for.
    pub const POINT_LIMIT: usize = 10_000;

    const USUAL_POINTS: usize = 20;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for this many points, at least 2. A front has fewer if it has no more to offer.
    ///
    /// The default is 20; for an exact front of over 50,000 jobs it is 5, as its pieces say everything.
    #[must_use]
    pub fn with_points(self, points: usize) -> Self {
        Self { points: Some(points) }
    }
}

/// The front of `problem`'s QoS, with rejection fees, against its energy. Its energy weight and budget play no part.
///
/// The front is exact for one machine when every job's QoS grows in step with its duration (flow time, completion
/// time or slowdown, at any positive weights) and the power is a law without static or idle power or a speed ceiling.
/// Any other front is sampled where it bends most, and states its [`error`](Front::error).
///
/// Every point is checked, but for those of an exact front of over 50,000 jobs, which come from its formula;
/// [`solution_at`] checks any of them.
///
/// The points reach from one end of the front to the other. Without a speed ceiling QoS can always improve, and
/// without static power, deadlines or a speed floor so can energy; on such a side the points stop where free jobs run
/// at about four times, or a quarter of, their recorded speed. They also stop at the first that rejects most of the jobs,
/// or of the work, that the fastest runs.
///
/// Each of its [`costs_of_saving`](Front::costs_of_saving) is just what [`solve`](crate::solve()) gives under that budget.
///
/// Once the solver's time limit has passed, it returns the points that it has, as soon as it has one. With a gap to
/// reach, it adds no more points once its error is within that.
///
/// ```
/// use immstart_pareto::flow::Solver;
/// use immstart_pareto::model::{Instance, Job, Jobs, PowerModel};
/// use immstart_pareto::{FrontOptions, front};
///
/// // One job, and a machine with two speeds.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 10.0)])?);
/// instance.power = PowerModel::builder().levels([(1.0, 30.0), (2.0, 100.0)]).build()?;
/// let front = front(&instance.problem_on(1)?, &FrontOptions::new(), &mut Solver::new())?;
/// let points: Vec<_> = front.points().iter().map(|point| (point.qos, point.energy)).collect();
/// assert_eq!(points, [(10.0, 1000.0), (20.0, 600.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// - [`SolveError::Infeasible`] if no schedule exists.
/// - [`SolveError::Unbounded`] if a job can always save energy at no cost in QoS, so that the front is never reached.
/// - [`SolveError::Unsupported`] if the problem has targets, or a maximum objective and wide jobs.
/// - [`SolveError::Model`] if the number of points is out of range.
/// - [`SolveError::Cancelled`] if the solver's control says so.
pub fn front(
    problem: &Problem,
    options: &FrontOptions,
    solver: &mut Solver,
) -> Result<Front, SolveError> {
    front_with(problem, options, &solve, solver)
}

/// [`front`], for a caller whose own way to `solve` must give the costs of saving again.
///
/// # Errors
/// As [`front`].
pub fn front_with(
    problem: &Problem,
    options: &FrontOptions,
    solve: &(dyn Fn(&Problem, &mut Solver) -> Result<Solution, SolveError> + Sync),
    solver: &mut Solver,
) -> Result<Front, SolveError> {
    let started = Instant::now();
    let points = options.points.unwrap_or(FrontOptions::USUAL_POINTS);
    if !(2..=FrontOptions::POINT_LIMIT).contains(&points) {
        let allowed = format!("from 2 to {}", FrontOptions::POINT_LIMIT);
        return Err(ModelError::out_of_range(setting::points, points as f64, allowed).into());
    }
    if let Question::Targets(_) = problem.question() {
        let message = message!(
            "a front trades QoS against energy, and targets fix the QoS; leave out {}, or use {}",
            setting::target,
            Command("fleet")
        );
        return Err(SolveError::unsupported(Obstacle::Targets, message));
    }
    crate::engines::require_supported(problem)?;
    if problem.is_routed() {
        immstart_solve::require_separate_slots(problem)?;
    }
    solver.control().check()?;
    let problem = &problem.with_budget(None)?;
    let mut savings = Savings::new(problem, solve);
    let front = if let Question::Maximum(_) = problem.question() {
        maximum::front(problem, points, &mut savings, solver)?
    } else if let Some(front) = exact::front(problem, options.points, solver)? {
        savings.find(front.energy_at(f64::MAX).unwrap_or(0.0), solver)?;
        front
    } else {
        weighted::front(problem, points, &mut savings, solver)?
    };
    let is_short = solver.control().is_out_of_time() && front.points().len() < points;
    let front = if is_short || savings.is_cut_short { front.cut_short() } else { front };
    let front = front.with_costs_of_saving(savings.costs);
    Ok(front.with_solve_time(started.elapsed()))
}

/// The checked schedule of least energy with QoS at most `qos`, at a point of `front` or anywhere between.
///
/// # Errors
/// As [`solve`](crate::solve()).
pub fn solution_at(front: &Front, qos: f64, solver: &mut Solver) -> Result<Solution, SolveError> {
    let problem = front.problem().with_budget(Budget::MaxQos(qos))?;
    let solved = solve_from(&problem, nearest_energy_weight(front, qos), solver)?;
    // Where the front is not convex, a search may miss the schedule that the front itself has found.
    let within = front.points().partition_point(|point| point.qos <= qos).checked_sub(1);
    let better = within.filter(|&index| front.points()[index].traded_energy() < solved.total());
    match better.and_then(|index| front.schedule(index)) {
        Some(schedule) => {
            let kept = solver.certify(&problem, schedule.clone(), solved.certificate().clone())?;
            Ok(kept.with_solve_time(solved.solve_time()))
        }
        None => Ok(solved),
    }
}

fn nearest_energy_weight(front: &Front, qos: f64) -> Option<f64> {
    let weights = front.points().iter().filter_map(|point| {
        Some(((point.qos - qos).abs(), point.energy_weight.filter(|&weight| weight > 0.0)?))
    });
    weights.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, weight)| weight)
}

/// Whether the schedules of so many points take little enough memory to keep: at most 200 MB, and less
/// where they are larger and none is blended.
fn keeps_schedules(problem: &Problem, points: usize) -> bool {
    problem.jobs().len().saturating_mul(points)
        <= if weighted::goes_by_budgets(problem) { 1 << 20 } else { 1 << 24 }
}

/// How many of `count` cuts each of `lengths` gets, so that the longest piece left is as short as can be.
fn share_out(lengths: &[f64], count: usize) -> Vec<usize> {
    let mut cuts = vec![0; lengths.len()];
    for _ in 0..count {
        let piece = |nth: &usize| lengths[*nth] / (cuts[*nth] + 1) as f64;
        if let Some(longest) = (0..lengths.len()).max_by(|a, b| piece(a).total_cmp(&piece(b))) {
            cuts[longest] += 1;
        }
    }
    cuts
}
