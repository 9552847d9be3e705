//! Whether a saved solution is for the jobs of a trace.

use immstart_core::{Instance, Solution};
use immstart_io::{ReadError, Trace, TraceKind, VerifyError, VerifyFailure, verify_jobs};

use crate::Settings;
use crate::settings::defaults::slightly_trimmed;

/// Checks that `solution` is for the jobs that a solve on its fleet would take from a trace, which `read` reads under the
/// settings that it is given.
///
/// # Errors
/// If the trace cannot be read, or with the first difference.
pub fn verify_trace(
    solution: &Solution,
    settings: &Settings,
    read: impl FnOnce(&Settings) -> Result<Trace, ReadError>,
) -> Result<(), VerifyError> {
    let mut settings = settings.clone();
    settings.slots = settings.slots.or(solution
        .problem()
        .fleet()
        .pools()
        .iter()
        .map(immstart_core::Pool::slots)
        .max()
        .filter(|&it| it > 1));
    let trace = read(&settings)?;
    let Err(mut failure) = verify_jobs(solution, &trace.instance.jobs) else { return Ok(()) };
    if trace.kind == TraceKind::Log {
        let mut instance = Instance::from(solution.problem());
        instance.jobs = trace.instance.jobs;
        let trimmed = instance.problem().ok().and_then(|it| slightly_trimmed(&it, &mut Vec::new()));
        if trimmed.is_some_and(|jobs| verify_jobs(solution, &jobs).is_ok()) {
            return Ok(());
        }
        if let VerifyFailure::OtherJobs { difference, .. } = &mut failure {
            *difference +=
                "; give the input flags of its solve, such as --serial or --release submit";
        }
    }
    Err(failure.into())
}
