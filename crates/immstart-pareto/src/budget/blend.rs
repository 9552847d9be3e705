//! A schedule that uses the budget well, made from weighted optima that miss it.

use immstart_core::SolveError;
use immstart_flow::Control;

use super::{Budgeted, speeds, splice};
use crate::repair::windows;
use crate::search::Goal;
use crate::tradeoff::Draft;

/// The best schedule found between one `within` the budget and one `over` it, both good at the multiplier `price`.
///
/// It splices the two, and then adjusts each result inside its own windows: first by choices that jump (a level,
/// lateness, rejection, switching off), then by speeds. The outcome is never worse than `within`.
/// It stops early at a total of `enough`.
pub(crate) fn blend(
    goal: Budgeted<'_>,
    within: Option<&Draft>,
    over: Option<&Draft>,
    price: f64,
    enough: f64,
    control: &Control,
) -> Result<Option<Draft>, SolveError> {
    // A job that takes no time has no speed to start from.
    let sides = [within, over].map(|side| side.filter(|draft| draft.score.energy.is_finite()));
    let spliced = match sides {
        [Some(within), Some(over)] => splice::nearest(goal, [within, over], price, control)?,
        _ => Vec::new(),
    };
    let mut best = None;
    let is_done = |best: &Option<Draft>| {
        best.as_ref().is_some_and(|best| goal.total(best) <= enough || control.is_out_of_time())
    };
    for start in spliced.iter().chain(sides.into_iter().flatten()) {
        control.check()?;
        let consider = |best: &mut Option<Draft>, draft: &Draft| -> Result<(), SolveError> {
            goal.keep_better(best, draft);
            if !is_done(best)
                && let Some(fitted) = speeds::fit(goal, draft, price, control)?
            {
                goal.keep_better(best, &fitted);
            }
            Ok(())
        };
        consider(&mut best, start)?;
        if !is_done(&best)
            && let Some(moved) = windows::fit(goal, start, price)?
        {
            consider(&mut best, &moved)?;
        }
        if is_done(&best) {
            break;
        }
    }
    Ok(best)
}
