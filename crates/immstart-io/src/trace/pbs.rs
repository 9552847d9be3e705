//! The accounting log of PBS Professional, OpenPBS and Torque: lines of `date;event;id;name=value name=value …`.

use std::collections::BTreeSet;

use super::{Collector, tabular};
use crate::ReadOptions;
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted};
use crate::input::Text;
use crate::table::{Name, Row, Rows};

const ID: usize = 0;
const START: usize = 2;
const END: usize = 3;
const WALLTIME: usize = 4;
const CPUS: usize = 5;
const GPUS: usize = 6;
const NODES: usize = 7;

/// The attributes that become columns, each with what it means.
const COLUMNS: &[(&str, &str)] = &[
    ("id", "id"),
    ("ctime", "submit"),
    ("start", "start"),
    ("end", "end"),
    ("resources_used.walltime", "elapsed"),
    ("Resource_List.ncpus", "ncpus"),
    ("Resource_List.ngpus", "ngpus"),
    ("Resource_List.nodect", "nnodes"),
    ("qtime", "qtime"),
    ("etime", "etime"),
    ("user", "user"),
    ("group", "group"),
    ("account", "account"),
    ("project", "project"),
    ("queue", "queue"),
    ("jobname", "jobname"),
    ("Exit_status", "exitstatus"),
];

/// The event, the job's id and its attributes.
fn record(line: &str) -> Option<[&str; 3]> {
    let mut parts = line.trim().splitn(4, ';');
    let (date, event, id) = (parts.next()?, parts.next()?, parts.next()?);
    (date.contains('/') && event.len() == 1).then_some([event, id, parts.next()?])
}

pub(super) fn detect(start: &str) -> bool {
    start
        .split(['\n', '\r'])
        .take(400)
        .filter_map(record)
        .any(|[.., attributes]| attributes.contains(" ctime="))
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let names = COLUMNS.iter().map(|(name, meaning)| Name::meaning(name, meaning)).collect();
    let mut ends = Ends { text, others: 0 };
    tabular::read_log(names, &mut ends, options, collector)?;
    if ends.others > 0 {
        collector.note(
            "events-passed-over",
            format!(
                "passed over {} of other events than a job's end",
                counted(ends.others, "record")
            ),
        );
    }
    Ok(())
}

/// The records that say that a job has ended.
struct Ends<'a, 'b> {
    text: &'a mut Text<'b>,
    others: usize,
}

impl Rows for Ends<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, number)) = self.text.next_line()? {
            match record(line) {
                // An array as a whole, `12[]`, ends after its tasks, and is no further job.
                Some(["E", id, attributes]) if !id.contains("[]") => {
                    row.start(number);
                    fill(row, id, attributes);
                    return Ok(true);
                }
                Some(_) => self.others += 1,
                None if line.trim().is_empty() || line.starts_with('#') => {}
                None => {
                    let fault = "the line is no record of the form date;event;id;attributes; complete or remove it";
                    return Err(Malformed.because(fault).at_line(number));
                }
            }
        }
        Ok(false)
    }
}

fn fill(row: &mut Row, id: &str, attributes: &str) {
    row.set(ID, id);
    // Torque may leave `ncpus` at 1 and `ngpus` out, and says elsewhere what the job asked for or got.
    let (mut cpus, mut gpus, mut nodes) = (Vec::new(), Vec::new(), None);
    let words = || attributes.split_ascii_whitespace();
    for (name, value) in words().filter_map(|pair| pair.split_once('=')) {
        match name {
            "total_execution_slots" | "Resource_List.procs" | "Resource_List.ncpus" => {
                cpus.push(count(value))
            }
            "Resource_List.gpus" | "Resource_List.ngpus" => gpus.push(count(value)),
            "Resource_List.nodes" => {
                cpus.push(requested(value.split('+'), "ppn=", 1.0));
                gpus.push(requested(value.split('+'), "gpus=", 0.0));
            }
            "exec_gpus" => gpus.push(allocated(value)),
            "exec_host" => {
                cpus.push(allocated(value));
                let hosts = value.split('+').filter_map(|part| part.split('/').next());
                nodes = Some(BTreeSet::from_iter(hosts).len());
            }
            _ => {}
        }
        if let Some(column) = COLUMNS.iter().position(|column| column.0 == name) {
            row.set(column, value.trim_matches('"'));
        }
    }
    let tasks = || words().filter_map(|word| word.strip_prefix("tasks="));
    cpus.push(requested(tasks(), "lprocs=", 1.0));
    gpus.push(requested(tasks(), "gpus=", 0.0));
    for (column, counts) in [(CPUS, cpus), (GPUS, gpus)] {
        row.set(column, &counts.into_iter().fold(0.0, f64::max).to_string());
    }
    if let Some(nodes) = nodes {
        row.set(NODES, &nodes.to_string());
    }
    // A job that never ran has no start, or a start of 0.
    if let ("", Ok(start @ 1..), Ok(end)) =
        (row.cell(WALLTIME), row.cell(START).parse::<u32>(), row.cell(END).parse::<u32>())
    {
        row.set(WALLTIME, &end.saturating_sub(start).to_string());
    }
}

/// A node's name in place of a count means one.
fn count(text: &str) -> f64 {
    text.parse::<u32>().map_or(1.0, f64::from)
}

/// How much of a `resource` the `parts` of a request such as `2:ppn=8+bigmem:ppn=4` come to.
fn requested<'a>(parts: impl Iterator<Item = &'a str>, resource: &str, otherwise: f64) -> f64 {
    let amount = |part: &str| {
        let each = part.split(':').find_map(|it| it.strip_prefix(resource));
        part.split(':').next().map_or(1.0, count) * each.map_or(otherwise, count)
    };
    parts.map(amount).fold(0.0, |sum, amount| sum + amount)
}

/// The processors or GPUs in a list such as `a/0+a/1`, `a/0-3,8+b/0-3` or `a/0*8`.
fn allocated(list: &str) -> f64 {
    let size = |range: &str| match (range.split_once('-'), range.split_once('*')) {
        (Some((first, last)), _) => count(last) - count(first) + 1.0,
        (_, Some((_, size))) => count(size),
        _ => 1.0,
    };
    let ranges = list.split('+').map(|part| part.split_once('/').map_or("", |place| place.1));
    ranges.flat_map(|ranges| ranges.split(',')).map(size).sum()
}
