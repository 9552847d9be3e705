//! Tariffs and carbon intensities over time, as grid operators publish them, and the readings of a meter.

mod meter;
mod overlay;
mod steps;
mod times;
mod units;
mod values;

use crate::Note;
use crate::setting;
use immstart_core::{Setting, Signal, message};
pub use meter::{MeterFile, MeterKind, MeterUnit};
pub use overlay::SignalFile;
use overlay::TimeBase;
use steps::SignalRow;
pub use times::TimeMark;
use times::Times;
use units::Scale;
pub use units::{CarbonUnit, TariffUnit};
use values::ValueColumn;

use crate::error::ReadErrorKind::{Empty, Limit};
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Filter, Name, Row, Rows, Table, read_delimited, take_sample};
use crate::trace::json_lines::{self, Objects};
use crate::{ReadError, ReadOptions, RowFilter, Source};

/// What a user says of one file.
#[derive(Debug, Clone, Default)]
struct Choices {
    column: Option<String>,
    unit: Option<Scale>,
    mark: Option<TimeMark>,
    filters: Vec<RowFilter>,
}

/// What a file holds, and the settings that go with it.
#[derive(Debug)]
struct Quantity {
    name: &'static str,
    column: Setting,
    unit: Setting,
    times: Setting,
    filter: Setting,
    /// For messages.
    usual_units: [&'static str; 3],
    unit_in: fn(&str) -> Option<Scale>,
    /// Parts of the names that its column goes by.
    words: &'static [&'static str],
    may_be_negative: bool,
}

const TARIFF: Quantity = Quantity {
    name: "tariff",
    column: setting::tariff_column,
    unit: setting::tariff_unit,
    times: setting::tariff_times,
    filter: setting::tariff_where,
    usual_units: ["per-kWh", "cents-per-kWh", "per-MWh"],
    unit_in: units::of_prices,
    words: &["price", "tariff", "cost", "preis", "prix", "lmp", "lbmp", "rrp"],
    may_be_negative: true,
};

const CARBON: Quantity = Quantity {
    name: "carbon",
    column: setting::carbon_column,
    unit: setting::carbon_unit,
    times: setting::carbon_times,
    filter: setting::carbon_where,
    usual_units: ["g/kWh", "lb/MWh", "t/MWh"],
    unit_in: units::of_carbon,
    words: &["carbon", "intensity", "co2", "co₂", "emission", "moer"],
    may_be_negative: false,
};

impl ReadOptions {
    /// Reads times and prices, from a table or from JSON.
    ///
    /// ```
    /// use immstart_io::{ReadOptions, Source};
    ///
    /// let log = "submit,duration\n2025-07-01T10:30Z,60\n";
    /// let prices = "Time (Europe/Paris),EUR/MWh\n2025-07-01 12:00,80\n2025-07-01 13:00,-5\n";
    /// let trace = ReadOptions::new().read(Source::new("log", log.as_bytes()))?;
    /// let file = ReadOptions::new().read_tariff(Source::new("prices", prices.as_bytes()))?;
    /// let tariff = file.signal_for(&trace.instance.jobs, trace.zoning)?;
    /// assert!(tariff.steps().eq([(-1800.0, 0.08), (1800.0, -0.005)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, has a bad value or two for one time, or its columns or its unit are not clear.
    pub fn read_tariff<'a>(&self, source: impl Into<Source<'a>>) -> Result<SignalFile, ReadError> {
        let choices = &Choices {
            column: self.tariff_column.clone(),
            unit: self.tariff_unit.map(TariffUnit::scale),
            mark: self.tariff_times,
            filters: self.tariff_where.clone(),
        };
        let reader = SignalReader { quantity: &TARIFF, choices, options: self };
        source.into().read(|text| reader.signal(text))
    }

    /// Reads times and the CO₂ in a kWh.
    ///
    /// # Errors
    /// As [`read_tariff`](Self::read_tariff).
    pub fn read_carbon<'a>(&self, source: impl Into<Source<'a>>) -> Result<SignalFile, ReadError> {
        let choices = &Choices {
            column: self.carbon_column.clone(),
            unit: self.carbon_unit.clone().map(|unit| unit.0),
            mark: self.carbon_times,
            filters: self.carbon_where.clone(),
        };
        let reader = SignalReader { quantity: &CARBON, choices, options: self };
        source.into().read(|text| reader.signal(text))
    }
}

#[derive(Clone, Copy)]
struct SignalReader<'a> {
    quantity: &'static Quantity,
    choices: &'a Choices,
    options: &'a ReadOptions,
}

/// The rows of a file, in order of time.
struct Series {
    points: Vec<(f64, Option<f64>)>,
    mark: TimeMark,
    clock: TimeBase,
    /// That of the first value.
    unit: Scale,
    notes: Vec<Note>,
}

impl SignalReader<'_> {
    fn signal(self, text: &mut Text<'_>) -> Result<SignalFile> {
        let Series { points, mark, clock, notes: mut notices, .. } = self.read(text)?;
        let (name, steps) = (self.quantity.name, steps::of(&points, mark));
        if steps.len() < points.len() {
            let rows = counted(points.len() - steps.len(), "row");
            let text = format!("the {name} has no value in {rows}; the one before holds on there");
            notices.push(Note::new("signal-values-missing", text));
        }
        Ok(SignalFile { name, steps, clock, notices })
    }

    fn read(self, text: &mut Text<'_>) -> Result<Series> {
        if json_lines::detect(text.loaded()) {
            let mut objects = Objects::within_lists(text);
            return self.read_rows(objects.table()?, objects);
        }
        let is_known = |name: &Name| times::is_named(name) || self.quantity.is_named(name);
        let (table, rest) = read_delimited(text, &is_known)?;
        self.read_rows(table, rest)
    }

    fn read_rows(self, mut table: Table, rest: impl Rows) -> Result<Series> {
        let filter = Filter::new(&self.choices.filters, |name| table.find(name))?;
        let none_left = filter.none_left(&table, self.quantity.filter);
        let mut rest = Kept { rows: rest, filter };
        table.sample.retain(|row| rest.keeps(row));
        table.sample.extend(take_sample(&mut rest)?);
        let no_values = || Empty.because("there are no values; give rows of a time and a value");
        if table.sample.is_empty() {
            return Err(if self.choices.filters.is_empty() { no_values() } else { none_left });
        }
        let times = Times::of(&table, self)?;
        let values = ValueColumn::of(&table, &times.columns(), self)?;
        let (mut entries, mut unit) = (Vec::new(), None);
        table.for_each_row(&mut rest, |row| {
            if entries.len() == Signal::LIMIT {
                return Err(Limit.because(format!(
                    "there are more rows than the limit of {}; keep those of the trace's time",
                    Signal::LIMIT
                )));
            }
            if !values.is_header(row) {
                let (time, value) = (times.at(row)?, values.at(row)?);
                if unit.is_none() && value.is_some() {
                    unit = Some(values.unit_at(row)?);
                }
                entries.push(SignalRow { time, value, labels: values.labels(row), line: row.line });
            }
            Ok(())
        })?;
        let points = steps::in_order(entries, &times, &values)?;
        let (name, mut notes) = (self.quantity.name, table.notes.clone());
        let taken = message!("took the {name} from {}, at the {}", values.words(), times.words());
        notes.push(Note::new("signal-columns-taken", taken));
        let unit = unit.ok_or_else(no_values)?;
        Ok(Series { points, mark: times.mark, clock: times.clock(), unit, notes })
    }
}

/// The rows that are neither comments nor totals, and that the user wants.
struct Kept<'a, R> {
    rows: R,
    filter: Filter<'a>,
}

impl<R> Kept<'_, R> {
    fn keeps(&self, row: &Row) -> bool {
        !row.text.starts_with('#') && !row.has_label_of_totals() && self.filter.keeps(row)
    }
}

impl<R: Rows> Rows for Kept<'_, R> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.rows.next(row)? {
            if self.keeps(row) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
