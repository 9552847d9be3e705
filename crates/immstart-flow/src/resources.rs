//! What a solver lends to the engines and to the checker.

use immstart_core::internal::certify_with;
use immstart_core::{Certificate, Control, Problem, Schedule, Solution, SolveError, Stopwatch};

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
