//! What a column can mean, and the names that it usually has.

use std::str::FromStr;

use immstart_core::internal::Setting;

use crate::OptionError;
use crate::error::Quoted;
use crate::options::{COLUMN, choose};
use crate::table::Name;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    Release,
    Work,
    Start,
    End,
    Processors,
    Weight,
    Due,
    Deadline,
    RejectFee,
    PowerFactor,
    Qos,
}

impl Field {
    pub(super) const NAMED: [(&[&str], Self); 12] = [
        (&["id"], Self::Id),
        (&["release", "submit"], Self::Release),
        (&["work"], Self::Work),
        (&["start"], Self::Start),
        (&["end"], Self::End),
        (&["processors"], Self::Processors),
        (&["weight"], Self::Weight),
        (&["due"], Self::Due),
        (&["deadline"], Self::Deadline),
        (&["reject_fee"], Self::RejectFee),
        (&["power_factor"], Self::PowerFactor),
        (&["qos"], Self::Qos),
    ];

    /// The fields of a job that it can do without.
    pub(super) const OPTIONAL: [Self; 6] =
        [Self::Weight, Self::Due, Self::Deadline, Self::RejectFee, Self::PowerFactor, Self::Qos];

    pub(super) fn all() -> impl Iterator<Item = Self> {
        Self::NAMED.iter().map(|named| named.1)
    }

    pub(super) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0[0]
    }

    /// The option that takes this field from `column`.
    pub(super) fn at(self, column: usize) -> Setting {
        COLUMN.to(format!("{}={}", self.name(), column + 1))
    }

    pub(super) fn is_time(self) -> bool {
        use Field::*;
        matches!(self, Release | Work | Start | End | Due | Deadline)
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
                "timestamp ts datetime",
                "time date",
            ],
            Self::Work => &[
                "work",
                "duration runtime elapsed",
                "elapsedraw dur runningtime executiontime exectime servicetime processingtime",
            ],
            Self::Start => &["start started starting begin"],
            Self::End => &[
                "end ended finish finished completion completedat completedtime deletion deletedat stop",
            ],
            Self::Processors => {
                &["processors", "alloccpus", "ncpus", "reqcpus", "cpus numcpus nprocs cores"]
            }
            Self::Weight => &["weight"],
            Self::Due => &["due"],
            Self::Deadline => &["deadline"],
            Self::RejectFee => &["rejectfee", "rejectionfee"],
            Self::PowerFactor => &["powerfactor"],
            Self::Qos => &["qos"],
        }
    }

    /// How sure it is that a column of this name holds the field: 0 is surest.
    pub(super) fn rank(self, name: &Name) -> Option<usize> {
        if !self.is_time() {
            return self
                .usual_names()
                .iter()
                .position(|group| group.split(' ').any(|usual| usual == name.key));
        }
        let stem = name.stem.strip_suffix("utc").unwrap_or(&name.stem);
        let owners = ["job", "task", "request"];
        let stem = owners.iter().find_map(|owner| stem.strip_prefix(owner)).unwrap_or(stem);
        let endings = ["", "time", "at", "date", "datetime", "timestamp", "ts"];
        let is_it =
            |usual: &str| stem.strip_prefix(usual).is_some_and(|end| endings.contains(&end));
        self.usual_names().iter().position(|group| group.split(' ').any(is_it))
    }
}

/// A column chosen for a field: `"release=creation_time".parse()`, or by its number from 1, `"work=15".parse()`.
///
/// The fields are those of a job, and `start`, `end` and `processors`. The column `none` leaves a field unread.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    pub(super) field: Field,
    pub(super) source: String,
}

impl FromStr for Column {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text.split_once('=') {
            Some((field, source)) if !source.trim().is_empty() => Ok(Self {
                field: choose(field, "a field", &Field::NAMED)?,
                source: source.trim().to_owned(),
            }),
            _ => Err(OptionError(format!(
                "{} is not FIELD=COLUMN; write, say, release=arrival or work=3",
                Quoted(text)
            ))),
        }
    }
}
