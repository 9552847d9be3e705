//! What a solver lends to the engines and to the checker.

use immstart_core::internal::certify_with;
use immstart_core::{Certificate, Control, Problem, Schedule, Solution, SolveError};

use crate::threads::Threads;

#[derive(Debug, Clone, Default)]
pub(crate) struct Resources {
    pub threads: Threads,
    pub control: Control,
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
        Ok(certify_with(problem, schedule, certificate, &self.threads)?)
    }
}
