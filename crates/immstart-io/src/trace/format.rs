//! The list of formats. A new one is a module with `detect` and `read`, and a line here.

use crate::setting;
use std::fmt;
use std::str::FromStr;

use immstart_core::message;

use self::Choice::{Column, Delimiter, Start, TimeColumn, Unit, WorkFrom};
use super::{Collector, batsim, grid_engine, json_lines, pbs, sacct, saved, swf, tabular};
use crate::error::{ReadErrorKind, Result};
use crate::input::Text;
use crate::options::choose;
use crate::{OptionError, ReadOptions, Release};

struct Reader {
    /// The name, and then others that people use.
    names: &'static [&'static str],
    /// Whether a file that starts with this text is in the format.
    detect: fn(&str) -> bool,
    read: fn(&mut Text<'_>, &ReadOptions, &mut Collector) -> Result<()>,
    /// The options that mean nothing to it.
    refuses: &'static [Choice],
}

#[derive(PartialEq)]
enum Choice {
    Column,
    /// A column for any field but the class and the processors.
    TimeColumn,
    WorkFrom,
    Delimiter,
    Unit,
    Start,
}

/// In the order in which they are tried.
const READERS: &[Reader] = &[
    Reader {
        names: &["ron"],
        detect: saved::detect_ron,
        read: saved::read_ron,
        refuses: &[Delimiter, Column, WorkFrom, Unit, Start],
    },
    Reader {
        names: &["batsim"],
        detect: batsim::detect,
        read: batsim::read,
        refuses: &[Delimiter, TimeColumn, Start],
    },
    Reader {
        names: &["sacct-json"],
        detect: sacct::json::detect,
        read: sacct::json::read,
        refuses: &[Delimiter, Unit],
    },
    Reader {
        names: &["json"],
        detect: saved::detect_json,
        read: saved::read_json,
        refuses: &[Delimiter, Column, WorkFrom, Unit, Start],
    },
    Reader {
        names: &["sge", "grid-engine"],
        detect: grid_engine::detect,
        read: grid_engine::read,
        refuses: &[Delimiter, Unit],
    },
    Reader {
        names: &["jsonl", "ndjson", "json-lines"],
        detect: json_lines::detect,
        read: json_lines::read,
        refuses: &[Delimiter],
    },
    Reader {
        names: &["pbs", "torque"],
        detect: pbs::detect,
        read: pbs::read,
        refuses: &[Delimiter, Unit],
    },
    Reader {
        names: &["swf"],
        detect: swf::detect,
        read: swf::read,
        refuses: &[Delimiter, TimeColumn, WorkFrom],
    },
    Reader { names: &["sacct", "slurm"], detect: sacct::detect, read: sacct::read, refuses: &[] },
    Reader { names: &["csv", "tsv"], detect: |_| true, read: tabular::read_csv, refuses: &[] },
];

/// A format that jobs can be read from, known by its name: `"swf".parse()`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TraceFormat(usize);

impl TraceFormat {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..READERS.len()).map(Self)
    }

    /// The name in flags and summaries.
    pub fn name(self) -> &'static str {
        READERS[self.0].names[0]
    }

    /// CSV, which is what is left when no other format fits.
    pub(super) fn of_any_table() -> Self {
        Self(READERS.len() - 1)
    }

    pub(super) fn detect(start: &str) -> Self {
        // Under our own header, a job's id may look like any log's record.
        let names =
            start.lines().next().unwrap_or("").split(',').map(|name| name.trim_matches('"'));
        if names.filter(|name| matches!(*name, "release" | "work")).eq(["release", "work"]) {
            return Self::of_any_table();
        }
        READERS.iter().position(|reader| (reader.detect)(start)).map_or(Self::of_any_table(), Self)
    }

    pub(super) fn read(
        self,
        text: &mut Text<'_>,
        options: &ReadOptions,
        collector: &mut Collector,
    ) -> Result<()> {
        let reader = &READERS[self.0];
        let is_free =
            |column: &super::Column| ["class", "pool", "processors"].contains(&column.field.name());
        let given = [
            (TimeColumn, setting::column.into(), !options.column.iter().all(is_free)),
            (Column, setting::column.into(), !options.column.is_empty()),
            (WorkFrom, setting::work_from.into(), options.work_from.is_some()),
            (
                Unit,
                setting::time_unit.into(),
                options.time_unit.is_some_and(|unit| unit != Default::default()),
            ),
            (Delimiter, setting::delimiter.into(), options.delimiter.is_some()),
            (Start, setting::release.to("start"), options.release == Some(Release::Start)),
        ];
        match given
            .iter()
            .find(|(choice, _, is_given)| *is_given && reader.refuses.contains(choice))
        {
            Some((_, option, _)) => Err(ReadErrorKind::Options.because(message!(
                "{} does not apply to the {self} format; drop it, or name another with {}",
                option,
                setting::format
            ))),
            None => (reader.read)(text, options, collector),
        }
    }
}

impl fmt::Display for TraceFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for TraceFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for TraceFormat {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: Vec<_> = Self::all().map(|format| (READERS[format.0].names, format)).collect();
        choose(name, "a format", &choices)
    }
}
