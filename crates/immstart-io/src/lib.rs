#![doc = include_str!("../README.md")]

mod calendar;
#[cfg(feature = "fit")]
mod calibration;
mod cell;
mod document;
mod error;
mod input;
pub mod limits;
mod note;
mod options;
mod power;
mod replace;
mod schedule;
pub mod setting;
mod signal;
mod table;
mod trace;

pub use calendar::{Date, Zone, Zoning};
#[cfg(feature = "fit")]
pub use calibration::{CalibrationError, calibrate};
pub use cell::seconds_in;
pub use document::{Annotations, Values, job_columns, solution_columns, streamed_instance};
pub use document::{
    Document, FORMAT, NoSolution, StayingOn, Syntax, TraceReport, Verdict, VerifyError,
    VerifyFailure, read_document, read_power_model, save, verify, verify_jobs, write,
};
pub use document::{Every, SavedSite, Timeline};
pub use error::{OptionError, ReadError, ReadErrorKind, WriteError};

pub use input::Source;
pub use note::{Note, Spelling, Spelt};
pub use options::{
    DateOrder, DecimalMark, Delimiter, Moment, ReadOptions, Release, TimeUnit, Widths,
};
#[cfg(feature = "fit")]
pub use power::{FitError, PowerFit};
pub use power::{HostKind, PowerColumn, PowerTable};
pub use replace::Draft;
pub use replace::replace_file;
pub use schedule::UserSchedule;
pub use signal::{CarbonUnit, MeterFile, MeterKind, MeterUnit, SignalFile, TariffUnit, TimeMark};
pub use table::RowFilter;
pub use trace::{Cells, Frame};
pub use trace::{
    Column, KnownWork, OtherColumns, Skipped, Trace, TraceFormat, TraceKind, Trimmed, WorkFormula,
    mend_touches,
};

/// The model and its results, so that one dependency is enough.
pub mod model {
    pub use immstart_core::*;
    pub use immstart_results::*;
}
