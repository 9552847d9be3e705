//! What a solver lends to the engines and to the checker.

use immstart_core::check::OPTIMAL_GAP;
use immstart_core::internal::certify_with;
use immstart_core::{Certificate, Control, Problem, Schedule, Solution, SolveError, Stopwatch};

use crate::plan::Outcome;
use crate::threads::Threads;

#[derive(Debug, Clone, Default)]
pub(crate) struct Resources {
    pub threads: Threads,
    pub control: Control,
    pub stopwatch: Stopwatch,
    pub early_stop: EarlyStop,
}

/// Which of the control's limits may end the solve at hand before it is optimal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum EarlyStop {
    #[default]
    Never,
    OnTime,
    OnTimeOrGap,
}

impl Resources {
    /// Whether the solve must end for lack of time.
    ///
    /// # Errors
    /// If it is cancelled.
    #[inline]
    pub(crate) fn must_stop(&self) -> Result<bool, SolveError> {
        self.control.check()?;
        Ok(self.early_stop != EarlyStop::Never && self.control.is_out_of_time())
    }

    /// For work that has nothing to show until it ends.
    pub(crate) fn require_time(&self) -> Result<(), SolveError> {
        if self.must_stop()? { Err(SolveError::OutOfTime) } else { Ok(()) }
    }

    /// What `draft` makes, if a gap is wanted and the checker finds it within that.
    pub(crate) fn within_gap(
        &self,
        problem: &Problem,
        draft: impl FnOnce() -> Result<Outcome, SolveError>,
    ) -> Result<Option<Outcome>, SolveError> {
        let may_stop = |&gap: &f64| self.early_stop == EarlyStop::OnTimeOrGap && gap > OPTIMAL_GAP;
        let Some(wanted) = self.control.wanted_gap().filter(may_stop) else { return Ok(None) };
        let outcome = draft()?;
        let schedule = outcome.schedule.clone().with_best_off_periods(problem);
        let checked = self.certify(problem, schedule, outcome.certificate.clone());
        Ok(checked.is_ok_and(|solution| solution.gap() <= wanted).then_some(outcome))
    }

    /// Runs the checker on these threads, unless the work is cancelled.
    pub(crate) fn certify(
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
