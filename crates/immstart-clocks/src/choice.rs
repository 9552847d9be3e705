//! The best of several schedules, by the checker.

use immstart_core::check::{evaluate, misses};
use immstart_core::{Problem, Question, Schedule, SolveError, Target};

/// On more jobs than this the first valid schedule stands. Those that come after it gain only on a few.
const FEW_JOBS: usize = 100_000;

/// Schedules, each with what it is ranked by.
pub(crate) struct Choice<'a> {
    pub problem: &'a Problem,
    /// By its total.
    best: Option<(f64, Schedule)>,
    /// Of those that are valid but miss the budget or a target: by the budget's use, or the misses beyond those allowed.
    nearest: Option<(f64, Schedule)>,
}

impl<'a> Choice<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self { problem, best: None, nearest: None }
    }

    pub(crate) fn wants_more(&self) -> bool {
        self.best.is_none() || self.problem.jobs().len() <= FEW_JOBS
    }

    /// Adds the best off periods to `schedule`, and keeps it if it is the best so far, which it returns.
    pub(crate) fn offer(&mut self, schedule: Schedule) -> bool {
        let (problem, schedule) = (self.problem, schedule.with_empty_machines_off(self.problem));
        let Ok(totals) = evaluate(problem, &schedule) else { return false };
        let missed = misses(problem, &schedule).into_iter().zip(problem.allowed_misses());
        let excess: usize = missed.map(|(missed, &allowed)| missed.saturating_sub(allowed)).sum();
        let had_best = self.best.is_some();
        let (kept, rank) = match problem.objective().budget() {
            Some(budget) if totals.used(budget) > budget.limit() => {
                (&mut self.nearest, totals.used(budget))
            }
            _ if excess > 0 => (&mut self.nearest, excess as f64),
            _ => (&mut self.best, totals.total),
        };
        let is_better = kept.as_ref().is_none_or(|kept| rank < kept.0);
        if is_better {
            *kept = Some((rank, schedule));
        }
        is_better && (!had_best || self.best.as_ref().is_some_and(|best| best.0 == totals.total))
    }

    pub(crate) fn into_best(self) -> Result<Schedule, SolveError> {
        let problem = self.problem;
        Err(match (self.best, self.nearest, problem.question()) {
            (Some((_, schedule)), ..) => return Ok(schedule),
            (_, Some((used, _)), Question::Budget(budget)) => {
                SolveError::undecided_budget(budget.limit(), used)
            }
            (_, Some((_, nearest)), _) => {
                SolveError::undecided_targets(&loosened(problem, &nearest))
            }
            (_, None, _) => SolveError::Undecided {
                asked: "the jobs' limits on these shared machines".into(),
                nearest: "looser ones".into(),
            },
        })
    }
}

/// The targets, loosened until `schedule` meets them.
fn loosened(problem: &Problem, schedule: &Schedule) -> Vec<Target> {
    let loosen = |(nth, target): (usize, &Target)| {
        let under =
            (0..problem.jobs().len()).filter(|&job| problem.targets_of(job).any(|it| it == nth));
        let served = under
            .map(|job| (problem.jobs().works()[job], schedule.run(job).map(|run| run.duration)));
        target.loosened_for(&Vec::from_iter(served))
    };
    problem.targets().iter().enumerate().map(loosen).collect()
}
