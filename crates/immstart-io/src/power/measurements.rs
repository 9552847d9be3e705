//! A table with a column of speeds and a column of watts.

use std::collections::HashMap;

use immstart_core::internal::setting;
use immstart_core::{Notice, PowerBuilder, message};

use super::PowerTable;
use crate::ReadOptions;
use crate::error::ReadErrorKind::{Ambiguous, Empty, Limit, Value};
use crate::error::{Quoted, Result};
use crate::input::Text;
use crate::table::{Name, Table, read_delimited};

/// The words that name a column of levels, from the surest to the least sure.
const LEVELS: &[&[&str]] = &[
    &["speed", "speeds"],
    &["freq", "frequency", "hz", "khz", "mhz", "ghz", "clock", "clocks", "flops", "gflops"],
    &["level"],
];
const POWER: &[&[&str]] =
    &[&["watts", "watt", "wattage", "w", "mw", "kw", "milliwatts"], &["power"]];
/// The words that name some other speed or power.
const OTHERS: &[&str] = &["mem", "memory", "idle", "limit", "per", "fan"];
/// Units of power, with what to multiply and divide by for watts.
const WATTS: &[(&[&str], (f64, f64))] = &[
    (&["mw", "milliwatts"], (1.0, 1e3)),
    (&["uw", "µw", "microwatts"], (1.0, 1e6)),
    (&["kw", "kilowatts"], (1e3, 1.0)),
    (&["w", "watts"], (1.0, 1.0)),
];

/// What becomes of a level that is listed again with another power.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repeats {
    Kept,
    Refused,
}

fn rank(name: &Name, groups: &[&[&str]]) -> Option<usize> {
    groups.iter().position(|words| name.has_word(words)).filter(|_| !name.has_word(OTHERS))
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    repeats: Repeats,
) -> Result<PowerTable> {
    let is_known = |name: &Name| rank(name, LEVELS).or(rank(name, POWER)).is_some();
    let (table, mut rest) = read_delimited(text, &is_known)?;
    if table.sample.is_empty() {
        return Err(
            Empty.because("there are no levels; give rows of a speed or frequency, and watts")
        );
    }
    let mut notes = table.notes.clone();
    let [level, power] = columns(&table, &mut notes)?;
    let cells = [level, power].into_iter().flat_map(|column| table.known_cells(column));
    let spelling = crate::cell::Spelling::learn(options, cells.map(|cell| with_unit(cell).0));
    let level_unit = with_unit(table.sample[0].cell(level)).1;
    let column_watts =
        WATTS.iter().find(|unit| table.names[power].has_word(unit.0)).map(|unit| unit.1);

    let level_of = |cell: &str| match with_unit(cell) {
        (number, unit) if unit.eq_ignore_ascii_case(level_unit) => match spelling.number(number)? {
            level if level > 0.0 => Ok(level),
            level => Err(Value.because(message!(
                "the level is {level}, but must be positive; give idle watts by {}",
                setting("idle_power")
            ))),
        },
        _ => Err(Value.because(format!(
            "{} is not in the unit of the first level; use one unit throughout",
            Quoted(cell)
        ))),
    };
    let watts_of = |cell: &str| {
        let (number, unit) = with_unit(cell);
        let (number, scale) =
            in_watts(unit).map_or((cell, column_watts), |scale| (number, Some(scale)));
        let (times, over) = scale.unwrap_or((1.0, 1.0));
        match spelling.number(number)? * times / over {
            watts if watts >= 0.0 => Ok(watts),
            watts => Err(Value.because(format!("the power is {watts}, but must be 0 or more"))),
        }
    };
    let (mut levels, mut first_rows) = (Vec::new(), HashMap::new());
    table.for_each_row(&mut rest, |row| {
        if levels.len() == 256 * PowerBuilder::LEVEL_LIMIT {
            return Err(Limit.because(format!(
                "there are more rows than the limit of {}; average them by level",
                levels.len()
            )));
        }
        if row.text.starts_with('#') {
            return Ok(());
        }
        let speed = level_of(row.cell(level)).map_err(|error| table.blame(error, row, level))?;
        let watts = watts_of(row.cell(power)).map_err(|error| table.blame(error, row, power))?;
        if repeats == Repeats::Refused {
            let (line, before) = *first_rows.entry(speed.to_bits()).or_insert((row.line, watts));
            if before != watts {
                let error = Value.because(format!(
                    "level {speed} has {watts} W here and {before} W on line {line}; keep one row for each level"
                ));
                return Err(table.blame(error, row, power));
            }
        }
        levels.push((speed, watts));
        Ok(())
    })?;
    if levels.is_empty() {
        return Err(
            Empty.because("every row is a comment; give rows of a speed or frequency, and watts")
        );
    }
    Ok(PowerTable { levels, notices: notes, ..PowerTable::default() })
}

/// The columns of levels and of power.
fn columns(table: &Table, notes: &mut Vec<Notice>) -> Result<[usize; 2]> {
    let filled: Vec<usize> = (0..table.names.len())
        .filter(|&column| table.sample.iter().any(|row| !row.cell(column).is_empty()))
        .collect();
    let best = |groups| {
        let rank = |&column: &usize| rank(&table.names[column], groups);
        let least = filled.iter().filter_map(rank).min();
        filled
            .iter()
            .copied()
            .filter(|column| least.is_some() && rank(column) == least)
            .collect::<Vec<_>>()
    };
    let other = |column| filled[usize::from(filled[0] == column)];
    let (columns, is_plain) = match (&best(LEVELS)[..], &best(POWER)[..], &filled[..]) {
        (&[level], &[power], _) if level != power => ([level, power], filled.len() == 2),
        (_, &[power], [_, _]) => ([other(power), power], false),
        (&[level], [], [_, _]) => ([level, other(level)], false),
        ([], [], &[level, power]) => ([level, power], false),
        _ => {
            return Err(Ambiguous.because(format!(
                "cannot tell which columns hold the speed and the power; name one of them speed and one watts; {}",
                table.listing()
            )));
        }
    };
    if !is_plain {
        let [level, power] = columns.map(|column| table.label(column));
        let taken =
            format!("took the levels from column {level} and the power from column {power}");
        notes.push(Notice::new("columns-taken", taken));
    }
    Ok(columns)
}

/// A number, and the unit after it, as `nvidia-smi` writes them.
fn with_unit(cell: &str) -> (&str, &str) {
    let number = cell.trim_end_matches(char::is_alphabetic);
    if number.is_empty() { (cell, "") } else { (number.trim_end(), &cell[number.len()..]) }
}

fn in_watts(unit: &str) -> Option<(f64, f64)> {
    WATTS.iter().find(|known| known.0.contains(&&*unit.to_lowercase())).map(|known| known.1)
}
