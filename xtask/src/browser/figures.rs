//! Reads a figure back from the way that it is shown.

use serde_json::Value;

/// Four significant digits are within this share of the value.
const ROUNDING: f64 = 5.1e-4;

const UNITS: [(&str, f64); 12] = [
    ("", 1.0),
    ("µs", 1e-6),
    ("ms", 1e-3),
    ("s", 1.0),
    ("min", 60.0),
    ("h", 3600.0),
    ("d", 86_400.0),
    ("J", 1.0),
    ("kJ", 1e3),
    ("kWh", 3.6e6),
    ("W", 1.0),
    ("kW", 1e3),
];

/// Whether `text` is a fair way to show `saved`.
pub(super) fn agree(text: &str, saved: &Value) -> bool {
    match saved {
        Value::Null => text == "–",
        Value::String(saved) => text == saved,
        Value::Number(number) if !number.is_f64() => read(text) == number.as_f64(),
        _ => read(text)
            .zip(saved.as_f64())
            .is_some_and(|(shown, saved)| (shown - saved).abs() <= ROUNDING * saved.abs()),
    }
}

fn read(text: &str) -> Option<f64> {
    let (number, symbol) = text.split_once(' ').unwrap_or((text, ""));
    let (_, size) = UNITS.iter().find(|unit| unit.0 == symbol)?;
    Some(number.replace(',', "").parse::<f64>().ok()? * size)
}

/// Whether `text` is `value` to three digits, and says so if it shows more.
pub(super) fn is_exact(text: &str, value: f64) -> bool {
    let rounded = format!("{value:.2e}").parse().ok();
    text.strip_prefix(if rounded >= Some(1000.0) { "about " } else { "" }).and_then(read) == rounded
}
