//! Durations and instants, in seconds.

use crate::setting;
use immstart_core::TimeScale;

use super::number::is_number;
use super::stamp::Stamp;
use super::{Notation, Typed};
use crate::error::ReadErrorKind::Value;
use crate::error::{Quoted, Result};
use crate::{DecimalMark, TimeUnit, Zone, Zoning};

/// Slurm's `[days-]hours:minutes:seconds`, `minutes:seconds` and `days-hours[:minutes]`, in seconds.
pub(crate) fn elapsed(cell: &str) -> Option<f64> {
    let whole = |part: &str| part.parse::<u32>().ok().map(f64::from);
    let (days, clock) = match cell.split_once('-') {
        Some((days, clock)) => (Some(whole(days)?), clock),
        None => (None, cell),
    };
    let mut parts = clock.split(':');
    let (hours, minutes, seconds) = match (days, parts.next()?, parts.next(), parts.next()) {
        (_, hours, Some(minutes), Some(seconds)) => (hours, minutes, seconds),
        (Some(_), hours, minutes, _) => (hours, minutes.unwrap_or("0"), "0"),
        (None, minutes, Some(seconds), _) => ("0", minutes, seconds),
        (None, _, None, _) => return None,
    };
    let is_decimal = seconds.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    (is_decimal && parts.next().is_none()).then_some(())?;
    let seconds: f64 = whole(seconds).or_else(|| seconds.replace(',', ".").parse().ok())?;
    let (hours, minutes) = (whole(hours)?, whole(minutes)?);
    let is_in_range = seconds < 61.0 && (days.is_none() || hours < 24.0);
    is_in_range.then(|| ((days.unwrap_or(0.0) * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds)
}

/// A duration on a clock face, or as Python prints one (`2 days, 3:04:05`), or as in ISO 8601 (`P1DT2H`) or `1d 2h`.
pub(super) fn duration_in_words(cell: &str) -> Option<f64> {
    if let Some((days, clock)) = cell.split_once(" day")
        && let Some(clock) = elapsed(clock.trim_start_matches(['s', ',', ' ']))
    {
        return Some(f64::from(days.parse::<u32>().ok()?) * 86_400.0 + clock);
    }
    let by_jiff = || {
        let span = cell.parse::<jiff::Span>().ok().filter(|span| span.get_weeks() == 0)?;
        span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()
    };
    elapsed(cell).or_else(|| cell.parse().ok().or_else(by_jiff).map(|span| span.as_secs_f64()))
}

/// The seconds in the value of an option. It takes the units that files do, but no grouped digits.
pub fn seconds_in(text: &str) -> Option<f64> {
    let spelling = Notation::with_mark(Some(DecimalMark::Point));
    let text = Some(text.trim()).filter(|text| !text.contains(','))?;
    let has_unit = text.ends_with(char::is_alphabetic) || text.contains(':');
    let seconds =
        if has_unit { spelling.duration(text, TimeUnit::Seconds).ok() } else { text.parse().ok() };
    seconds.filter(|seconds| seconds.is_finite())
}

impl Notation {
    /// The seconds in `cell`, where a plain number counts in `unit`.
    #[inline]
    pub(crate) fn duration(&self, cell: &str, unit: TimeUnit) -> Result<f64> {
        match self.plain_number(cell) {
            Some(number) => Ok(unit.to_seconds(number)),
            None => self.other_duration(cell, unit),
        }
    }

    fn other_duration(&self, cell: &str, unit: TimeUnit) -> Result<f64> {
        let number = cell.trim_end_matches(char::is_alphabetic);
        match TimeScale::after_number(&cell[number.len()..]) {
            Some(unit) if is_number(number.trim_end()) => {
                Ok(unit.to_seconds(self.number(number.trim_end())?))
            }
            _ => {
                duration_in_words(cell).map_or_else(|| Ok(unit.to_seconds(self.number(cell)?)), Ok)
            }
        }
    }

    /// A decimal number of `unit`s, if it is a whole number of nanoseconds.
    fn nanoseconds(&self, cell: &str, unit: TimeUnit) -> Option<i128> {
        let text = self.plain_text(cell)?;
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        (whole.len() <= 20 && fraction.len() <= 9 && !whole.starts_with('-')).then_some(())?;
        let digits = whole.bytes().chain(fraction.bytes()).try_fold(0, |value: i128, byte| {
            byte.is_ascii_digit().then(|| value * 10 + i128::from(byte - b'0'))
        })?;
        let scaled = digits.checked_mul(unit.nanoseconds().into())?;
        let scale = 10_i128.pow(fraction.len() as u32);
        (scaled % scale == 0).then_some(scaled / scale)
    }
}

/// An instant on a trace's time line.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Time {
    pub seconds: f64,
    /// The same without rounding, where that is known.
    nanoseconds: Option<i128>,
}

impl Time {
    /// The seconds from `earlier`, rounded once: times near 1e9 have lost the last digits of a short span.
    pub(crate) fn since(self, earlier: Self) -> f64 {
        match (self.nanoseconds, earlier.nanoseconds) {
            (Some(later), Some(earlier)) => to_seconds(later - earlier),
            _ => self.seconds - earlier.seconds,
        }
    }

    /// The time `seconds` earlier, again rounded once.
    pub(crate) fn less(self, seconds: f64) -> Self {
        let span = (seconds * 1e9).round();
        let is_exact = span.abs() < 1e24 && span / 1e9 == seconds;
        let nanoseconds = self.nanoseconds.filter(|_| is_exact).map(|time| time - span as i128);
        Self { seconds: nanoseconds.map_or(self.seconds - seconds, to_seconds), nanoseconds }
    }
}

fn to_seconds(nanoseconds: i128) -> f64 {
    if nanoseconds.abs() < 1 << 53 {
        nanoseconds as i64 as f64 / 1e9
    } else {
        (nanoseconds / 1_000_000_000) as f64 + (nanoseconds % 1_000_000_000) as f64 / 1e9
    }
}

/// Reads the instants of one trace, which must be all numbers or all dates. Dates count from the first one read.
#[derive(Clone)]
pub(crate) struct Clock {
    spelling: Notation,
    /// Whether numbers will be subtracted from each other.
    is_exact: bool,
    /// That of dates which name none.
    zone: Option<Zone>,
    origin: Option<Stamp>,
    has_numbers: bool,
}

impl Clock {
    pub(crate) fn new(spelling: Notation) -> Self {
        Self { spelling, is_exact: false, zone: None, origin: None, has_numbers: false }
    }

    /// A clock whose times may be subtracted from each other.
    pub(crate) fn exact(spelling: Notation) -> Self {
        Self { is_exact: true, ..Self::new(spelling) }
    }

    pub(crate) fn in_zone(self, zone: Option<Zone>) -> Self {
        Self { zone, ..self }
    }

    pub(crate) fn zoning(&self) -> Zoning {
        if self.origin.is_some_and(|origin| origin.offset.is_none()) {
            Zoning::Unzoned
        } else {
            Zoning::Zoned
        }
    }

    /// The Unix time of its time 0, if the times are dates.
    pub(crate) fn origin(&self) -> Option<f64> {
        self.origin.map(|origin| to_seconds(origin.nanoseconds))
    }

    pub(crate) fn has_dates(&self) -> bool {
        self.origin.is_some()
    }

    #[inline]
    pub(crate) fn time(&mut self, cell: &str, unit: TimeUnit) -> Result<Time> {
        let seconds = match self.spelling.plain_number(cell) {
            Some(number) => unit.to_seconds(number),
            None => match self.spelling.stamp(cell) {
                Some(stamp) => return self.date(cell, stamp?),
                None => self.other_number(cell, unit)?,
            },
        };
        if self.has_dates() {
            return Err(mixed(cell, "a number", "dates"));
        }
        self.has_numbers = true;
        let nanoseconds = if self.is_exact { self.spelling.nanoseconds(cell, unit) } else { None };
        Ok(Time { seconds, nanoseconds })
    }

    /// As [`time`](Self::time), without the parsing.
    #[inline]
    pub(crate) fn typed_time(&mut self, value: Typed, unit: TimeUnit) -> Result<Time> {
        let seconds = match value {
            Typed::Number(number) => unit.to_seconds(number),
            Typed::Seconds(seconds) => seconds,
            Typed::Date { nanoseconds, is_utc } => {
                return self.date(
                    "",
                    Stamp { nanoseconds: nanoseconds.into(), offset: is_utc.then_some(0) },
                );
            }
        };
        if self.has_dates() {
            return Err(mixed(&seconds.to_string(), "a number", "dates"));
        }
        self.has_numbers = true;
        Ok(Time { seconds, nanoseconds: None })
    }

    fn other_number(&self, cell: &str, unit: TimeUnit) -> Result<f64> {
        self.spelling.other_duration(cell, unit).map_err(|error| {
            if cell.contains([':', '/']) || cell.matches('-').count() > 1 {
                Value.because(format!(
                    "{} is not a time; write a number, or a date such as 2025-03-31 14:05:00 (a zone as +02:00)",
                    Quoted(cell)
                ))
            } else {
                error
            }
        })
    }

    fn date(&mut self, cell: &str, mut stamp: Stamp) -> Result<Time> {
        if self.has_numbers {
            return Err(mixed(cell, "a date", "numbers"));
        }
        if let Some(zone) = &self.zone {
            let first = zone.instants(stamp).first().copied();
            let nanoseconds =
                first.ok_or_else(|| Value.because(zone.skips_a_time(setting::trace_zone)))?;
            stamp = Stamp { nanoseconds, offset: Some(0) };
        }
        let origin = *self.origin.get_or_insert(stamp);
        match (stamp.offset.is_some(), origin.offset.is_some()) {
            (true, false) => return Err(mixed(cell, "a date with a zone", "dates without one")),
            (false, true) => return Err(mixed(cell, "a date without a zone", "dates with one")),
            _ => {}
        }
        let nanoseconds = stamp.nanoseconds - origin.nanoseconds;
        Ok(Time { seconds: to_seconds(nanoseconds), nanoseconds: Some(nanoseconds) })
    }
}

fn mixed(cell: &str, this: &str, others: &str) -> crate::ReadError {
    Value.because(format!(
        "{} is {this}, but the times before it are {others}; write them all in one way",
        Quoted(cell)
    ))
}
