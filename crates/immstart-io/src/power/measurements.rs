//! A table of measurements: for each level its speed and its power.

use crate::setting;
use std::collections::HashMap;

use immstart_core::{PowerBuilder, message};

use super::PowerTable;
use super::columns::{Power, PowerColumns, UnitColumn, is_known};
use crate::ReadOptions;
use crate::cell::Notation;
use crate::cell::measure::{JOULES, Units, WATTS, is_unit, scale_of, with_unit};
use crate::error::ReadErrorKind::{Empty, Limit, Value};
use crate::error::{Quoted, Result};
use crate::input::Text;
use crate::table::output::unguarded;
use crate::table::{Filter, Row, Table, read_delimited};

const ROW_LIMIT: usize = 256 * PowerBuilder::LEVEL_LIMIT;

/// What becomes of a level that is listed again with another power or speed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repeats {
    Kept,
    Refused,
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    repeats: Repeats,
) -> Result<PowerTable> {
    let (table, mut rest) = read_delimited(text, &is_known)?;
    let no_levels =
        |why| Empty.because(format!("{why}; give rows of a speed or frequency, and watts"));
    if table.sample.is_empty() {
        return Err(no_levels("there are no levels"));
    }
    let filter = Filter::new(&options.power_where, |name| table.find(name))?;
    let mut found = PowerTable { notes: table.notes.clone(), ..PowerTable::default() };
    let columns = PowerColumns::of(
        &table,
        options,
        &Vec::from_iter(filter.0.keys().copied()),
        &mut found.notes,
    )?;
    let mut reader = MeasurementReader::new(&table, &columns, options);
    let mut first_rows = HashMap::new();
    table.for_each_row(&mut rest, |row| {
        // A tool that is run again repeats its header.
        let is_header = || {
            table.has_header() && row.iter().zip(&table.names).all(|(cell, name)| cell == name.text)
        };
        if row.text.starts_with('#') || !filter.keeps(row) || is_header() {
            return Ok(());
        }
        if found.levels.len() == ROW_LIMIT {
            let fault =
                format!("there are more rows than the limit of {ROW_LIMIT}; average them by level");
            return Err(Limit.because(fault));
        }
        let ((level, speed, watts), class) = (reader.row(row)?, reader.class(row)?);
        if repeats == Repeats::Refused {
            let first = *first_rows
                .entry((class.clone(), level.to_bits()))
                .or_insert((row.line, speed, watts));
            reader.require_same(row, level, (speed, watts), first)?;
        }
        found.levels.push((level, watts));
        found.speeds.push(speed);
        found.classes.extend(class);
        Ok(())
    })?;
    match (found.levels.is_empty(), filter.0.is_empty()) {
        (false, _) => Ok(found),
        (true, true) => Err(no_levels("every row is a comment")),
        (true, false) => Err(filter.none_left(&table, setting::power_where)),
    }
}

/// Turns a row's cells into numbers.
struct MeasurementReader<'a> {
    table: &'a Table,
    columns: &'a PowerColumns<'a>,
    spelling: Notation,
    /// The unit of the first cell in each column whose unit is free.
    first_units: HashMap<usize, String>,
}

impl<'a> MeasurementReader<'a> {
    fn new(table: &'a Table, columns: &'a PowerColumns<'a>, options: &ReadOptions) -> Self {
        let (Power::Watts(power) | Power::Energy(power)) = columns.power;
        let used = [columns.level, columns.speed, columns.time.map(|time| time.at), Some(power.at)];
        let cells = used.into_iter().flatten().flat_map(|column| table.known_cells(column));
        let spelling = Notation::learn(options, cells.map(|cell| with_unit(cell).0));
        Self { table, columns, spelling, first_units: HashMap::new() }
    }

    /// The level, the speed in any unit, and the watts.
    fn row(&mut self, row: &Row) -> Result<(f64, f64, f64)> {
        let PowerColumns { level, speed, time, power, .. } = *self.columns;
        let level = level.map(|at| self.positive(row, at, "level")).transpose()?;
        let speed = speed.map(|at| self.positive(row, at, "speed")).transpose()?;
        let seconds = time.map(|time| self.seconds(row, time)).transpose()?;
        let speed = speed.or(seconds.map(f64::recip)).or(level).unwrap_or(f64::NAN);
        let watts = match power {
            Power::Watts(watts) => self.amount(row, watts, "power", WATTS)?,
            Power::Energy(energy) => {
                self.amount(row, energy, "energy", JOULES)? / seconds.unwrap_or(f64::NAN)
            }
        };
        Ok((level.unwrap_or(speed), speed, watts))
    }

    /// The number in a cell and its unit, which may stand in the next.
    fn measurement<'r>(&self, row: &'r Row, at: usize) -> (&'r str, &'r str) {
        match with_unit(row.cell(at)) {
            (number, "") if is_unit(row.cell(at + 1)) => (number, row.cell(at + 1)),
            both => both,
        }
    }

    /// A number in any unit, which must be the same in all rows.
    fn positive(&mut self, row: &Row, at: usize, what: &str) -> Result<f64> {
        let (number, unit) = self.measurement(row, at);
        let first_unit = self.first_units.entry(at).or_insert_with(|| unit.into());
        let read = match self.spelling.number(number) {
            _ if !unit.eq_ignore_ascii_case(first_unit) => Err(Value.because(format!(
                "{} is not in the unit of the first {what}; use one unit throughout",
                Quoted(row.cell(at))
            ))),
            Ok(number @ ..=0.0) => Err(Value.because(message!(
                "the {what} is {number}, but must be positive; give idle watts by {}",
                setting::idle_power
            ))),
            other => other,
        };
        read.map_err(|error| self.table.blame(error, row, at))
    }

    fn seconds(&self, row: &Row, time: UnitColumn<'_>) -> Result<f64> {
        let read = match self
            .spelling
            .duration(row.cell(time.at), time.time_unit(self.table).unwrap_or_default())
        {
            Ok(seconds @ ..=0.0) => Err(Value.because(format!(
                "the run time is {seconds}, but must be positive; remove a failed run"
            ))),
            other => other,
        };
        read.map_err(|error| self.table.blame(error, row, time.at))
    }

    fn amount(&self, row: &Row, source: UnitColumn<'_>, what: &str, units: Units) -> Result<f64> {
        let (number, unit) = self.measurement(row, source.at);
        let (number, scale) = match scale_of(unit, units) {
            Some(scale) => (number, Some(scale)),
            None => (row.cell(source.at), source.scale(self.table, units)),
        };
        let (times, over) = scale.unwrap_or((1.0, 1.0));
        let read = match self.spelling.number(number).map(|number| number * times / over) {
            Ok(amount @ ..0.0) => {
                Err(Value.because(format!("the {what} is {amount}, but must be 0 or more")))
            }
            other => other,
        };
        read.map_err(|error| self.table.blame(error, row, source.at))
    }

    fn class(&self, row: &Row) -> Result<Option<String>> {
        let Some(at) = self.columns.class else { return Ok(None) };
        match unguarded(row.cell(at)) {
            "" => Err(self.table.blame(
                Value.because("the class is missing; give every row one"),
                row,
                at,
            )),
            class => Ok(Some(class.into())),
        }
    }

    /// Refuses a row whose speed and watts are not those of the `first` at its level.
    fn require_same(
        &self,
        row: &Row,
        level: f64,
        (speed, watts): (f64, f64),
        first: (u64, f64, f64),
    ) -> Result<()> {
        let (Power::Watts(power) | Power::Energy(power)) = self.columns.power;
        let fault = match first {
            (line, _, before) if before != watts => {
                format!("{watts} W here and {before} W on line {line}")
            }
            (line, before, _) if before != speed => {
                format!("another speed here than on line {line}")
            }
            _ => return Ok(()),
        };
        let error = Value.because(message!(
            "level {level} has {fault}; keep one row for each level, as with {}, or tell tables apart with {}",
            setting::power_where.to("COLUMN=VALUE"),
            setting::power_column.to("class=COLUMN")
        ));
        Err(self.table.blame(error, row, power.at))
    }
}
