//! Times that sort quickly.

use immstart_opt1d::{float_at_rank, float_rank};

/// A time and a number, in one integer that sorts by the two in turn, with no branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(i128);

impl Moment {
    pub(crate) fn new(time: f64, number: usize) -> Self {
        Self(i128::from(float_rank(time)) << 64 | number as i128)
    }

    pub(crate) fn time(self) -> f64 {
        float_at_rank((self.0 >> 64) as i64)
    }

    pub(crate) fn number(self) -> usize {
        self.0 as usize
    }
}
