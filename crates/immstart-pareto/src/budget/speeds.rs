//! Fitting a budget exactly by speeds alone, with every job on its machine.

use immstart_core::{SolveError, Weights};
use immstart_flow::Control;
use immstart_opt1d::find_root;

use super::Budgeted;
use super::layout::Layout;
use crate::search::Goal;
use crate::tradeoff::{Draft, Score};

/// The aim is this share short of the limit, since the checker adds up in another order.
const MARGIN: f64 = 1e-12;
/// The factors by which the multiplier moves in turn, until the use crosses the limit.
const WIDENINGS: [f64; 5] = [1.001, 1.1, 2.0, 1e2, 1e6];
/// Only rounding can keep the search going for so long.
const MOST_STEPS: usize = 60;

/// `start` at the best speeds for the budget, from a multiplier near `price`; `None` if speeds cannot meet it, or
/// are not free to choose.
pub(crate) fn fit(
    goal: Budgeted<'_>,
    start: &Draft,
    price: f64,
    control: &Control,
) -> Result<Option<Draft>, SolveError> {
    if goal.problem.has_levels() {
        return Ok(None);
    }
    let layout = Layout::new(goal.problem, |index| start.duration(index));
    if !immstart_kkt::has_convex_costs(goal.problem) {
        let durations = Jumps { goal, layout: &layout, start }.fit(price, control);
        return durations.map(|durations| layout.draft(|index| durations[index])).transpose();
    }
    match immstart_kkt::within_windows(goal.problem, &layout.windows) {
        Ok(speeds) => layout.draft(|index| speeds.durations()[index]).map(Some),
        Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Where costs jump, each job keeps its side of every jump in `start`. What is left is convex, so the use of the budget
/// falls with the multiplier: steadily, or in steps where levels mix.
struct Jumps<'a> {
    goal: Budgeted<'a>,
    layout: &'a Layout<'a>,
    start: &'a Draft,
}

/// The jobs' best durations at a multiplier.
struct Response {
    price: f64,
    durations: Vec<Option<f64>>,
    /// What they add to the total.
    total: f64,
    /// Their use less what is aimed at.
    excess: f64,
}

impl Jumps<'_> {
    /// Closes in on the limit from both sides, and takes the durations between those two that just meet it.
    fn fit(&self, price: f64, control: &Control) -> Option<Vec<Option<f64>>> {
        let (mut near, mut widenings) = (self.respond(price), WIDENINGS.into_iter());
        let is_over = near.excess > 0.0;
        let (mut within, mut over) = loop {
            let Some(factor) = widenings.next() else {
                return (!is_over).then_some(near.durations);
            };
            let next = self.respond(if is_over { price * factor } else { price / factor });
            match (is_over, next.excess > 0.0) {
                (true, false) => break (next, near),
                (false, true) => break (near, next),
                _ => near = next,
            }
        };
        let negligible =
            0.1 * MARGIN * (self.goal.total(self.start) - self.goal.total_range().0).abs();
        for step in (0..MOST_STEPS).take_while(|_| !control.should_stop()) {
            let share = within.excess / (within.excess - over.excess);
            let [a, b] = [&within, &over].map(|it| it.total + it.price * it.excess);
            if within.total + share * (over.total - within.total) - a.max(b) <= negligible {
                break;
            }
            // The chord's slope finds a step exactly, and the secant is quick where there is none.
            let price = match step % 2 {
                0 => (within.total - over.total) / (over.excess - within.excess),
                _ => within.price + share * (over.price - within.price),
            };
            let is_between = over.price < price && price < within.price;
            let next =
                self.respond(if is_between { price } else { over.price.midpoint(within.price) });
            let side = if next.excess > 0.0 { &mut over } else { &mut within };
            *side = next;
        }
        let mixed = |share: f64| -> Vec<_> {
            let mix = |(a, b): (f64, f64)| (a + share * (b - a)).max(a.min(b)).min(a.max(b));
            within.durations.iter().zip(&over.durations).map(|(a, b)| a.zip(*b).map(mix)).collect()
        };
        let excess = |share| {
            Some(self.scored(0.0, mixed(share)).excess).filter(|it| it.abs() > 0.5 * self.margin())
        };
        let share = find_root(|share| excess(share).unwrap_or(0.0), 0.0, 1.0);
        Some(
            share.ok().filter(|&share| share > 0.0).map_or_else(|| within.durations.clone(), mixed),
        )
    }

    fn margin(&self) -> f64 {
        MARGIN * self.goal.limit.most.abs()
    }

    fn respond(&self, price: f64) -> Response {
        let Self { goal, layout, start } = *self;
        let (costs, rest) =
            (layout.costs(&Weights::trading(goal.minimised, price)), goal.problem.rest());
        let best = |(index, window): (usize, &Option<f64>)| {
            let (window, current, terms) =
                ((*window)?, start.duration(index)?, goal.problem.terms(index));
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
            Some(job.best_within(window).map_or(current, |best| best.duration))
        };
        self.scored(price, layout.windows.iter().enumerate().map(best).collect())
    }

    fn scored(&self, price: f64, durations: Vec<Option<f64>>) -> Response {
        let Self { goal, layout, start } = *self;
        let (mut total, mut excess) = (0.0, 0.0);
        for (index, (window, duration)) in layout.windows.iter().zip(&durations).enumerate() {
            if let (&Some(window), &Some(new), Some(old)) =
                (window, duration, start.duration(index))
                && new != old
            {
                let terms = goal.problem.terms(index);
                let [new, old]: [Score; 2] = [new, old].map(|it| layout.score(&terms, window, it));
                total += new.of(goal.minimised) - old.of(goal.minimised);
                excess += new.of(goal.budgeted()) - old.of(goal.budgeted());
            }
        }
        Response { price, durations, total, excess: excess - goal.spare(start) + self.margin() }
    }
}
