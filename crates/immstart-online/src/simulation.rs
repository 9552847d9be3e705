//! What a policy made of a trace, and its score.

use immstart_core::check::{self, Violation};
use immstart_core::{Problem, Schedule, Solution, Totals};
use immstart_results::{Baseline, PolicyScore};

use crate::Policy;
use crate::played::Played;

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
    let outcome = Played::of(problem, policy);
    let Played { blocked_jobs, dropped, .. } = outcome;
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

    /// The number of jobs that took a machine which was off. In practice they would wait for it to boot.
    pub fn waking_jobs(&self) -> usize {
        // The periods that end at one instant do not overlap, so they sort by either edge.
        let mut periods = self.schedule.off_periods().to_vec();
        periods.sort_by(|a, b| a.to.total_cmp(&b.to).then(a.machine.cmp(&b.machine)));
        let wakes = |&(job, &release): &(usize, &f64)| {
            self.schedule.holds(job).any(|held| {
                let before = periods.partition_point(|it| {
                    (it.to, it.machine + it.machines) <= (release, held.start)
                });
                periods.get(before).is_some_and(|it| it.to == release && it.machine < held.end)
            })
        };
        self.problem.jobs().releases().iter().enumerate().filter(wakes).count()
    }

    /// The row for this simulation, beside the `optimum` of the same problem.
    pub(crate) fn score(&self, name: &str, optimum: &Solution) -> PolicyScore {
        let mut score = match (self.totals(), self.dropped) {
            (Ok(totals), _) => PolicyScore::feasible(name, optimum, &totals, &self.schedule),
            (Err(Violation::Dropped { .. }), Some((count, first))) => {
                PolicyScore::infeasible(name, optimum, self.why_dropped(count, first))
            }
            (Err(violation), _) => PolicyScore::infeasible(name, optimum, violation.to_string()),
        };
        score.rejected_jobs = self.schedule.runs().filter(Option::is_none).count();
        score.blocked_jobs = self.blocked_jobs;
        if score.energy.is_some() {
            score.waking_jobs = self.problem.rest().off.map(|_| self.waking_jobs());
        }
        if !self.problem.targets().is_empty() {
            score.missed = check::misses(&self.problem, &self.schedule);
            let mut misses = score.missed.iter().zip(self.problem.allowed_misses());
            let meets = score.total.is_some() && misses.all(|(missed, allowed)| missed <= allowed);
            score.meets_targets = Some(meets);
            let recorded = Baseline::of(&self.problem).traded_energy();
            let possible = Some(recorded - optimum.total()).filter(|&saving| saving > 0.0);
            score.share_of_saving =
                score.total.zip(possible).map(|(total, possible)| (recorded - total) / possible);
        }
        score
    }

    fn why_dropped(&self, count: usize, first: usize) -> String {
        let jobs = self.problem.jobs();
        let first = format!("job {} at time {}", jobs.id(first), jobs.releases()[first]);
        let room = if self.problem.is_wide() { "too few free machines" } else { "no free machine" };
        let kind = if self.problem.targets().is_empty() {
            "without a rejection fee"
        } else {
            "that must run"
        };
        match count {
            1 => format!("1 job {kind} finds {room}: {first}"),
            _ => format!("{count} jobs {kind} find {room}, first {first}"),
        }
    }
}
