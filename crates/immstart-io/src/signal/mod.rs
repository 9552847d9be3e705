//! Tariffs and carbon intensities over time, as grid operators publish them.

mod times;
mod values;

use immstart_core::internal::setting;
use immstart_core::{Jobs, ModelError, Notice, Signal, message};
use times::{Entry, Times};
use values::Quantity;
pub use values::TariffUnit;

use crate::calendar::{origin_of, shown};
use crate::cell::is_unknown;
use crate::error::ReadErrorKind::{Empty, Limit, Value};
use crate::error::{Result, counted};
use crate::input::Text;
use crate::options::TRACE_START;
use crate::table::{Name, read_delimited};
use crate::{ReadError, ReadOptions, Source, Zone};

#[derive(Debug, Clone, Default)]
pub(crate) struct SignalOptions {
    zone: Option<Zone>,
    tariff_unit: Option<TariffUnit>,
    tariff_column: Option<String>,
    carbon_column: Option<String>,
}

/// The values in a file of prices or of carbon, for a kWh, before they are set on the clock of some jobs.
#[derive(Debug, Clone, PartialEq)]
pub struct SignalFile {
    quantity: Quantity,
    /// Rising. The times are Unix times if `is_dated`, and otherwise on the jobs' clock.
    steps: Vec<(f64, f64)>,
    is_dated: bool,
    /// Until when the last value is known to hold.
    end: f64,
    notices: Vec<Notice>,
}

impl ReadOptions {
    /// Sets the zone of a signal's times where they carry none. Otherwise it is the header's, or else UTC.
    #[must_use]
    pub fn with_signal_zone(mut self, zone: Zone) -> Self {
        self.signals.zone = Some(zone);
        self
    }

    /// Sets the unit of a tariff's prices, whatever its header says.
    #[must_use]
    pub fn with_tariff_unit(mut self, unit: TariffUnit) -> Self {
        self.signals.tariff_unit = Some(unit);
        self
    }

    /// Says which column holds a tariff's prices, by its name or its number from 1.
    #[must_use]
    pub fn with_tariff_column(mut self, column: impl Into<String>) -> Self {
        self.signals.tariff_column = Some(column.into());
        self
    }

    /// Says which column holds the carbon, by its name or its number from 1.
    #[must_use]
    pub fn with_carbon_column(mut self, column: impl Into<String>) -> Self {
        self.signals.carbon_column = Some(column.into());
        self
    }

    /// Reads a table of times and prices.
    ///
    /// ```
    /// use immstart_io::{ReadOptions, Source};
    ///
    /// let log = "submit,duration\n2025-07-01T10:30Z,60\n";
    /// let prices = "Time (Europe/Paris),EUR/MWh\n2025-07-01 12:00,80\n2025-07-01 13:00,-5\n";
    /// let jobs = ReadOptions::new().read(Source::new("log", log.as_bytes()))?.instance.jobs;
    /// let tariff = ReadOptions::new().read_tariff(Source::new("prices", prices.as_bytes()))?.signal_for(&jobs)?;
    /// assert!(tariff.steps().eq([(-1800.0, 0.08), (1800.0, -0.005)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, has a bad value or two for one time, or its columns or its unit are not clear.
    pub fn read_tariff<'a>(&self, source: impl Into<Source<'a>>) -> Result<SignalFile, ReadError> {
        source.into().read(|text| read(text, Quantity::Tariff, self))
    }

    /// Reads a table of times and grams of CO₂ for a kWh.
    ///
    /// # Errors
    /// As [`read_tariff`](Self::read_tariff).
    pub fn read_carbon<'a>(&self, source: impl Into<Source<'a>>) -> Result<SignalFile, ReadError> {
        source.into().read(|text| read(text, Quantity::Carbon, self))
    }
}

fn read(text: &mut Text<'_>, quantity: Quantity, options: &ReadOptions) -> Result<SignalFile> {
    let is_known = |name: &Name| times::is_named(name) || quantity.is_named(name);
    let (table, mut rest) = read_delimited(text, &is_known)?;
    let times = Times::of(&table, options)?;
    let column = quantity.column(&table, &times.columns(), options)?;
    let (spelling, scale) =
        (table.spelling(options, &[column]), quantity.scale(&table, column, options)?);
    let mut entries = Vec::new();
    table.for_each_row(&mut rest, |row| {
        if entries.len() == Signal::LIMIT {
            return Err(Limit.because(format!(
                "there are more rows than the limit of {}; keep those of the trace's time",
                Signal::LIMIT
            )));
        }
        // Files of several years are often joined with their headers.
        if row.text.starts_with('#')
            || row.has_label_of_totals()
            || (table.has_header() && row.cell(column) == table.names[column].text)
        {
            return Ok(());
        }
        // ENTSO-E writes n/e for a value that is not expected.
        let cell = Some(row.cell(column)).filter(|cell| !is_unknown(cell) && *cell != "n/e");
        let value = cell.map(|cell| match spelling.number(cell)? {
            value if value < 0.0 && quantity == Quantity::Carbon => {
                Err(Value.because(format!("the carbon is {value}, but must be 0 or more")))
            }
            value => Ok(scale.apply(value)),
        });
        let value = value.transpose().map_err(|error| table.blame(error, row, column))?;
        entries.push(Entry { time: times.at(row)?, value, line: row.line });
        Ok(())
    })?;
    let (steps, blanks) = times.in_order(entries)?;
    let Some(&(last, _)) = steps.last() else {
        return Err(Empty.because("there are no values; give rows of a time and a value"));
    };
    let longest =
        steps.array_windows().map(|[a, b]| (b.0 - a.0, a.0)).max_by(|a, b| a.0.total_cmp(&b.0));
    let name = quantity.name();
    let mut notices = table.notes.clone();
    let taken = message!(
        "took the {name} from column {} {}, at the times in {}",
        table.label(column),
        scale.words,
        times.words()
    );
    notices.push(Notice::new("signal-columns-taken", taken));
    if blanks > 0 {
        let text = format!(
            "the {name} has no value in {}; the one before holds on there",
            counted(blanks, "row")
        );
        notices.push(Notice::new("signal-values-missing", text));
    }
    // Of a series with many even steps, a far longer one is a hole.
    let mean = (last - steps[0].0) / steps.len() as f64;
    let hole = longest.filter(|&(length, _)| length > 24.0 * mean);
    notices.extend(hole.map(|(length, from)| {
        let from = shown(from, times.is_dated().then_some(0.0));
        let text = format!(
            "the {name} has no value for {:.1} h from {from}; the one before holds on there",
            length / 3600.0
        );
        Notice::new("signal-values-missing", text)
    }));
    let end =
        last + if hole.is_some() { mean } else { longest.map_or(f64::INFINITY, |step| step.0) };
    Ok(SignalFile { quantity, steps, is_dated: times.is_dated(), end, notices })
}

impl SignalFile {
    /// One for each choice that the reader made.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The signal on the clock of `jobs`, from their first release on.
    ///
    /// # Errors
    /// If it has dates and the jobs have none, or it does not cover their releases. Its last value counts for that as
    /// long as its longest step.
    pub fn signal_for(&self, jobs: &Jobs) -> Result<Signal, ModelError> {
        let name = self.quantity.name();
        let calendar = self.is_dated.then_some(0.0);
        let (from, to) = (shown(self.steps[0].0, calendar), shown(self.end, calendar));
        let Some(origin) = (if self.is_dated { origin_of(jobs) } else { Some(0.0) }) else {
            let fault = message!(
                "{} has dates, and the trace has none; say when its first release happens, as with {}",
                setting(name),
                TRACE_START.to(&from)
            );
            return Err(ModelError::conflict(name, fault));
        };
        let (first, last) = (jobs.first_release(), jobs.last_release());
        if self.steps[0].0 - origin > first || self.end - origin < last {
            let [first, last] =
                [first, last].map(|time| shown(time, self.is_dated.then_some(origin)));
            let moved = if self.is_dated {
                message!(", or move the trace with {}", TRACE_START.to(&from))
            } else {
                ". Its times are plain numbers, and so count on the trace's clock; for dates, save them as such".into()
            };
            let fault = message!(
                "{} covers {from} to {to}, but the releases run from {first} to {last}; give a longer file, cut the trace with {} and {}{}",
                setting(name),
                setting("from"),
                setting("to"),
                moved
            );
            return Err(ModelError::conflict(name, fault));
        }
        Ok(Signal::new(self.steps.iter().map(|&(time, value)| (time - origin, value)))?
            .between(first, f64::INFINITY))
    }
}
