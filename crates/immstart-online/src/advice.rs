//! Which policy to run.

use immstart_results::{Advice, PolicyScore, ReplayVerdict};

use crate::deploy;
use crate::shipped::Plan;
use crate::trial::Trial;

/// The best of `rows` on the later half, among those that serve both halves and the whole trace; the simplest among
/// equals. Each has its plan, unless it cannot be run. A trace that has no halves is its own later half.
pub(crate) fn of(trial: &Trial, rows: &[PolicyScore], plans: &[Option<Plan>]) -> Advice {
    let playable =
        || (0..rows.len()).filter_map(|nth| Some((nth, &rows[nth], plans[nth].as_ref()?)));
    let serves =
        |row: &PolicyScore| row.whole().serves() && halves(row).all(|it| it.1.meets_targets);
    let rated = playable().filter(|(_, row, _)| serves(row)).filter_map(|(nth, row, plan)| {
        Some((row.later_half.as_ref().map_or(row.total, |half| half.total)?, nth, plan))
    });
    if let Some((_, policy, plan)) =
        rated.min_by(|a, b| a.0.total_cmp(&b.0).then(a.2.rule.cmp(&b.2.rule)))
    {
        return Advice::Run { policy, deploy: deploy::text(trial, plan) };
    }
    let Some(first) = rows.first() else { return Advice::NotAsked };
    let verdicts = playable().map(|(_, row, plan)| (row, trial.play(plan.policy()).verdict()));
    let shortfall = |(row, whole): &(&PolicyScore, ReplayVerdict)| {
        whole.shortfall + halves(row).map(|(_, half)| half.shortfall).sum::<usize>()
    };
    let Some((nearest, whole)) = verdicts.min_by_key(shortfall) else {
        let reason = first.reason.as_deref().unwrap_or_default();
        return Advice::NoneServes(format!("{} cannot be run: {reason}", first.name));
    };
    let failures = halves(nearest).chain([("all the jobs", &whole)]);
    let mut failures =
        failures.filter_map(|(part, it)| Some(format!("on {part} {}", it.reason.as_ref()?)));
    Advice::NoneServes(format!(
        "none {} on both halves of the trace; the nearest is {}, and {}",
        if trial.problem.targets().is_empty() { "is feasible" } else { "meets the targets" },
        nearest.name,
        failures.next().unwrap_or_default()
    ))
}

fn halves(row: &PolicyScore) -> impl Iterator<Item = (&'static str, &ReplayVerdict)> {
    let named = [("the earlier half", &row.earlier_half), ("the later half", &row.later_half)];
    named.into_iter().filter_map(|(name, half)| Some((name, half.as_ref()?)))
}
