//! Sums that keep the bits which plain addition rounds away.

/// A running sum with its rounding error carried alongside: about 32 significant digits.
///
/// ```
/// assert_eq!(immstart_opt1d::Sum::of([1e18, 1.0, -1e18]), 1.0);
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    /// Adds `term`.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let high = self.high + term;
        let taken = high - self.high;
        self.low += (self.high - (high - taken)) + (term - taken);
        self.high = high;
    }

    /// The sum so far, rounded.
    #[inline]
    pub fn value(self) -> f64 {
        if self.high.is_finite() { self.high + self.low } else { self.high }
    }

    /// What was added since `earlier`, however large the sum was by then.
    #[inline]
    pub fn since(self, earlier: Self) -> f64 {
        (self.high - earlier.high) + (self.low - earlier.low)
    }

    /// The sum of `terms`.
    pub fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.value()
    }
}
