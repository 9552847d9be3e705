//! Grid Engine's accounting file: a line for each job that ended, with fields between colons or, from version 9, in JSON.

use serde_json::Value;

use super::{Collector, tabular};
use crate::ReadOptions;
use crate::document::{Outline, json_error};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Row, Rows};

const NUMBER: usize = 5;
const SUBMITTED: usize = 8;
const START: usize = 9;
const END: usize = 10;
const WALLCLOCK: usize = 13;
const TASK: usize = 35;
const PARALLEL_TASK: usize = 41;

/// The fields as accounting(5) names them, up to the last that is of use.
const FIELDS: &str = "qname hostname group owner job_name job_number account priority submission_time start_time \
    end_time failed exit_status ru_wallclock ru_utime ru_stime ru_maxrss ru_ixrss ru_ismrss ru_idrss ru_isrss ru_minflt \
    ru_majflt ru_nswap ru_inblock ru_oublock ru_msgsnd ru_msgrcv ru_nsignals ru_nvcsw ru_nivcsw project department \
    granted_pe slots task_number";

fn is_record(line: &str) -> bool {
    line.trim().len() > 1 && !line.starts_with('#')
}

/// Enough of them to get past jobs that failed to start, which have no times.
fn first_records(start: &str) -> impl Iterator<Item = &str> {
    start.split(['\n', '\r']).filter(|line| is_record(line)).take(400)
}

fn is_number(field: &str) -> bool {
    field.trim().parse::<f64>().is_ok()
}

fn is_json(start: &str) -> bool {
    let first = first_records(start).next().and_then(Outline::of_json);
    first.is_some_and(|record| ["job_number", "qname", "usage"].iter().all(|name| record.has(name)))
}

pub(super) fn detect(start: &str) -> bool {
    let has_times = |line: &str| {
        let fields: Vec<&str> = line.split(':').take(WALLCLOCK + 1).collect();
        let has_number = |field: usize| fields.get(field).is_some_and(|field| is_number(field));
        // Other numbers between colons are clock times, which are short.
        has_number(NUMBER)
            && (SUBMITTED..=WALLCLOCK).all(has_number)
            && (SUBMITTED..=END).any(|field| fields[field].len() > 8)
    };
    is_json(start) || first_records(start).any(has_times)
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    // Univa's versions write their times in milliseconds, and JSON has microseconds. Run times are always seconds.
    let is_large = |line: &str| line.split(':').nth(SUBMITTED).is_some_and(|time| time.len() > 11);
    let (unit, fill): (_, Fill) = match text.loaded() {
        start if is_json(start) => ("us", fill_from_json),
        start if first_records(start).any(is_large) => ("ms", fill_from_fields),
        _ => ("", fill_from_fields),
    };
    let name = |(field, name)| match field {
        // A job that was tried twice has its number twice, which is an id all the same.
        NUMBER => Name::meaning(name, "jobid"),
        SUBMITTED..=END => Name::meaning(name, &format!("{name} {unit}")),
        WALLCLOCK => Name::meaning(name, "elapsed"),
        _ => Name::new(name),
    };
    let mut jobs = AccountingLines { text, fill, parallel_tasks: 0 };
    tabular::read_log(
        FIELDS.split(' ').enumerate().map(name).collect(),
        &mut jobs,
        options,
        collector,
    )?;
    (0..jobs.parallel_tasks).for_each(|_| collector.skip_line("task of a parallel job"));
    Ok(())
}

/// What a line is the account of. A parallel job's own line covers its tasks.
#[derive(PartialEq)]
enum Subject {
    Job,
    ParallelTask,
}

/// Puts a line's [`FIELDS`] into a row.
type Fill = fn(&mut Row, &str) -> Result<Subject>;

fn fill_from_fields(row: &mut Row, line: &str) -> Result<Subject> {
    row.text.push_str(line);
    row.split(":")?;
    if row.cells.len() <= WALLCLOCK {
        let fields = counted(row.cells.len(), "field");
        return Err(
            Malformed.because(format!("the record has only {fields}; complete or remove the line"))
        );
    }
    // Colons in the category push the task's id, such as `1.node7`, further on. A number always comes before it.
    let is_id = |id: &str| {
        id == "NONE" || (!is_number(id) && id.split_once('.').is_some_and(|id| is_number(id.0)))
    };
    let id = (PARALLEL_TASK..row.cells.len())
        .find(|&at| is_id(row.cell(at)) && is_number(row.cell(at - 1)));
    let ran_unsubmitted = row.cell(SUBMITTED) == "0" && row.cell(START) != "0";
    let is_task = ran_unsubmitted || id.is_some_and(|at| row.cell(at) != "NONE");
    Ok(if is_task { Subject::ParallelTask } else { Subject::Job })
}

fn fill_from_json(row: &mut Row, line: &str) -> Result<Subject> {
    let record: Value = serde_json::from_str(line).map_err(|error| json_error(error, row.line))?;
    for (column, name) in FIELDS.split(' ').enumerate() {
        match record.get(name).unwrap_or(&record["usage"]["rusage"][name]) {
            Value::String(text) => row.set(column, text),
            Value::Number(number) => row.set(column, &number.to_string()),
            _ => row.set(column, ""),
        }
    }
    Ok(match record["pe_taskid"].as_str() {
        None | Some("" | "NONE") => Subject::Job,
        Some(_) => Subject::ParallelTask,
    })
}

struct AccountingLines<'a, 'b> {
    text: &'a mut Text<'b>,
    fill: Fill,
    parallel_tasks: usize,
}

impl Rows for AccountingLines<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            if !is_record(line) {
                continue;
            }
            row.start(number);
            if (self.fill)(row, line).map_err(|error| error.at_line(number))?
                == Subject::ParallelTask
            {
                self.parallel_tasks += 1;
                continue;
            }
            if row.cell(TASK).parse::<u64>().is_ok_and(|task| task > 0) {
                row.set(NUMBER, &format!("{}.{}", row.cell(NUMBER), row.cell(TASK)));
            }
            return Ok(true);
        }
        Ok(false)
    }
}
