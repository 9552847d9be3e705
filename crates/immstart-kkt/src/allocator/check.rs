//! The KKT conditions, in a form that needs no derivatives and so holds at kinks and bounds alike.

use immstart_opt1d::{Sum, golden_section};

use super::term::{lowest, value_or_limit};
use super::{AllocationError, Term, validate};

/// The largest relative gap at which the conditions are said to hold.
const OPTIMAL_GAP: f64 = 1e-9;

/// How far amounts and a multiplier are from the KKT conditions. Each residual is 0 at an optimum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Residuals {
    /// The furthest that an amount lies outside its bounds.
    pub outside_bounds: f64,
    /// The usage beyond the budget.
    pub over_budget: f64,
    /// Stationarity: what the terms could save, each by minimising cost + multiplier·usage alone.
    pub regret: f64,
    /// Complementary slackness: the multiplier times the unused budget.
    pub unused_worth: f64,
    /// The sum of the last two, over the sum of the sizes of the costs and charges. No allocation is better by more.
    pub gap: f64,
}

impl Residuals {
    /// Whether the amounts are allowed and the gap is at most 1e-9: for convex terms, a proof that they are best.
    pub fn is_optimal(&self) -> bool {
        self.outside_bounds == 0.0 && self.over_budget == 0.0 && self.gap <= OPTIMAL_GAP
    }
}

/// Checks `amounts` and `multiplier`, from any source, against the KKT conditions. A multiplier that is negative or
/// not finite proves nothing, and gives an infinite gap.
///
/// ```
/// use immstart_kkt::{Term, residuals};
///
/// let terms = [Term::new(|x: f64| (x - 5.0).powi(2), |x| x)];
/// assert!(residuals(&terms, 4.0, &[4.0], 2.0)?.is_optimal());
/// assert_eq!(residuals(&terms, 4.0, &[4.5], 2.0)?.over_budget, 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the amounts are not one for each term, or a budget, bound, amount or value is not a number.
pub fn residuals(
    terms: &[Term<'_>],
    budget: f64,
    amounts: &[f64],
    multiplier: f64,
) -> Result<Residuals, AllocationError> {
    validate(terms, budget)?;
    if amounts.len() != terms.len() {
        return Err(AllocationError::AmountCount { amounts: amounts.len(), terms: terms.len() });
    }
    let is_price = (0.0..f64::INFINITY).contains(&multiplier);
    let multiplier = if is_price { multiplier } else { 0.0 };
    let [mut used, mut regret, mut size] = [Sum::default(); 3];
    let mut outside_bounds = 0_f64;
    for (index, (term, &amount)) in terms.iter().zip(amounts).enumerate() {
        let not_a_number = |amount| AllocationError::NotANumber { term: index, amount };
        let (cost, usage) = ((term.cost)(amount), (term.usage)(amount));
        if !amount.is_finite() || cost.is_nan() || usage.is_nan() {
            return Err(not_a_number(amount));
        }
        let priced = |amount| term.priced(multiplier, amount);
        let best =
            lowest(&priced, term.low, term.high, |f, low, high| golden_section(f, low, high));
        let saving = priced(amount) - value_or_limit(&priced, best.map_err(not_a_number)?);
        regret.add(if saving.is_nan() { f64::INFINITY } else { saving.max(0.0) });
        used.add(usage);
        size.add(cost.abs() + (priced(amount) - cost).abs());
        outside_bounds = outside_bounds.max(term.low - amount).max(amount - term.high);
    }
    let (regret, unused) = (regret.value(), budget - used.value());
    let unused_worth = multiplier * unused.max(0.0);
    let gap = match regret + unused_worth {
        _ if !is_price => f64::INFINITY,
        shortfall @ (0.0 | f64::INFINITY) => shortfall,
        shortfall => shortfall / size.value(),
    };
    Ok(Residuals { outside_bounds, over_budget: (-unused).max(0.0), regret, unused_worth, gap })
}
