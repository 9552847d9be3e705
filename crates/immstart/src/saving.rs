//! What switching machines off is worth.

use immstart_core::{Instance, Solution, SolveError, Totals};
use immstart_flow::Solver;
use immstart_results::Usage;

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
        let mut instance = Instance::from(solution.problem());
        if instance.power.switch_off().is_none() {
            return Ok(None);
        }
        instance.power = instance.power.always_on();
        match crate::solve_with(&instance.problem()?, solver) {
            Ok(other) => Ok(Some(Self::against(&other, solution))),
            Err(
                SolveError::Infeasible(_)
                | SolveError::Unbounded(_)
                | SolveError::Undecided { .. }
                | SolveError::OutOfTime,
            ) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn against(other: &Solution, solution: &Solution) -> Self {
        let staying_on = *other.totals();
        Self {
            staying_on_usage: other.into(),
            staying_on,
            energy: staying_on.energy - solution.totals().energy,
            total: staying_on.total - solution.total(),
        }
    }
}
