//! The ranges that the model's numbers lie in.

use crate::{Field, Message, ModelError};

/// Far above any real value, and low enough that a sum of products of two such values is finite.
const LARGEST: f64 = 1e100;

#[inline]
pub(crate) fn require<M: Into<Message>>(
    holds: bool,
    field: impl Into<Field> + Copy,
    value: f64,
    allowed: impl FnOnce() -> M,
) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::out_of_range(field, value, allowed())) }
}

#[inline]
pub(crate) fn finite(field: impl Into<Field> + Copy, value: f64) -> Result<(), ModelError> {
    require(value.abs() <= LARGEST, field, value, || "a number between -1e100 and 1e100")
}

#[inline]
pub(crate) fn not_negative(field: impl Into<Field> + Copy, value: f64) -> Result<(), ModelError> {
    require((0.0..=LARGEST).contains(&value), field, value, || "0 or more (at most 1e100)")
}

#[inline]
pub(crate) fn positive(field: impl Into<Field> + Copy, value: f64) -> Result<(), ModelError> {
    require(
        (1.0 / LARGEST..=LARGEST).contains(&value),
        field,
        value,
        || "positive (from 1e-100 to 1e100)",
    )
}

#[inline]
pub(crate) fn if_given<F>(
    rule: impl Fn(F, f64) -> Result<(), ModelError>,
    field: F,
    value: Option<f64>,
) -> Result<(), ModelError> {
    value.map_or(Ok(()), |value| rule(field, value))
}

#[inline]
pub(crate) fn count(field: impl Into<Field> + Copy, value: f64) -> Result<(), ModelError> {
    let is_count = (1.0..=1e9).contains(&value) && value.fract() == 0.0;
    require(is_count, field, value, || "a whole number from 1 to 1e9")
}
