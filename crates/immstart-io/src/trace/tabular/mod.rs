//! Jobs from the rows of any table.

mod chooser;
mod doubts;
mod field;
mod layout;
mod measured;
mod record;
mod slurm;
mod tally;
mod tres;
mod units;
mod width;

use crate::setting;
use doubts::Doubts;
pub use field::Column;
use field::Field;
use immstart_core::{Command, message};
use layout::Layout;
use record::Records;
pub(super) use slurm::{is_slurm_header, is_slurm_id};

use super::Collector;
use super::other_columns::Keeper;
use super::unmeasured::Coverage;
use super::window::Belonging;
use crate::ReadOptions;
use crate::error::ReadErrorKind::{Ambiguous, Empty};
use crate::error::{ReadError, Result};
use crate::input::Text;
use crate::table::{Name, Need, Rows, Table, read_delimited_by, take_sample};

/// The syntax that a table came in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Delimited,
    Json,
    /// Columns in memory.
    Frame,
    Sacct,
    /// Another batch system's log, whose reader knows what its columns mean, and their units.
    Log,
}

pub(super) fn optional_fields() -> impl Iterator<Item = &'static str> {
    Field::optional().map(Field::name)
}

pub(super) fn is_named_as_times(name: &str) -> bool {
    let name = Name::new(name);
    [Field::Release, Field::Start, Field::End].iter().any(|field| field.rank(&name).is_some())
}

pub(super) fn read_csv(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    if ["<?xml", "<!DOCTYPE platform", "<platform"]
        .iter()
        .any(|tag| text.loaded().trim_start().starts_with(tag))
    {
        return Err(power_data());
    }
    let keys = options.named_columns().map(|name| Name::new(name).key);
    let keys: Vec<String> = keys.filter(|key| key.parse::<u32>().is_err()).collect();
    let is_known = |name: &Name| {
        keys.contains(&name.key) || Field::all().any(|field| field.rank(name).is_some())
    };
    let delimiter = options.delimiter.as_ref().map(|delimiter| &*delimiter.0);
    let (table, mut rest) = read_delimited_by(text, delimiter, &is_known)?;
    read_jobs(&table, &mut rest, Origin::Delimited, options, collector)
}

/// Reads the `rows` of a batch system's log, which have these columns.
pub(super) fn read_log(
    names: Vec<Name>,
    rows: &mut impl Rows,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let table = Table { names, sample: take_sample(rows)?, notes: Vec::new() };
    read_jobs(&table, rows, Origin::Log, options, collector)
}

fn power_data() -> ReadError {
    Ambiguous.because(message!(
        "it seems to hold power levels, not jobs; pass it as {}, or to {}",
        setting::power_table,
        Command("fit_power")
    ))
}

pub(super) fn read_jobs(
    table: &Table,
    rest: &mut impl Rows,
    origin: Origin,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    if table.sample.is_empty() {
        return Err(Empty.because(match origin {
            Origin::Log => "there are no jobs; give the log of a time in which some ended",
            _ => {
                "there are no jobs; give a header and a row for each job, with its release and work"
            }
        }));
    }
    let layout = Layout::of(table, origin, options)?;
    collector.notes.extend(table.notes.iter().chain(&layout.notes).cloned());
    let spelling = table.spelling(options, &layout.columns_of_values());
    let doubts = Doubts { table, layout: &layout, spelling };
    if origin != Origin::Log {
        doubts.require_one_unit()?;
        collector.notes.extend(
            [doubts.unlikely_unit()?, doubts.clashing_units(), doubts.days_only()]
                .into_iter()
                .flatten(),
        );
    }
    collector.processor_name = layout.processors.as_ref().map(width::Width::name_of_one);
    if layout.starts_are_releases {
        collector.belonging = Belonging::Running;
    }
    collector.passed_over_submit = layout.passes_over_submit;
    collector.coverage = layout
        .measured
        .as_ref()
        .map(|measured| if measured.covers_nodes { Coverage::Nodes } else { Coverage::Job });
    let mut records = Records::new(table, &layout, origin, spelling, options);
    let keeper = Keeper::new(table, options)?;
    rest.narrow(&|column| {
        keeper.as_ref().map_or_else(|| layout.need(column), |_| Some(Need::Text))
    });
    table.for_each_row(rest, |row| {
        let before = collector.jobs_so_far();
        records.add(row, collector)?;
        let keeper = keeper.as_ref().filter(|_| collector.jobs_so_far() > before);
        keeper.map_or(Ok(()), |keeper| keeper.keep(row, &mut collector.other_columns))
    })?;
    collector.origin = records.clock.origin();
    collector.zoning = records.clock.zoning();
    collector.starts_at_zero = collector.origin.is_some();
    let tally = records.tally;
    // Our own tables and batch systems count in seconds by definition.
    if origin != Origin::Log && !layout.is_own && !layout.is_slurm {
        collector.notes.extend(doubts.assumed_unit(tally.span(), tally.mean_work()));
    }

    Ok(())
}
