//! An engine's answer before it is checked.

use immstart_core::{Certificate, Jobs, Problem, Schedule, Unboundedness};

/// What an engine hands back.
pub(crate) struct Outcome {
    pub schedule: Schedule,
    pub certificate: Certificate,
    pub is_cut_short: bool,
}

impl Outcome {
    pub(crate) fn finished(schedule: Schedule, certificate: Certificate) -> Self {
        Self { schedule, certificate, is_cut_short: false }
    }

    pub(crate) fn cut_short(schedule: Schedule, certificate: Certificate) -> Self {
        Self { schedule, certificate, is_cut_short: true }
    }
}

/// A least-cost schedule at fixed weights with its prices, not yet checked. Searches over many solves use these.
#[derive(Debug, Clone)]
pub struct Plan {
    jobs: Jobs,
    schedule: Schedule,
    certificate: Certificate,
    is_cut_short: bool,
}

impl Plan {
    pub(crate) fn new(problem: &Problem, outcome: Outcome) -> Self {
        let Outcome { schedule, certificate, is_cut_short } = outcome;
        Self {
            jobs: problem.jobs().clone(),
            schedule: schedule.with_best_off_periods(problem),
            certificate,
            is_cut_short,
        }
    }

    /// The schedule. Where the least cost is only a limit, some duration is 0 or infinite.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The prices, or for machines that switch off the values, with no multiplier.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Whether a limit ended the solve. The schedule and the bound are then valid, but need not be the best.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// The first job whose best duration is only a limit.
    pub fn unboundedness(&self) -> Option<Unboundedness> {
        Unboundedness::in_schedule(&self.jobs, &self.schedule)
    }

    /// The schedule and its certificate.
    pub fn into_parts(self) -> (Schedule, Certificate) {
        (self.schedule, self.certificate)
    }
}
