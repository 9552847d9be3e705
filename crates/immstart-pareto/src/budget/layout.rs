//! Jobs on machines, and the room that this leaves each job.

use immstart_core::{Problem, Schedule, SolveError, Terms, Weights};
use immstart_solve::{Costs, place, windows};

use crate::tradeoff::{Draft, Score};

/// A machine and a window for each job that runs. Within their windows, jobs are independent.
pub(crate) struct Layout<'a> {
    problem: &'a Problem,
    schedule: Schedule,
    /// The time to the next release on the job's machine; `None` if the job is rejected.
    pub windows: Vec<Option<f64>>,
}

impl<'a> Layout<'a> {
    /// Places jobs with these durations, of which no more run at once than there are machines.
    pub(crate) fn new(problem: &'a Problem, duration: impl Fn(usize) -> Option<f64>) -> Self {
        let schedule = place(problem, duration);
        Self { problem, windows: windows(problem.jobs(), &schedule), schedule }
    }

    /// The schedule with these durations, each within its job's window.
    pub(crate) fn draft(
        &self,
        duration: impl Fn(usize) -> Option<f64>,
    ) -> Result<Draft, SolveError> {
        Draft::resting(self.problem, self.schedule.with_durations(duration))
    }

    /// What a job with this `window` scores at `duration`, with its machine's rest until the next job.
    pub(crate) fn score(&self, terms: &Terms<'_>, window: f64, duration: f64) -> Score {
        let rest = self.problem.rest().energy(terms.release, duration, window);
        Score {
            qos: terms.qos(duration),
            energy: terms.energy(duration) + terms.units as f64 * rest,
        }
    }

    /// The jobs' costs if their machines then idle and, where they can, if they switch off.
    pub(crate) fn costs(&self, weights: &Weights) -> Vec<Costs<'a>> {
        let states = self.problem.rest().states();
        states.map(|state| Costs::crediting(self.problem, weights, state.watts)).collect()
    }
}
