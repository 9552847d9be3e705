//! What a policy made of a trace, and its score.

use immstart_core::check::{self, Violation};
use immstart_core::{Latency, PolicyScore, Problem, Schedule, Solution, Totals};

use crate::Policy;
use crate::outcome::Outcome;

/// What a policy made of a trace.
#[derive(Debug, Clone)]
pub struct Simulation {
    problem: Problem,
    pub(crate) schedule: Schedule,
    blocked_jobs: usize,
    /// The jobs that found no machine and have no fee: their number, and the index of the first.
    dropped: Option<(usize, usize)>,
}

/// Offers the jobs of `problem` to `policy` in order of release, ties in the order given.
///
/// Each job that runs takes the most recently freed machines, and may start at the instant another ends. A job that
/// finds too few free is rejected.
pub fn simulate(problem: &Problem, policy: &mut (impl Policy + ?Sized)) -> Simulation {
    let outcome = Outcome::of(problem, policy);
    let Outcome { blocked_jobs, dropped, .. } = outcome;
    Simulation { problem: problem.clone(), schedule: outcome.schedule(), blocked_jobs, dropped }
}

impl Simulation {
    /// Each job's machine and duration, and the off periods.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The number of jobs that the policy wanted to run, but that found no free machine.
    pub fn blocked_jobs(&self) -> usize {
        self.blocked_jobs
    }

    /// The costs, by the evaluation that scores the optimum.
    ///
    /// # Errors
    /// If a job without a fee did not run, missed its deadline or got a speed that the machines lack.
    pub fn totals(&self) -> Result<Totals, Violation> {
        check::evaluate(&self.problem, &self.schedule)
    }

    /// The row for this simulation, beside the `optimum` of the same problem.
    pub(crate) fn score(&self, name: &str, optimum: &Solution) -> PolicyScore {
        let mut score = match (self.totals(), self.dropped) {
            (Ok(totals), _) => {
                PolicyScore::feasible(name, optimum, &totals, Latency::of(&self.schedule))
            }
            (Err(Violation::Dropped { .. }), Some((count, first))) => {
                PolicyScore::infeasible(name, optimum, self.why_dropped(count, first))
            }
            (Err(violation), _) => PolicyScore::infeasible(name, optimum, violation.to_string()),
        };
        score.rejected_jobs = self.schedule.runs().filter(Option::is_none).count();
        score.blocked_jobs = self.blocked_jobs;
        score
    }

    fn why_dropped(&self, count: usize, first: usize) -> String {
        let jobs = self.problem.jobs();
        let first = format!("job {} at time {}", jobs.id(first), jobs.releases()[first]);
        let room = if self.problem.is_wide() { "too few free machines" } else { "no free machine" };
        match count {
            1 => format!("1 job without a rejection fee finds {room}: {first}"),
            _ => format!("{count} jobs without a rejection fee find {room}, first {first}"),
        }
    }
}
