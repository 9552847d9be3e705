//! What energy costs.

/// What `joules` cost at `tariff` for a kWh.
pub fn money(joules: f64, tariff: f64) -> f64 {
    const JOULES_PER_KWH: f64 = 3.6e6;
    joules / JOULES_PER_KWH * tariff
}
