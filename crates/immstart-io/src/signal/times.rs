//! The times of a signal: their column, their zone, and the hours that summer time drops or repeats.

use std::collections::{BTreeSet, HashSet};

use immstart_core::internal::{Setting, setting};
use immstart_core::{Message, message};
use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone};

use crate::calendar::UNIX_TIMES;
use crate::cell::{Spelling, Stamp, elapsed, is_day, is_stamp};
use crate::error::ReadErrorKind::{Ambiguous, Empty, Value};
use crate::error::{Quoted, Result};
use crate::table::{Name, Row, Table};
use crate::{ReadOptions, TimeUnit, Zone};

const SIGNAL_ZONE: Setting = setting("signal_zone");

/// A row of the file. Its time is as on a clock in UTC, unless it has a zone.
pub(super) struct Entry {
    pub time: Stamp,
    pub value: Option<f64>,
    pub line: u64,
}

pub(super) fn is_named(name: &Name) -> bool {
    name.has_word(&[
        "time",
        "timestamp",
        "datetime",
        "date",
        "t",
        "hour",
        "second",
        "seconds",
        "from",
        "start",
        "mtu",
        "utc",
    ])
}

enum Form {
    /// Numbers in this unit, and whether they are Unix times.
    Numbers(TimeUnit, bool),
    /// Dates, perhaps with the time of day in another column.
    Dates(Option<usize>),
}

pub(super) struct Times<'a> {
    table: &'a Table,
    column: usize,
    form: Form,
    spelling: Spelling,
    /// Whether `00:00-01:00` is a range, where it could be a time with an offset.
    has_tight_ranges: bool,
    /// The user's or the header's.
    zone: Option<Zone>,
}

/// `cell` without the end of a range, or a zone's name in brackets.
fn start_of(cell: &str) -> &str {
    let start = [" - ", " – ", " to ", " ("]
        .iter()
        .fold(cell, |cell, mark| cell.split(mark).next().unwrap_or(cell));
    start.split_once('/').filter(|(from, _)| is_stamp(from)).map_or(start, |interval| interval.0)
}

impl<'a> Times<'a> {
    pub(super) fn of(table: &'a Table, options: &ReadOptions) -> Result<Self> {
        let first = |column| table.known_cells(column).next().map(start_of).unwrap_or("");
        let columns = || 0..table.names.len();
        let merit = |&column: &usize| {
            let name = &table.names[column];
            (
                name.has_word(&["end", "to", "until"]),
                !name.has_word(&["utc"]),
                is_day(first(column)),
            )
        };
        let dates = columns().filter(|&column| is_stamp(first(column))).min_by_key(merit);
        let numbers = || {
            columns()
                .find(|&column| is_named(&table.names[column]))
                .or((columns().len() == 2).then_some(0))
        };
        let Some(column) = dates.or_else(numbers).filter(|_| !table.sample.is_empty()) else {
            return Err(Empty.because(format!(
                "there is no column of times; give rows of a time and a value; {}",
                table.listing()
            )));
        };
        let name = &table.names[column];
        let spelling = Spelling::learn(options, table.known_cells(column).map(start_of));
        let form = if dates.is_some() {
            let is_clock =
                |&other: &usize| first(other).contains(':') && elapsed(first(other)).is_some();
            Form::Dates(columns().find(is_clock).filter(|_| is_day(first(column))))
        } else {
            let time = spelling.number(first(column)).unwrap_or(0.0);
            let is_unix = |unit: &TimeUnit| UNIX_TIMES.contains(&unit.to_seconds(time));
            let named = name.unit.or_else(|| {
                TimeUnit::named(&format!("{}s", name.key)).filter(|_| name.key.len() > 2)
            });
            let unit = named.or_else(|| TimeUnit::all().take(4).find(is_unix)).unwrap_or_default();
            Form::Numbers(unit, is_unix(&unit))
        };
        // Summer time gives a file two offsets, and hourly ranges would give it many.
        let endings = table.known_cells(column).filter_map(|cell| start_of(cell).rsplit_once('-'));
        let endings = endings.filter(|(before, after)| before.contains(':') && after.contains(':'));
        let has_tight_ranges = endings.map(|cut| cut.1).collect::<BTreeSet<_>>().len() > 2;
        let zone =
            options.signals.zone.clone().map_or_else(|| zone_in(name), |zone| Ok(Some(zone)))?;
        Ok(Self { table, column, form, spelling, has_tight_ranges, zone })
    }

    pub(super) fn columns(&self) -> [usize; 2] {
        [self.column, if let Form::Dates(Some(clock)) = self.form { clock } else { self.column }]
    }

    pub(super) fn is_dated(&self) -> bool {
        !matches!(self.form, Form::Numbers(_, false))
    }

    /// The column, and how it is read.
    pub(super) fn words(&self) -> Message {
        let column = self.table.label(self.column);
        let has_offsets = self
            .table
            .sample
            .iter()
            .find_map(|row| self.at(row).ok())
            .is_some_and(|time| time.has_zone);
        match (&self.form, &self.zone) {
            (Form::Numbers(unit, true), _) => {
                message!("column {column}, as Unix times in {}", unit.symbol())
            }
            (Form::Numbers(unit, false), _) => {
                message!("column {column}, in {} on the trace's clock", unit.symbol())
            }
            _ if has_offsets => message!("column {column}"),
            (_, Some(zone)) => message!("column {column}, in {zone}"),
            (_, None) => message!("column {column}, in UTC unless {} is given", SIGNAL_ZONE),
        }
    }

    pub(super) fn at(&self, row: &Row) -> Result<Stamp> {
        let cell = start_of(row.cell(self.column));
        let cell =
            cell.rsplit_once('-').filter(|_| self.has_tight_ranges).map_or(cell, |range| range.0);
        let date = |cell: &str| {
            let no_date = || {
                Value.because(format!(
                    "{} is not a date; write, say, 2025-03-31 14:00",
                    Quoted(cell)
                ))
            };
            self.spelling.stamp(cell).unwrap_or_else(|| Err(no_date()))
        };
        let time = match self.form {
            Form::Dates(None) => date(cell),
            Form::Dates(Some(clock)) => date(&format!("{cell} {}", start_of(row.cell(clock)))),
            Form::Numbers(unit, _) => self
                .spelling
                .duration(cell, unit)
                .map(|time| Stamp { nanoseconds: (time * 1e9).round() as i128, has_zone: true }),
        };
        time.map_err(|error| self.table.blame(error, row, self.column))
    }

    /// The (time, value) pairs of `entries`, rising, and the number of times that have no value.
    pub(super) fn in_order(&self, mut entries: Vec<Entry>) -> Result<(Vec<(f64, f64)>, usize)> {
        // Of an hour that comes twice, the file's own order tells which is the earlier.
        if entries
            .first()
            .zip(entries.last())
            .is_some_and(|(first, last)| first.time.nanoseconds > last.time.nanoseconds)
        {
            entries.reverse();
        }
        let zone = self.zone.clone().unwrap_or_default();
        let (mut steps, mut blanks, mut seen) = (Vec::new(), 0, HashSet::new());
        for Entry { time, value, line } in entries {
            let clock =
                Timestamp::from_nanosecond(time.nanoseconds).ok().filter(|_| !time.has_zone);
            let offset = match clock.map(|clock| {
                zone.rules.to_ambiguous_timestamp(TimeZone::UTC.to_datetime(clock)).offset()
            }) {
                None => 0,
                Some(AmbiguousOffset::Unambiguous { offset }) => offset.seconds(),
                Some(AmbiguousOffset::Fold { before, after }) => {
                    if seen.insert(time.nanoseconds) { before } else { after }.seconds()
                }
                Some(AmbiguousOffset::Gap { .. }) if value.is_none() => continue,
                Some(AmbiguousOffset::Gap { .. }) => {
                    let fault = message!(
                        "summer time skips this time in {zone}; if the file is in another zone, add {}",
                        SIGNAL_ZONE.to("ZONE")
                    );
                    return Err(Value.because(fault).at_line(line));
                }
            };
            let (seconds, rest) = (
                time.nanoseconds / 1_000_000_000 - i128::from(offset),
                time.nanoseconds % 1_000_000_000,
            );
            steps.extend(value.map(|value| (seconds as f64 + rest as f64 / 1e9, value, line)));
            blanks += usize::from(value.is_none());
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some([a, b]) = steps.array_windows().find(|[a, b]| a.0 == b.0 && a.1 != b.1) {
            let fault = message!(
                "this time has another value on line {}; keep one row for each time, or add {} if summer time repeats the hour",
                a.2.min(b.2),
                SIGNAL_ZONE.to("ZONE")
            );
            return Err(Ambiguous.because(fault).at_line(a.2.max(b.2)));
        }
        steps.dedup_by_key(|step| step.0);
        Ok((steps.into_iter().map(|(time, value, _)| (time, value)).collect(), blanks))
    }
}

/// The zone in a column's name, such as `MTU (CET/CEST)` or `time_utc`.
fn zone_in(name: &Name) -> Result<Option<Zone>> {
    let words = || name.text.split(|c: char| !c.is_alphanumeric() && !"/+-:_".contains(c));
    let is_short_name = |word: &str| {
        (3..=4).contains(&word.len())
            && word.ends_with('T')
            && word.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    let could_be = |word: &&str| {
        word.contains(['/', '+'])
            || word.starts_with("UTC")
            || word.starts_with("GMT")
            || is_short_name(word)
    };
    let zone = words().filter(could_be).find_map(|word| word.parse().ok());
    match zone.or_else(|| name.has_word(&["utc", "gmt"]).then(Zone::default)) {
        None if words().flat_map(|word| word.split('/')).any(is_short_name) => Err(Ambiguous
            .because(message!(
                "cannot tell which zone {} means; add {}, with a name such as Europe/Paris",
                Quoted(&name.text),
                SIGNAL_ZONE.to("ZONE")
            ))),
        zone => Ok(zone),
    }
}
