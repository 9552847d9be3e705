//! Potentials with twice the precision of a float.
//!
//! Costs in one instance can span thirty orders of magnitude. A potential is a sum of many, and only differences
//! between neighbours matter, which a single float would round away.

use std::ops::{Add, Neg, Sub};

/// The sum `high + low`, with `low` in the last bits of `high`.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Precise {
    pub high: f64,
    pub low: f64,
}

impl Precise {
    #[inline(always)]
    pub(crate) fn exact_sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let taken = high - a;
        Self { high, low: (a - (high - taken)) + (b - taken) }
    }

    /// `a · b`, exactly.
    #[inline(always)]
    pub(crate) fn product(a: f64, b: f64) -> Self {
        let high = a * b;
        Self { high, low: a.mul_add(b, -high) }
    }

    /// `self + step`, without moving any of `low` into `high`. A long sum then waits for one addition a term.
    #[inline(always)]
    pub(crate) fn plus_lazily(self, step: f64) -> Self {
        let sum = Self::exact_sum(self.high, step);
        Self { high: sum.high, low: self.low + sum.low }
    }

    /// `self − other`, rounded.
    #[inline(always)]
    pub(crate) fn above(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

impl From<f64> for Precise {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl<T: Into<Self>> Add<T> for Precise {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: T) -> Self {
        let other = other.into();
        let sum = Self::exact_sum(self.high, other.high);
        Self::exact_sum(sum.high, sum.low + (self.low + other.low))
    }
}

impl Neg for Precise {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl<T: Into<Self>> Sub<T> for Precise {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}
