//! A schedule's load, energy, money and carbon, period by period.

use crate::setting;
use std::io::{self, Write};
use std::str::FromStr;

use immstart_core::{Jobs, ModelError, Solution, message};
use immstart_results::Period;
use jiff::ToSpan;
use serde::Serialize;

use super::{Annotations, Content, Document, Streamed, tree};
use crate::calendar::origin_of;
use crate::error::Quoted;
use crate::table::output::{Cell, Quoting, Sheet};
use crate::{Date, OptionError, Zone, limits, seconds_in};

/// How long the periods of a [`Timeline`] are: `"15min".parse()`, `"day".parse()` or `"month".parse()`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Every {
    /// So many seconds, counted from midnight of the first day, or from time 0 if the jobs have no dates.
    Seconds(f64),
    /// From midnight to midnight.
    Day,
    /// A month of the calendar.
    Month,
}

/// An hour.
impl Default for Every {
    fn default() -> Self {
        Self::Seconds(3600.0)
    }
}

impl FromStr for Every {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match &*text.trim().to_ascii_lowercase() {
            "hour" => Ok(Self::default()),
            "day" => Ok(Self::Day),
            "month" => Ok(Self::Month),
            _ => seconds_in(text).filter(|&seconds| seconds > 0.0).map(Self::Seconds).ok_or_else(
                || {
                    OptionError(format!(
                        "{} is no period; use hour, day, month or a positive time such as 15min",
                        Quoted(text)
                    ))
                },
            ),
        }
    }
}

impl Every {
    /// The times at which a period starts, from at most the first release of `jobs` until `end`.
    ///
    /// # Errors
    /// If they are too many, or are months and the jobs have no dates.
    pub fn cuts(self, jobs: &Jobs, end: f64, zone: &Zone) -> Result<Vec<f64>, ModelError> {
        let (first, origin) = (jobs.start(), origin_of(jobs));
        let day = origin
            .and_then(|origin| Date::of_unix_time(origin + first))
            .map(|date| zone.rules.to_datetime(date.instant).date());
        let midnight = |day: jiff::civil::Date| {
            Some(Date::at(zone.rules.to_timestamp(day.into()).ok()?).unix_time() - origin?)
        };
        let evenly = |length: f64| {
            let zero = day.and_then(midnight).unwrap_or(0.0);
            let passed = ((first - zero) / length).floor();
            (0..).map(move |nth| zero + (passed + f64::from(nth)) * length)
        };
        let cuts: Box<dyn Iterator<Item = f64>> = match (self, day) {
            (Self::Seconds(length), _) => Box::new(evenly(length)),
            (Self::Day, None) => Box::new(evenly(86_400.0)),
            (Self::Day, Some(day)) => Box::new(day.series(1.day()).map_while(midnight)),
            (Self::Month, Some(day)) => {
                Box::new(day.first_of_month().series(1.month()).map_while(midnight))
            }
            (Self::Month, None) => {
                let fault = message!(
                    "{} needs dates, and the trace has none; add {}",
                    setting::every.to("month"),
                    setting::trace_start.to("DATE")
                );
                return Err(ModelError::conflict(setting::every, fault));
            }
        };
        let cuts: Vec<f64> = cuts.take_while(|&cut| cut < end).take(limits::PERIODS + 1).collect();
        if cuts.len() > limits::PERIODS {
            let fault = message!(
                "the timeline would have more rows than the limit of {}; give a longer {}",
                limits::PERIODS,
                setting::every
            );
            return Err(ModelError::conflict(setting::every, fault));
        }
        Ok(cuts)
    }
}

/// A solution's [periods](Period::all_of) in the calendar. As a [`Document`] it has a row for each.
///
/// ```
/// use immstart_io::model::{Certificate, Run, Schedule, check};
/// use immstart_io::{Every, ReadOptions, Source, Timeline, Zone};
///
/// let log = Source::new("log", &b"submit,duration\n2025-01-31 23:00,3h\n"[..]);
/// let problem = ReadOptions::new().read(log)?.instance.problem_on(1)?;
/// let solution = check::certify(&problem, Schedule::new([Some(Run::new(0, 10_800.0))]), Certificate::prices(vec![]))?;
/// let months = Timeline::of(&solution, Every::Month, &Zone::default())?;
/// assert!(months.periods().iter().map(|month| month.energy).eq([3600.0, 7200.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Timeline {
    periods: Vec<Period>,
    origin: Option<f64>,
    zone: Zone,
}

impl Timeline {
    /// The timeline of `solution`, whose days begin in `zone`. The first and the last period may be partial.
    ///
    /// # Errors
    /// If there would be more than [`limits::PERIODS`], or they are months and the jobs have no dates.
    pub fn of(solution: &Solution, every: Every, zone: &Zone) -> Result<Self, ModelError> {
        let jobs = solution.problem().jobs();
        let periods = Period::all_of(solution, every.cuts(jobs, solution.span().1, zone)?);
        Ok(Self { periods, origin: origin_of(jobs), zone: zone.clone() })
    }

    /// Its periods, with times on the jobs' clock.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    fn rows(&self) -> impl Iterator<Item = PeriodRow> {
        let time =
            |time: f64| match self.origin.and_then(|origin| Date::of_unix_time(origin + time)) {
                None => PeriodEdge::Seconds(time),
                Some(date) if self.zone == Zone::default() => PeriodEdge::Date(date.to_string()),
                Some(Date { instant: date, .. }) => PeriodEdge::Date(
                    date.display_with_offset(self.zone.rules.to_offset(date)).to_string(),
                ),
            };
        self.periods.iter().map(
            move |&Period { from, to, busy, on, energy, money, carbon_kg, .. }| PeriodRow {
                from: time(from),
                to: time(to),
                busy,
                on,
                energy,
                money,
                carbon_kg,
            },
        )
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum PeriodEdge {
    Seconds(f64),
    Date(String),
}

#[derive(Serialize)]
struct PeriodRow {
    from: PeriodEdge,
    to: PeriodEdge,
    busy: f64,
    on: f64,
    energy: f64,
    money: Option<f64>,
    carbon_kg: Option<f64>,
}

impl Document for Timeline {}

impl Content for Timeline {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        tree!("timeline", { periods: Streamed(|| self.rows()) })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut sheet = Sheet::new(out, Quoting::Needed);
        sheet.row(["from", "to", "busy", "on", "energy", "money", "carbon_kg"].map(Cell::Text))?;
        for row in self.rows() {
            let [from, to] = [&row.from, &row.to].map(|time| match time {
                PeriodEdge::Seconds(seconds) => Cell::Number(*seconds),
                PeriodEdge::Date(date) => Cell::Text(date),
            });
            sheet.row([
                from,
                to,
                row.busy.into(),
                row.on.into(),
                row.energy.into(),
                row.money.into(),
                row.carbon_kg.into(),
            ])?;
        }
        sheet.finish()
    }
}
