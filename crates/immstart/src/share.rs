//! Budgets relative to the trace as it was recorded.

use immstart_core::{Budget, ModelError, Problem};
use immstart_results::Baseline;

/// A budget as a share of the [`Baseline`], where 1 is all of it.
///
/// ```
/// use immstart::{BudgetShare, Instance, Job, Jobs};
///
/// // What does 19% less energy cost? Energy goes with the square of the speed, so the job slows to 0.9.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 9.0)])?);
/// let budget = BudgetShare::Energy(0.81).of(&instance.problem_on(1)?)?;
/// instance.objective = instance.objective.with_budget(budget);
/// assert!((immstart::solve(&instance.problem_on(1)?)?.totals().qos - 10.0).abs() < 1e-9);
/// # Ok::<(), immstart::SolveError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BudgetShare {
    /// Least energy with at most this share of the baseline's QoS.
    Qos(f64),
    /// Least QoS with at most this share of the baseline's energy, idle energy included, as the problem counts it.
    Energy(f64),
}

impl BudgetShare {
    /// The budget that this share comes to in `problem`.
    ///
    /// # Errors
    /// If the share is negative or not finite, or the baseline is negative, so that a smaller share would allow more.
    pub fn of(self, problem: &Problem) -> Result<Budget, ModelError> {
        let baseline = Baseline::of(problem);
        let (share, whole, budget): (_, _, fn(f64) -> Budget) = match self {
            Self::Qos(share) => (share, baseline.qos, Budget::MaxQos),
            Self::Energy(share) => (share, baseline.traded_energy(), Budget::MaxEnergy),
        };
        if !(0.0..f64::INFINITY).contains(&share) {
            return Err(ModelError::out_of_range("share", share, "0 or more"));
        }
        if whole < 0.0 {
            return Err(ModelError::conflict(
                "budget",
                format!(
                    "the baseline's QoS is {whole}, and a share of a negative figure is no limit; give the budget as a number"
                ),
            ));
        }
        Ok(budget(share * whole))
    }
}
