//! What the first rows show of a table's times: a unit that is assumed or wrong, or dates without an hour.

use crate::Note;
use crate::setting;
use immstart_core::message;

use super::chooser::Work;
use super::layout::Layout;
use crate::TimeUnit;
use crate::calendar::UNIX_TIMES;
use crate::cell::{Clock, Notation, is_day};
use crate::error::ReadErrorKind::Ambiguous;
use crate::error::{Printable, Quoted, Result};
use crate::table::{Row, Table};

pub(super) struct Doubts<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub spelling: Notation,
}

impl Doubts<'_> {
    /// The option that gives the work in `column` this unit.
    fn work_in(&self, column: usize, unit: TimeUnit) -> immstart_core::Message {
        let name = &self.table.names[column].text;
        let source =
            if name.is_empty() { (column + 1).to_string() } else { Printable(name).to_string() };
        setting::column.to(format!("work={source}:{}", unit.symbol()))
    }

    fn is_assumed(&self, column: usize) -> bool {
        let first = self.table.known_cells(column).next();
        self.layout.units.is_assumed(column)
            && first.is_some_and(|cell| self.spelling.number(cell).is_ok())
    }

    /// Releases that would be far likelier in another unit than in seconds. Only under our own names are they read.
    pub(super) fn unlikely_unit(&self) -> Result<Option<Note>> {
        let (table, layout, column) = (self.table, self.layout, self.layout.release);
        let Some(first) = table.known_cells(column).next().filter(|_| self.is_assumed(column))
        else {
            return Ok(None);
        };
        let all_within = |range: std::ops::Range<f64>| {
            let is_within =
                |cell| self.spelling.number(cell).is_ok_and(|time| range.contains(&time));
            table.known_cells(column).all(is_within)
        };
        let unix = [(1e3, "ms"), (1e6, "us"), (1e9, "ns")]
            .into_iter()
            .find(|unit| all_within(unit.0 * UNIX_TIMES.start..unit.0 * UNIX_TIMES.end));
        // A spreadsheet's days, from 2009 to 2036.
        let has_fraction = || table.known_cells(column).any(|cell| cell.contains(['.', ',']));
        let is_serial = !layout.is_own && all_within(40_000.0..50_000.0) && has_fraction();
        let run_times = match layout.work {
            Work::Column(column) if layout.units.is_common(column) => message!(
                ". The unit holds for plain numbers in column {} too; if those are seconds, add {}",
                table.label(column),
                self.work_in(column, TimeUnit::Seconds)
            ),
            _ => "".into(),
        };
        let likely = match unix {
            Some((_, unit)) => message!("Unix time in {unit}; add {}", setting::time_unit.to(unit)),
            None if is_serial => message!(
                "a spreadsheet's number for a date; save the column as dates, or add {} if it is days",
                setting::time_unit.to("d")
            ),
            None => return Ok(None),
        };
        let doubt = message!(
            "{} looks like {}, or {} if it is seconds{}",
            Quoted(first),
            likely,
            setting::time_unit.to("s"),
            run_times
        );
        if layout.is_own {
            Ok(Some(Note::new("unit-in-doubt", doubt)))
        } else {
            Err(table.blame(Ambiguous.because(doubt), &table.sample[0], column))
        }
    }

    /// Refuses ends that are Unix times in a finer unit than the starts, which would make jobs of centuries.
    pub(super) fn require_one_unit(&self) -> Result<()> {
        let Work::Between(from, to) = self.layout.work else { return Ok(()) };
        let unit_of = |column| {
            let times =
                self.table.known_cells(column).filter_map(|cell| self.spelling.number(cell).ok());
            let latest = times.reduce(f64::max).filter(|_| self.is_assumed(column))?;
            TimeUnit::all().take(4).find(|unit| UNIX_TIMES.contains(&unit.to_seconds(latest)))
        };
        match unit_of(from).zip(unit_of(to)) {
            Some((start, end)) if start != end => Err(Ambiguous.because(message!(
                "column {} looks like Unix time in {}, unlike the starts; add {}",
                self.table.label(to),
                end.symbol(),
                setting::column.to(format!("end={}:{}", to + 1, end.symbol()))
            ))),
            _ => Ok(()),
        }
    }

    /// The column of work, and how many times longer the span from start to end is. That is the lower quartile, since
    /// waiting only adds to it.
    fn span_over_work(&self) -> Option<(usize, f64)> {
        let (layout, end) = (self.layout, self.layout.end?);
        let Work::Column(work) = layout.work else { return None };
        let mut clock = Clock::new(self.spelling);
        let ratio = |row: &Row| {
            let unit = |column| layout.units.at(row, column).ok();
            let mut time = |column| clock.time(row.cell(column), unit(column)?).ok();
            let span = time(end)?.since(time(layout.start.unwrap_or(layout.release))?);
            Some(span / self.spelling.duration(row.cell(work), unit(work)?).ok()?)
                .filter(|&ratio| ratio.is_finite() && ratio > 0.0)
        };
        let mut ratios: Vec<f64> = self.table.sample.iter().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        Some((work, *ratios.get(ratios.len() / 4)?))
    }

    /// Work that differs from end − start by just the factor between two units.
    pub(super) fn clashing_units(&self) -> Option<Note> {
        let (column, ratio) = self.span_over_work()?;
        let is_near = |factor: f64| (0.8..1.25).contains(&(ratio / factor));
        let factors = [
            (60.0, "sixtieth"),
            (1e3, "thousandth"),
            (3600.0, "3600th"),
            (1e6, "millionth"),
            (1e9, "billionth"),
        ];
        let size = factors.into_iter().find_map(|(factor, part)| {
            let less = is_near(factor).then(|| format!("a {part} of"));
            less.or_else(|| is_near(1.0 / factor).then(|| format!("{factor} times")))
        })?;
        let taken = self.layout.units.at(&self.table.sample[0], column).unwrap_or_default();
        let fits =
            |unit: &TimeUnit| is_near(unit.nanoseconds() as f64 / taken.nanoseconds() as f64);
        let if_work = TimeUnit::all().find(fits).map_or("".into(), |unit| {
            message!("if it is in {}, add {}; ", unit.symbol(), self.work_in(column, unit))
        });
        let from = if self.layout.start.is_some() { "start" } else { "release" };
        let message = message!(
            "the work in column {} is {size} end − {from}, so one of them is in another unit; {}if the times are, set {} and add {}",
            self.table.label(column),
            if_work,
            setting::time_unit,
            self.work_in(column, taken)
        );
        Some(Note::new("units-clash", message))
    }

    /// Says where seconds were assumed, and what came of it: the `span` of the releases and the `mean_work`.
    pub(super) fn assumed_unit(&self, span: f64, mean_work: f64) -> Option<Note> {
        let (release, label) = (self.layout.release, |column| self.table.label(column));
        let has_dates = !self.is_assumed(release);
        let is_shown = |_: &usize| {
            has_dates
                && self.span_over_work().is_some_and(|(_, ratio)| (0.8..1.25).contains(&ratio))
        };
        let work = match self.layout.work {
            Work::Column(column) => {
                Some(column).filter(|column| self.is_assumed(*column) && !is_shown(column))
            }
            _ => None,
        };
        let (span, mean_work) = (in_words(span), in_words(mean_work));
        let (columns, outcome) = match (has_dates, work) {
            (true, None) => return None,
            (true, Some(work)) => {
                (format!("column {}", label(work)), format!("the mean work is {mean_work}"))
            }
            (false, None) => {
                (format!("column {}", label(release)), format!("the releases span {span}"))
            }
            (false, Some(work)) => (
                format!("columns {} and {}", label(release), label(work)),
                format!("the releases span {span}, and the mean work is {mean_work}"),
            ),
        };
        let message = message!(
            "took {columns} as seconds, since the file gives no unit: {outcome}; {} sets another",
            setting::time_unit
        );
        Some(Note::new("unit-assumed", message))
    }

    pub(super) fn days_only(&self) -> Option<Note> {
        let mut releases = self.table.known_cells(self.layout.release).peekable();
        let (first, column) = (Quoted(releases.peek()?), self.table.label(self.layout.release));
        let remedy = if self.layout.is_slurm {
            "run sacct with SLURM_TIME_FORMAT=standard"
        } else {
            "export them with their times"
        };
        let message = format!(
            "the times in column {column}, such as {first}, have no hour, so every release is at midnight; {remedy}"
        );
        releases.all(is_day).then(|| Note::new("times-without-hour", message))
    }
}

/// `seconds` to three digits, and again in the largest unit that they fill twice.
fn in_words(seconds: f64) -> String {
    let rounded = |number: f64| format!("{number:.2e}").parse().unwrap_or(number);
    let in_unit = |unit: TimeUnit| seconds / unit.to_seconds(1.0);
    match [TimeUnit::Days, TimeUnit::Hours, TimeUnit::Minutes]
        .into_iter()
        .find(|&unit| in_unit(unit) >= 2.0)
    {
        Some(unit) => format!("{seconds:.0} s ({} {})", rounded(in_unit(unit)), unit.symbol()),
        None => format!("{} s", rounded(seconds)),
    }
}
