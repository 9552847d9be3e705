//! Date stamps, to the nanosecond.

use jiff::civil::{Date, date};

use super::Spelling;
use crate::DateOrder::{self, DayFirst, MonthFirst};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Quoted, Result};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// An instant. Without a zone it is taken as UTC.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub nanoseconds: i128,
    pub has_zone: bool,
}

/// A stamp's parts, as written.
struct Parts {
    year: i64,
    has_short_year: bool,
    /// The month and the day if `order` is `MonthFirst`.
    pair: (i64, i64),
    /// `None` where the spelling does not say.
    order: Option<DateOrder>,
    nanoseconds: i64,
    offset_seconds: Option<i64>,
}

impl Spelling {
    /// The instant in `cell`; `None` if it is not shaped like a date.
    pub(super) fn stamp(&self, cell: &str) -> Option<Result<Stamp>> {
        let (parts, shown) = (Parts::of(cell)?, Quoted(cell));
        let same_either_way = (parts.pair.0 == parts.pair.1).then_some(DayFirst);
        let order = parts.order.or(self.date_order).or(parts.only_order()).or(same_either_way);
        let Some(order) = order else {
            return Some(Err(Ambiguous.because(format!(
                "{shown} may start with its day or its month; add --date-order day-first or --date-order month-first"
            ))));
        };
        let Some(day) = parts.date(order) else {
            let first = if order == DayFirst { "day" } else { "month" };
            return Some(Err(Value.because(match parts.order {
                Some(_) => format!("{shown} is no day of the calendar; correct it"),
                None => format!(
                    "{shown} is no date with the {first} first; correct it, or set --date-order"
                ),
            })));
        };
        let seconds =
            day.duration_since(date(1970, 1, 1)).as_secs() - parts.offset_seconds.unwrap_or(0);
        Some(Ok(Stamp {
            nanoseconds: i128::from(seconds) * 1_000_000_000 + i128::from(parts.nanoseconds),
            has_zone: parts.offset_seconds.is_some(),
        }))
    }
}

pub(crate) fn is_stamp(cell: &str) -> bool {
    Parts::of(cell).is_some()
}

/// The order of day and month, if `cell` shows it by a number over 12.
pub(super) fn order_in(cell: &str) -> Option<DateOrder> {
    Parts::of(cell).filter(|parts| parts.order.is_none())?.only_order()
}

impl Parts {
    fn of(cell: &str) -> Option<Self> {
        let mut cursor = Cursor(cell.as_bytes());
        if let Some(stamp) = spelt_out(cell) {
            return Self::of(&stamp);
        }
        cursor.skip_weekday();
        let mut parts = cursor.date()?;
        if !cursor.0.is_empty() {
            cursor.skip(b"Tt ,:_").then_some(())?;
            parts.nanoseconds = cursor.time_of_day()?;
            parts.offset_seconds = cursor.zone()?;
        }
        cursor.0.is_empty().then_some(parts)
    }

    fn only_order(&self) -> Option<DateOrder> {
        match self.pair {
            // 25/03/14 may as well start with its year.
            (13.., _) => (!self.has_short_year).then_some(DayFirst),
            (_, 13..) => Some(MonthFirst),
            _ => None,
        }
    }

    fn date(&self, order: DateOrder) -> Option<Date> {
        let (month, day) = if order == MonthFirst { self.pair } else { (self.pair.1, self.pair.0) };
        Date::new(self.year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    }
}

/// ISO 8601's compact form, 20250331T140500, with its separators put in.
fn spelt_out(cell: &str) -> Option<String> {
    let compact = cell.as_bytes().get(..15).filter(|start| start[8] == b'T')?;
    compact[..8].iter().chain(&compact[9..]).all(u8::is_ascii_digit).then(|| {
        let (year, month, day_and_hour) = (&cell[..4], &cell[4..6], &cell[6..11]);
        format!("{year}-{month}-{day_and_hour}:{}:{}", &cell[11..13], &cell[13..])
    })
}

/// The position of the name of which `word` is three letters or more.
fn position_in(names: &[&str], word: &[u8]) -> Option<usize> {
    let starts = |name: &&str| {
        name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    (word.len() >= 3).then(|| names.iter().position(starts))?
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, is_wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let count = self.0.iter().take_while(|byte| is_wanted(byte)).count();
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    fn skip(&mut self, bytes: &[u8]) -> bool {
        !self.take(|byte| bytes.contains(byte)).is_empty()
    }

    /// A number of one to four digits, and how many they are.
    fn number(&mut self) -> Option<(i64, usize)> {
        let digits = self.take(u8::is_ascii_digit);
        (1..=4).contains(&digits.len()).then(|| (value_of(digits), digits.len()))
    }

    fn number_to(&mut self, most: i64) -> Option<i64> {
        self.number().filter(|&(value, digits)| digits <= 2 && value <= most).map(|number| number.0)
    }

    /// A part of a date, as [`number`](Self::number). A month's name has no digits.
    fn date_part(&mut self) -> Option<(i64, usize)> {
        let word = self.take(u8::is_ascii_alphabetic);
        if word.is_empty() {
            return self.number();
        }
        position_in(&MONTHS, word).map(|index| (index as i64 + 1, 0))
    }

    fn skip_weekday(&mut self) {
        let mut ahead = Self(self.0);
        if position_in(&WEEKDAYS, ahead.take(u8::is_ascii_alphabetic)).is_some() {
            ahead.skip(b"., ");
            *self = ahead;
        }
    }

    fn date(&mut self) -> Option<Parts> {
        let first = self.date_part()?;
        let separator = *self.0.first()?;
        self.skip(b"-/., ").then_some(())?;
        let second = self.date_part()?;
        let is_numeric = first.1 > 0 && second.1 > 0;
        if is_numeric && !(b"-/.".contains(&separator) && self.0.first() == Some(&separator)) {
            return None;
        }
        self.skip(b"-/., ").then_some(())?;
        let mut third = self.number()?;
        // As spreadsheets save it. Without a time after it, 1.2.25 is more likely a version.
        let has_short_year =
            first.1 <= 2 && third.1 == 2 && separator != b'-' && is_numeric && !self.0.is_empty();
        if has_short_year {
            third = (third.0 + if third.0 < 69 { 2000 } else { 1900 }, 4);
        }
        let (year, pair, order) = match (first.1, second.1, third.1) {
            (4, 0..=2, 1..=2) => (first.0, (second.0, third.0), Some(MonthFirst)),
            (0, 1..=2, 4) => (third.0, (first.0, second.0), Some(MonthFirst)),
            (1..=2, 0, 4) => (third.0, (first.0, second.0), Some(DayFirst)),
            // Dots are used only where the day comes first.
            (1..=2, 1..=2, 4) => {
                (third.0, (first.0, second.0), (separator == b'.').then_some(DayFirst))
            }
            _ => return None,
        };
        Some(Parts { year, has_short_year, pair, order, nanoseconds: 0, offset_seconds: None })
    }

    fn time_of_day(&mut self) -> Option<i64> {
        let mut hour = self.number_to(24)?;
        self.skip(b":").then_some(())?;
        let minute = self.number_to(59)?;
        let second = if self.skip(b":") { self.number_to(60)? } else { 0 };
        let digits = if self.skip(b".,") { self.take(u8::is_ascii_digit) } else { &[] };
        let digits = &digits[..digits.len().min(9)];
        let fraction = value_of(digits) * 10_i64.pow(9 - digits.len() as u32);

        self.skip(" \u{A0}\u{202F}".as_bytes());
        if let [half @ (b'A' | b'a' | b'P' | b'p'), b'M' | b'm', rest @ ..] = self.0 {
            (hour <= 12).then_some(())?;
            hour = hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 };
            self.0 = rest;
            self.skip(b" ");
        }
        Some(((hour * 60 + minute) * 60 + second) * 1_000_000_000 + fraction)
    }

    /// The offset from UTC in seconds, if there is one. A name alone says too little, unless it is UTC's.
    fn zone(&mut self) -> Option<Option<i64>> {
        let name = self.take(u8::is_ascii_alphabetic);
        [&b""[..], b"Z", b"UTC", b"GMT"].iter().find(|utc| utc.eq_ignore_ascii_case(name))?;
        let sign = match self.take(|byte| b"+-".contains(byte)) {
            b"" => return Some((!name.is_empty()).then_some(0)),
            b"+" => 1,
            b"-" => -1,
            _ => return None,
        };
        let (hours, minutes) = match self.number()? {
            (both, 4) => (both / 100, both % 100),
            (hours, _) => (hours, if self.skip(b":") { self.number_to(59)? } else { 0 }),
        };
        // Go and Java add the zone's name after its offset.
        self.take(|byte| byte.is_ascii_alphabetic() || b" []/_".contains(byte));
        (hours <= 24 && minutes <= 59).then_some(Some(sign * (hours * 60 + minutes) * 60))
    }
}

fn value_of(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))
}
