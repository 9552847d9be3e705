//! The accounting log of PBS Professional, OpenPBS and Torque: lines of `date;event;id;name=value name=value …`.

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
    let mut on_nodes = None;
    for (name, value) in attributes.split_ascii_whitespace().filter_map(|pair| pair.split_once('='))
    {
        match COLUMNS.iter().position(|column| column.0 == name) {
            Some(column) => row.set(column, value.trim_matches('"')),
            None if name == "Resource_List.nodes" => on_nodes = Some(cpus_on(value)),
            None => {}
        }
    }
    // Torque counts processors by the node, and may leave `ncpus` at 1.
    if let Some(cpus) = on_nodes.filter(|&cpus| cpus > row.cell(CPUS).parse().unwrap_or(0.0)) {
        row.set(CPUS, &cpus.to_string());
    }
    // A job that never ran has no start, or a start of 0.
    if let ("", Ok(start @ 1..), Ok(end)) =
        (row.cell(WALLTIME), row.cell(START).parse::<u32>(), row.cell(END).parse::<u32>())
    {
        row.set(WALLTIME, &end.saturating_sub(start).to_string());
    }
}

/// The processors in a request such as `2:ppn=8+bigmem:ppn=4`.
fn cpus_on(nodes: &str) -> f64 {
    let number =
        |text: Option<&str>| f64::from(text.and_then(|text| text.parse::<u32>().ok()).unwrap_or(1));
    let cpus = |part: &str| {
        number(part.split(':').next())
            * number(part.split(':').find_map(|it| it.strip_prefix("ppn=")))
    };
    nodes.split('+').map(cpus).sum()
}
