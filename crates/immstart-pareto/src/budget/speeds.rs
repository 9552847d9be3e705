//! Fitting a budget exactly by speeds alone, with every job on its machine.

use immstart_core::SolveError;
use immstart_core::Weights;
use immstart_opt1d::find_root;

use super::Budgeted;
use super::layout::Layout;
use crate::tradeoff::Draft;

/// The aim is this share short of the limit, since the checker adds up in another order.
const MARGIN: f64 = 1e-12;

/// `start` at the best speeds for the budget, from a multiplier near `price`; `None` if speeds cannot meet it, or
/// are not free to choose.
pub(crate) fn fit(
    goal: Budgeted<'_>,
    start: &Draft,
    price: f64,
) -> Result<Option<Draft>, SolveError> {
    if goal.problem.has_levels() {
        return Ok(None);
    }
    let layout = Layout::new(goal.problem, |index| start.duration(index));
    if !immstart_kkt::has_convex_costs(goal.problem) {
        let durations = fit_between_jumps(goal, &layout, start, price);
        return durations.map(|durations| layout.draft(|index| durations[index])).transpose();
    }
    match immstart_kkt::within_windows(goal.problem, &layout.windows) {
        Ok(speeds) => layout.draft(|index| speeds.durations()[index]).map(Some),
        Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Where costs jump, each job keeps its side of every jump. What is left is convex, so the use of the budget falls
/// steadily with the multiplier.
fn fit_between_jumps(
    goal: Budgeted<'_>,
    layout: &Layout<'_>,
    start: &Draft,
    price: f64,
) -> Option<Vec<Option<f64>>> {
    let margin = MARGIN * goal.limit.most.abs();
    let excess = |price: f64| {
        let change = respond(goal, layout, start, price, |_| ());
        let excess = change - goal.spare(start) + margin;
        if excess.abs() <= 0.5 * margin { 0.0 } else { excess }
    };
    let is_over = excess(price) > 0.0;
    let mut further = [1.001, 1.1, 2.0, 1e2, 1e6]
        .map(|factor| if is_over { price * factor } else { price / factor })
        .into_iter();
    let last = further.clone().next_back()?;
    let price = if (excess(last) > 0.0) == is_over {
        Some(last).filter(|_| !is_over)?
    } else {
        let other = further.find(|&other| (excess(other) > 0.0) != is_over)?;
        // Searching from the dear side ends on it, and so within the budget, should the use jump after all.
        -find_root(|negated| excess(-negated), -price.max(other), -price.min(other)).ok()?
    };
    let mut durations = Vec::with_capacity(layout.windows.len());
    respond(goal, layout, start, price, |duration| durations.push(duration));
    Some(durations)
}

/// Reports each job's best duration at `price`, and returns the change from `start` in the use of the budget.
fn respond(
    goal: Budgeted<'_>,
    layout: &Layout<'_>,
    start: &Draft,
    price: f64,
    mut report: impl FnMut(Option<f64>),
) -> f64 {
    let costs = layout.costs(&Weights::trading(goal.minimised, price));
    let (rest, mut change) = (goal.problem.rest(), 0.0);
    for (index, window) in layout.windows.iter().enumerate() {
        let Some((window, current)) = window.zip(start.duration(index)) else {
            report(None);
            continue;
        };
        let terms = goal.problem.terms(index);
        let is_off = rest.is_better_off(rest.gap(terms.release, current, window));
        let mut job = costs[usize::from(is_off)].job(index);
        if terms.shape.late_step > 0.0 || terms.custom.is_some() {
            let whole = job;
            whole.for_each_span(|span| {
                if (span.from..=span.to).contains(&current) {
                    (job.terms.shortest, job.terms.longest) = (span.from, span.to);
                }
            });
        }
        let duration = job.best_within(window).map_or(current, |best| best.duration);
        if duration != current {
            let used = |duration| layout.score(&terms, window, duration).of(goal.budgeted());
            change += used(duration) - used(current);
        }
        report(Some(duration));
    }
    change
}
