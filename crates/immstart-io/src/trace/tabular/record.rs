//! Turns one row into a job, or counts why not.

use crate::setting;
use immstart_core::{FieldKind, FieldValue, Job, Message, ModelError, message};

use super::chooser::Work;
use super::field::Field;
use super::layout::Layout;
use super::tally::Tally;
use super::width::Width;
use super::{Origin, slurm};
use crate::calendar::UNIX_TIMES;
use crate::cell::{Clock, Notation, Time, Typed, is_stamp, is_unknown};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{ReadError, Result, from_model};
use crate::table::output::unguarded;
use crate::table::{Row, Table};
use crate::trace::Collector;
use crate::trace::collect::{UNKNOWN_RELEASE, UNKNOWN_RUN_TIME};
use crate::{ReadOptions, TimeUnit};

pub(super) struct Records<'a> {
    table: &'a Table,
    layout: &'a Layout,
    origin: Origin,
    spelling: Notation,
    pub clock: Clock,
    /// Whether the times are of this century, among which 0 means never.
    has_recent_times: bool,
    pub tally: Tally,
}

impl<'a> Records<'a> {
    pub(super) fn new(
        table: &'a Table,
        layout: &'a Layout,
        origin: Origin,
        spelling: Notation,
        options: &ReadOptions,
    ) -> Self {
        let clock =
            if layout.subtracts_times() { Clock::exact(spelling) } else { Clock::new(spelling) }
                .in_zone(options.trace_zone.clone());
        let is_recent = |row: &Row| {
            let mut clock = clock.clone();
            let time = time_at(&mut clock, layout, row, layout.release).ok()?;
            Some(UNIX_TIMES.contains(&(clock.origin().unwrap_or(0.0) + time.seconds)))
        };
        let rows = table.sample.iter().filter(|row| !is_never(row, layout.release));
        let has_recent_times =
            !layout.is_own && rows.filter_map(is_recent).reduce(|a, b| a && b) == Some(true);
        Self { table, layout, origin, spelling, clock, has_recent_times, tally: Tally::default() }
    }

    #[inline]
    pub(super) fn add(&mut self, row: &Row, collector: &mut Collector) -> Result<()> {
        // A line that starts with # may be a job with such an id, or a job that was commented out. Programs
        // write no comments, and a job's name may start with anything.
        if row.text.starts_with('#')
            && self.origin == Origin::Delimited
            && self.layout.id != Some(0)
        {
            collector.skip_line("comment");
            return Ok(());
        }
        self.add_job(row, collector).or_else(|error| {
            let is_name =
                |(cell, name): (&str, &crate::table::Name)| cell.eq_ignore_ascii_case(&name.text);
            let lacks_release = !crate::cell::is_value(row.cell(self.layout.release));
            if row
                .iter()
                .map(|cell| cell.trim_start_matches('\u{FEFF}'))
                .zip(&self.table.names)
                .all(is_name)
                && row.width() > 1
            {
                collector.skip_line("repeated header");
            } else if row.text.starts_with('#') && lacks_release {
                collector.skip_line("comment");
            } else if self.tally.jobs > 1 && row.has_label_of_totals() && lacks_release {
                collector.skip_line("row of totals");
            } else {
                return Err(error.at_line(row.line));
            }
            Ok(())
        })
    }

    #[inline]
    fn add_job(&mut self, row: &Row, collector: &mut Collector) -> Result<()> {
        let layout = self.layout;
        let id = layout.id.map_or("", |column| self.text(row, column));
        if layout.is_slurm && slurm::is_step(id) {
            collector.skip("job step");
            return Ok(());
        }
        if self.has_recent_times
            && [layout.start, Some(layout.release)]
                .iter()
                .flatten()
                .any(|&column| is_never(row, column))
        {
            collector.skip("never started");
            return Ok(());
        }
        let release = self.time(row, layout.release)?;
        let (release, work) = match (release, self.work(row)?) {
            (Some(end), Some(work)) if layout.counts_back => (end.less(work), work),
            (Some(release), Some(work)) => (release, work),
            (_, work) => {
                collector.skip(if work.is_none() { UNKNOWN_RUN_TIME } else { UNKNOWN_RELEASE });
                return Ok(());
            }
        };
        if self.is_row_of_totals(row, work) {
            collector.skip_line("row of totals");
            return Ok(());
        }
        if !(layout.is_own && work < 0.0) && collector.skips_run_time(work) {
            return Ok(());
        }
        let mut job = Job::new(release.seconds, work);
        for &(field, column) in &layout.optional {
            if row.typed(column).is_some() || !row.cell(column).is_empty() {
                self.set(&mut job, field, row, column)
                    .map_err(|error| self.blame_field(error, row, field, column))?;
            }
        }
        if let Some(measured) = &layout.measured {
            let blame = |error| self.blame_field(error, row, measured.field, measured.column);
            if let Some(watts) = measured.watts(row, work, self.spelling).map_err(blame)? {
                job = job.with_watts(watts);
            }
        }
        let mut processors = 1.0;
        if let Some(width) = &layout.processors {
            let blame = |error| self.table.blame(error, row, width.column).advising(not_a_width());
            let count = self.count(row, width).map_err(blame)?;
            if count == 0.0 && width.counts_gpus() {
                collector.skip("no GPU");
                return Ok(());
            }
            // Our own files leave a width of 1 out.
            processors = count.max(f64::from(layout.is_own));
        }
        self.tally.add(&job);
        collector.add(id, job, processors).map_err(|error| self.blame_model(error, row))?;
        Ok(())
    }

    #[inline]
    fn text<'r>(&self, row: &'r Row, column: usize) -> &'r str {
        match self.origin {
            Origin::Delimited => unguarded(row.verbatim(column)),
            Origin::Json | Origin::Frame => row.verbatim(column),
            Origin::Sacct | Origin::Log => row.cell(column),
        }
    }

    /// The cell, unless a trace has no value there.
    #[inline(always)]
    fn known<'r>(&self, row: &'r Row, column: usize) -> Result<Option<&'r str>> {
        if column >= row.cells.len() && matches!(self.origin, Origin::Delimited | Origin::Sacct) {
            let error = Malformed.because("the row ends before this column; complete or remove it");
            return Err(self.table.blame(error, row, column));
        }
        let is_known =
            |cell: &&str| self.layout.is_own || row.typed(column).is_some() || !is_unknown(cell);
        Ok(Some(row.cell(column)).filter(is_known))
    }

    #[inline(always)]
    fn time(&mut self, row: &Row, column: usize) -> Result<Option<Time>> {
        let time =
            self.known(row, column)?.map(|_| time_at(&mut self.clock, self.layout, row, column));
        time.transpose().map_err(|error| self.table.blame(error, row, column))
    }

    #[inline(always)]
    fn duration(&self, row: &Row, column: usize, unit: Option<TimeUnit>) -> Result<Option<f64>> {
        let unit = || unit.map_or_else(|| self.layout.units.at(row, column), Ok);
        let duration = self.known(row, column)?.map(|_| self.seconds(row, column, unit()?));
        duration.transpose().map_err(|error| self.table.blame(error, row, column))
    }

    #[inline(always)]
    fn seconds(&self, row: &Row, column: usize, unit: TimeUnit) -> Result<f64> {
        match row.typed(column) {
            Some(Typed::Number(number)) => Ok(unit.to_seconds(number)),
            Some(Typed::Seconds(seconds)) => Ok(seconds),
            _ => self.spelling.duration(row.cell(column), unit),
        }
    }

    #[inline]
    fn count(&self, row: &Row, width: &Width) -> Result<f64> {
        match row.typed(width.column) {
            Some(Typed::Number(count)) if count >= 0.0 => Ok(count),
            Some(Typed::Number(count)) => width.count(&self.spelling, &count.to_string()),
            _ => width.count(&self.spelling, row.cell(width.column)),
        }
    }

    #[inline(always)]
    fn work(&mut self, row: &Row) -> Result<Option<f64>> {
        match self.layout.work {
            Work::Column(column) => self.duration(row, column, None),
            Work::Between(from, to) => {
                let held = self
                    .layout
                    .suspended
                    .map_or(Ok(None), |column| self.duration(row, column, None))?;
                let span = self.time(row, from)?.zip(self.time(row, to)?);
                Ok(span.map(|(from, to)| to.since(from) - held.unwrap_or(0.0)))
            }
            Work::Formula(constant, ref terms) => {
                terms.iter().try_fold(Some(constant), |sum, &(column, weight)| {
                    let value = self.duration(row, column, Some(TimeUnit::Seconds))?;
                    Ok(sum.zip(value).map(|(sum, value)| sum + weight * value))
                })
            }
        }
    }

    /// A spreadsheet's last row, which would pass for one long job.
    #[inline]
    fn is_row_of_totals(&self, row: &Row, work: f64) -> bool {
        self.tally.jobs > 1
            && (work - self.tally.total_work).abs() <= 1e-6 * work
            && row.has_label_of_totals()
    }

    fn set(&mut self, job: &mut Job, field: Field, row: &Row, column: usize) -> Result<()> {
        let (cell, unit) = (row.cell(column), || self.layout.units.at(row, column));
        let value = match field.kind() {
            FieldKind::Text => FieldValue::Text(self.text(row, column)),
            _ if self.known(row, column)?.is_none() => return Ok(()),
            FieldKind::Time => {
                FieldValue::Number(time_at(&mut self.clock, self.layout, row, column)?.seconds)
            }
            FieldKind::Seconds => FieldValue::Number(self.seconds(row, column, unit()?)?),
            _ if let Some(Typed::Number(number)) = row.typed(column) => FieldValue::Number(number),
            FieldKind::Number | FieldKind::Count => FieldValue::Number(self.spelling.number(cell)?),
        };
        field.set(job, value).map_err(from_model)
    }

    fn blame_field(&self, error: ReadError, row: &Row, field: Field, column: usize) -> ReadError {
        let error = self.table.blame(error, row, column);
        if field.kind() == FieldKind::Time && self.clock.has_dates() && !is_stamp(row.cell(column))
        {
            let after =
                if field.name() == "due" { setting::due_after } else { setting::deadline_after };
            let unread = setting::column.to(format!("{}=none", field.name()));
            return error.advising(message!(
                "this column takes times, so for a span add {} and use {}",
                unread,
                after
            ));
        }
        if self.layout.is_own && field.kind() != FieldKind::Text {
            return error;
        }
        let unread = setting::column.to(format!("{}=none", field.name()));
        error.advising(message!("if the column means something else, add {}", unread))
    }

    #[cold]
    fn blame_model(&self, fault: ModelError, row: &Row) -> ReadError {
        let name = match fault {
            ModelError::OutOfRange { field, .. } | ModelError::Conflict { field, .. } => {
                field.name()
            }
            _ => "",
        };
        let error = from_model(fault);
        let optional = self.layout.optional.iter().find(|(field, _)| field.name() == name);
        match (name, &self.layout.work, optional) {
            (_, _, Some(&(field, column))) => self.blame_field(error, row, field, column),
            ("width", ..) => self
                .table
                .blame(error, row, self.layout.width_column().unwrap_or_default())
                .advising(not_a_width()),
            ("release", ..) => self.table.blame(error, row, self.layout.release),
            ("work", Work::Column(column) | Work::Between(_, column), _) => {
                self.table.blame(error, row, *column)
            }
            _ => error,
        }
    }
}

/// Whether the cell is what logs write for a time that never came: 0 or −1, as a number or as a date.
#[inline]
fn is_never(row: &Row, column: usize) -> bool {
    match (row.typed(column), row.cell(column)) {
        (Some(Typed::Number(time)), _) => time <= 0.0,
        (Some(Typed::Date { nanoseconds, .. }), _) => nanoseconds <= 0,
        (_, cell)
            if cell.starts_with(['0', '-'])
                && let Ok(time) = cell.replace(',', ".").parse::<f64>() =>
        {
            time <= 0.0
        }
        (_, cell) => {
            ["1970-01-01", "1969-12-31", "0001-01-01"].iter().any(|day| cell.starts_with(day))
        }
    }
}

fn not_a_width() -> Message {
    message!("if the column is no width, add {}", setting::serial)
}

#[inline(always)]
fn time_at(clock: &mut Clock, layout: &Layout, row: &Row, column: usize) -> Result<Time> {
    let unit = layout.units.at(row, column)?;
    match row.typed(column) {
        Some(value) => clock.typed_time(value, unit),
        None => clock.time(row.cell(column), unit),
    }
}
