//! Jobs from any file that holds them.

mod batsim;
mod collect;
mod format;
mod formula;
mod frame;
mod grid_engine;
pub(crate) mod json_lines;
mod other_columns;
mod pbs;
mod place;
mod sacct;
mod saved;
mod skipped;
mod swf;
mod tabular;
mod touching;
mod trim;
mod unmeasured;
mod window;

use crate::Note;
pub(crate) use collect::Collector;
pub use format::TraceFormat;
pub use formula::WorkFormula;
pub use frame::{Cells, Frame};
use immstart_core::Instance;
pub use other_columns::{KnownWork, OtherColumns};
pub use skipped::Skipped;
pub use tabular::Column;
pub use touching::mend_touches;
pub use trim::Trimmed;

use crate::{ReadError, ReadOptions, Source};

/// The jobs in a file, and what a user should know of how they were read.
#[derive(Debug, Clone)]
pub struct Trace {
    /// The jobs, with the file's settings if it has any.
    pub instance: Instance,
    /// The format that it was read as.
    pub format: TraceFormat,
    /// Whether its dates have a zone, which a signal must then have too.
    pub zoning: crate::Zoning,
    /// The records that did not become jobs. Those outside a window are not among them.
    pub skipped: Skipped,
    /// One line for each choice that the reader made: the columns taken, the records skipped, the window.
    pub notes: Vec<Note>,
    /// What sort of file it is.
    pub kind: TraceKind,
    /// The number of processors that the log says its machine has.
    pub stated_size: Option<usize>,
    /// Where the window closes, if jobs were cut to it.
    pub window_end: Option<f64>,
    /// What the options asked to keep beside the jobs.
    pub other_columns: OtherColumns,
}

/// What a file of jobs is a record of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TraceKind {
    /// An instance, whose settings stand as they were saved.
    Instance,
    /// What a cluster ran: it has start times, widths or a size.
    Log,
    /// Mere arrivals.
    Requests,
}

impl ReadOptions {
    /// Reads a trace or an instance.
    ///
    /// # Errors
    /// If the file cannot be read, is ambiguous or past a limit, has a bad value, or yields no job.
    pub fn read<'a>(&self, source: impl Into<Source<'a>>) -> Result<Trace, ReadError> {
        source.into().read(|text| {
            let format = self.format.unwrap_or_else(|| TraceFormat::detect(text.loaded()));
            let mut collector = Collector::new(self);
            format.read(text, self, &mut collector)?;
            collector.finish(format, self)
        })
    }
}
