//! The values that settings take: numbers, with or without a unit.

use immstart_io::Moment;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use immstart_pareto::FrontOptions;

/// Each symbol with the fraction of the base unit that it stands for. Dividing keeps `250mW` exact.
type Units = &'static [(&'static str, f64, f64)];

const ENERGY: Units = &[
    ("J", 1.0, 1.0),
    ("kJ", 1e3, 1.0),
    ("MJ", 1e6, 1.0),
    ("GJ", 1e9, 1.0),
    ("Wh", 3600.0, 1.0),
    ("kWh", 3.6e6, 1.0),
    ("MWh", 3.6e9, 1.0),
];
const POWER: Units = &[("mW", 1.0, 1e3), ("W", 1.0, 1.0), ("kW", 1e3, 1.0)];

/// A finite number.
///
/// # Errors
/// What was expected.
pub fn number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "expected a finite number, such as 2, 0.5 or 1e6".into())
}

pub(super) fn not_negative(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&number| number >= 0.0).ok_or_else(|| "expected 0 or more".into())
}

/// A whole number from 1. `1e6` and `1_000_000` are a million.
///
/// # Errors
/// What was expected.
pub fn count(text: &str) -> Result<usize, String> {
    let whole =
        number(&text.replace('_', "")).ok().filter(|&count| count >= 1.0 && count.fract() == 0.0);
    whole.map(|count| count as usize).ok_or_else(|| "expected a whole number from 1".into())
}

/// How many machines there are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Machines {
    /// This many.
    Count(usize),
    /// As many as the jobs need at speed 1.
    Peak,
}

pub(super) fn machines(text: &str) -> Result<Machines, String> {
    if text.trim().eq_ignore_ascii_case("peak") {
        return Ok(Machines::Peak);
    }
    size(text).map(Machines::Count).map_err(|expected| format!("{expected}, or peak"))
}

/// A count, or 0, as for a pool beside others.
fn size(text: &str) -> Result<usize, String> {
    if text.trim() == "0" { Ok(0) } else { count(text).map_err(|expected| expected.to_string()) }
}

/// A speed, or infinity for `none`.
pub(super) fn ceiling(text: &str) -> Result<f64, String> {
    if text.trim().eq_ignore_ascii_case("none") {
        return Ok(f64::INFINITY);
    }
    number(text).map_err(|expected| format!("{expected}, or none"))
}

pub(super) fn gap(text: &str) -> Result<f64, &'static str> {
    let gap =
        text.trim().strip_suffix('%').map_or(number(text), |percent| Ok(number(percent)? / 100.0));
    gap.ok()
        .filter(|gap| (0.0..=1.0).contains(gap))
        .ok_or("expected a share from 0 to 1, such as 0.01 or 1%")
}

pub(super) fn numbers(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

pub(super) fn policies(text: &str) -> Result<Vec<String>, String> {
    let names = text.split(',').map(str::trim).filter(|name| !["", "none"].contains(name));
    Ok(names.map(Into::into).collect())
}

pub(super) fn points(text: &str) -> Result<usize, String> {
    let most = FrontOptions::POINT_LIMIT;
    let points = count(text).ok().filter(|points| (2..=most).contains(points));
    points.ok_or_else(|| format!("expected a whole number from 2 to {most}"))
}

pub(super) fn switch(text: &str) -> Result<bool, &'static str> {
    text.to_lowercase().parse().or(Err("expected true or false"))
}

fn quantity(text: &str, units: Units) -> Result<f64, String> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic);
    let symbol = &text.trim()[digits.len()..];
    // Only the case of an m tells milli from mega.
    let is_unit = |unit: &str| {
        unit == symbol || (!unit.starts_with(['m', 'M']) && unit.eq_ignore_ascii_case(symbol))
    };
    let scale = units.iter().find(|unit| is_unit(unit.0)).map(|unit| (unit.1, unit.2));
    match (number(digits), scale) {
        (Ok(amount), _) if symbol.is_empty() => Ok(amount),
        (Ok(amount), Some((times, over))) if (amount * times).is_finite() => {
            Ok(amount * times / over)
        }
        _ => {
            let symbols: Vec<_> = units.iter().map(|unit| unit.0).collect();
            Err(format!(
                "expected a finite number, alone or with one of the units {}",
                symbols.join(", ")
            ))
        }
    }
}

pub(super) fn seconds(text: &str) -> Result<f64, String> {
    let expected = "expected a finite number of seconds, or a time with units (ns, us, ms, s, min, h, d) such as 1d 2h";
    immstart_io::seconds_in(text).ok_or_else(|| expected.into())
}

/// Seconds that are not negative.
pub(super) fn span(text: &str) -> Result<f64, String> {
    Some(seconds(text)?).filter(|&it| it >= 0.0).ok_or_else(|| "expected 0 or more".into())
}

pub(super) fn moment(text: &str) -> Result<Moment, String> {
    let moment = text.parse().map(Moment::Date).or_else(|_| seconds(text).map(Moment::Seconds));
    moment.map_err(|expected| format!("{expected}, or a date such as 2025-03-31"))
}

pub(super) fn duration(text: &str) -> Result<Duration, String> {
    match seconds(text)? {
        ..0.0 => Err("expected 0 or more".into()),
        seconds => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
    }
}

pub(super) fn joules(text: &str) -> Result<f64, String> {
    quantity(text, ENERGY)
}

pub(super) fn watts(text: &str) -> Result<f64, String> {
    quantity(text, POWER)
}

/// A budget as it was typed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Limit {
    /// In the units of the QoS or the energy, whatever those are.
    Plain(f64),
    /// In seconds or joules.
    WithUnit(f64),
    /// Of the baseline, where 1 is all.
    Share(f64),
}

fn limit(text: &str, amount: fn(&str) -> Result<f64, String>) -> Result<Limit, String> {
    if let Some(percent) = text.trim().strip_suffix('%') {
        return Ok(Limit::Share(not_negative(percent)? / 100.0));
    }
    let limit = number(text).map(Limit::Plain).or_else(|_| amount(text).map(Limit::WithUnit));
    limit.map_err(|expected| format!("{expected}, or a share of the baseline such as 90%"))
}

pub(super) fn qos_limit(text: &str) -> Result<Limit, String> {
    limit(text, seconds)
}

pub(super) fn energy_limit(text: &str) -> Result<Limit, String> {
    limit(text, joules)
}

/// `A..B[:STEP]` with both ends included, or one size.
pub(super) fn sizes(text: &str) -> Result<(RangeInclusive<usize>, Option<usize>), String> {
    let (range, step) = text.split_once(':').map_or((text, None), |it| (it.0, Some(it.1)));
    let (from, to) = range.split_once("..").unwrap_or((range, range));
    match (size(from), size(to.trim_start_matches('=')), step.map(count).transpose()) {
        (Ok(from), Ok(to), Ok(step)) if from <= to => Ok((from..=to, step)),
        _ => Err("expected A..B or A..B:STEP with A ≤ B, such as 20..40 or 8..64:8".into()),
    }
}

/// `NAME=FILE`.
pub(super) fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    match text.split_once('=') {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => {
            Ok((name.into(), file.into()))
        }
        _ => Err("expected NAME=FILE, such as mine=schedule.csv".into()),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("250ms", Some(0.25))]
    #[case("2h", Some(7200.0))]
    #[case("1.5 min", Some(90.0))]
    #[case("-1e3", Some(-1000.0))]
    #[case("7µs", Some(7e-6))]
    #[case("1e3m", Some(6e4))]
    #[case("1d 2h", Some(93_600.0))]
    #[case("P1DT2H", Some(93_600.0))]
    #[case("2 hours", Some(7200.0))]
    #[case("inf", None)]
    #[case("NaN", None)]
    #[case("1e308d", None)]
    #[case("2 weeks", None)]
    #[case("1,5", None)]
    fn times(#[case] text: &str, #[case] expected: Option<f64>) {
        assert_eq!(seconds(text).ok(), expected);
    }

    #[rstest]
    #[case("90%", Some(Limit::Share(0.9)))]
    #[case("1.5kWh", Some(Limit::WithUnit(5.4e6)))]
    #[case("1.5kwh", Some(Limit::WithUnit(5.4e6)))]
    #[case("3.85MJ", Some(Limit::WithUnit(3.85e6)))]
    #[case("1e6", Some(Limit::Plain(1e6)))]
    #[case("3mJ", None)]
    #[case("-5%", None)]
    #[case("2h", None)]
    fn energy_limits(#[case] text: &str, #[case] expected: Option<Limit>) {
        assert_eq!(energy_limit(text).ok(), expected);
    }

    #[rstest]
    #[case("20..40", Some((20..=40, None)))]
    #[case("8..=64:8", Some((8..=64, Some(8))))]
    #[case("5", Some((5..=5, None)))]
    #[case("0..4", Some((0..=4, None)))]
    #[case("4..2", None)]
    #[case("1..4:0", None)]
    #[case("1.5..4", None)]
    fn fleet_sizes(
        #[case] text: &str,
        #[case] expected: Option<(RangeInclusive<usize>, Option<usize>)>,
    ) {
        assert_eq!(sizes(text).ok(), expected);
    }
}
