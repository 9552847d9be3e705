//! Fits [`OnTime`] on the first half of a trace, and scores it on the second.
//!
//! What can go wrong later is a larger crowd. So its least speeds are fitted to a fleet that lacks some of the
//! machines that top speed would have to spare, and from there on every job runs at top speed.

use immstart_core::{Problem, SolveError, Weights};
use immstart_results::SpeedStep;
use immstart_solve::Costs;

use super::search::Rule;
use super::{Scored, Scorer, table};
use crate::policy::cheapest_within;
use crate::{OnTime, SpeedTable, fewest_machines};

pub(super) fn fit_and_score(scorer: &mut Scorer<'_>, name: &str) -> Scored {
    scorer.fit_and_score(name, |earlier| {
        let (steps, late_saving) = fit(scorer, earlier)?;
        let policy = OnTime::new(SpeedTable::new(steps.clone())).late_if_saving(late_saving);
        Ok((policy, steps, late_saving))
    })
}

fn fit(
    scorer: &Scorer<'_>,
    problem: &Problem,
) -> Result<(Vec<SpeedStep>, Option<f64>), SolveError> {
    let (machines, top_speed) = (problem.fleet().machines(), problem.pool().power().max_speed());
    // Without a top speed, any machines but one are spare.
    let needed =
        fewest_machines(problem).unwrap_or(if top_speed.is_finite() { machines } else { 1 });
    // A crowd varies by about the root of its size, so a fleet with less to spare keeps it all.
    let spare = machines.saturating_sub(needed);
    let reserve = (spare / 2).max(machines.isqrt()).min(spare);
    let smaller = problem.with_machines(machines - reserve)?;
    let search = scorer.search(&smaller).with_rule(Rule::OnTime(None));
    // Moving single rows as well would fit the peaks of this half, and gains little on the next.
    let (mut steps, mut merit) = table::best_curve(&search)?;

    let mut late_saving = None;
    for saving in savings_to_try(problem) {
        let search = scorer.search(&smaller).with_rule(Rule::OnTime(Some(saving)));
        let tried = search.merit(SpeedTable::new(steps.clone()))?;
        if tried < merit {
            (late_saving, merit) = (Some(saving), tried);
        }
    }
    if top_speed.is_finite() && reserve > 0 {
        steps.push(SpeedStep::new(smaller.fleet().units(), top_speed));
    } else {
        table::double_through_reserve(&mut steps, problem, &smaller);
    }
    Ok((steps, late_saving))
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
    let short = |saving: f64| format!("{saving:.2e}").parse().unwrap_or(saving);
    ranks.map(|rank| savings.get(rank).copied().map_or(0.0, short)).into()
}
