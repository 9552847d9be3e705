//! How to read a file, where its content does not say.

use std::str::FromStr;

use immstart_core::TimeScale;

use crate::error::Quoted;
use crate::{CarbonUnit, MeterKind, MeterUnit, TariffUnit, TimeMark};
use crate::{Column, Date, OptionError, PowerColumn, RowFilter, TraceFormat, WorkFormula, Zone};

/// Choices for reading. By default all is detected. A doubt is an error where no reading is the usual one, and
/// otherwise a note says which was taken.
///
/// ```
/// use immstart_io::{ReadOptions, Source, TimeUnit};
///
/// let log = "at,tokens\n1500,100\n4000,250\n";
/// let options = ReadOptions { work_from: Some("tokens * 0.02".parse()?), ..ReadOptions::new() };
/// let trace = options
///     .with_column("release=at".parse()?)
///     .with_time_unit(TimeUnit::Milliseconds)
///     .read(Source::new("log", log.as_bytes()))?;
/// assert_eq!(trace.instance.jobs.releases(), [1.5, 4.0]);
/// assert_eq!(trace.instance.jobs.works(), [2.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    /// The format of a trace.
    pub format: Option<TraceFormat>,
    /// What stands between its columns.
    pub delimiter: Option<Delimiter>,
    /// Which column holds a field. A later choice for the same field replaces an earlier one.
    pub column: Vec<Column>,
    /// Which time of a batch log is the release. By default it is the start, if the log has that.
    pub release: Option<Release>,
    /// The unit of plain numbers in time columns whose name has no unit.
    pub time_unit: Option<TimeUnit>,
    /// Each job's work, from other columns.
    pub work_from: Option<WorkFormula>,
    /// What policies know of it. A formula gives the trace's [`OtherColumns`](crate::OtherColumns) their estimates.
    pub estimate: Option<crate::KnownWork>,
    /// Whether those also keep every cell.
    pub keeps_columns: bool,
    /// Whether a trace's nodes, GPUs or processors are its jobs' widths.
    pub widths: Widths,
    /// The slots of a machine. With them, a count of processors comes before one of GPUs or nodes.
    pub slots: Option<usize>,
    /// Whether a job takes machines with slots to itself, so that their measured energy is its own.
    pub whole_machines: bool,
    /// Ends jobs early wherever they are wider together than this, as in a log that overlaps a little.
    pub trim_to: Option<usize>,
    /// Keeps only so many jobs of the window: those that are released first.
    pub first: Option<usize>,
    /// Where the window opens. In a log with start times, a job that runs across an edge is cut there.
    pub from: Option<Moment>,
    /// Where it closes.
    pub to: Option<Moment>,
    /// When the file's first release happens, whatever dates it has.
    pub trace_start: Option<Date>,
    /// The zone of a trace's dates, and of those that start or cut it, where they name none.
    pub trace_zone: Option<Zone>,
    /// Settles dates such as 03/04/2025.
    pub date_order: Option<DateOrder>,
    /// Settles numbers such as 1,234.
    pub decimal: Option<DecimalMark>,
    /// Which column of a power table holds a field.
    pub power_column: Vec<PowerColumn>,
    /// The rows of a power table to keep.
    pub power_where: Vec<RowFilter>,
    /// The zone of a signal's times, where its file names none.
    pub signal_zone: Option<Zone>,
    /// The column of the tariff, by name or number.
    pub tariff_column: Option<String>,
    /// The unit of its numbers.
    pub tariff_unit: Option<TariffUnit>,
    /// Whether its times start or end their intervals.
    pub tariff_times: Option<TimeMark>,
    /// The rows of it to keep.
    pub tariff_where: Vec<RowFilter>,
    /// The column of the carbon, by name or number.
    pub carbon_column: Option<String>,
    /// The unit of its numbers.
    pub carbon_unit: Option<CarbonUnit>,
    /// Whether its times start or end their intervals.
    pub carbon_times: Option<TimeMark>,
    /// The rows of it to keep.
    pub carbon_where: Vec<RowFilter>,
    /// The column of the meter, by name or number.
    pub meter_column: Option<String>,
    /// The unit of its numbers.
    pub meter_unit: Option<MeterUnit>,
    /// What its energies are of.
    pub meter_kind: Option<MeterKind>,
    /// Whether its times start or end their intervals.
    pub meter_times: Option<TimeMark>,
    /// The rows of it to keep.
    pub meter_where: Vec<RowFilter>,
}

/// One end of a window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Moment {
    /// As releases are counted.
    Seconds(f64),
    /// For jobs that have dates.
    Date(Date),
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says which column holds a field. A later choice for the same field replaces an earlier one.
    #[must_use]
    pub fn with_column(mut self, column: Column) -> Self {
        self.column.push(column);
        self
    }

    /// `date` in the trace's zone, unless it names its own.
    pub(crate) fn zoned(&self, date: Date) -> Date {
        self.trace_zone.as_ref().map_or(date, |zone| date.in_zone(zone))
    }

    /// Sets the unit of plain numbers in time columns whose name has no unit.
    #[must_use]
    pub fn with_time_unit(self, unit: TimeUnit) -> Self {
        Self { time_unit: Some(unit), ..self }
    }
}

/// What stands between columns: `"|#".parse()`. It may also be `tab`, or `space` for any run of blanks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delimiter(pub(crate) String);

impl FromStr for Delimiter {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let delimiter = match text {
            "tab" | "\\t" => "\t",
            "space" => " ",
            // Blanks around a delimiter are padding.
            _ => Some(text.trim_matches(' ')).filter(|rest| !rest.is_empty()).unwrap_or(text),
        };
        if delimiter.is_empty() || delimiter.contains(['"', '\n', '\r']) {
            let shown = Quoted(text);
            return Err(OptionError(format!(
                "{shown} is no delimiter; give text without quotes or line breaks, tab or space"
            )));
        }
        Ok(Self(delimiter.into()))
    }
}

/// What becomes of a trace's count of nodes, GPUs or processors.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Widths {
    /// It is the width, if the trace has one.
    #[default]
    Detected,
    /// It is the width, and a table without one is refused.
    Required,
    /// It is not read, and each job holds one machine.
    Serial,
}

/// Which time of a batch log is a job's release.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Release {
    /// When it was submitted.
    Submit,
    /// When it began to run.
    Start,
}

/// The unit of times that are plain numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TimeUnit {
    /// `ns`
    Nanoseconds,
    /// `us`
    Microseconds,
    /// `ms`
    Milliseconds,
    /// `s`
    #[default]
    Seconds,
    /// `min`
    Minutes,
    /// `h`
    Hours,
    /// `d`
    Days,
}

impl TimeUnit {
    /// The likeliest first.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        use TimeUnit::*;
        [Seconds, Milliseconds, Microseconds, Nanoseconds, Minutes, Hours, Days].into_iter()
    }

    /// The variants rise, as the scales do.
    #[inline]
    fn scale(self) -> &'static TimeScale {
        &TimeScale::ALL[self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::all().find(|unit| unit.scale().is_named(name))
    }

    pub(crate) fn symbol(self) -> &'static str {
        self.scale().names[0]
    }

    pub(crate) fn nanoseconds(self) -> i64 {
        self.scale().nanoseconds
    }

    #[inline]
    pub(crate) fn to_seconds(self, value: f64) -> f64 {
        self.scale().to_seconds(value)
    }
}

/// How to read a date that ends with its year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// 03/04/2025 is 3 April.
    DayFirst,
    /// 03/04/2025 is 4 March.
    MonthFirst,
}

/// The sign that starts a number's fraction. The other one may group its digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

fn find<T: Copy>(name: &str, choices: &[(&[&str], T)]) -> Option<T> {
    let name = name.trim().replace('_', "-");
    let is_name = |known: &&str| known.replace('_', "-").eq_ignore_ascii_case(&name);
    choices.iter().find(|choice| choice.0.iter().any(is_name)).map(|choice| choice.1)
}

/// The choice that has `name` among its spellings, or an error that lists the first spelling of each.
pub(crate) fn choose<T: Copy>(
    name: &str,
    what: &str,
    choices: &[(&[&str], T)],
) -> Result<T, OptionError> {
    find(name, choices).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0[0]).collect();
        OptionError(format!("{} is not {what}; use one of {}", Quoted(name), names.join(", ")))
    })
}

/// What stands on each side of the `=` in `text`, which should have this `form`.
pub(crate) fn sides<'a>(text: &'a str, form: &str) -> Result<(&'a str, &'a str), OptionError> {
    let sides = text.split_once('=').map(|(left, right)| (left.trim(), right.trim()));
    sides
        .filter(|(left, right)| !left.is_empty() && !right.is_empty())
        .ok_or_else(|| OptionError(format!("{} is not {form}", Quoted(text))))
}

impl FromStr for Release {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        choose(name, "a time of a log", &[(&["submit"], Self::Submit), (&["start"], Self::Start)])
    }
}

impl FromStr for TimeUnit {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: Vec<_> = Self::all().map(|unit| (unit.scale().names, unit)).collect();
        choose(name, "a unit of time", &choices)
    }
}

impl FromStr for DateOrder {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: &[(&[&str], Self)] =
            &[(&["day-first", "dmy"], Self::DayFirst), (&["month-first", "mdy"], Self::MonthFirst)];
        choose(name, "an order of dates", choices)
    }
}

impl FromStr for DecimalMark {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: &[(&[&str], Self)] =
            &[(&["point", "dot", "."], Self::Point), (&["comma", ","], Self::Comma)];
        choose(name, "a decimal mark", choices)
    }
}
