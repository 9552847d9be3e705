//! Date stamps, to the nanosecond.

use immstart_core::message;
use jiff::civil::{self, Date};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::Spelling;
use crate::DateOrder::{self, DayFirst, MonthFirst};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Quoted, Result};
use crate::options::DATE_ORDER;

/// An instant. Without a zone it is taken as UTC.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stamp {
    pub nanoseconds: i128,
    /// The seconds ahead of UTC that it was written in, if it has a zone.
    pub offset: Option<i32>,
}

/// A stamp's parts, as written.
struct Parts {
    year: i16,
    has_short_year: bool,
    /// The month and the day if `order` is `MonthFirst`.
    pair: (i8, i8),
    /// `None` where the spelling does not say.
    order: Option<DateOrder>,
    /// Since midnight.
    nanoseconds: i128,
    offset: Option<Offset>,
}

impl Spelling {
    /// The instant in `cell`; `None` if it is not shaped like a date.
    pub(crate) fn stamp(&self, cell: &str) -> Option<Result<Stamp>> {
        let (parts, shown) = (Parts::of(cell)?, Quoted(cell));
        let same_either_way = (parts.pair.0 == parts.pair.1).then_some(DayFirst);
        let order = parts.order.or(self.date_order).or(parts.only_order()).or(same_either_way);
        let Some(order) = order else {
            return Some(Err(Ambiguous.because(message!(
                "{shown} may start with its day or its month; add {} or {}",
                DATE_ORDER.to("day-first"),
                DATE_ORDER.to("month-first")
            ))));
        };
        let (month, day) =
            if order == MonthFirst { parts.pair } else { (parts.pair.1, parts.pair.0) };
        let Ok(day) = Date::new(parts.year, month, day) else {
            let first = if order == DayFirst { "day" } else { "month" };
            return Some(Err(Value.because(match parts.order {
                Some(_) => message!("{shown} is no day of the calendar; correct it"),
                None => message!(
                    "{shown} is no date with the {first} first; correct it, or set {}",
                    DATE_ORDER
                ),
            })));
        };
        let midnight = day.duration_since(civil::date(1970, 1, 1))
            - parts.offset.unwrap_or(Offset::UTC).duration_since(Offset::UTC);
        let nanoseconds = midnight.as_nanos() + parts.nanoseconds;
        Some(Ok(Stamp { nanoseconds, offset: parts.offset.map(Offset::seconds) }))
    }
}

pub(crate) fn is_stamp(cell: &str) -> bool {
    Parts::of(cell).is_some()
}

/// Whether `cell` is a date with no time of day.
pub(crate) fn is_day(cell: &str) -> bool {
    !cell.contains(':')
        && cell.as_bytes().get(8) != Some(&b'T')
        && Parts::of(cell).is_some_and(|parts| parts.nanoseconds == 0)
}

/// The order of day and month, if `cell` shows it by a number over 12.
pub(super) fn order_in(cell: &str) -> Option<DateOrder> {
    Parts::of(cell).filter(|parts| parts.order.is_none())?.only_order()
}

impl Parts {
    fn of(cell: &str) -> Option<Self> {
        match cell.as_bytes() {
            [_, _, _, _, b'-', ..] => Self::iso(cell).or_else(|| Self::local(cell)),
            _ if cell.as_bytes().get(8) == Some(&b'T')
                && cell.bytes().take(8).all(|byte| byte.is_ascii_digit()) =>
            {
                let zone_at = cell.find([' ', '+', '-', 'Z', 'z', 'U', 'G']).unwrap_or(cell.len());
                Some(Self {
                    offset: offset_in(cell[zone_at..].trim_start())?,
                    ..Self::iso(&cell[..zone_at])?
                })
            }
            _ => Self::local(cell),
        }
    }

    /// ISO 8601, apart from a zone by name alone and a leap second, which jiff would move back.
    fn iso(cell: &str) -> Option<Self> {
        let pieces = Pieces::parse(cell).ok()?;
        let (date, time) = (pieces.date(), pieces.time().unwrap_or_default());
        let offset = pieces.to_numeric_offset();
        let is_leap = time.second() == 59 && cell.contains(":60");
        (!is_leap && (offset.is_some() || pieces.time_zone_annotation().is_none())).then(|| Self {
            year: date.year(),
            has_short_year: false,
            pair: (date.month(), date.day()),
            order: Some(MonthFirst),
            nanoseconds: time.duration_since(civil::Time::midnight()).as_nanos(),
            offset,
        })
    }

    /// Three parts of a date in some country's order, perhaps after a weekday and before a time.
    fn local(mut rest: &str) -> Option<Self> {
        let is_separator = |byte: &u8| matches!(byte, b'-' | b'/' | b'.' | b',' | b' ');
        let mut part = || {
            let word = take(&mut rest, u8::is_ascii_alphanumeric);
            Some((word, take(&mut rest, is_separator).bytes().next()?))
        };
        let mut first = part()?;
        if first.0.as_bytes().first()?.is_ascii_alphabetic()
            && named(["%a", "%A"], first.0).is_some()
        {
            first = part()?;
        }
        let (second, separator) = (part()?, first.1);
        let is_regular = b"-/.".contains(&separator) && second.1 == separator;
        let (first, second) = (date_part(first.0)?, date_part(second.0)?);
        let (third, clock) = (date_part(take(&mut rest, u8::is_ascii_digit))?, rest);
        let (year, pair, order) = match (first.1, second.1, third.1) {
            (1.., 1.., _) if !is_regular => return None,
            (4, 0..=2, 1..=2) => (first.0, (second.0, third.0), Some(MonthFirst)),
            (0, 1..=2, 4) => (third.0, (first.0, second.0), Some(MonthFirst)),
            (1..=2, 0, 4) => (third.0, (first.0, second.0), Some(DayFirst)),
            // Without a time after it, 1.2.25 is more likely a version.
            (_, _, 2) if separator == b'-' || clock.is_empty() => return None,
            // Dots are used only where the day comes first.
            (1..=2, 1..=2, 2 | 4) => {
                (third.0, (first.0, second.0), (separator == b'.').then_some(DayFirst))
            }
            _ => return None,
        };
        let has_short_year = first.1 <= 2 && third.1 == 2;
        let century = if !has_short_year {
            0
        } else if year < 69 {
            2000
        } else {
            1900
        };
        let (nanoseconds, offset) = if clock.is_empty() { (0, None) } else { time_of_day(clock)? };
        let pair = (pair.0 as i8, pair.1 as i8);
        Some(Self { year: century + year, has_short_year, pair, order, nanoseconds, offset })
    }

    fn only_order(&self) -> Option<DateOrder> {
        match self.pair {
            // 25/03/14 may as well start with its year.
            (13.., _) => (!self.has_short_year).then_some(DayFirst),
            (_, 13..) => Some(MonthFirst),
            _ => None,
        }
    }
}

/// Takes the ASCII bytes that are wanted off the start of `text`.
fn take<'a>(text: &mut &'a str, is_wanted: impl Fn(&u8) -> bool) -> &'a str {
    let taken;
    (taken, *text) = text.split_at(text.bytes().take_while(is_wanted).count());
    taken
}

/// The month or weekday of whose name `word` is three letters or more. The `formats` are its short and its full name.
fn named(formats: [&str; 2], word: &str) -> Option<BrokenDownTime> {
    let named = BrokenDownTime::parse(formats[0], word.get(..3)?).ok()?;
    let is_start =
        |full: String| full.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (word.len() == 3 || named.to_string(formats[1]).is_ok_and(is_start)).then_some(named)
}

/// A number and how many digits it has. A month's name has none.
fn date_part(word: &str) -> Option<(i16, usize)> {
    match word.as_bytes().first()? {
        b'0'..=b'9' => Some((word.parse().ok()?, word.len())),
        _ => Some((named(["%b", "%B"], word)?.month()?.into(), 0)),
    }
}

/// The nanoseconds since midnight on a clock of 12 or 24 hours, and the zone after it.
fn time_of_day(mut rest: &str) -> Option<(i128, Option<Offset>)> {
    let mut after = |marks: &[u8]| {
        let is_there = !take(&mut rest, |byte| marks.contains(byte)).is_empty();
        is_there.then(|| take(&mut rest, u8::is_ascii_digit))
    };
    let number =
        |digits: &str, most| digits.parse::<u8>().ok().filter(|&n| n <= most).map(i128::from);
    let (mut hour, minute) = (number(after(b"Tt ,:_")?, 24)?, number(after(b":")?, 59)?);
    let second = number(after(b":").unwrap_or("0"), 60)?;
    let digits = after(b".,").unwrap_or("").bytes().chain(std::iter::repeat(b'0')).take(9);
    let fraction = digits.fold(0, |sum, digit| 10 * sum + i128::from(digit - b'0'));
    rest = rest.trim_start();
    if let [half @ (b'A' | b'a' | b'P' | b'p'), b'M' | b'm', ..] = rest.as_bytes() {
        hour =
            (hour <= 12).then_some(hour % 12)? + 12 * i128::from(half.eq_ignore_ascii_case(&b'p'));
        rest = rest[2..].trim_start();
    }
    let offset = if rest.is_empty() { None } else { offset_in(rest)? };
    Some((((hour * 60 + minute) * 60 + second) * 1_000_000_000 + fraction, offset))
}

/// The offset from UTC, if there is one. A name alone says too little, unless it is UTC's.
pub(crate) fn offset_in(text: &str) -> Option<Option<Offset>> {
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    ["", "Z", "UTC", "GMT"].iter().find(|utc| utc.eq_ignore_ascii_case(name))?;
    // Go and Java add the zone's name after its offset.
    let offset = offset.trim_end_matches(|c: char| c.is_ascii_alphabetic() || " []/_".contains(c));
    let parse =
        |format, offset: &str| BrokenDownTime::parse(format, offset).ok()?.offset().map(Some);
    match offset.find(':').unwrap_or(offset.len()) {
        0 => Some((!name.is_empty()).then_some(Offset::UTC)),
        2 => parse("%:::z", &format!("{}0{}", &offset[..1], &offset[1..])),
        3 => parse("%:::z", offset),
        _ => parse("%z", offset),
    }
}
