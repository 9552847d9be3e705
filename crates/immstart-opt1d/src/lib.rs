#![doc = include_str!("../README.md")]

mod bracket;
mod closed_form;
mod minimise;
mod rank;
mod root;
mod sum;

pub use closed_form::power_plus_line;
#[doc(hidden)]
pub use minimise::brent_convex;
pub use minimise::{brent, golden_section};
pub use rank::{float_at_rank, float_rank};
pub use root::find_root;
pub use sum::Sum;

/// Where a function is least, and its value there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The argument.
    pub at: f64,
    /// The function's value.
    pub value: f64,
}

/// Why a search has no answer.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bounds are reversed or NaN, or the lower one is infinite.
    #[error("[{low}, {high}] is not an interval with a finite lower end")]
    #[non_exhaustive]
    BadInterval {
        /// The lower bound given.
        low: f64,
        /// The upper bound given.
        high: f64,
    },
    /// The function returned NaN.
    #[error("the function is not a number at {at}")]
    #[non_exhaustive]
    NotANumber {
        /// The argument at which it did.
        at: f64,
    },
    /// The function keeps falling towards the open end.
    #[error("the function has no minimum: it keeps falling, towards {limit}")]
    #[non_exhaustive]
    KeepsFalling {
        /// The last value seen.
        limit: f64,
    },
    /// The function has the same sign at both ends.
    #[error("the function does not change sign on the interval")]
    NoSignChange,
}

fn require_interval(low: f64, high: f64) -> Result<(), Error> {
    if low.is_finite() && low <= high { Ok(()) } else { Err(Error::BadInterval { low, high }) }
}

fn sample(f: &mut impl FnMut(f64) -> f64, at: f64) -> Result<Minimum, Error> {
    let value = f(at);
    if value.is_nan() { Err(Error::NotANumber { at }) } else { Ok(Minimum { at, value }) }
}
