//! What switching machines off is worth.

use immstart_core::{Problem, Solution, SolveError, Totals};
use immstart_flow::Solver;
use immstart_results::Usage;
use immstart_widths::USUAL_GAP;

/// A solution whose machines switch off, against the optimum of the same problem with machines that stay on.
///
/// ```
/// use immstart::{Instance, Job, Jobs, PowerModel, Solver, SwitchOffSaving};
///
/// // Between the jobs lie 100 s: idling uses 5,000 J, and waking up again 1,000 J.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 10.0), Job::new(110.0, 10.0)])?);
/// instance.power = PowerModel::builder().levels([(1.0, 100.0)]).idle_power(50.0).wake_energy(1000.0).build()?;
/// let solution = immstart::solve(&instance.problem_on(1)?)?;
/// let saving = SwitchOffSaving::of(&solution, &mut Solver::new())?.unwrap();
/// assert_eq!((saving.staying_on.energy, saving.energy), (7000.0, 4000.0));
/// # Ok::<(), immstart::SolveError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SwitchOffSaving {
    /// The figures of the best schedule that never switches off.
    pub staying_on: Totals,
    /// What that schedule's energy comes to in money and carbon.
    pub staying_on_usage: Usage,
    /// Its energy less the solution's.
    pub energy: f64,
    /// Its total less the solution's.
    pub total: f64,
}

impl SwitchOffSaving {
    /// Solves `solution`'s problem again with machines that stay on. There is nothing to compare if they do so anyway,
    /// or if no best schedule is then found, as under an energy budget that takes switching off to meet.
    ///
    /// # Errors
    /// If the solve fails for another reason, such as being cancelled.
    pub fn of(solution: &Solution, solver: &mut Solver) -> Result<Option<Self>, SolveError> {
        Ok(staying_on(solution.problem(), solver)?.map(|other| Self::against(&other, solution)))
    }

    pub(crate) fn against(other: &Solution, solution: &Solution) -> Self {
        let staying_on = *other.totals();
        Self {
            staying_on_usage: other.into(),
            staying_on,
            energy: staying_on.energy - solution.totals().energy,
            total: staying_on.total - solution.total(),
        }
    }
}

/// A solution and, if its machines switch off, the one in which they stay on.
#[cfg(all(feature = "io", feature = "report"))]
pub(crate) struct Pair {
    pub solution: Solution,
    pub staying_on: Option<Solution>,
}

#[cfg(all(feature = "io", feature = "report"))]
impl Pair {
    /// Solves both side by side, within one time limit. The first may take the second's speeds, so it is never worse.
    pub(crate) fn solve(problem: &Problem, solver: &Solver) -> Result<Self, SolveError> {
        let solves: [fn(&Problem, &mut Solver) -> _; 2] =
            [|problem, solver| crate::solve_with(problem, solver).map(Some), staying_on];
        let needed = solves[..1 + usize::from(problem.fleet().switches_off())].to_vec();
        let mut found = solver.map(needed, |solve, solver| solve(problem, solver)).into_iter();
        let mut next = || found.next().transpose().map(Option::flatten);
        let (mut solution, staying_on) = (next()?.expect("the first solve gives one"), next()?);
        if let Some(other) = staying_on.as_ref().filter(|other| other.total() < solution.total()) {
            solution = immstart_pareto::no_worse_than(solution, other.schedule(), solver);
        }
        Ok(Self { solution, staying_on })
    }
}

/// The solution of `problem` with machines that stay on, unless they do so anyway or there is none to compare with.
fn staying_on(problem: &Problem, solver: &mut Solver) -> Result<Option<Solution>, SolveError> {
    if !problem.fleet().switches_off() || solver.control().is_out_of_time() {
        return Ok(None);
    }
    match crate::solve_with(&problem.staying_on(), solver) {
        // A poor schedule would make switching off look better than it is.
        Ok(other) if solver.control().is_out_of_time() && other.gap() > USUAL_GAP => Ok(None),
        Ok(other) => Ok(Some(other)),
        Err(
            SolveError::Infeasible(_)
            | SolveError::Unbounded(_)
            | SolveError::Undecided { .. }
            | SolveError::OutOfTime,
        ) => Ok(None),
        Err(error) => Err(error),
    }
}
