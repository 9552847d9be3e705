//! Changes that keep each job on its machine. They form a knapsack, which is filled greedily.

use immstart_core::{SolveError, Terms, Weights};
use immstart_solve::Costs;

use super::{Effect, Ledger, Move};
use crate::budget::{Budgeted, Layout};
use crate::tradeoff::{Draft, Score};

/// A pass moves each job at most once.
const MOST_PASSES: usize = 6;

/// Under a law, a duration within this share of the present one is a matter for the speeds.
const LEAST_JUMP: f64 = 1e-3;

struct Offer {
    change: Move,
    total: f64,
    used: [f64; 1],
}

impl Offer {
    fn effect(&self) -> Effect<'_> {
        Effect { total: self.total, uses: &self.used }
    }
}

struct Filling<'a> {
    goal: Budgeted<'a>,
    layout: Layout<'a>,
    costs: Vec<Costs<'a>>,
    ledger: Ledger,
}

/// `start`, brought within the budget and then made to use it; `None` if no job moves.
pub(crate) fn fit(
    goal: Budgeted<'_>,
    start: &Draft,
    price: f64,
) -> Result<Option<Draft>, SolveError> {
    let spare = goal.spare(start);
    let has_jumps =
        goal.problem.has_rejection_fees() || !immstart_kkt::has_convex_costs(goal.problem);
    if !(has_jumps && spare.is_finite()) {
        return Ok(None);
    }
    let layout = Layout::new(goal.problem, |index| start.duration(index));
    let costs = layout.costs(&Weights::trading(goal.minimised, price));
    // With one limit, the size of its multiplier changes no order.
    let multipliers = vec![Some(price).filter(|price| price.is_normal()).unwrap_or(1.0)];
    let ledger = Ledger { durations: start.durations(), excess: vec![-spare], multipliers };
    let mut filling = Filling { goal, layout, costs, ledger };
    let passes = (0..MOST_PASSES).take_while(|_| filling.pass()).count();
    (passes > 0).then(|| filling.layout.draft(|index| filling.ledger.durations[index])).transpose()
}

impl Filling<'_> {
    /// Takes the offers that pay best for the budget that they take or free. Says whether there were any.
    fn pass(&mut self) -> bool {
        let mut offers: Vec<_> =
            (0..self.ledger.durations.len()).filter_map(|index| self.best_offer(index)).collect();
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let was_met = self.ledger.is_met();
        for (_, offer) in &offers {
            // Offers that were ranked to free the budget are no guide to spending it.
            if self.ledger.is_met() != was_met {
                break;
            }
            if self.ledger.pays(offer.effect(), f64::INFINITY) {
                self.ledger.make(&[offer.change], &offer.used);
            }
        }
        !offers.is_empty()
    }

    /// The rate and the offer of job `index` that pays best, if any pays.
    fn best_offer(&self, index: usize) -> Option<(f64, Offer)> {
        let (window, current) = (self.layout.windows[index]?, self.ledger.durations[index]?);
        let (terms, minimised) = (self.goal.problem.terms(index), self.goal.minimised);
        let now = self.layout.score(&terms, window, current);
        let mut best: Option<(f64, Offer)> = None;
        self.for_each_jump(index, &terms, current, window, |duration, score| {
            let [total, used] = [minimised, minimised.other()].map(|it| score.of(it) - now.of(it));
            let offer = Offer { change: (index, duration), total, used: [used] };
            if (total + used).is_finite() && self.ledger.pays(offer.effect(), f64::INFINITY) {
                let is_free = self.ledger.is_met() && used <= 0.0;
                let rate = if is_free {
                    total / f64::MIN_POSITIVE
                } else {
                    self.ledger.rate(offer.effect())
                };
                if best.as_ref().is_none_or(|(least, _)| rate < *least) {
                    best = Some((rate, offer));
                }
            }
        });
        best
    }

    /// Visits the other local optima of job `index` within its `window`, and its rejection, each with its score.
    fn for_each_jump(
        &self,
        index: usize,
        terms: &Terms<'_>,
        current: f64,
        window: f64,
        mut visit: impl FnMut(Option<f64>, Score),
    ) {
        let least_jump = if terms.profile().has_levels() { 0.0 } else { LEAST_JUMP * current };
        for costs in &self.costs {
            let mut job = costs.job(index);
            job.terms.longest = job.terms.longest.min(window);
            job.for_each_minimum(|choice| {
                if (choice.duration - current).abs() > least_jump && choice.duration > 0.0 {
                    visit(Some(choice.duration), self.layout.score(terms, window, choice.duration));
                }
            });
        }
        if terms.reject_fee.is_finite() {
            // Joining two gaps can only save a wake-up, so this never understates the energy.
            let rest = self.goal.problem.rest().energy(terms.release, 0.0, window);
            visit(None, Score { qos: terms.reject_fee, energy: terms.units as f64 * rest });
        }
    }
}
