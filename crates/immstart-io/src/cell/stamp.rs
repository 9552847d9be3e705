//! Date stamps, to the nanosecond.

use crate::setting;
use immstart_core::message;
use jiff::SignedDuration;
use jiff::civil::{self, Date};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::Notation;
use crate::DateOrder::{self, DayFirst, MonthFirst};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Quoted, Result};

/// An instant. Without a zone it is taken as UTC.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stamp {
    pub nanoseconds: i128,
    /// The seconds ahead of UTC that it was written in, if it has a zone.
    pub offset: Option<i32>,
}

/// The ways to write a day, each with the order that it takes for granted, if another way looks the same.
const DAYS: &[(&str, Option<DateOrder>)] = &[
    ("%Y-%m-%d", None),
    ("%Y/%m/%d", None),
    ("%Y.%m.%d", None),
    ("%Y-%b-%d", None),
    ("%Y %b %d", None),
    ("%d/%m/%Y", Some(DayFirst)),
    ("%m/%d/%Y", Some(MonthFirst)),
    ("%d-%m-%Y", Some(DayFirst)),
    ("%m-%d-%Y", Some(MonthFirst)),
    ("%d/%m/%y", Some(DayFirst)),
    ("%m/%d/%y", Some(MonthFirst)),
    // Dots are used only where the day comes first.
    ("%d.%m.%Y", None),
    ("%d.%m.%y", None),
    ("%d-%b-%Y", None),
    ("%d/%b/%Y", None),
    ("%d %b %Y", None),
    ("%d %B %Y", None),
    ("%d. %B %Y", None),
    ("%b %d, %Y", None),
    ("%B %d, %Y", None),
    ("%b %d %Y", None),
    ("%B %d %Y", None),
];

/// What may stand before a day, and the times of day that may follow it, the fullest first.
const WEEKDAYS: [&str; 4] = ["%A, ", "%A ", "%a, ", "%a "];
const TIMES: [&str; 5] = ["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S,%f", "%H:%M:%S%.f", "%H:%M"];

/// One way to read a cell.
struct Reading {
    /// `None` if the calendar has no such day.
    day: Option<Date>,
    order: Option<DateOrder>,
    has_short_year: bool,
    since_midnight: SignedDuration,
    offset: Option<Offset>,
}

impl Notation {
    /// The instant in `cell`; `None` if it is not shaped like a date.
    pub(crate) fn stamp(&self, cell: &str) -> Option<Result<Stamp>> {
        let (mut readings, shown) = (readings(cell, self.date_order), Quoted(cell));
        let reading = readings.next()?;
        let is_in_doubt = reading.order.is_some()
            && self.date_order.is_none()
            && (order_in(cell).is_none()
                && readings.next().is_none_or(|other| other.day != reading.day));
        if is_in_doubt {
            let [day, month] =
                ["day-first", "month-first"].map(|order| setting::date_order.to(order));
            let fault =
                message!("{shown} may start with its day or its month; add {} or {}", day, month);
            return Some(Err(Ambiguous.because(fault)));
        }
        let is_other_order =
            reading.order.zip(self.date_order).is_some_and(|(own, wanted)| own != wanted);
        let Some(day) = reading.day.filter(|_| !is_other_order) else {
            let first =
                if self.date_order.or(reading.order) == Some(DayFirst) { "day" } else { "month" };
            return Some(Err(Value.because(match reading.order {
                None => message!("{shown} is no day of the calendar; correct it"),
                Some(_) => message!(
                    "{shown} is no date with the {first} first; correct it, or set {}",
                    setting::date_order
                ),
            })));
        };
        let since_1970 = day.duration_since(civil::date(1970, 1, 1)) + reading.since_midnight
            - reading.offset.unwrap_or(Offset::UTC).duration_since(Offset::UTC);
        Some(Ok(Stamp {
            nanoseconds: since_1970.as_nanos(),
            offset: reading.offset.map(Offset::seconds),
        }))
    }
}

pub(crate) fn is_stamp(cell: &str) -> bool {
    readings(cell, None).next().is_some()
}

/// Whether `cell` is a date with no time of day.
pub(crate) fn is_day(cell: &str) -> bool {
    !cell.contains(':')
        && cell.as_bytes().get(8) != Some(&b'T')
        && readings(cell, None).next().is_some_and(|reading| reading.since_midnight.is_zero())
}

/// The order of day and month, if `cell` shows it by a number over 12.
pub(super) fn order_in(cell: &str) -> Option<DateOrder> {
    let mut readings = readings(cell, None);
    let only = readings.next().filter(|_| readings.next().is_none())?;
    // 25/03/14 may as well start with its year.
    only.order.filter(|&order| order == MonthFirst || !only.has_short_year)
}

/// The ways to read `cell`, those in the `likely` order first.
fn readings(cell: &str, likely: Option<DateOrder>) -> impl Iterator<Item = Reading> {
    let iso = Reading::iso(cell);
    let local = iso.is_none().then(|| {
        let is_named = cell.starts_with(char::is_alphabetic);
        let weekday = WEEKDAYS
            .iter()
            .filter(|_| is_named)
            .find_map(|format| BrokenDownTime::parse_prefix(format, cell).ok());
        let cell = &cell[weekday.map_or(0, |(_, length)| length)..];
        // Trying a format takes long, so only those are tried whose first part ends as the cell's does.
        let first = cell.bytes().enumerate().find(|(_, byte)| !byte.is_ascii_alphanumeric());
        let begins_so = move |format: &str| {
            first.is_some_and(|(length, mark)| {
                format.as_bytes()[2] == mark
                    && (format.starts_with("%Y") == (length == 4 && !is_named))
            })
        };
        let is_likely =
            move |order: Option<DateOrder>| order.zip(likely).is_none_or(|(a, b)| a == b);
        let formats = [true, false].into_iter().flat_map(move |turn| {
            DAYS.iter().filter(move |day| is_likely(day.1) == turn && begins_so(day.0))
        });
        formats.filter_map(move |&(format, order)| Reading::local(cell, format, order))
    });
    iso.into_iter().chain(local.into_iter().flatten())
}

impl Reading {
    /// ISO 8601, apart from a zone by name alone and a leap second, which jiff would move back.
    fn iso(cell: &str) -> Option<Self> {
        let is_compact = cell.as_bytes().get(8) == Some(&b'T');
        (is_compact || cell.as_bytes().get(4) == Some(&b'-')).then_some(())?;
        let zone_at = cell
            .find([' ', '+', '-', 'Z', 'z', 'U', 'G'])
            .filter(|_| is_compact)
            .unwrap_or(cell.len());
        let pieces = Pieces::parse(&cell[..zone_at]).ok()?;
        let offset = if is_compact {
            offset_in(cell[zone_at..].trim_start())?
        } else {
            pieces.to_numeric_offset()
        };
        let time = pieces.time().unwrap_or_default();
        let is_leap = time.second() == 59 && cell.contains(":60");
        (!is_leap && (offset.is_some() || pieces.time_zone_annotation().is_none())).then(|| Self {
            day: Some(pieces.date()),
            order: None,
            has_short_year: false,
            since_midnight: time.duration_since(civil::Time::midnight()),
            offset,
        })
    }

    fn local(cell: &str, format: &str, order: Option<DateOrder>) -> Option<Self> {
        let (day, length) = BrokenDownTime::parse_prefix(format, cell).ok()?;
        let (has_short_year, clock) = (
            format.ends_with("%y"),
            cell[length..].trim_start_matches(['T', 't', ' ', ',', ':', '_']),
        );
        let (since_midnight, offset) = match clock.len() {
            _ if day.year()? < 1000 => return None,
            // Without a time after it, 1.2.25 is more likely a version.
            0 if length == cell.len() && !has_short_year => (SignedDuration::ZERO, None),
            left if length + left < cell.len() => time_of_day(clock)?,
            _ => return None,
        };
        Some(Self { day: day.to_date().ok(), order, has_short_year, since_midnight, offset })
    }
}

/// The time since midnight on a clock of 12 or 24 hours, and the zone after it.
fn time_of_day(clock: &str) -> Option<(SignedDuration, Option<Offset>)> {
    // A day's last hour may end at 24:00, which jiff's clock lacks.
    if let Some(minutes) = clock.strip_prefix("24:") {
        return time_of_day(&format!("00:{minutes}"))
            .map(|(time, offset)| (time + SignedDuration::from_hours(24), offset));
    }
    // The usual spelling is ISO's, whose parser is far quicker than a format.
    if let [_, _, b':', _, _, b':', b'0'..=b'5', _] = clock.as_bytes() {
        return Some((
            clock.parse::<civil::Time>().ok()?.duration_since(civil::Time::midnight()),
            None,
        ));
    }
    // A format that fails takes as long as one that fits.
    let formats = match clock.bytes().find(|byte| b"APap,".contains(byte)) {
        None => &TIMES[3..],
        Some(_) => &TIMES[..],
    };
    let (time, length) =
        formats.iter().find_map(|format| BrokenDownTime::parse_prefix(format, clock).ok())?;
    let leap = SignedDuration::from_secs(clock[..length].contains(":60").into());
    let zone = clock[length..].trim_start();
    let offset = if zone.is_empty() { None } else { offset_in(zone)? };
    Some((time.to_time().ok()?.duration_since(civil::Time::midnight()) + leap, offset))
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
