//! Plays a trace to a policy, one arrival at a time.

use immstart_core::check::{self, Violation};
use immstart_core::internal::{Costs, Weights, first_after};
use immstart_core::{Latency, PolicyScore, Problem, Run, Schedule, Solution, Totals};

use crate::machines::Machines;
use crate::{Arrival, Policy};

/// What a policy made of a trace.
#[derive(Debug, Clone)]
pub struct Simulation {
    pub(crate) problem: Problem,
    pub(crate) schedule: Schedule,
    blocked_jobs: usize,
    /// The jobs that found no machine and have no fee: their number, and the index of the first.
    dropped: Option<(usize, usize)>,
}

/// Offers the jobs of `problem` to `policy` in order of release, ties in the order given.
///
/// Each job that runs takes the most recently freed machine, and may start at the instant another ends. A job that
/// finds none free is rejected.
pub fn simulate(problem: &Problem, policy: &mut (impl Policy + ?Sized)) -> Simulation {
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    let costs = Costs::new(problem, &Weights::new(1.0, problem.objective().energy_weight()));
    let mut machines = Machines::new(problem);
    let mut runs = vec![None; jobs.len()];
    let (mut blocked_jobs, mut dropped) = (0, None);

    for (rank, index) in jobs.by_release().enumerate() {
        machines.advance_to(rank, policy);
        let arrival = Arrival { costs: &costs, index, busy: machines.busy() };
        let Some(duration) = arrival.duration(policy.decide(&arrival)) else { continue };
        if machines.is_full() {
            blocked_jobs += 1;
            if problem.terms(index).reject_fee.is_infinite() {
                dropped.get_or_insert((0, index)).0 += 1;
            }
            continue;
        }
        let ended_by = first_after(&releases, rank + 1, releases[rank], duration);
        let machine = machines.start(releases[rank], duration, ended_by);
        runs[index] = machine.map(|machine| Run::new(machine, duration));
    }
    let off_periods = machines.into_off_periods(problem.horizon());
    let schedule = Schedule::new(runs).with_off_periods(off_periods);
    Simulation { problem: problem.clone(), schedule, blocked_jobs, dropped }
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

    /// The number of blocked jobs that have no fee.
    pub(crate) fn dropped_jobs(&self) -> usize {
        self.dropped.map_or(0, |(count, _)| count)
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
        match count {
            1 => format!("1 job without a rejection fee finds no free machine: {first}"),
            _ => {
                format!("{count} jobs without a rejection fee find no free machine, first {first}")
            }
        }
    }
}
