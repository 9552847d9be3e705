//! The times of a signal: their columns, their zone, and whether they start or end an interval.

use crate::setting;
use std::collections::BTreeSet;
use std::str::FromStr;

use immstart_core::{Message, message};

use super::SignalReader;
use super::overlay::TimeBase;
use crate::calendar::UNIX_TIMES;
use crate::cell::{Notation, Stamp, is_day, is_stamp};
use crate::error::ReadErrorKind::{Ambiguous, Empty, Value};
use crate::error::{Quoted, Result};
use crate::options::choose;
use crate::table::{Name, Row, Table};
use crate::{OptionError, TimeUnit, Zone};

const HOUR: i128 = 3_600_000_000_000;

/// The columns of publishers whose times end an interval, though no name says so: AEMO's and the EIA's.
const PUBLISHERS_OF_ENDS: [[&str; 2]; 2] = [["settlementdate", "rrp"], ["utctime", "ba"]];

/// What a time in a signal marks: `"end".parse()`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TimeMark {
    /// The value holds from then on.
    Start,
    /// The value held until then.
    End,
}

impl FromStr for TimeMark {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        choose(name, "what a time marks", &[(&["start"], Self::Start), (&["end"], Self::End)])
    }
}

fn mark_in(name: &Name) -> Option<TimeMark> {
    let has = |parts: &[&str]| parts.iter().any(|part| name.key.contains(part));
    if has(&["start", "begin"]) || name.has_word(&["from", "von", "anfang", "début"]) {
        return Some(TimeMark::Start);
    }
    let is_end = has(&["ending", "endtime", "enddate", "intervalend", "periodend", "hourend"])
        || name.has_word(&["end", "ends", "to", "till", "until", "he", "bis", "ende", "fin"]);
    is_end.then_some(TimeMark::End)
}

pub(super) fn is_named(name: &Name) -> bool {
    let words = ["time", "timestamp", "datetime", "date", "t", "hour", "second", "seconds"];
    name.has_word(&words) || name.has_word(&["from", "start", "mtu", "utc"])
}

enum Form {
    /// Numbers in this unit, on the trace's clock.
    Numbers(TimeUnit),
    Unix(TimeUnit),
    Dates,
    /// Days, with the time of day in this column.
    DaysAndClock(usize),
    /// Days, with the hour's number in a column, counted from `first`.
    DaysAndHours {
        hours: usize,
        first: u8,
        /// The column that numbers the parts of an hour, and how many there are.
        parts: Option<(usize, u8)>,
    },
}

pub(super) struct Times<'a> {
    table: &'a Table,
    column: usize,
    form: Form,
    spelling: Notation,
    /// Whether `00:00-01:00` is a range, where it could be a time with an offset.
    has_tight_ranges: bool,
    /// What the results of [`at`](Self::at) mark.
    pub mark: TimeMark,
    /// The file's, or else the user's.
    pub zone: Option<Zone>,
}

/// `cell` without the end of a range, or a zone's name in brackets.
fn start_of(cell: &str) -> &str {
    let start = [" - ", " – ", " to ", " ("]
        .iter()
        .fold(cell, |cell, mark| cell.split(mark).next().unwrap_or(cell));
    start.split_once('/').filter(|(from, _)| is_stamp(from)).map_or(start, |interval| interval.0)
}

/// The number of an hour or an interval, which a spreadsheet may write as `7.0`.
fn ordinal(cell: &str) -> Option<u8> {
    let (whole, fraction) = start_of(cell).split_once(['.', ',']).unwrap_or((start_of(cell), ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}

/// A time of day as one on the first day of Unix time.
fn on_day_zero(clock: &str) -> String {
    format!("1970-01-01 {}", clock.split('-').next().unwrap_or(clock).trim())
}

impl<'a> Times<'a> {
    pub(super) fn of(table: &'a Table, reader: SignalReader<'_>) -> Result<Self> {
        let (options, given) = (reader.options, reader.choices.mark);
        let cells = |column| table.known_cells(column).map(start_of);
        let first = |column| cells(column).next().unwrap_or("");
        let columns = || 0..table.names.len();
        let demerit = |&column: &usize| {
            let name = &table.names[column];
            let is_zoned = matches!(zone_in(name), Ok(Some(_))) || first(column).ends_with('Z');
            (
                name.has_word(&["updated", "created", "published", "generated", "lastchanged"]),
                cells(column).all(|cell| cell == first(column)),
                given.is_some_and(|given| mark_in(name).is_some_and(|mark| mark != given)),
                is_day(first(column)),
                !is_zoned,
                mark_in(name) == Some(TimeMark::End),
            )
        };
        let dates = columns().filter(|&column| is_stamp(first(column))).min_by_key(demerit);
        let numbers = columns().filter(|&column| is_named(&table.names[column]));
        let numbers = numbers.min_by_key(demerit).or((columns().len() == 2).then_some(0));
        let Some(column) = dates.or(numbers) else {
            return Err(Empty.because(format!(
                "there is no column of times; give rows of a time and a value; {}",
                table.listing()
            )));
        };
        let spelling = Notation::learn(options, cells(column));
        let is_midnight = |cell| match spelling.stamp(cell) {
            Some(Ok(time)) => time.nanoseconds % (24 * HOUR) == 0,
            _ => is_day(cell),
        };
        let clocks = columns().filter(|&other| {
            first(other).contains(':')
                && !is_stamp(first(other))
                && is_stamp(&on_day_zero(first(other)))
        });
        let form = if dates.is_none()
            && !(first(column).contains(':') && first(column).contains(' '))
        {
            Form::of_numbers(&table.names[column], spelling.number(first(column)).unwrap_or(0.0))
        } else if dates.is_none() || !cells(column).filter(|cell| is_stamp(cell)).all(is_midnight) {
            Form::Dates
        } else if let Some(clock) = clocks.min_by_key(demerit) {
            Form::DaysAndClock(clock)
        } else {
            Form::of_days(table, reader)?
        };
        // A range ends where its neighbour starts, and an offset stays as it is.
        let cuts = cells(column).filter_map(|cell| cell.rsplit_once('-'));
        let cuts: Vec<_> = cuts.filter(|cut| cut.0.contains(':') && cut.1.contains(':')).collect();
        let has_tight_ranges = cuts.array_windows().any(|[a, b]| a.1 != b.1 && b.0.ends_with(a.1))
            || BTreeSet::from_iter(cuts.iter().map(|cut| cut.1)).len() > 2;
        let mut times = Self {
            table,
            column,
            form,
            spelling,
            has_tight_ranges,
            mark: TimeMark::Start,
            zone: None,
        };
        if !matches!(times.form, Form::DaysAndHours { .. }) && !times.has_ranges() {
            times.mark = given.or_else(|| times.own_mark()).unwrap_or(TimeMark::Start);
        }
        times.zone = match (times.own_zone(), &options.signal_zone) {
            (Ok(None) | Err(_), Some(given)) => Some(given.clone()),
            (Err(_), None) if times.clock() != TimeBase::Unzoned => None,
            (own, _) => own?,
        };
        Ok(times)
    }

    /// The columns that it reads, the finest last.
    pub(super) fn columns(&self) -> Vec<usize> {
        match self.form {
            Form::DaysAndClock(clock) => vec![self.column, clock],
            Form::DaysAndHours { hours, parts, .. } => {
                [self.column, hours].into_iter().chain(parts.map(|parts| parts.0)).collect()
            }
            _ => vec![self.column],
        }
    }

    fn has_ranges(&self) -> bool {
        let is_range = |cell: &str| cell[start_of(cell).len()..].contains(':');
        let has_some = |column| self.table.known_cells(column).any(is_range);
        self.has_tight_ranges || self.columns().into_iter().any(has_some)
    }

    fn own_mark(&self) -> Option<TimeMark> {
        let (names, finest) = (&self.table.names, self.columns().pop()?);
        let is_publisher = |[time, other]: &[&str; 2]| {
            names[finest].key == *time && names.iter().any(|name| name.key == *other)
        };
        let has_24 = self
            .table
            .known_cells(finest)
            .any(|cell| cell.starts_with("24:00") || cell.contains(" 24:00"));
        mark_in(&names[finest])
            .or((has_24 || PUBLISHERS_OF_ENDS.iter().any(is_publisher)).then_some(TimeMark::End))
    }

    fn own_zone(&self) -> Result<Option<Zone>> {
        let names = &self.table.names;
        for column in self.columns() {
            if let Some(zone) = zone_in(&names[column])? {
                return Ok(Some(zone));
            }
        }
        let zones = names.iter().position(|name| ["timezone", "tz"].contains(&&*name.key));
        let zones =
            BTreeSet::from_iter(zones.into_iter().flat_map(|it| self.table.known_cells(it)));
        Ok(zones.first().filter(|_| zones.len() == 1).and_then(|zone| zone.parse().ok()))
    }

    pub(super) fn clock(&self) -> TimeBase {
        let own = self.table.sample.iter().find_map(|row| self.at(row).ok()?.offset);
        match (&self.form, own.or_else(|| Some(self.zone.as_ref()?.some_offset()))) {
            (Form::Numbers(_), _) => TimeBase::Trace,
            (_, None) => TimeBase::Unzoned,
            (_, Some(0)) => TimeBase::Utc,
            (_, Some(_)) => TimeBase::Local,
        }
    }

    /// The columns, and how they are read.
    pub(super) fn words(&self) -> Message {
        let labels: Vec<_> = self.columns().iter().map(|&it| self.table.label(it)).collect();
        let has_offsets = self
            .table
            .sample
            .iter()
            .any(|row| self.at(row).is_ok_and(|time| time.offset.is_some()));
        let how = match (&self.form, &self.zone) {
            (Form::Unix(unit), _) => format!(", as Unix times in {}", unit.symbol()),
            (Form::Numbers(unit), _) => format!(", in {} on the trace's clock", unit.symbol()),
            _ if has_offsets => String::new(),
            (_, Some(zone)) => format!(", in {zone}"),
            (_, None) => ", on the trace's clock".into(),
        };
        let are_ends =
            self.mark == TimeMark::End || matches!(self.form, Form::DaysAndHours { first: 1, .. });
        let marks = if are_ends { "ends" } else { "starts" };
        format!("{marks} in column {}{how}", labels.join(" and ")).into()
    }

    pub(super) fn at(&self, row: &Row) -> Result<Stamp> {
        let blame = |column| move |error| self.table.blame(error, row, column);
        let date = |column, text: &str| {
            let fault = || {
                let cell = Quoted(row.cell(column));
                Err(Value.because(format!(
                    "{cell} is not a time; write, say, 2025-03-31 14:00 (a zone as +02:00)"
                )))
            };
            self.spelling.stamp(text).unwrap_or_else(fault).map_err(blame(column))
        };
        let index = |column, first: u8, count: u8| {
            let number = ordinal(row.cell(column));
            let index = number.and_then(|it| it.checked_sub(first)).filter(|&it| it < count);
            index.map(i128::from).ok_or_else(|| {
                let (cell, last) = (Quoted(row.cell(column)), first + (count - 1));
                blame(column)(Value.because(format!(
                    "{cell} is not from {first} to {last}; give dates with their time of day instead"
                )))
            })
        };
        let cell = start_of(row.cell(self.column));
        let cell =
            cell.rsplit_once('-').filter(|_| self.has_tight_ranges).map_or(cell, |range| range.0);
        let into_day = match self.form {
            Form::Numbers(unit) | Form::Unix(unit) => {
                let time = self.spelling.duration(cell, unit).map_err(blame(self.column))?;
                return Ok(Stamp { nanoseconds: (time * 1e9).round() as i128, offset: Some(0) });
            }
            Form::Dates => Stamp::default(),
            Form::DaysAndClock(clock) => date(clock, &on_day_zero(start_of(row.cell(clock))))?,
            Form::DaysAndHours { hours, first, parts } => {
                let part = parts.map_or(Ok(0), |(parts, count)| {
                    index(parts, 1, count).map(|part| part * HOUR / i128::from(count))
                });
                Stamp { nanoseconds: index(hours, first, 24)? * HOUR + part?, offset: None }
            }
        };
        let day = date(self.column, cell)?;
        let nanoseconds = day.nanoseconds + into_day.nanoseconds;
        Ok(Stamp { nanoseconds, offset: day.offset.or(into_day.offset) })
    }
}

impl Form {
    fn of_numbers(name: &Name, first: f64) -> Self {
        let is_unix = |unit: &TimeUnit| UNIX_TIMES.contains(&unit.to_seconds(first));
        let plural = || TimeUnit::named(&format!("{}s", name.key)).filter(|_| name.key.len() > 2);
        let named = name.unit.or_else(plural);
        let unit = named.or_else(|| TimeUnit::all().take(4).find(is_unix)).unwrap_or_default();
        if is_unix(&unit) { Self::Unix(unit) } else { Self::Numbers(unit) }
    }

    /// The form of days with no time of day, which other columns may divide by number.
    fn of_days(table: &Table, reader: SignalReader<'_>) -> Result<Self> {
        let numbered = |words: &[&str]| {
            let named = (0..table.names.len()).filter(|&it| table.names[it].has_word(words));
            let numbers = |it| table.known_cells(it).filter_map(ordinal);
            named.map(|it| (it, BTreeSet::<u8>::from_iter(numbers(it)))).find(|it| !it.1.is_empty())
        };
        let parts = numbered(&["interval", "period", "quarter"]).filter(|parts| parts.1.len() > 1);
        let Some((hours, numbers)) =
            numbered(&["hour", "hours", "hr", "he", "hourending", "hora", "ora"])
        else {
            return parts.map_or(Ok(Self::Dates), |(parts, _)| {
                Err(Value.because(format!(
                    "column {} numbers parts of a day whose length it does not give; add a column of dates with their time of day",
                    table.label(parts)
                )))
            });
        };
        let first = match reader.choices.mark.or_else(|| mark_in(&table.names[hours])) {
            Some(mark) => u8::from(mark == TimeMark::End),
            None if numbers.contains(&0) => 0,
            None if numbers.contains(&24) => 1,
            None => {
                let [start, end] = ["start", "end"].map(|mark| reader.quantity.times.to(mark));
                return Err(Ambiguous.because(message!(
                    "the hours in column {} may count from 0 or from 1; add {} or {}",
                    table.label(hours),
                    start,
                    end
                )));
            }
        };
        // An hour has 2, 4 or 12 parts.
        let count =
            |last: Option<&u8>| [2, 4].into_iter().find(|count| last <= Some(count)).unwrap_or(12);
        let parts =
            parts.filter(|parts| parts.0 != hours).map(|(it, numbers)| (it, count(numbers.last())));
        Ok(Self::DaysAndHours { hours, first, parts })
    }
}

/// The zone in a column's name, such as `MTU (CET/CEST)`, `Time (UTC -05:00)` or `time_utc`.
fn zone_in(name: &Name) -> Result<Option<Zone>> {
    let text = name.text.replace('\u{2212}', "-");
    let text = ["+", "-"]
        .iter()
        .fold(text, |text, sign| Vec::from_iter(text.split(sign).map(str::trim)).join(sign));
    let words = || text.split(|c: char| !c.is_alphanumeric() && !"/+-:_.".contains(c));
    let is_short_name = |word: &str| {
        (3..=4).contains(&word.len())
            && word.ends_with('T')
            && word.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    let named = words().find_map(|word| {
        let from_utc = ["UTC", "GMT"]
            .iter()
            .find_map(|utc| Some(&word[word.to_ascii_uppercase().find(utc)?..]));
        let whole = Some(word).filter(|word| word.contains(['/', '+', ':']) || is_short_name(word));
        whole
            .into_iter()
            .chain(from_utc.filter(|zone| zone.len() > 3))
            .find_map(|zone| zone.parse().ok())
    });
    let has_offset = ["UTC+", "UTC-", "GMT+", "GMT-"].iter().any(|start| text.contains(start));
    let is_utc = name.has_word(&["utc", "gmt"]) && !has_offset;
    match named.or_else(|| is_utc.then(Zone::default)) {
        None if has_offset || words().flat_map(|word| word.split('/')).any(is_short_name) => {
            Err(Ambiguous.because(message!(
                "cannot tell which zone {} means; add {}, with a name such as Europe/Paris",
                Quoted(&name.text),
                setting::signal_zone.to("ZONE")
            )))
        }
        zone => Ok(zone),
    }
}
