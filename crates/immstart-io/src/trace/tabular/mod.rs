//! Jobs from the rows of any table.

mod chooser;
mod field;
mod layout;
mod record;
mod slurm;
mod width;

use chooser::Work;
pub use field::Column;
use field::Field;
use immstart_core::internal::{command, setting};
use immstart_core::{Notice, message};
use layout::Layout;
use record::Records;
pub(super) use slurm::{is_slurm_header, is_slurm_id};

use super::Collector;
use crate::ReadOptions;
use crate::error::ReadErrorKind::{Ambiguous, Empty};
use crate::error::{Quoted, ReadError, Result};
use crate::input::Text;
use crate::options::{TIME_UNIT, WORK_FROM};
use crate::table::{Name, Rows, Table, read_delimited};

/// The syntax that a table came in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Delimited,
    Json,
    Sacct,
}

pub(super) fn optional_fields() -> impl Iterator<Item = &'static str> {
    Field::optional().map(Field::name)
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
    let in_formula =
        options.work_from.iter().flat_map(|formula| &formula.terms).map(|term| &term.0);
    let named = options.columns.iter().map(|column| &column.source).chain(in_formula);
    let keys: Vec<String> =
        named.map(|name| Name::new(name).key).filter(|key| key.parse::<u32>().is_err()).collect();
    let is_known = |name: &Name| {
        keys.contains(&name.key) || Field::all().any(|field| field.rank(name).is_some())
    };
    let (table, mut rest) = read_delimited(text, &is_known)?;
    read_jobs(&table, &mut rest, Origin::Delimited, options, collector)
}

fn power_data() -> ReadError {
    Ambiguous.because(message!(
        "it seems to hold power levels, not jobs; pass it as {}, or to {}",
        setting("power_table"),
        command("fit_power")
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
        return Err(Empty.because(
            "there are no jobs; give a header and a row for each job, with its release and work",
        ));
    }
    let layout = Layout::of(table, origin, options)?;
    collector.notes.extend(table.notes.iter().chain(&layout.notes).cloned());
    collector.notes.extend(doubt_about_unit(table, &layout, options)?);
    collector.processor_name =
        layout.processors.map(|column| width::name_of_one(&table.names[column]));
    let mut records = Records::new(table, &layout, origin, options);
    table.for_each_row(rest, |row| records.add(row, collector))?;
    collector.starts_at_zero = records.has_dates();
    Ok(())
}

/// Numbers that would be far likelier in another unit than in seconds.
fn doubt_about_unit(
    table: &Table,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<Option<Notice>> {
    let column = layout.release;
    let Some(first) = table.known_cells(column).next() else { return Ok(None) };
    if options.time_unit.or(table.names[column].unit).is_some() {
        return Ok(None);
    }
    let spelling = table.spelling(options, &[column]);
    let all_within = |range: std::ops::Range<f64>| {
        table
            .known_cells(column)
            .all(|cell| spelling.number(cell).is_ok_and(|time| range.contains(&time)))
    };
    // From 2001 to 2096 in each unit, and for spreadsheets from 2009 to 2036.
    let unix = [(1e12, "ms"), (1e15, "us"), (1e18, "ns")]
        .into_iter()
        .find(|unit| all_within(unit.0..4.0 * unit.0));
    let has_fraction = || table.known_cells(column).any(|cell| cell.contains(['.', ',']));
    let is_serial = !layout.is_own && all_within(40_000.0..50_000.0) && has_fraction();
    let run_times = match layout.work {
        Work::Column(column) if table.names[column].unit.is_none() => message!(
            ". The unit holds for plain numbers in column {} too; if those are seconds, take them with {}",
            table.label(column),
            WORK_FROM
        ),
        _ => "".into(),
    };
    let likely = match unix {
        Some((_, unit)) => message!("Unix time in {unit}; add {}", TIME_UNIT.to(unit)),
        None if is_serial => message!(
            "a spreadsheet's number for a date; save the column as dates, or add {} if it is days",
            TIME_UNIT.to("d")
        ),
        None => return Ok(None),
    };
    let doubt = message!(
        "{} looks like {}, or {} if it is seconds{}",
        Quoted(first),
        likely,
        TIME_UNIT.to("s"),
        run_times
    );
    if layout.is_own {
        Ok(Some(Notice::new("unit-in-doubt", doubt)))
    } else {
        Err(table.blame(Ambiguous.because(doubt), &table.sample[0], column))
    }
}
