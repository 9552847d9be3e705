//! A user's own schedule, to score against the optimum.

use std::borrow::Cow;
use std::collections::HashMap;

use immstart_core::{Jobs, Run, Schedule};

use crate::cell::{Notation, is_unknown};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Quoted, Result, counted};
use crate::table::output::unguarded;
use crate::table::{Name, Row, Table, read_delimited};
use crate::{ReadError, ReadOptions, Source};

/// How long someone ran each job, and perhaps where. Nothing says that it is feasible.
#[derive(Debug, Clone, PartialEq)]
pub struct UserSchedule {
    durations: Vec<Option<f64>>,
    machines: Vec<Option<u32>>,
}

impl UserSchedule {
    /// Each job's duration, in the jobs' order; `None` if it is rejected.
    pub fn durations(&self) -> &[Option<f64>] {
        &self.durations
    }

    /// The whole schedule, if the file names a machine for every job that runs.
    pub fn schedule(&self) -> Option<Schedule> {
        let runs = self.durations.iter().zip(&self.machines).map(|pair| match pair {
            (Some(duration), machine) => machine.map(|on| Some(Run::new(on as usize, *duration))),
            (None, _) => Some(None),
        });
        runs.collect::<Option<Vec<_>>>().map(Schedule::new)
    }
}

const ID: &[&str] = &["id", "jobid", "job"];
const SPEED: &[&str] = &["speed"];
const DURATION: &[&str] = &["duration"];
const REJECTED: &[&str] = &["rejected"];
const MACHINE: &[&str] = &["machine"];

impl ReadOptions {
    /// Reads a schedule for `jobs` from CSV with the columns `id`; `speed` or `duration`; and optionally `rejected`
    /// and `machine`. A solution that was saved as CSV is one. Of the options, only the decimal mark applies.
    ///
    /// ```
    /// use immstart_io::model::{Job, Jobs};
    /// use immstart_io::{ReadOptions, Source};
    ///
    /// let jobs = Jobs::new([Job::new(0.0, 6.0).with_id("a"), Job::new(1.0, 6.0).with_id("b")])?;
    /// let schedule = ReadOptions::new().read_schedule(Source::new("mine", &b"id,speed\nb,2\na,0.5\n"[..]), &jobs)?;
    /// assert_eq!(schedule.durations(), [Some(12.0), Some(3.0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, has a bad value, or an id is missing, unknown or repeated.
    pub fn read_schedule<'a>(
        &self,
        source: impl Into<Source<'a>>,
        jobs: &Jobs,
    ) -> Result<UserSchedule, ReadError> {
        source.into().read(|text| {
            let is_known = |name: &Name| {
                [ID, SPEED, DURATION, REJECTED, MACHINE].concat().contains(&&*name.stem)
            };
            let (table, mut rest) = read_delimited(text, &is_known)?;
            let columns = ScheduleColumns::of(&table, self)?;
            let mut unplaced = Unplaced::new(jobs);
            let mut schedule = UserSchedule {
                durations: vec![None; jobs.len()],
                machines: vec![None; jobs.len()],
            };
            table.for_each_row(&mut rest, |row| {
                let id = unguarded(row.verbatim(columns.id));
                let index =
                    unplaced.take(id).map_err(|error| table.blame(error, row, columns.id))?;
                schedule.durations[index] = columns.duration(row, jobs.works()[index])?;
                schedule.machines[index] = columns.machine(row)?;
                Ok(())
            })?;
            unplaced.require_none().map(|()| schedule)
        })
    }
}

struct ScheduleColumns<'a> {
    table: &'a Table,
    spelling: Notation,
    id: usize,
    speed: Option<usize>,
    duration: Option<usize>,
    rejected: Option<usize>,
    machine: Option<usize>,
}

impl<'a> ScheduleColumns<'a> {
    fn of(table: &'a Table, options: &ReadOptions) -> Result<Self> {
        let find = |names: &[&str]| {
            names.iter().find_map(|known| table.names.iter().position(|name| name.stem == *known))
        };
        let (speed, duration) = (find(SPEED), find(DURATION));
        let id = find(ID).filter(|_| speed.or(duration).is_some()).ok_or_else(|| {
            Ambiguous.because(format!(
                "a schedule needs the columns id, and speed or duration; {}",
                table.listing()
            ))
        })?;
        let spelling =
            table.spelling(options, &speed.into_iter().chain(duration).collect::<Vec<_>>());
        Ok(Self {
            table,
            spelling,
            id,
            speed,
            duration,
            rejected: find(REJECTED),
            machine: find(MACHINE),
        })
    }

    /// Parses the cell in `column`, if there is such a column and the cell is not empty.
    fn parse<T>(
        &self,
        row: &Row,
        column: Option<usize>,
        parse: impl Fn(&str, &Name) -> Result<T>,
    ) -> Result<Option<T>> {
        let column = column.filter(|&column| !row.cell(column).is_empty());
        let parse = |at| {
            parse(row.cell(at), &self.table.names[at])
                .map_err(|error| self.table.blame(error, row, at))
        };
        column.map(parse).transpose()
    }

    fn duration(&self, row: &Row, work: f64) -> Result<Option<f64>> {
        if self.parse(row, self.rejected, |cell, _| truth(cell))? == Some(true) {
            return Ok(None);
        }
        let positive = |number: f64| match number {
            1e-150..=1e150 => Ok(number),
            _ => Err(Value.because(format!(
                "{number} is not positive; to turn a job away, use the column rejected"
            ))),
        };
        let speed = self.parse(row, self.speed, |cell, _| positive(self.spelling.number(cell)?))?;
        let duration = self.parse(row, self.duration, |cell, name| {
            positive(self.spelling.duration(cell, name.unit.unwrap_or_default())?)
        })?;
        let fault = match (speed.map(|speed| work / speed), duration) {
            (Some(by_speed), Some(duration)) if (by_speed / duration - 1.0).abs() > 0.02 => {
                format!(
                    "the speed gives a duration of {by_speed}, but the row says {duration}; keep only the column that is right"
                )
            }
            (None, None) => {
                "the job has no speed or duration; give one, or write true in the column rejected"
                    .into()
            }
            (by_speed, duration) => return Ok(duration.or(by_speed)),
        };
        Err(Value.because(fault).at_line(row.line))
    }

    /// Machines that have names and no numbers are left to the caller to assign.
    fn machine(&self, row: &Row) -> Result<Option<u32>> {
        Ok(self.parse(row, self.machine, |cell, _| Ok(cell.parse().ok()))?.flatten())
    }
}

fn truth(cell: &str) -> Result<bool> {
    match cell.to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "x" | "1" | "1.0" => Ok(true),
        "false" | "no" | "n" | "f" | "0" | "0.0" => Ok(false),
        // Spreadsheets save truth values in their own language.
        "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" => Ok(true),
        "falsch" | "faux" | "falso" | "onwaar" => Ok(false),
        _ if is_unknown(cell) => Ok(false),
        _ => Err(Value
            .because(format!("{} is neither true nor false; write one of those", Quoted(cell)))),
    }
}

/// The jobs that no row has named yet. Jobs that share an id are taken in order.
struct Unplaced<'a> {
    jobs: &'a Jobs,
    first_with_id: HashMap<Cow<'a, str>, Option<usize>>,
    next_with_id: Vec<Option<usize>>,
}

impl<'a> Unplaced<'a> {
    fn new(jobs: &'a Jobs) -> Self {
        let mut first_with_id = HashMap::with_capacity(jobs.len());
        let mut next_with_id = vec![None; jobs.len()];
        for index in (0..jobs.len()).rev() {
            next_with_id[index] = first_with_id.insert(jobs.id(index), Some(index)).flatten();
        }
        Self { jobs, first_with_id, next_with_id }
    }

    fn take(&mut self, id: &str) -> Result<usize> {
        let shown = Quoted(id);
        let first = self.first_with_id.get_mut(id).ok_or_else(|| {
            Value.because(format!(
                "there is no job {shown}; use the instance's ids, such as {}",
                Quoted(&self.jobs.id(0))
            ))
        })?;
        let index = first.ok_or_else(|| {
            Value.because(format!("job {shown} is repeated; keep one row for each job"))
        })?;
        *first = self.next_with_id[index];
        Ok(index)
    }

    fn require_none(&self) -> Result<()> {
        let firsts = self.first_with_id.values().flatten().copied();
        let Some(first) = firsts.clone().min() else { return Ok(()) };
        let count = firsts
            .flat_map(|first| std::iter::successors(Some(first), |&at| self.next_with_id[at]))
            .count();
        Err(Value.because(format!(
            "job {} is missing ({} in all); give a row for every job, rejected or not",
            Quoted(&self.jobs.id(first)),
            counted(count, "job")
        )))
    }
}
