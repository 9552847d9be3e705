//! Numbers, times and energies written for people.
//!
//! ```
//! use immstart_report::human;
//!
//! assert_eq!(human::number(1225029710.37), "1,225,029,710");
//! assert_eq!(human::number(0.793700526), "0.7937");
//! assert_eq!(human::duration(8872.0), "2.464 h");
//! assert_eq!(human::counted(28476, "job"), "28,476 jobs");
//! ```

mod phrases;
mod units;

use immstart_core::check::OPTIMAL_GAP;
pub(crate) use phrases::{Minimised, capitalised, has_fees, minimised, shows_qos};
pub use phrases::{
    jobs_on_machines, limit, qos_name, service_name, total, total_name, total_name_with_unit,
    unit_name,
};
pub use units::Units;

const JOULES_PER_KWH: f64 = 3.6e6;

/// A unit's size in the base unit, and its symbol.
pub(crate) type Unit = (f64, &'static str);

/// Each unit with the size from which it is used, rising.
pub(crate) type Ladder = &'static [(f64, Unit)];

pub(crate) const SECONDS: Ladder = &[
    (0.0, (1e-6, "µs")),
    (1e-3, (1e-3, "ms")),
    (1.0, (1.0, "s")),
    (300.0, (60.0, "min")),
    (7200.0, (3600.0, "h")),
    (259_200.0, (86_400.0, "d")),
];
pub(crate) const JOULES: Ladder =
    &[(0.0, (1.0, "J")), (1e3, (1e3, "kJ")), (1e6, (JOULES_PER_KWH, "kWh"))];
pub(crate) const KILOGRAMS: Ladder = &[(0.0, (1e-3, "g")), (1.0, (1.0, "kg")), (1e3, (1e3, "t"))];
pub(crate) const PLAIN: Ladder = &[(0.0, (1.0, ""))];
pub(crate) const WATTS: Ladder = &[(0.0, (1.0, "W")), (1e4, (1e3, "kW")), (1e7, (1e6, "MW"))];

/// `value` to four significant digits. See [`significant`].
pub fn number(value: f64) -> String {
    significant(value, 4)
}

/// `value` to `digits` significant digits, with no trailing zeros. The whole part is grouped and never rounded to
/// tens; below 1e-4 and from 1e13 there is an exponent instead.
pub fn significant(value: f64, digits: usize) -> String {
    let (size, decimals) = (value.abs(), digits.max(1) - 1);
    let sign = if value < 0.0 { "-" } else { "" };
    if value.is_nan() {
        "unknown".into()
    } else if size.is_infinite() {
        format!("{sign}∞")
    } else if size == 0.0 {
        "0".into()
    } else if (1e-4..1e13).contains(&size) {
        let decimals = (decimals as f64 - size.log10().floor()).max(0.0) as usize;
        let text = format!("{size:.decimals$}");
        let text = without_trailing_zeros(&text);
        let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
        format!("{sign}{}{fraction}", grouped(whole))
    } else {
        let text = format!("{value:.decimals$e}");
        let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        format!("{}{exponent}", without_trailing_zeros(mantissa))
    }
}

/// The number nearest to `value` that has `digits` significant digits.
pub(crate) fn round_to(digits: usize, value: f64) -> f64 {
    let decimals = digits as f64 - 1.0 - value.abs().log10().floor();
    // Only these powers of ten are exact, and only an exact one gives a number that prints short.
    match decimals {
        0.0..=22.0 => (value * 10_f64.powi(decimals as i32)).round() / 10_f64.powi(decimals as i32),
        _ => format!("{value:.*e}", digits - 1).parse().unwrap_or(value),
    }
}

fn without_trailing_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

fn grouped(digits: &str) -> String {
    let mut text = String::new();
    for (position, digit) in digits.char_indices() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count, grouped in thousands.
pub fn count(count: usize) -> String {
    grouped(&count.to_string())
}

/// A count and its noun, which takes an "s" unless there is one.
pub fn counted(how_many: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(how_many), if how_many == 1 { "" } else { "s" })
}

/// A share, where 1 is all, as a percentage to three significant digits. One that is only rounding is 0.
pub fn percent(share: f64) -> String {
    let share = if share.abs() < 1e-12 { 0.0 } else { share };
    format!("{}%", significant(100.0 * share, 3))
}

/// A checked relative gap. Below that of an optimum, its digits are only rounding.
pub fn gap(gap: Option<f64>) -> String {
    match gap.unwrap_or(f64::NAN) {
        ..=OPTIMAL_GAP => format!("under {OPTIMAL_GAP:e}"),
        gap if gap.is_finite() => format!("{}%", significant(100.0 * gap, 2)),
        _ => "unknown".into(),
    }
}

/// The share by which a sampled front may be off.
pub fn error(share: f64) -> String {
    if share <= OPTIMAL_GAP { "rounding".into() } else { percent(share) }
}

/// How `value` compares with `reference`: "+4.2%", "-37%", "same", or "12.5×" from three times as much. There is no
/// answer unless the reference is positive.
pub fn change(value: f64, reference: f64) -> Option<String> {
    percent_change(value, reference).map(|percent| match value / reference {
        ratio @ 3.0.. => format!("{}×", significant(ratio, 3)),
        _ => percent,
    })
}

/// That as a percentage however large it is, for a column, which has one unit.
pub(crate) fn percent_change(value: f64, reference: f64) -> Option<String> {
    let ratio = value / reference;
    (reference > 0.0 && ratio.is_finite()).then(|| match ratio {
        _ if (ratio - 1.0).abs() < 1e-6 => "same".into(),
        1.0.. => format!("+{}", percent(ratio - 1.0)),
        _ => percent(ratio - 1.0),
    })
}

/// A length of time, in a unit from microseconds to days.
pub fn duration(seconds: f64) -> String {
    if seconds == 0.0 { "0 s".into() } else { on_ladder(seconds, SECONDS) }
}

/// An amount of money, in the tariff's currency.
pub fn cash(amount: f64) -> String {
    match format!("{:.2}", amount.abs()).split_once('.') {
        Some((whole, cents)) if (1.0..1e13).contains(&amount.abs()) => {
            format!("{}{}.{cents}", if amount < 0.0 { "-" } else { "" }, grouped(whole))
        }
        _ => significant(amount, 3),
    }
}

/// Kilograms of CO₂, in a unit from grams to tonnes.
pub fn carbon(kilograms: f64) -> String {
    on_ladder(kilograms, KILOGRAMS)
}

/// The unit of `ladder` that suits `value`.
pub(crate) fn unit_for(value: f64, ladder: Ladder) -> Unit {
    ladder.iter().rfind(|&&(from, _)| value.abs() >= from).unwrap_or(&ladder[0]).1
}

fn on_ladder(value: f64, ladder: Ladder) -> String {
    in_unit(value, unit_for(value, ladder))
}

pub(crate) fn in_unit(value: f64, (size, symbol): Unit) -> String {
    format!("{} {symbol}", number(value / size)).trim_end().into()
}

#[cfg(test)]
mod tests {
    use immstart_core::Qos;
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(0.0, "0")]
    #[case(-0.0, "0")]
    #[case(1000.0, "1,000")]
    #[case(999.96, "1,000")]
    #[case(-123456.7, "-123,457")]
    #[case(12.5, "12.5")]
    #[case(0.00012344, "0.0001234")]
    #[case(-1.5e-9, "-1.5e-9")]
    #[case(1e20, "1e20")]
    #[case(f64::NEG_INFINITY, "-∞")]
    fn numbers(#[case] value: f64, #[case] expected: &str) {
        assert_eq!(number(value), expected);
    }

    #[test]
    fn units_follow_the_size() {
        let real =
            Units { qos: Qos::LateJobs, has_real_watts: true, energy_in: Default::default() };
        let energies = [999.0, 1500.0, 3.852e6].map(|joules| real.energy(joules));
        assert_eq!(energies, ["999 J", "1.5 kJ", "1.07 kWh"]);
        assert_eq!(Units { has_real_watts: false, ..real }.energy(1500.0), "1,500");
        assert_eq!(real.qos(7.0), "7");
        assert_eq!([6e-6, 0.25, 90.0, 864e3].map(duration), ["6 µs", "250 ms", "90 s", "10 d"]);
        assert_eq!([2500.0, 0.0025, -31.5].map(cash), ["2,500.00", "0.0025", "-31.50"]);
    }

    #[test]
    fn changes() {
        let changes = [63.0, 100.0, 104.2, 1250.0].map(|value| change(value, 100.0).unwrap());
        assert_eq!(changes, ["-37%", "same", "+4.2%", "12.5×"]);
        assert_eq!((change(1.0, 0.0), percent(-1.44e-15)), (None, "0%".into()));
        assert_eq!(percent_change(1250.0, 100.0).unwrap(), "+1,150%");
    }
}
