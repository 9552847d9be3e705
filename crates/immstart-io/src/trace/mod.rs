//! Jobs from any file that holds them.

mod batsim;
mod collect;
mod facts;
mod format;
mod formula;
mod frame;
mod grid_engine;
pub(crate) mod json_lines;
mod pbs;
mod sacct;
mod saved;
mod swf;
mod tabular;
mod trim;
mod window;

pub(crate) use collect::Collector;
pub use facts::{Processors, Queueing, Skipped};
pub use format::TraceFormat;
pub use formula::WorkFormula;
pub use frame::{Cells, Frame};
use immstart_core::{Instance, Notice};
pub use tabular::Column;

use crate::{ReadError, ReadOptions, Source};

/// The jobs in a file, and what a user should know of how they were read.
#[derive(Debug, Clone)]
#[non_exhaustive]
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
    pub notes: Vec<String>,
    /// What waiting hid, if jobs waited and their releases are submit times.
    pub queueing: Option<Queueing>,
    /// What one machine a job leaves out, if some job had several processors, GPUs or nodes.
    pub processors: Option<Processors>,
    notices: Vec<Notice>,
}

impl Trace {
    /// The [`notes`](Self::notes), the [`queueing`](Self::queueing) and the [`processors`](Self::processors), each
    /// with its kind.
    pub fn notices(&self) -> Vec<Notice> {
        let facts = [self.queueing.map(Queueing::notice), self.processors.map(Processors::notice)];
        self.notices.iter().cloned().chain(facts.into_iter().flatten()).collect()
    }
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
