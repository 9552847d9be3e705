//! Numbers, durations and dates, as people and programs write them.

pub(crate) mod measure;
mod number;
mod stamp;
mod time;

pub(crate) use number::doubtful_point;
pub(crate) use stamp::{Stamp, is_day, is_stamp, offset_in};
pub use time::seconds_in;
pub(crate) use time::{Clock, Time, elapsed};

use crate::{DateOrder, DecimalMark, ReadOptions};

/// How one file spells its numbers and dates, as far as that is known.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Notation {
    decimal_mark: Option<DecimalMark>,
    date_order: Option<DateOrder>,
}

impl Notation {
    /// For text that has no cells to learn from.
    pub(crate) fn with_mark(decimal_mark: Option<DecimalMark>) -> Self {
        Self { decimal_mark, date_order: None }
    }

    /// Takes what `options` say, and else what the first of `cells` to leave no doubt shows.
    pub(crate) fn learn<'a>(
        options: &ReadOptions,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Self {
        Self {
            decimal_mark: options.decimal.or_else(|| cells.clone().find_map(number::mark_in)),
            date_order: options.date_order.or_else(|| cells.clone().find_map(stamp::order_in)),
        }
    }
}

/// A cell that was never text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Typed {
    /// It is finite.
    Number(f64),
    Seconds(f64),
    Date {
        nanoseconds: i64,
        is_utc: bool,
    },
}

/// `cell` without padding of any kind.
#[inline]
pub(crate) fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => cell,
        _ => cell.trim_matches(is_padding),
    }
}

pub(crate) fn is_padding(c: char) -> bool {
    c.is_whitespace() || c == '\0' || c == '\u{FEFF}'
}

/// Whether `cell` is one of the ways in which logs say that they have no value.
#[inline]
pub(crate) fn is_unknown(cell: &str) -> bool {
    const WORDS: &[&str] = &[
        "",
        "-",
        "unknown",
        "none",
        "null",
        "na",
        "n/a",
        "nan",
        "nat",
        "invalid",
        "unlimited",
        "\\n",
        "<na>",
    ];
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether `cell` is a number, a duration, a date or a measurement, and so not a name.
pub(crate) fn is_value(cell: &str) -> bool {
    number::is_number(cell)
        || time::duration_in_words(cell).is_some()
        || is_stamp(cell)
        || measure::is_measurement(cell)
}
