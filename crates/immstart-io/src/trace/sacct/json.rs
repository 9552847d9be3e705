//! The output of `sacct --json`: a list of jobs, each with its steps inside it.

use crate::ReadOptions;
use crate::document::Outline;
use crate::error::Result;
use crate::input::Text;
use crate::table::Name;
use crate::trace::json_lines::Objects;
use crate::trace::{Collector, tabular};

const RESOURCES: &str = "tres.allocated";

pub(in crate::trace) fn detect(start: &str) -> bool {
    Outline::of_json(start).is_some_and(|outline| {
        let is_slurms = |job: &Outline| {
            (job.has("job_id") && job.has("time")) || (outline.has("meta") && !job.has("release"))
        };
        outline.first_job().is_some_and(is_slurms) && !outline.has("profiles")
    })
}

pub(in crate::trace) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let mut jobs =
        Objects::new(text, Some("jobs"), options.named_columns()).keeping_whole(RESOURCES);
    let mut table = jobs.table()?;
    for name in &mut table.names {
        // Some versions wrap a number in an object that says whether it is set.
        let meaning = match name.text.strip_suffix(".number").unwrap_or(&name.text) {
            "time.submission" => "submit",
            "time.start" => "start",
            "time.end" => "end",
            "time.elapsed" => "elapsed",
            RESOURCES => "alloctres",
            "required.CPUs" => "reqcpus",
            "allocation_nodes" => "nnodes",
            _ => continue,
        };
        *name = Name::meaning(&name.text, meaning);
    }
    tabular::read_jobs(&table, &mut jobs, tabular::Origin::Log, options, collector)
}
