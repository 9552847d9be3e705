//! Scales, round ticks, and titles with units.

use crate::human::{self, Ladder, Unit};

/// Positive values get a log scale when the largest is this many times the smallest.
const LOG_RATIO: f64 = 30.0;

/// No more labels than this fit across a phone.
const MOST_TICKS: f64 = 6.0;

/// What an axis measures.
#[derive(Debug, Clone)]
pub(crate) struct Measure {
    name: String,
    units: Ladder,
    is_whole: bool,
}

impl Measure {
    pub(crate) fn new(name: impl Into<String>, units: Ladder) -> Self {
        Self { name: name.into(), units, is_whole: false }
    }

    pub(crate) fn plain(name: impl Into<String>) -> Self {
        Self::new(name, &[(0.0, (1.0, ""))])
    }

    pub(crate) fn count(name: impl Into<String>) -> Self {
        Self { is_whole: true, ..Self::plain(name) }
    }

    fn unit_for(&self, value: f64) -> Unit {
        human::unit_for(value, self.units)
    }

    fn title(&self, remark: &str) -> String {
        match remark.trim_matches([' ', ',']) {
            "" => self.name.clone(),
            remark => format!("{} ({remark})", self.name),
        }
    }
}

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Axis {
    /// The values at the two ends. `from` may be the larger.
    from: f64,
    to: f64,
    is_log: bool,
    #[serde(skip)]
    pub ticks: Vec<(f64, String)>,
    #[serde(skip)]
    pub title: String,
}

impl Axis {
    /// An axis without ticks.
    pub(crate) fn bare(title: impl Into<String>, from: f64, to: f64) -> Self {
        Self { from, to, is_log: false, ticks: Vec::new(), title: title.into() }
    }

    /// The linear axis with exactly these ends.
    pub(crate) fn between(measure: &Measure, from: f64, to: f64) -> Self {
        let (size, symbol) = measure.unit_for(from.abs().max(to.abs()));
        let (low, high) = (from.min(to) / size, from.max(to) / size);
        let step = Self::round_step((high - low) / MOST_TICKS);
        let step = if measure.is_whole { step.max(1.0) } else { step };
        let first = (low / step - 1e-9).ceil();
        let values = (0..=MOST_TICKS as usize).map(|nth| (first + nth as f64) * step);

        // Labels stay short: what they have in common goes in the title.
        let offset = if low.abs() > 3e3 * step && !measure.is_whole { first * step } else { 0.0 };
        let reach = (low - offset).abs().max((high - offset).abs());
        let is_short = (1e-2..1e5).contains(&reach) || measure.is_whole && reach < 1e6;
        let exponent = if is_short { 0 } else { 3 * (reach.log10() / 3.0).floor() as i32 };
        let label = |value: f64| human::significant((value - offset) / 10_f64.powi(exponent), 7);
        let scale = if exponent == 0 { String::new() } else { format!("×{}", ten_to(exponent)) };
        let base = match offset {
            0.0 => String::new(),
            _ => format!(", above {}", human::significant(offset, 14)),
        };
        let ticks = values.take_while(|&value| value <= high + 1e-9 * step);
        Self {
            ticks: ticks.map(|value| (value * size, label(value))).collect(),
            ..Self::bare(
                measure.title(&format!("{}{base}", [&scale, symbol].join(" ").trim())),
                from,
                to,
            )
        }
    }

    /// The log axis with exactly these ends, which are positive and rising.
    pub(crate) fn log(measure: &Measure, from: f64, to: f64) -> Self {
        let (size, symbol) = measure.unit_for(from.sqrt() * to.sqrt());
        let (low, high) = (from / size, to / size);
        let decades = high.log10() - low.log10();
        let mantissas: &[f64] = match decades {
            ..1.9 => &[1.0, 2.0, 5.0],
            ..2.8 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let stride = (decades / MOST_TICKS).ceil().max(1.0) as i32;
        let is_short = low > 1e-4 && high < 1e5;
        let mut ticks = Vec::new();
        for exponent in low.log10().floor() as i32..=high.log10().ceil() as i32 {
            for &mantissa in mantissas.iter().filter(|_| exponent % stride == 0) {
                let value = mantissa * 10_f64.powi(exponent);
                let label = match mantissa {
                    _ if is_short || exponent == 0 => human::number(value),
                    1.0 => ten_to(exponent),
                    _ => format!("{mantissa}×{}", ten_to(exponent)),
                };
                if (low..=high).contains(&value) {
                    ticks.push((value * size, label));
                }
            }
        }
        Self {
            from,
            to,
            is_log: true,
            ticks,
            title: measure.title(&format!("{symbol}, log scale")),
        }
    }

    /// The axis that holds `values` with a margin: a log axis if they span decades.
    pub(crate) fn around(measure: &Measure, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        if low > 0.0 && high > LOG_RATIO * low {
            let margin = (0.05 * (high.ln() - low.ln())).exp();
            return Self::log(measure, low / margin, (high * margin).min(f64::MAX));
        }
        let margin = match high - low {
            range if range > 1e-12 * high.abs() => 0.06 * range,
            _ if measure.is_whole || high == 0.0 => 1.0,
            _ => 0.1 * high.abs(),
        };
        let from = if low >= 0.0 { (low - margin).max(0.0) } else { low - margin };
        Self::between(measure, from, high + margin)
    }

    /// The axis for heights: from zero, unless the positive `values` span decades.
    pub(crate) fn for_heights(measure: &Measure, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().filter(|&value| value > 0.0));
        if high > LOG_RATIO * LOG_RATIO * low {
            let margin = (0.1 * (high.ln() - low.ln())).exp();
            Self::log(measure, low / 2.0, (high * margin).min(f64::MAX))
        } else {
            Self::between(measure, 0.0, if high > 0.0 { 1.15 * high } else { 1.0 })
        }
    }

    /// The least of 1, 2 and 5 times a power of ten that is at least `least`.
    pub(crate) fn round_step(least: f64) -> f64 {
        let power = 10_f64.powf(least.log10().floor());
        power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0)
    }

    pub(crate) fn is_log(&self) -> bool {
        self.is_log
    }

    /// How far along the axis `value` lies, from 0 to 1. A value past either end stops there.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let [from, to, value] = [self.from, self.to, value].map(|value| self.warp(value));
        let share = (value - from) / (to - from);
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }

    /// The inverse of [`share`](Self::share).
    pub(crate) fn value_at(&self, share: f64) -> f64 {
        let warped = self.warp(self.from) + share * (self.warp(self.to) - self.warp(self.from));
        if self.is_log { warped.exp() } else { warped }
    }

    fn warp(&self, value: f64) -> f64 {
        if self.is_log { value.ln() } else { value }
    }
}

/// The least and the greatest finite value; zeros if there is none.
fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

fn ten_to(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |digit: char| digit.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::plain(&[0.2, 0.9], "Energy (J): 0.2 0.4 0.6 0.8")]
    #[case::in_a_larger_unit(&[7.2e6, 1.8e7], "Energy (kWh): 2 3 4 5")]
    #[case::scaled(&[3.6e12, 1.8e13], "Energy (×10⁶ kWh): 1 2 3 4 5")]
    #[case::close_together(&[500.0, 500.04], "Energy (J, above 500): 0 0.01 0.02 0.03 0.04")]
    #[case::one_value(&[50.0], "Energy (J): 46 48 50 52 54")]
    #[case::no_value(&[f64::NAN], "Energy (J): 0 0.2 0.4 0.6 0.8 1")]
    #[case::negative(&[-3.0, 4.0], "Energy (J): -2 0 2 4")]
    #[case::decades(&[0.5, 400.0], "Energy (J, log scale): 1 10 100")]
    #[case::many_decades(&[1e-12, 1e15], "Energy (J, log scale): 10⁻¹⁰ 10⁻⁵ 1 10⁵ 10¹⁰ 10¹⁵")]
    fn titles_and_ticks(#[case] values: &[f64], #[case] expected: &str) {
        let axis = Axis::around(&Measure::new("Energy", human::JOULES), values.iter().copied());
        let labels: Vec<_> = axis.ticks.iter().map(|(_, label)| label.as_str()).collect();
        assert_eq!(format!("{}: {}", axis.title, labels.join(" ")), expected);
    }
}
