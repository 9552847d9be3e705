//! Fits [`OnTime`](crate::OnTime).

use immstart_core::{Problem, Weights};
use immstart_solve::Costs;

use super::guard::Guard;
use super::search::Search;
use super::speeds::three_digits;
use super::{Made, Plan, Rule, timeout};
use crate::policy::{Knowledge, cheapest_within};

/// The factors by which a job's work might exceed its estimate.
const MARGINS: [f64; 8] = [1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0];

pub(super) fn fit(search: &Search<'_>) -> Made {
    let margins = match search.trial.knowledge {
        Knowledge::Nothing => {
            return Ok(Err("it needs an estimate of each job's work, and has none"));
        }
        Knowledge::Estimate => &MARGINS[..],
        Knowledge::Exact => &[],
    };
    let plan = timeout::fit_together(search, |timeout| {
        let plain = Plan::of(Rule::OnTime).with_timeout(timeout).with_table(search.no_floor());
        let wary = margins.iter().map(|&margin| plain.with(|it| it.margin = Some(margin)));
        let plan = search.uncrowded().best_of(std::iter::once(plain.clone()).chain(wary))?;

        let guard = Guard::new(search, timeout)?;
        let punctual = guard.fit(&plan)?;
        let savings = savings_to_try(&search.trial.believed).into_iter();
        let late = savings.map(|saving| punctual.with(|it| it.late_if_saving = Some(saving)));
        let plan = guard.search.best_of(std::iter::once(punctual.clone()).chain(late))?;
        Ok(guard.completed(&plan))
    });
    plan.map(Ok)
}

/// What the jobs that gain most from being late would save, at a few ranks up to the misses that are allowed.
fn savings_to_try(problem: &Problem) -> Vec<f64> {
    let costs = Costs::new(problem, &Weights::of(problem, 0.0));
    let saving = |job| {
        let [late, on_time] = [f64::INFINITY, problem.terms(job).due]
            .map(|limit| cheapest_within(&costs, job, limit));
        Some(on_time?.cost - late?.cost).filter(|&saving| saving > 0.0)
    };
    let mut savings: Vec<f64> = (0..problem.jobs().len()).filter_map(saving).collect();
    savings.sort_unstable_by(|a, b| b.total_cmp(a));
    let allowed: usize = problem.allowed_misses().iter().sum();
    let ranks = [1, 2, 3, 4].map(|quarters| quarters * allowed / 4);
    ranks.map(|rank| savings.get(rank).copied().map_or(0.0, three_digits)).into()
}
