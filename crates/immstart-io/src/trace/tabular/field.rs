//! What a column can mean, and the names that it usually has.

use crate::setting;
use std::str::FromStr;

use immstart_core::{FieldKind, FieldValue, Job, JobField, ModelError};

use crate::cell::measure::is_unit;
use crate::error::Quoted;
use crate::options::choose;
use crate::table::{Name, Table};
use crate::{OptionError, ReadError, ReadErrorKind, ReadOptions, TimeUnit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::trace) enum Field {
    Id,
    Release,
    Work,
    Start,
    End,
    Processors,
    /// The joules that it was measured to use.
    Energy,
    /// A field that a job can do without, by its place in [`JobField::ALL`].
    Optional(usize),
}

impl Field {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        use Field::*;
        [Id, Release, Work, Start, End, Processors, Energy].into_iter().chain(Self::optional())
    }

    pub(super) fn optional() -> impl Iterator<Item = Self> {
        // A table's widths are its processors.
        (2..JobField::ALL.len()).map(Self::Optional).filter(|field| field.name() != "width")
    }

    pub(in crate::trace) fn name(self) -> &'static str {
        match self {
            Self::Energy => "energy",
            Self::Optional(place) if JobField::ALL[place].name == "recorded_pool" => "pool",
            Self::Optional(place) => JobField::ALL[place].name,
            _ => self.usual_names()[0].split(' ').next().unwrap_or_default(),
        }
    }

    pub(super) fn kind(self) -> FieldKind {
        match self {
            Self::Id => FieldKind::Text,
            Self::Release | Self::Start | Self::End => FieldKind::Time,
            Self::Work => FieldKind::Seconds,
            Self::Processors | Self::Energy => FieldKind::Number,
            Self::Optional(place) => JobField::ALL[place].kind,
        }
    }

    /// Whether it says what the job was measured to draw.
    pub(super) fn is_measured(self) -> bool {
        self == Self::Energy || self.name() == "watts"
    }

    /// Sets an optional field in `job`.
    pub(super) fn set(self, job: &mut Job, value: FieldValue<'_>) -> Result<(), ModelError> {
        let Self::Optional(place) = self else { return Ok(()) };
        JobField::ALL[place].set(job, value)
    }

    /// The option that takes this field from `column`.
    pub(super) fn at(self, column: usize) -> immstart_core::Message {
        setting::column.to(format!("{}={}", self.name(), column + 1))
    }

    /// Groups of names, from the surest to the least sure.
    fn usual_names(self) -> &'static [&'static str] {
        match self {
            Self::Id => {
                &["id", "jobid", "jobidraw", "requestid taskid jobnumber", "job name jobname"]
            }
            Self::Release => &[
                "release",
                "released submit submitted submission subtime arrival arrive arrived creation created create",
                "timestamp ts datetime timestamps arrivals",
                "time date",
            ],
            Self::Work => &[
                "work",
                "duration runtime elapsed",
                "elapsedraw dur runningtime executiontime exectime servicetime processingtime durations latencies",
            ],
            Self::Start => &["start started starting begin", "scheduled dispatch dispatched"],
            Self::End => &[
                "end ended finish finished completion completedat completedtime deletion deletedat stop",
            ],
            Self::Processors => &[
                "processors",
                "width",
                "alloccpus",
                "ncpus",
                "reqcpus",
                "cpus numcpus nprocs cores",
                "gpu",
                "node",
                "cpu core proc processor slot",
            ],
            // A plain "energy" says neither its unit nor that it was measured.
            Self::Energy => &["consumedenergyraw", "consumedenergy"],
            Self::Optional(_) if self.name() == "pool" => &["recordedpool"],
            Self::Optional(_) if self.name() == "reject_fee" => &["rejectfee", "rejectionfee"],
            Self::Optional(place) => std::slice::from_ref(&JobField::ALL[place].name),
        }
    }

    /// How sure it is that a column of this name holds the field: 0 is surest.
    pub(super) fn rank(self, name: &Name) -> Option<usize> {
        if self == Self::Processors {
            let place = |wanted: &str| {
                self.usual_names()
                    .iter()
                    .position(|group| group.split(' ').any(|usual| usual == wanted))
            };
            // A plain "gpu" or "node" says which, and not how many.
            let counted = counted_thing(&name.key).filter(|&thing| thing != name.key);
            return place(&name.key).filter(|&place| place < 6).or_else(|| place(counted?));
        }
        if !matches!(self.kind(), FieldKind::Time | FieldKind::Seconds) {
            let is_it =
                |usual: &str| usual.bytes().filter(|&byte| byte != b'_').eq(name.key.bytes());
            return self.usual_names().iter().position(|group| group.split(' ').any(is_it));
        }
        let stem = name.stem.strip_suffix("utc").unwrap_or(&name.stem);
        let owners = ["job", "task", "request"];
        let stem = owners.iter().find_map(|owner| stem.strip_prefix(owner)).unwrap_or(stem);
        let endings = ["", "time", "times", "at", "date", "datetime", "timestamp", "ts"];
        let is_it =
            |usual: &str| stem.strip_prefix(usual).is_some_and(|end| endings.contains(&end));
        self.usual_names().iter().position(|group| group.split(' ').any(is_it))
    }
}

/// What a column with this key counts: `gpu` for `num_gpus`, `gpu_count` or `AllocGPUs`.
pub(super) fn counted_thing(key: &str) -> Option<&'static str> {
    let before =
        ["", "n", "nb", "num", "numberof", "req", "requested", "alloc", "allocated", "total"];
    let after = ["", "num", "count", "cnt", "req", "requested", "alloc", "allocated", "used"];
    ["gpu", "node", "cpu", "core", "proc", "processor", "slot"].into_iter().find(|thing| {
        key.split_once(thing).is_some_and(|(start, end)| {
            before.contains(&start) && after.contains(&end.strip_prefix('s').unwrap_or(end))
        })
    })
}

/// A column chosen for a field: `"release=creation_time".parse()`, or by its number from 1, `"work=15".parse()`.
///
/// The fields are those of a job, and `start`, `end`, `processors` and `energy`. The column `none` leaves a field unread.
/// A column of times, energy or watts may have its unit after a colon: `"work=run_time:s".parse()`. One of Slurm's resources has
/// `gpu`, `node` or `cpu` there: `"processors=AllocTRES:cpu".parse()`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    pub(in crate::trace) field: Field,
    pub(super) source: String,
}

impl Column {
    /// The source, apart from a unit after it.
    fn with_unit(&self) -> Option<(&str, TimeUnit)> {
        let (source, unit) = self.source.rsplit_once(':')?;
        let has_times = matches!(self.field.kind(), FieldKind::Time | FieldKind::Seconds);
        Some((source.trim_end(), TimeUnit::named(unit).filter(|_| has_times)?))
    }

    /// The source, apart from one of a list's resources after it.
    fn with_resource(&self) -> Option<(&str, &'static str)> {
        let (source, wanted) =
            self.source.rsplit_once(':').filter(|_| self.field == Field::Processors)?;
        let is_wanted =
            |resource: &&str| wanted.trim_end_matches('s').eq_ignore_ascii_case(resource);
        Some((source, super::tres::RESOURCES.into_iter().find(is_wanted)?))
    }

    /// The source, apart from a unit of energy or power after it.
    pub(super) fn with_measure(&self) -> Option<(&str, &str)> {
        self.source.rsplit_once(':').filter(|both| self.field.is_measured() && is_unit(both.1))
    }

    /// Where it is in `table`, unless it is `none`, and the unit that it was given.
    pub(super) fn locate(
        &self,
        table: &Table,
    ) -> Result<Option<(usize, Option<TimeUnit>)>, ReadError> {
        let is_name = table.names.iter().any(|name| name.text == self.source);
        let (source, unit) = self.with_unit().filter(|_| !is_name).unzip();
        let source = source.or(self.with_resource().map(|both| both.0));
        let source = source.or(self.with_measure().map(|both| both.0));
        match table.find(source.unwrap_or(&self.source)) {
            Err(_) if self.source.eq_ignore_ascii_case("none") => Ok(None),
            found => found.map(|column| Some((column, unit))),
        }
    }
}

impl ReadOptions {
    /// The resource that the user wants counted in a list of them.
    pub(super) fn chosen_resource(&self) -> Option<&'static str> {
        Some(
            self.column
                .iter()
                .rfind(|column| column.field == Field::Processors)?
                .with_resource()?
                .1,
        )
    }

    /// The columns that the user named.
    pub(in crate::trace) fn named_columns(&self) -> impl Iterator<Item = &str> {
        let chosen = self
            .column
            .iter()
            .map(|column| column.with_unit().map_or(&*column.source, |both| both.0));
        chosen.chain(self.work_from.iter().flat_map(|formula| &formula.terms).map(|term| &*term.0))
    }

    /// What the user chose for the field `name`, among the `columns` of a format that has no header. Each has several
    /// names. The inner `None` leaves the field unread.
    pub(in crate::trace) fn chosen_among<T: Copy>(
        &self,
        name: &str,
        columns: &[(&[&str], T)],
    ) -> Result<Option<Option<T>>, ReadError> {
        let Some(Column { source, .. }) =
            self.column.iter().rfind(|column| column.field.name() == name)
        else {
            return Ok(None);
        };
        let what = format!("a source of the {name} in this format");
        let column = (!source.eq_ignore_ascii_case("none")).then(|| choose(source, &what, columns));
        column.transpose().map(Some).map_err(|error| ReadErrorKind::Options.because(error.0))
    }
}

impl FromStr for Column {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let names: Vec<_> = Field::all()
            .map(|field| match field {
                Field::Release => (["release", "submit"], field),
                Field::Processors => (["processors", "width"], field),
                _ => ([field.name(); 2], field),
            })
            .collect();
        let fields: Vec<_> = names.iter().map(|(names, field)| (&names[..], *field)).collect();
        match text.split_once('=') {
            Some((field, source)) if !source.trim().is_empty() => Ok(Self {
                field: choose(field, "a field", &fields)?,
                source: source.trim().to_owned(),
            }),
            _ => Err(OptionError(format!(
                "{} is not FIELD=COLUMN; write, say, release=arrival or work=3",
                Quoted(text)
            ))),
        }
    }
}
