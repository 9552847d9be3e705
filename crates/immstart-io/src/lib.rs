#![doc = include_str!("../README.md")]

mod calendar;
mod cell;
mod document;
mod error;
mod input;
pub mod limits;
mod options;
mod power;
mod replace;
mod schedule;
mod signal;
mod table;
mod trace;

pub use calendar::{Date, Zone, Zoning};
#[doc(hidden)]
pub use cell::seconds_in;
#[doc(hidden)]
pub use document::{Annotations, Values, job_columns, solution_columns, streamed_instance};
pub use document::{
    Document, FORMAT, NoSolution, Syntax, TraceReport, Verdict, VerifyError, VerifyFailure,
    read_document, read_power_model, save, verify, verify_jobs, write,
};
pub use document::{Every, Timeline};
pub use error::{OptionError, ReadError, ReadErrorKind, WriteError};
pub use immstart_core as model;
pub use input::Source;
pub use options::{DateOrder, DecimalMark, Delimiter, ReadOptions, Release, TimeUnit, Widths};
#[cfg(feature = "fit")]
pub use power::{FitError, PowerFit};
pub use power::{PowerColumn, PowerTable};
#[doc(hidden)]
pub use replace::Draft;
pub use replace::replace_file;
pub use schedule::UserSchedule;
pub use signal::{CarbonUnit, SignalFile, TariffUnit, TimeMark};
pub use table::RowFilter;
#[doc(hidden)]
pub use trace::{Cells, Frame};
pub use trace::{Column, Skipped, Trace, TraceFormat, TraceKind, Trimmed, WorkFormula};
