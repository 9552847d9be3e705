//! Times that sort quickly.

/// A time and a number, in one integer that sorts by the two in turn. A pair takes twice as long.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(i128);

impl Moment {
    pub(crate) fn new(time: f64, number: usize) -> Self {
        let size = i128::from(time.abs().to_bits());
        Self((if time < 0.0 { -size } else { size }) << 64 | number as i128)
    }

    pub(crate) fn time(self) -> f64 {
        let order = (self.0 >> 64) as i64;
        f64::from_bits(order.unsigned_abs()).copysign(order as f64)
    }

    pub(crate) fn number(self) -> usize {
        self.0 as usize
    }
}
