//! How to read a file, where its content does not say.

use std::str::FromStr;

use immstart_core::internal::{Setting, TimeScale, setting};

use crate::error::Quoted;
use crate::signal::SignalOptions;
use crate::{Column, Date, OptionError, PowerColumn, RowFilter, TraceFormat, WorkFormula, Zone};

// The options that messages name most.
pub(crate) const COLUMN: Setting = setting("column");
pub(crate) const DATE_ORDER: Setting = setting("date_order");
pub(crate) const DECIMAL: Setting = setting("decimal");
pub(crate) const PARALLEL: Setting = setting("parallel");
pub(crate) const RELEASE: Setting = setting("release");
pub(crate) const SERIAL: Setting = setting("serial");
pub(crate) const TIME_UNIT: Setting = setting("time_unit");
pub(crate) const TRACE_START: Setting = setting("trace_start");
pub(crate) const TRACE_ZONE: Setting = setting("trace_zone");
pub(crate) const WORK_FROM: Setting = setting("work_from");

/// Choices for reading. By default all is detected. A doubt is an error where no reading is the usual one, and
/// otherwise a note says which was taken.
///
/// ```
/// use immstart_io::{ReadOptions, Source, TimeUnit};
///
/// let log = "at,tokens\n1500,100\n4000,250\n";
/// let trace = ReadOptions::new()
///     .with_column("release=at".parse()?)
///     .with_time_unit(TimeUnit::Milliseconds)
///     .with_work_from("tokens * 0.02".parse()?)
///     .read(Source::new("log", log.as_bytes()))?;
/// assert_eq!(trace.instance.jobs.releases(), [1.5, 4.0]);
/// assert_eq!(trace.instance.jobs.works(), [2.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) format: Option<TraceFormat>,
    pub(crate) columns: Vec<Column>,
    pub(crate) release: Option<Release>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) work_from: Option<WorkFormula>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) widths: Widths,
    pub(crate) slots: Option<usize>,
    pub(crate) trim_to: Option<usize>,
    pub(crate) first: Option<usize>,
    pub(crate) from: Option<Edge>,
    pub(crate) to: Option<Edge>,
    pub(crate) trace_start: Option<Date>,
    pub(crate) trace_zone: Option<Zone>,
    pub(crate) signals: SignalOptions,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) power_columns: Vec<PowerColumn>,
    pub(crate) power_filters: Vec<RowFilter>,
}

/// One end of a window.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Edge {
    Seconds(f64),
    Date(Date),
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format of a trace.
    #[must_use]
    pub fn with_format(self, format: TraceFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Sets what stands between the columns of a trace.
    #[must_use]
    pub fn with_delimiter(self, delimiter: Delimiter) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Says which column holds a field. A later choice for the same field replaces an earlier one.
    #[must_use]
    pub fn with_column(mut self, column: Column) -> Self {
        self.columns.push(column);
        self
    }

    /// Says which time of a batch log is the release. By default it is the start, if the log has that.
    #[must_use]
    pub fn with_release(self, release: Release) -> Self {
        Self { release: Some(release), ..self }
    }

    /// Sets the unit of plain numbers in time columns whose name has no unit.
    #[must_use]
    pub fn with_time_unit(self, unit: TimeUnit) -> Self {
        Self { time_unit: Some(unit), ..self }
    }

    /// Computes each job's work from other columns.
    #[must_use]
    pub fn with_work_from(self, formula: WorkFormula) -> Self {
        Self { work_from: Some(formula), ..self }
    }

    /// Says whether a trace's nodes, GPUs or processors are its jobs' widths.
    #[must_use]
    pub fn with_widths(self, widths: Widths) -> Self {
        Self { widths, ..self }
    }

    /// Says that a machine has `slots`, so that a count of processors comes before one of GPUs or nodes.
    #[must_use]
    pub fn with_slots(self, slots: usize) -> Self {
        Self { slots: Some(slots), ..self }
    }

    /// Ends jobs early wherever those of the window are wider together than `width`, as in a log that overlaps a little.
    #[must_use]
    pub fn with_trim_to(self, width: usize) -> Self {
        Self { trim_to: Some(width), ..self }
    }

    /// Keeps only the `count` jobs of the window that are released first.
    #[must_use]
    pub fn with_first(self, count: usize) -> Self {
        Self { first: Some(count), ..self }
    }

    /// Opens the window at `time`, in seconds. In a log with start times, a job that runs across an edge is cut there.
    #[must_use]
    pub fn with_from(self, time: f64) -> Self {
        Self { from: Some(Edge::Seconds(time)), ..self }
    }

    /// Closes the window at `time`, in seconds.
    #[must_use]
    pub fn with_to(self, time: f64) -> Self {
        Self { to: Some(Edge::Seconds(time)), ..self }
    }

    /// Says which column of a power table holds a field. A later choice for the same field replaces an earlier one.
    #[must_use]
    pub fn with_power_column(mut self, column: PowerColumn) -> Self {
        self.power_columns.push(column);
        self
    }

    /// Keeps only some rows of a power table.
    #[must_use]
    pub fn with_power_where(mut self, filter: RowFilter) -> Self {
        self.power_filters.push(filter);
        self
    }

    /// Opens the window at `date`.
    #[must_use]
    pub fn with_from_date(self, date: Date) -> Self {
        Self { from: Some(Edge::Date(date)), ..self }.with_dates_zoned()
    }

    /// Closes the window at `date`.
    #[must_use]
    pub fn with_to_date(self, date: Date) -> Self {
        Self { to: Some(Edge::Date(date)), ..self }.with_dates_zoned()
    }

    /// Says when the file's first release happens, whatever dates it has.
    #[must_use]
    pub fn with_trace_start(self, date: Date) -> Self {
        Self { trace_start: Some(date), ..self }.with_dates_zoned()
    }

    /// Sets the zone of a trace's dates, and of those that start or cut it, where they name none.
    #[must_use]
    pub fn with_trace_zone(self, zone: Zone) -> Self {
        Self { trace_zone: Some(zone), ..self }.with_dates_zoned()
    }

    fn with_dates_zoned(mut self) -> Self {
        let Some(zone) = &self.trace_zone else { return self };
        for edge in [&mut self.from, &mut self.to] {
            if let Some(Edge::Date(date)) = edge {
                *date = date.in_zone(zone);
            }
        }
        self.trace_start = self.trace_start.map(|date| date.in_zone(zone));
        self
    }

    /// Settles dates such as 03/04/2025.
    #[must_use]
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Settles numbers such as 1,234.
    #[must_use]
    pub fn with_decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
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
#[non_exhaustive]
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
#[non_exhaustive]
pub enum Release {
    /// When it was submitted.
    Submit,
    /// When it began to run.
    Start,
}

/// The unit of times that are plain numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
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
#[non_exhaustive]
pub enum DateOrder {
    /// 03/04/2025 is 3 April.
    DayFirst,
    /// 03/04/2025 is 4 March.
    MonthFirst,
}

/// The sign that starts a number's fraction. The other one may group its digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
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
