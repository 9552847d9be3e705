//! Where the jobs' clock lies in the calendar.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use immstart_core::{Jobs, Message, Setting, message};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};
use serde::{Deserialize, Serialize};

use crate::OptionError;
use crate::cell::{Notation, Stamp};
use crate::error::Quoted;

/// An instant, to the microsecond: `"2025-03-31 14:05".parse()`. It is written as in a trace, and is in UTC unless it
/// has an offset or a zone, as `2025-03-31T14:05[Europe/Paris]` has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Date {
    pub(crate) instant: Timestamp,
    has_zone: bool,
}

/// Whether a trace's place in the calendar rests on a known zone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Zoning {
    /// It does, or the trace has no dates.
    #[default]
    Zoned,
    /// Its dates name no zone, and are held as if they were in UTC.
    Unzoned,
    /// It was given a start with no zone, which fits a signal that has none or is in UTC.
    UnzonedStart,
}

impl Date {
    /// The date so many seconds after 1970 began in UTC, if its year has at most four digits.
    pub fn of_unix_time(seconds: f64) -> Option<Self> {
        let micros = Some((seconds * 1e6).round()).filter(|micros| micros.is_finite())?;
        Timestamp::from_microsecond(micros as i64).ok().map(Self::at)
    }

    pub(crate) fn at(instant: Timestamp) -> Self {
        Self { instant, has_zone: true }
    }

    pub(crate) fn without_zone(self) -> Self {
        Self { has_zone: false, ..self }
    }

    /// The same time of day in `zone`, unless it was written with a zone of its own.
    #[must_use]
    pub fn in_zone(self, zone: &Zone) -> Self {
        let local = zone.rules.to_timestamp(TimeZone::UTC.to_datetime(self.instant));
        local.ok().filter(|_| !self.has_zone).map_or(self, Self::at)
    }

    /// That of a trace which is given this start.
    pub fn zoning(self) -> Zoning {
        if self.has_zone { Zoning::Zoned } else { Zoning::UnzonedStart }
    }

    /// The seconds since 1970 began in UTC.
    pub fn unix_time(self) -> f64 {
        self.instant.as_microsecond() as f64 / 1e6
    }

    /// `jobs` with their first release at this date.
    pub fn start(self, jobs: Jobs) -> Jobs {
        let origin = self.unix_time() - jobs.first_release();
        jobs.with_origin(origin)
    }
}

/// The seconds that are taken for Unix times: from 2001 to 2096.
pub(crate) const UNIX_TIMES: Range<f64> = 1e9..4e9;

/// The Unix time of the jobs' time 0: their origin, or 0 if the releases are [`UNIX_TIMES`].
pub(crate) fn origin_of(jobs: &Jobs) -> Option<f64> {
    jobs.origin().or(UNIX_TIMES.contains(&jobs.first_release()).then_some(0.0))
}

/// A time on the jobs' clock for people: a date, if its `origin` is known.
pub(crate) fn shown(time: f64, origin: Option<f64>) -> String {
    origin
        .and_then(|origin| Date::of_unix_time(origin + time))
        .map_or_else(|| time.to_string(), String::from)
}

impl FromStr for Date {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let exact = text
            .parse::<Timestamp>()
            .or_else(|_| text.parse::<ZonedDateTime>().map(|date| date.timestamp()));
        let as_in_traces = || Notation::with_mark(None).stamp(text.trim())?.ok();
        let exact = exact.map(|it| Stamp { nanoseconds: it.as_nanosecond(), offset: Some(0) });
        let date = exact.ok().or_else(as_in_traces).and_then(|stamp| {
            let instant = Timestamp::from_microsecond((stamp.nanoseconds / 1000) as i64).ok()?;
            Some(Self { instant, has_zone: stamp.offset.is_some() })
        });
        date.ok_or_else(|| {
            OptionError(format!(
                "{} is not a date; write, say, 2025-03-31 or 2025-03-31T14:05:00+02:00",
                Quoted(text)
            ))
        })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instant.fmt(f)
    }
}

impl TryFrom<String> for Date {
    type Error = OptionError;

    fn try_from(text: String) -> Result<Self, OptionError> {
        text.parse()
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

/// A time zone, by its name or its offset: `"Europe/Paris".parse()`, `"CET/CEST".parse()` or `"UTC+1".parse()`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Zone {
    pub(crate) rules: TimeZone,
    name: String,
}

impl Zone {
    /// The Unix times, in nanoseconds and rising, that `stamp` may mean here. Summer time makes that none or two.
    pub(crate) fn instants(&self, stamp: Stamp) -> Vec<i128> {
        let (Ok(clock), None) = (Timestamp::from_nanosecond(stamp.nanoseconds), stamp.offset)
        else {
            return vec![stamp.nanoseconds];
        };
        let offsets =
            match self.rules.to_ambiguous_timestamp(TimeZone::UTC.to_datetime(clock)).offset() {
                AmbiguousOffset::Unambiguous { offset } => vec![offset],
                AmbiguousOffset::Fold { before, after } => vec![before, after],
                AmbiguousOffset::Gap { .. } => Vec::new(),
            };
        offsets
            .iter()
            .map(|it| stamp.nanoseconds - i128::from(it.seconds()) * 1_000_000_000)
            .collect()
    }

    /// What to say of a time that has no [`instants`](Self::instants).
    pub(crate) fn skips_a_time(&self, setting: Setting) -> Message {
        message!(
            "summer time skips this time in {self}; if the file is in another zone, or in standard time all year, give that with {}",
            setting
        )
    }

    /// Its seconds ahead of UTC in winter, or else in summer.
    pub(crate) fn some_offset(&self) -> i32 {
        let january_and_july =
            [1_736_000_000, 1_752_000_000].map(|time| Timestamp::constant(time, 0));
        let offsets = january_and_july.map(|time| self.rules.to_offset(time).seconds());
        offsets.into_iter().find(|&offset| offset != 0).unwrap_or(0)
    }
}

impl Default for Zone {
    fn default() -> Self {
        Self { rules: TimeZone::UTC, name: "UTC".into() }
    }
}

/// Grid operators name a zone by its winter and summer times.
const PAIRS: &[(&str, &str)] = &[
    ("GMT/BST", "Europe/London"),
    ("WET/WEST", "Europe/Lisbon"),
    ("CET/CEST", "Europe/Brussels"),
    ("EET/EEST", "Europe/Athens"),
    ("EST/EDT", "America/New_York"),
    ("CST/CDT", "America/Chicago"),
    ("MST/MDT", "America/Denver"),
    ("PST/PDT", "America/Los_Angeles"),
];

impl FromStr for Zone {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let name = name.trim();
        let pair = PAIRS.iter().find(|pair| pair.0.eq_ignore_ascii_case(name));
        let offset = crate::cell::offset_in(name).flatten();
        let rules = offset
            .map(TimeZone::fixed)
            .or_else(|| TimeZone::get(pair.map_or(name, |pair| pair.1)).ok());
        let rules = rules.filter(|rules| !rules.is_unknown()).ok_or_else(|| {
            OptionError(format!(
                "{} is not a time zone; write, say, Europe/Paris, UTC or +01:00",
                Quoted(name)
            ))
        })?;
        Ok(Self { rules, name: name.into() })
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::error::Printable(&self.name).fmt(f)
    }
}
