//! The Standard Workload Format of the Parallel Workloads Archive.

use std::collections::HashMap;

use immstart_core::{Job, Jobs};

use super::Collector;
use super::collect::{UNKNOWN_RELEASE, UNKNOWN_RUN_TIME};
use super::window::{Belonging, Selection};
use crate::cell::{self, Notation};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Result, counted, from_model};
use crate::input::Text;
use crate::{DecimalMark, ReadOptions, Release, Widths};

const FIELDS: usize = 18;
const NUMBER: usize = 0;
const SUBMIT: usize = 1;
const WAIT: usize = 2;
const RUN_TIME: usize = 3;
const PROCESSORS: usize = 4;
const REQUESTED_PROCESSORS: usize = 7;
const STATUS: usize = 10;

const COUNTS: &[(&[&str], usize)] =
    &[(&["allocated", "5"], PROCESSORS), (&["requested", "8"], REQUESTED_PROCESSORS)];
const CLASSES: &[(&[&str], usize)] = &[
    (&["status", "11"], STATUS),
    (&["user", "12"], 11),
    (&["group", "13"], 12),
    (&["executable", "application", "14"], 13),
    (&["queue", "15"], 14),
    (&["partition", "16"], 15),
];

/// The line without its padding, unless it is blank or a comment.
#[inline]
fn record(line: &str) -> Option<&str> {
    let line = cell::trim(line.trim_ascii());
    (!line.is_empty() && !line.starts_with([';', '#'])).then_some(line)
}

pub(super) fn detect(start: &str) -> bool {
    let has_comments = start.trim_start().starts_with(';');
    let Some(first) = start.split(['\n', '\r']).find_map(record) else { return has_comments };
    let fields = || first.split_ascii_whitespace();
    let numbers = fields().take_while(|field| field.parse::<f64>().is_ok()).count();
    numbers > RUN_TIME && (has_comments || (fields().count() >= FIELDS && numbers > STATUS))
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let start = header(text.loaded(), "UnixStartTime").and_then(|time| time.parse().ok());
    collector.origin = start.filter(|&time| time > 0.0);
    collector.stated_size = header(text.loaded(), "MaxProcs")
        .and_then(|size| size.parse().ok())
        .filter(|&size| size > 0);
    let mark = options.decimal.unwrap_or(DecimalMark::Point);
    let mut log = Log {
        options,
        spelling: Notation::with_mark(Some(mark)),
        counts: match options.chosen_among("processors", COUNTS)? {
            Some(chosen) => chosen.into_iter().collect(),
            None => vec![PROCESSORS, REQUESTED_PROCESSORS],
        },
        class: options.chosen_among("class", CLASSES)?.flatten(),
        pool: options.chosen_among("pool", CLASSES)?.flatten(),
        width: None,
        has_summaries: header(text.loaded(), "Preemption")
            .is_some_and(|kind| kind.eq_ignore_ascii_case("double")),
        last_whole: String::new(),
        unfinished: HashMap::new(),
        unknown_waits: 0,
    };
    while let Some((line, number)) = text.next_line()? {
        if let Some(line) = record(line) {
            log.add(line, collector).map_err(|error| error.at_line(number))?;
        }
    }
    collector.selection = Selection::Submitted;
    if options.release == Some(Release::Start) {
        collector.belonging = Belonging::Running;
    }
    if log.unknown_waits > 0 && collector.belonging == Belonging::Running {
        let jobs = counted(log.unknown_waits, "job");
        collector.note(
            "waits-unknown",
            format!("the log has no wait time for {jobs}, so the submit time stands for the start"),
        );
    }
    Ok(())
}

/// The value of the header's comment `name`.
fn header<'a>(start: &'a str, name: &str) -> Option<&'a str> {
    let mut comments = start.split(['\n', '\r']).take_while(|line| record(line).is_none());
    comments.find_map(|line| {
        line.trim_start_matches([';', ' ', '\t'])
            .strip_prefix(name)?
            .strip_prefix(':')?
            .split_whitespace()
            .next()
    })
}

/// The parts of a job so far. Only the first has the submit time.
struct Parts {
    submit: f64,
    wait: f64,
    run_time: f64,
    /// The job's, once it has run for some time.
    index: Option<usize>,
}

struct Log<'a> {
    options: &'a ReadOptions,
    spelling: Notation,
    /// The fields to take the processors from, the first that is known.
    counts: Vec<usize>,
    class: Option<usize>,
    pool: Option<usize>,
    /// The number of fields in the first record, up to the standard's.
    width: Option<usize>,
    /// Whether a job that ran in parts has a line for the whole too. The standard calls that `Double`, and parts
    /// alone `Yes`.
    has_summaries: bool,
    /// The number of the last job that had a line for all of it.
    last_whole: String,
    /// By number, the jobs of which further parts are to come.
    unfinished: HashMap<String, Parts>,
    unknown_waits: usize,
}

impl Log<'_> {
    fn add(&mut self, line: &str, collector: &mut Collector) -> Result<()> {
        let mut fields = ["-1"; FIELDS];
        let count = fields
            .iter_mut()
            .zip(line.split_ascii_whitespace())
            .map(|(to, field)| *to = field)
            .count();
        let width = *self.width.get_or_insert(if count > RUN_TIME { count } else { FIELDS });
        if count < width {
            return Err(Malformed.because(format!(
                "the record has {} where {width} are expected; complete or remove the line",
                counted(count, "field")
            )));
        }
        // Status 2 is a part that is continued, and 3 or 4 the last one.
        let is_part = matches!(fields[STATUS], "2" | "3" | "4");
        if !is_part {
            fields[NUMBER].clone_into(&mut self.last_whole);
        } else if self.has_summaries || fields[NUMBER] == self.last_whole {
            collector.skip("part of a job already counted");
            return Ok(());
        }
        let (submit, wait, run_time) = (
            self.number(&fields, SUBMIT)?,
            self.number(&fields, WAIT)?,
            self.number(&fields, RUN_TIME)?,
        );
        let earlier = is_part.then(|| self.unfinished.remove(fields[NUMBER])).flatten();
        let mut parts = match earlier {
            Some(parts) => Parts { run_time: parts.run_time.max(0.0) + run_time.max(0.0), ..parts },
            None => Parts { submit, wait, run_time, index: None },
        };
        if let Some(index) = parts.index {
            let work = self.options.time_unit.unwrap_or_default().to_seconds(parts.run_time);
            Jobs::new([Job::new(0.0, work)]).map_err(from_model)?;
            collector.sums_of_parts.push((index, work));
            collector.skip("part added to its job");
        } else {
            parts.index = self.add_job(&fields, &parts, collector)?;
        }
        if fields[STATUS] == "2" {
            self.unfinished.insert(fields[NUMBER].into(), parts);
        }
        Ok(())
    }

    #[inline]
    fn number(&self, fields: &[&str], field: usize) -> Result<f64> {
        match fields[field] {
            "-1" => Ok(-1.0),
            text => self.spelling.number(text).map_err(|error| error.in_column(field + 1)),
        }
    }

    /// Returns the job's index, unless it is skipped.
    #[inline]
    fn add_job(
        &mut self,
        fields: &[&str],
        parts: &Parts,
        collector: &mut Collector,
    ) -> Result<Option<usize>> {
        let Parts { submit, wait, run_time, .. } = *parts;
        if run_time == -1.0 || submit == -1.0 {
            collector.skip(if run_time == -1.0 { UNKNOWN_RUN_TIME } else { UNKNOWN_RELEASE });
            return Ok(None);
        }
        if collector.skips_run_time(run_time) {
            return Ok(None);
        }
        let mut counts = self.counts.iter().map(|&field| self.number(fields, field));
        let is_read = self.options.widths != Widths::Serial;
        let processors = counts.find(|count| count.as_ref().map_or(is_read, |&count| count > 0.0));
        let processors = processors.transpose()?.unwrap_or(0.0);
        let mut release = submit;
        if wait < 0.0 {
            self.unknown_waits += 1;
        } else if self.options.release != Some(Release::Submit) {
            release += wait;
            collector.belonging = Belonging::Running;
            collector.passed_over_submit |= wait > 0.0;
        }
        let seconds = |time| self.options.time_unit.unwrap_or_default().to_seconds(time);
        let id = if fields[NUMBER] == "-1" { "" } else { fields[NUMBER] };
        let mut job = Job::new(seconds(release), seconds(run_time));
        let known = |field: Option<usize>| Some(fields[field?]).filter(|&name| name != "-1");
        if let Some(pool) = known(self.pool) {
            job = job.with_recorded_pool(pool);
        }
        if let Some(class) = known(self.class) {
            job = job.with_class(class);
        }
        collector.add(id, job, processors).map(Some).map_err(from_model)
    }
}
