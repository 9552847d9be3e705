//! What is special about a table that comes from Slurm, by `sacct` or by way of a spreadsheet.

use crate::cell::{Clock, is_stamp};
use crate::table::{Name, Table};
use crate::{ReadOptions, TimeUnit};

/// Makes a dump that can be read for certain.
pub(super) const COMMAND: &str =
    "sacct --allocations --parsable2 --format JobID,Submit,Start,End,Elapsed,AllocCPUS,NNodes";

/// Whether the names are spelt as `sacct` spells them.
pub(crate) fn is_slurm_header(names: &[Name]) -> bool {
    let count = |known: &[&str]| {
        let is_known =
            |name: &&Name| known.iter().any(|known| name.key.eq_ignore_ascii_case(known));
        names.iter().filter(|name| !name.text.contains('_')).filter(is_known).count()
    };
    let times = count(&["Submit", "Eligible", "Start", "End", "Elapsed", "ElapsedRaw"]);
    let others =
        count(&["JobName", "State", "Partition", "AllocCPUS", "NCPUS", "NNodes", "ExitCode"]);
    let ids = count(&["JobID", "JobIDRaw"]);
    (ids > 0 && times + others >= 2)
        || (others > 0 && times >= 2 && count(&["Submit", "Elapsed", "ElapsedRaw"]) > 0)
}

/// `123`, an array's `123_4` or `123_[5-9]`, a part `123+0`, or a step of one of them.
pub(crate) fn is_slurm_id(cell: &str) -> bool {
    let job = cell.split_once('.').map_or(cell, |(job, _)| job);
    let rest = job.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_task = |task: &str| task.bytes().all(|byte| b"0123456789[]-,%:+".contains(&byte));
    rest.len() < job.len()
        && !cell.contains('\n')
        && (rest.is_empty() || rest.strip_prefix(['_', '+']).is_some_and(is_task))
}

/// Whether `column` has the steps that every batch job has, whatever it is called.
pub(super) fn has_steps(table: &Table, column: usize) -> bool {
    table
        .known_cells(column)
        .any(|id| is_step(id) && (id.ends_with(".batch") || id.ends_with(".extern")))
}

pub(super) fn is_step(id: &str) -> bool {
    id.contains('.') && is_slurm_id(id)
}

/// The column of job ids in a dump without a header: one that shows steps or tasks, or else the first.
pub(super) fn id_column(table: &Table) -> Option<usize> {
    let holds_ids = |&column: &usize| table.sample.iter().all(|row| is_slurm_id(row.cell(column)));
    let has_tasks = |column| table.known_cells(column).any(|id| id.contains(['_', '+']));
    let is_telling = |&column: &usize| has_steps(table, column) || has_tasks(column);
    let columns = 0..table.names.len();
    columns.clone().filter(holds_ids).find(is_telling).or(columns.take(1).find(holds_ids))
}

/// What the columns of a dump without a header seem to be.
pub(super) struct Guess {
    pub submit: usize,
    pub start: usize,
    pub elapsed: usize,
}

/// Finds a duration that is nearly always the span between two dates. The earliest date is then the submit time.
pub(super) fn guess(table: &Table) -> Option<Guess> {
    let rows = &table.sample[..table.sample.len().min(200)];
    let spelling = table.spelling(&ReadOptions::new(), &[]);
    let mut clock = Clock::new(spelling);
    let (mut dates, mut durations) = (Vec::new(), Vec::new());
    for column in 0..table.names.len().min(150) {
        let cells = rows.iter().map(|row| row.cell(column));
        if cells.clone().any(is_stamp) {
            let time = |cell| is_stamp(cell).then(|| clock.time(cell, TimeUnit::Seconds).ok())?;
            dates.push((
                column,
                cells.map(time).map(|time| Some(time?.seconds)).collect::<Vec<_>>(),
            ));
        } else {
            let seconds = |cell| spelling.duration(cell, TimeUnit::Seconds).ok();
            durations.push((column, cells.map(seconds).collect::<Vec<_>>()));
        }
    }
    dates.truncate(6);
    let mut best = (rows.len() / 2, None);
    for ((start, starts), (_, ends)) in dates.iter().flat_map(|a| dates.iter().map(move |b| (a, b)))
    {
        let spans: Vec<_> =
            starts.iter().zip(ends).map(|(start, end)| Some((*end)? - (*start)?)).collect();
        for (elapsed, seconds) in
            durations.iter().filter(|_| spans.iter().flatten().any(|&span| span > 0.0))
        {
            let matches = spans.iter().zip(seconds).filter(|(a, b)| a.is_some() && a == b).count();
            if matches > best.0 {
                best = (matches, Some((*start, *elapsed)));
            }
        }
    }
    let (start, elapsed) = best.1?;
    let is_earliest = |times: &[Option<f64>]| {
        let is_after =
            |(time, other): (&Option<f64>, &Option<f64>)| other.is_some() && time > other;
        dates.iter().all(|(_, others)| !times.iter().zip(others).any(is_after))
    };
    let submit = dates.iter().find(|(_, times)| is_earliest(times)).map_or(start, |date| date.0);
    Some(Guess { submit, start, elapsed })
}
