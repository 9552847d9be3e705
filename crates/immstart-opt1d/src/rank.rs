//! Floats as integers in the same order.

/// How many floats `value` lies above 0, or below it if negative. Ranks sort as the floats do.
#[inline]
pub fn float_rank(value: f64) -> i64 {
    let size = value.abs().to_bits().cast_signed();
    if value < 0.0 { -size } else { size }
}

/// The float with this [rank](float_rank).
#[inline]
pub fn float_at_rank(rank: i64) -> f64 {
    let size = f64::from_bits(rank.unsigned_abs());
    if rank < 0 { -size } else { size }
}
