//! The values of a signal: their column, their unit, and the labels that tell its series apart.

use std::collections::BTreeSet;

use immstart_core::{Message, message};

use super::units::{CURRENCY_SIGNS, Scale, is_money, ratio};
use super::{CARBON, Quantity, SignalReader, TARIFF};
use crate::cell::measure::with_unit;
use crate::cell::{Notation, is_stamp, is_unknown};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Printable, Quoted, Result};
use crate::table::{Name, Row, Table};

/// Stands between the labels of a row.
const SEPARATOR: &str = "\0";

impl Quantity {
    pub(super) fn is_named(&self, name: &Name) -> bool {
        (self.unit_in)(&name.text).is_some()
            || self.words.iter().any(|word| name.key.contains(word))
    }

    /// Whether `text` names a unit, which for a rate need not be a known one.
    fn is_unit(&self, text: &str) -> bool {
        ratio(text).is_some() || (self.unit_in)(text).is_some()
    }

    /// The number in `cell`, and the unit that it has after it.
    fn parts(&self, cell: &str) -> (String, Option<Scale>) {
        let (number, unit) = with_unit(cell);
        let unit = (self.unit_in)(unit);
        (without_currency(if unit.is_some() { number } else { cell }), unit)
    }

    /// Whether `name` says that this is the column, where `Price Version` and `congestion_price` do not.
    fn is_surely(&self, name: &Name) -> bool {
        let ends_so = |word: &String| self.words.iter().any(|end| word.ends_with(end));
        let stem = Name::new(name.text.split(['(', '[']).next().unwrap_or("")).words;
        let mut last_words =
            stem.iter().rev().take(1 + usize::from(stem.last().is_some_and(|word| is_money(word))));
        (self.is_unit(&name.text) || last_words.any(ends_so))
            && !name.has_word(&["congestion", "loss", "losses"])
    }

    /// The one of the columns of `numbers` that has such a name, or the only one.
    fn column(&self, table: &Table, numbers: &[usize]) -> Result<usize> {
        let name = |column: usize| &table.names[column];
        let named: Vec<_> = numbers.iter().filter(|&&column| self.is_named(name(column))).collect();
        match (&named[..], numbers) {
            (&[&column], _) if numbers.len() == 1 || self.is_surely(name(column)) => Ok(column),
            // A file of prices is not taken for one of carbon, nor the other way round.
            ([], &[only]) if !TARIFF.is_named(name(only)) && !CARBON.is_named(name(only)) => {
                Ok(only)
            }
            _ => Err(table.unclear(self.name, self.column.to("COLUMN"))),
        }
    }
}

pub(super) struct ValueColumn<'a> {
    table: &'a Table,
    quantity: &'static Quantity,
    column: usize,
    spelling: Notation,
    /// The unit of a row that has none of its own.
    unit: Option<Scale>,
    /// The column in which rows have their own.
    units: Option<usize>,
    /// The columns that may name a series, the likeliest first.
    labels: Vec<usize>,
}

fn without_currency(cell: &str) -> String {
    cell.replace(CURRENCY_SIGNS, "").trim().into()
}

/// Loosely, so that `21.5 p` is blamed as a value.
fn is_number(cell: &str) -> bool {
    let digits = without_currency(cell);
    digits.trim_start_matches(['-', '\u{2212}', '+', '.', ',']).starts_with(char::is_numeric)
        && !cell.contains(':')
        && !is_stamp(cell)
}

impl<'a> ValueColumn<'a> {
    pub(super) fn of(table: &'a Table, times: &[usize], reader: SignalReader<'_>) -> Result<Self> {
        let SignalReader { quantity, choices, options } = reader;
        let others = || (0..table.names.len()).filter(|column| !times.contains(column));
        let numbers: Vec<_> =
            others().filter(|&column| table.known_cells(column).any(is_number)).collect();
        let column = match &choices.column {
            Some(chosen) => table.find(chosen)?,
            None => quantity.column(table, &numbers)?,
        };
        let cells: Vec<_> = table.known_cells(column).map(|cell| quantity.parts(cell).0).collect();
        let spelling = Notation::learn(options, cells.iter().map(String::as_str));

        let distinct = |column| BTreeSet::from_iter(table.known_cells(column));
        let units = others().find(|&units| {
            let named = distinct(units).into_iter().filter(|cell| quantity.is_unit(cell)).count();
            // One unit from the user cannot be right for rows that have several.
            table.names[units].has_word(&["unit", "units"])
                && named > usize::from(choices.unit.is_some())
        });
        let unit = choices.unit.clone().or_else(|| (quantity.unit_in)(&table.names[column].text));

        let is_label = |&other: &usize| {
            let is_measured = numbers.contains(&other) && 2 * distinct(other).len() > cells.len();
            other != column && !is_measured && !table.known_cells(other).any(is_stamp)
        };
        let mut labels: Vec<_> = others().filter(is_label).collect();
        labels.sort_by_key(|label| numbers.contains(label));
        Ok(Self { table, quantity, column, spelling, unit, units, labels })
    }

    /// Files of several years are often joined with their headers.
    pub(super) fn is_header(&self, row: &Row) -> bool {
        self.table.has_header() && row.cell(self.column) == self.table.names[self.column].text
    }

    /// The row's value, if it has one.
    pub(super) fn at(&self, row: &Row) -> Result<Option<f64>> {
        let cell = row.cell(self.column);
        // ENTSO-E writes n/e for a value that is not expected.
        if is_unknown(cell) || cell == "n/e" {
            return Ok(None);
        }
        let blame = |error| self.table.blame(error, row, self.column);
        let value = self.spelling.number(&self.quantity.parts(cell).0).map_err(blame)?;
        if value < 0.0 && !self.quantity.may_be_negative {
            return Err(blame(Value.because(format!("{value} is negative; correct it"))));
        }
        Ok(Some(self.unit_at(row)?.apply(value)))
    }

    pub(super) fn unit_at(&self, row: &Row) -> Result<Scale> {
        if let (_, Some(unit)) = self.quantity.parts(row.cell(self.column)) {
            return Ok(unit);
        }
        let own = self.units.map(|units| (units, row.cell(units))).filter(|own| !is_unknown(own.1));
        let unit = own.map_or_else(|| self.unit.clone(), |own| (self.quantity.unit_in)(own.1));
        unit.ok_or_else(|| {
            let [a, b, c] = self.quantity.usual_units.map(|unit| self.quantity.unit.to(unit));
            let fault = |what: String| {
                Ambiguous.because(message!("{what}; give the unit, as with {}, {} or {}", a, b, c))
            };
            match own {
                Some((units, cell)) => self.table.blame(
                    fault(format!("{} is no known unit", Quoted(cell))),
                    row,
                    units,
                ),
                None => {
                    fault(format!("column {} names no known unit", self.table.label(self.column)))
                }
            }
        })
    }

    /// The column, and how it is read.
    pub(super) fn words(&self) -> String {
        let unit = match self.units {
            Some(units) => format!("in the units of column {}", self.table.label(units)),
            None => self.unit.clone().map(|unit| unit.words).unwrap_or_default(),
        };
        format!("column {} {unit}", self.table.label(self.column)).trim_end().into()
    }

    pub(super) fn labels(&self, row: &Row) -> String {
        Vec::from_iter(self.labels.iter().map(|&column| row.cell(column))).join(SEPARATOR)
    }

    /// How to keep one of two rows with these [`labels`](Self::labels), if they differ.
    pub(super) fn choice_between(&self, first: &str, second: &str) -> Option<Message> {
        let pairs = first.split(SEPARATOR).zip(second.split(SEPARATOR));
        let (&column, (first, second)) =
            self.labels.iter().zip(pairs).find(|(_, (a, b))| a != b)?;
        let name = Some(self.table.names[column].text.clone()).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| (column + 1).to_string());
        let value = if first.is_empty() { second } else { first };
        Some(message!(
            "column {} has {} in one and {} in the other, so keep one series, as with {}",
            self.table.label(column),
            Quoted(first).to_string(),
            Quoted(second).to_string(),
            self.quantity.filter.to(format!("{}={}", Printable(&name), Printable(value)))
        ))
    }
}
