//! Fitting a budget by choices that jump: another level, lateness, rejection or switching off.
//!
//! Within fixed windows these form a knapsack, which is filled greedily. The start is optimal at the multiplier and
//! misses the budget by little, so the few moves that it needs cost little.

use immstart_core::SolveError;
use immstart_core::internal::Costs;

use super::Budgeted;
use super::layout::Layout;
use crate::tradeoff::{Criterion, Draft, Score};

/// A pass moves each job at most once.
const MOST_PASSES: usize = 6;
/// Under a law, a duration within this share of the present one is a matter for the speeds.
const LEAST_JUMP: f64 = 1e-3;

/// Another duration for one job, or its rejection, with the changes that this makes.
#[derive(Clone, Copy)]
struct Move {
    index: usize,
    duration: Option<f64>,
    total: f64,
    used: f64,
}

struct Knapsack<'a> {
    goal: Budgeted<'a>,
    layout: Layout<'a>,
    costs: Vec<Costs<'a>>,
    durations: Vec<Option<f64>>,
    /// What is left of the budget; negative while it is exceeded.
    spare: f64,
}

/// `start`, brought within the budget and then made to use it; `None` if no job moves.
pub(super) fn fit(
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
    let costs = layout.costs(&goal.minimised.weights(price));
    let durations = (0..goal.problem.jobs().len()).map(|index| start.duration(index)).collect();
    let mut knapsack = Knapsack { goal, layout, costs, durations, spare };
    let passes = (0..MOST_PASSES).take_while(|_| knapsack.pass()).count();
    (passes > 0).then(|| knapsack.layout.draft(|index| knapsack.durations[index])).transpose()
}

impl Knapsack<'_> {
    /// Makes the moves that pay best for the budget that they take or free. Says whether there were any.
    fn pass(&mut self) -> bool {
        let mut moves: Vec<(f64, Move)> =
            (0..self.durations.len()).filter_map(|index| self.best_move(index)).collect();
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_repair = self.spare < 0.0;
        for &(_, candidate) in &moves {
            if if is_repair { self.spare < 0.0 } else { candidate.used <= self.spare } {
                self.durations[candidate.index] = candidate.duration;
                self.spare -= candidate.used;
            }
        }
        !moves.is_empty()
    }

    /// The change in the total for each unit of budget that `candidate` usefully moves; `None` if it is of no use.
    fn rate(&self, candidate: &Move) -> Option<f64> {
        if self.spare < 0.0 {
            (candidate.used < 0.0).then(|| candidate.total / -candidate.used.max(self.spare))
        } else {
            let pays = candidate.total < 0.0 && candidate.used <= self.spare;
            pays.then(|| candidate.total / candidate.used.max(f64::MIN_POSITIVE))
        }
    }

    fn best_move(&self, index: usize) -> Option<(f64, Move)> {
        let (window, current) = (self.layout.windows[index]?, self.durations[index]?);
        let terms = self.goal.problem.terms(index);
        let now = self.layout.score(&terms, window, current);
        let mut best: Option<(f64, Move)> = None;
        let mut consider = |duration: Option<f64>, score: Score| {
            let change = |criterion: Criterion| score.of(criterion) - now.of(criterion);
            let (total, used) = (change(self.goal.minimised), change(self.goal.budgeted()));
            let candidate = Move { index, duration, total, used };
            if let Some(rate) = self.rate(&candidate).filter(|_| (total + used).is_finite())
                && best.is_none_or(|(least, _)| rate < least)
            {
                best = Some((rate, candidate));
            }
        };
        for costs in &self.costs {
            let mut job = costs.job(index);
            job.terms.longest = job.terms.longest.min(window);
            job.for_each_minimum(|choice| {
                let is_jump = terms.profile().has_levels()
                    || (choice.duration - current).abs() > LEAST_JUMP * current;
                if is_jump && choice.duration > 0.0 {
                    let score = self.layout.score(&terms, window, choice.duration);
                    consider(Some(choice.duration), score);
                }
            });
        }
        if terms.reject_fee.is_finite() {
            // Joining two gaps can only save a wake-up, so this never understates the energy.
            let energy =
                terms.units as f64 * self.goal.problem.rest().energy(terms.release, 0.0, window);
            consider(None, Score { qos: terms.reject_fee, energy });
        }
        best
    }
}
