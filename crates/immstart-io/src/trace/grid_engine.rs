//! Grid Engine's accounting file: a line for each job that ended, with fields between colons.

use super::{Collector, tabular};
use crate::ReadOptions;
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Row, Rows};

const NUMBER: usize = 5;
const SUBMITTED: usize = 8;
const END: usize = 10;
const WALLCLOCK: usize = 13;
const TASK: usize = 35;
const PARALLEL_TASK: usize = 41;

/// The fields as accounting(5) names them, up to the last that is of use.
const FIELDS: &str = "qname hostname group owner job_name job_number account priority submission_time start_time \
    end_time failed exit_status ru_wallclock ru_utime ru_stime ru_maxrss ru_ixrss ru_ismrss ru_idrss ru_isrss ru_minflt \
    ru_majflt ru_nswap ru_inblock ru_oublock ru_msgsnd ru_msgrcv ru_nsignals ru_nvcsw ru_nivcsw project department \
    granted_pe slots";

fn is_record(line: &str) -> bool {
    line.trim().len() > 1 && !line.starts_with('#')
}

pub(super) fn detect(start: &str) -> bool {
    let first = start.split(['\n', '\r']).find(|line| is_record(line)).unwrap_or("");
    let fields: Vec<&str> = first.split(':').take(WALLCLOCK + 1).collect();
    let is_number =
        |field: usize| fields.get(field).is_some_and(|field| field.trim().parse::<f64>().is_ok());
    // Other numbers between colons are clock times, which are short.
    is_number(NUMBER)
        && (SUBMITTED..=WALLCLOCK).all(is_number)
        && (SUBMITTED..=END).any(|field| fields[field].len() > 8)
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    // Univa's versions write their times in milliseconds, and their run times still in seconds.
    let is_large = |line: &str| line.split(':').nth(SUBMITTED).is_some_and(|time| time.len() > 11);
    let unit =
        if text.loaded().split(['\n', '\r']).filter(|line| is_record(line)).take(100).any(is_large)
        {
            " ms"
        } else {
            ""
        };
    let name = |(field, name)| match field {
        SUBMITTED..=END => Name::meaning(name, &format!("{name}{unit}")),
        WALLCLOCK => Name::meaning(name, "elapsed"),
        _ => Name::new(name),
    };
    let mut jobs = Records { text, parallel_tasks: 0 };
    tabular::read_log(
        FIELDS.split(' ').enumerate().map(name).collect(),
        &mut jobs,
        options,
        collector,
    )?;
    (0..jobs.parallel_tasks).for_each(|_| collector.skip_line("task of a parallel job"));
    Ok(())
}

struct Records<'a, 'b> {
    text: &'a mut Text<'b>,
    parallel_tasks: usize,
}

impl Rows for Records<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            if !is_record(line) {
                continue;
            }
            row.start(number);
            row.text.push_str(line);
            row.split(":").map_err(|error| error.at_line(number))?;
            if row.cells.len() <= WALLCLOCK {
                let fields = counted(row.cells.len(), "field");
                return Err(Malformed
                    .because(format!("the record has only {fields}; complete or remove the line"))
                    .at_line(number));
            }
            // A parallel job's own line covers its tasks, which have no submit time, or an id such as `1.node7`.
            let task_host = row.cell(PARALLEL_TASK).split_once('.').map(|id| id.1);
            if row.cell(SUBMITTED) == "0"
                || task_host.is_some_and(|host| host.starts_with(char::is_alphabetic))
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
