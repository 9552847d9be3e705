//! Least Σg(x) with Σh(x) ≤ B, for any convex terms.

mod check;
mod term;

pub use check::{Residuals, residuals};
use immstart_opt1d::{Sum, brent, brent_convex};
pub use term::Term;
use term::{lowest, slide, value_or_limit};

use crate::search::{Point, Priced, Separable, Settled, settle};

/// The best amounts under a budget.
#[derive(Debug, Clone, PartialEq)]
pub struct Allocation {
    amounts: Vec<f64>,
    cost: f64,
    used: f64,
    multiplier: f64,
    residuals: Residuals,
}

impl Allocation {
    /// One amount for each term.
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// The sum of the costs.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// What the amounts use of the budget: never more than all of it.
    pub fn used(&self) -> f64 {
        self.used
    }

    /// The fall in cost for one more unit of budget; 0 if the budget is slack.
    pub fn multiplier(&self) -> f64 {
        self.multiplier
    }

    /// How closely the KKT conditions hold.
    pub fn residuals(&self) -> &Residuals {
        &self.residuals
    }
}

/// Why there is no allocation. Terms count from 0.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum AllocationError {
    /// The budget is NaN or infinite.
    #[error("the budget is {budget}, but must be a finite number")]
    BadBudget {
        /// The budget given.
        budget: f64,
    },
    /// A term's bounds hold no finite amount.
    #[error("term {term} has the bounds [{low}, {high}], between which there is no finite amount")]
    BadBounds {
        /// The term.
        term: usize,
        /// Its lower bound.
        low: f64,
        /// Its upper bound.
        high: f64,
    },
    /// A term's cost or usage is NaN.
    #[error("term {term} is not a number at {amount}; narrow its bounds to where it is defined")]
    NotANumber {
        /// The term.
        term: usize,
        /// The amount at which it is.
        amount: f64,
    },
    /// No amounts meet the budget.
    #[error(
        "the budget of {budget} cannot be met; {} {nearest}",
        if *.attained { "the nearest that can is" } else { "it must be more than" }
    )]
    Infeasible {
        /// The budget given.
        budget: f64,
        /// The tightest budget that can be met, or approached.
        nearest: f64,
        /// Whether `nearest` itself can be met.
        attained: bool,
    },
    /// Every allocation can be bettered.
    #[error(
        "term {term} always gains by moving further, so no allocation is best; give it finite bounds"
    )]
    Unbounded {
        /// The term.
        term: usize,
    },
    /// The amounts to check are not one for each term.
    #[error("there are {amounts} amounts for {terms} terms; give one for each")]
    AmountCount {
        /// The number of amounts.
        amounts: usize,
        /// The number of terms.
        terms: usize,
    },
}

/// Chooses an amount for each of `terms`, for the least total cost with a total usage of at most `budget`.
///
/// The cost is exact to rounding. Terms are known only by their values, so an amount at a smooth minimum, and with
/// it the multiplier, is exact to about 1e-8. Among the amounts of least cost under a slack budget, those with the
/// least usage are returned.
///
/// ```
/// use immstart_kkt::{Term, allocate};
///
/// // Both would like 5, and 6 is all there is. The first cannot go above 2.
/// let term = || Term::new(|x: f64| (x - 5.0).powi(2), |x| x);
/// let allocation = allocate(&[term().within(0.0, 2.0), term()], 6.0)?;
/// assert!((allocation.cost() - 10.0).abs() < 1e-9 && (allocation.multiplier() - 2.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the budget cannot be met, no allocation is best, or a budget, bound or value is not a number.
pub fn allocate(terms: &[Term<'_>], budget: f64) -> Result<Allocation, AllocationError> {
    validate(terms, budget)?;
    match settle(&terms, budget, None)? {
        Settled::OutOfReach { nearest, attained } => {
            Err(AllocationError::Infeasible { budget, nearest, attained })
        }
        Settled::Met(Priced { point: Point { amounts, cost, usage }, multiplier }) => {
            let is_limit = |(term, &amount): (&Term<'_>, &f64)| {
                amount.is_infinite() || (term.cost)(amount) == f64::NEG_INFINITY
            };
            if let Some(term) = terms.iter().zip(&amounts).position(is_limit) {
                return Err(AllocationError::Unbounded { term });
            }
            let residuals = residuals(terms, budget, &amounts, multiplier)?;
            Ok(Allocation { amounts, cost, used: usage, multiplier, residuals })
        }
    }
}

fn validate(terms: &[Term<'_>], budget: f64) -> Result<(), AllocationError> {
    if !budget.is_finite() {
        return Err(AllocationError::BadBudget { budget });
    }
    for (term, &Term { low, high, .. }) in terms.iter().enumerate() {
        if !(low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY) {
            return Err(AllocationError::BadBounds { term, low, high });
        }
    }
    Ok(())
}

impl Term<'_> {
    /// The best amount from `low` to `high` at `multiplier`, or else one at which the term is NaN.
    fn respond(&self, multiplier: f64, low: f64, high: f64) -> Result<f64, f64> {
        let least =
            |f: &dyn Fn(f64) -> f64| lowest(f, low, high, |f, low, high| brent(f, low, high));
        let (first, second) = match multiplier {
            0.0 => (&self.cost, &self.usage),
            f64::INFINITY => (&self.usage, &self.cost),
            _ => {
                let priced = |amount| self.priced(multiplier, amount);
                return lowest(&priced, low, high, |f, low, high| brent_convex(f, low, high));
            }
        };
        Ok(slide(first, least(first)?, least(second)?))
    }
}

impl Separable for &[Term<'_>] {
    type Error = AllocationError;

    fn respond(&self, multiplier: f64, known: Option<[&[f64]; 2]>) -> Result<Point, Self::Error> {
        let amounts = self.iter().enumerate().map(|(index, term)| {
            let (low, high) = match known {
                Some([a, b]) => (a[index].min(b[index]), a[index].max(b[index])),
                None => (term.low, term.high),
            };
            term.respond(multiplier, low, high)
                .map_err(|amount| AllocationError::NotANumber { term: index, amount })
        });
        self.score(amounts.collect::<Result<_, _>>()?)
    }

    fn score(&self, amounts: Vec<f64>) -> Result<Point, Self::Error> {
        let (mut cost, mut usage) = (Sum::default(), Sum::default());
        for (index, (term, &amount)) in self.iter().zip(&amounts).enumerate() {
            for (sum, function) in [(&mut cost, &term.cost), (&mut usage, &term.usage)] {
                let value = value_or_limit(function, amount);
                if value.is_nan() {
                    return Err(AllocationError::NotANumber { term: index, amount });
                }
                sum.add(value);
            }
        }
        // Opposite infinities make no number, and no allocation within the budget either.
        let usage = if usage.value().is_nan() { f64::INFINITY } else { usage.value() };
        Ok(Point { amounts, cost: cost.value(), usage })
    }

    fn attains(&self, point: &Point) -> bool {
        let is_settled = |(term, &amount): (&Term<'_>, &f64)| {
            let finite = 0_f64.clamp(term.low, term.high);
            amount.is_finite() || (term.usage)(finite) == value_or_limit(&term.usage, amount)
        };
        point.cost < f64::INFINITY && self.iter().zip(&point.amounts).all(is_settled)
    }
}
