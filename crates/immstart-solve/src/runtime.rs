//! What a solver lends to the engines and to the checker.

use immstart_core::check::{OPTIMAL_GAP, certify_with};
use immstart_core::{Certificate, Problem, Schedule, Solution, SolveError, Unboundedness};

use crate::{Control, Plan, Stopwatch, SwitchingOff, Threads};

/// The threads, limits and clock of a solve.
#[derive(Debug, Clone, Default)]
pub struct Runtime {
    /// The threads.
    pub threads: Threads,
    /// The cancel flag, the limits and the listener.
    pub control: Control,
    /// Where the time goes.
    pub stopwatch: Stopwatch,
    /// Which limits apply to the solve at hand.
    pub early_stop: EarlyStop,
}

/// Which of the control's limits may end an exact solve before it is optimal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum EarlyStop {
    /// None.
    #[default]
    Never,
    /// The time limit.
    OnTime,
    /// The time limit, or the wanted gap.
    OnTimeOrGap,
}

impl Runtime {
    /// Whether the solve must end for lack of time.
    ///
    /// # Errors
    /// If it is cancelled.
    #[inline]
    pub fn must_stop(&self) -> Result<bool, SolveError> {
        self.control.check()?;
        Ok(self.early_stop != EarlyStop::Never && self.control.is_out_of_time())
    }

    /// For work that has nothing to show until it ends.
    ///
    /// # Errors
    /// If the solve [must stop](Self::must_stop).
    pub fn require_time(&self) -> Result<(), SolveError> {
        if self.must_stop()? { Err(SolveError::OutOfTime) } else { Ok(()) }
    }

    /// What `draft` makes, if a gap is wanted and the checker finds it within that.
    ///
    /// # Errors
    /// As `draft`.
    pub fn within_gap(
        &self,
        problem: &Problem,
        draft: impl FnOnce() -> Result<Plan, SolveError>,
    ) -> Result<Option<Plan>, SolveError> {
        let may_stop = |&gap: &f64| self.early_stop == EarlyStop::OnTimeOrGap && gap > OPTIMAL_GAP;
        let Some(wanted) = self.control.wanted_gap().filter(may_stop) else { return Ok(None) };
        let plan = draft()?;
        let checked = self.conclude(problem, plan.clone());
        Ok(checked.is_ok_and(|solution| solution.gap() <= wanted).then_some(plan))
    }

    /// The checked solution that `plan` gives to `problem`'s weighted sum.
    ///
    /// # Errors
    /// If the plan is only a limit, and as [`certify`](Self::certify).
    pub fn conclude(&self, problem: &Problem, plan: Plan) -> Result<Solution, SolveError> {
        if let Some(fault) = Unboundedness::in_schedule(problem.jobs(), &plan.schedule) {
            return Err(fault.into());
        }
        self.certify(problem, plan.schedule.with_best_off_periods(problem), plan.certificate)
    }

    /// Runs the checker on these threads.
    ///
    /// # Errors
    /// If the checker finds a fault, or the work is cancelled.
    pub fn certify(
        &self,
        problem: &Problem,
        schedule: Schedule,
        certificate: Certificate,
    ) -> Result<Solution, SolveError> {
        self.control.check()?;
        let check = || certify_with(problem, schedule, certificate, &self.threads);
        Ok(self.stopwatch.time("checking", check)?.with_phases(self.stopwatch.phases()))
    }
}
