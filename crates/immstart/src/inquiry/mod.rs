//! The whole way from files and settings to an answer. The command, and any other front end, only presents it.

mod answer;
mod error;
mod questions;

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

pub use answer::Answer;
pub use error::Error;
use immstart_core::Control;
use immstart_core::{Instance, Notice, PowerBuilder};
use immstart_io::{
    Annotations, Date, PowerTable, Processors, Skipped, Source, Trace, TraceFormat, Zoning,
};

use crate::settings::Given;
use crate::{Rate, Settings, Setup};

/// Where an [`Inquiry`] gets its jobs. A path or a [`Source`] converts into one.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// A file, to read with the inquiry's settings.
    Source(Source<'a>),
    /// A file that is read already, as by [`Settings::read_options`], with its notes.
    Trace(Box<Trace>),
    /// The caller's own jobs. Of the settings for reading, only [`trace_start`](Settings::trace_start) applies.
    Instance(Box<Instance>),
}

impl<'a, S: Into<Source<'a>>> From<S> for Input<'a> {
    fn from(source: S) -> Self {
        Self::Source(source.into())
    }
}

/// Asks the command's questions, and gets the command's answers: it reads the files, applies the [`Settings`], solves,
/// and gathers the notes.
///
/// ```
/// use immstart::io::{Source, Syntax};
/// use immstart::{Inquiry, Settings};
///
/// let mut settings = Settings::default();
/// for (name, value) in [("machines", "1"), ("dynamic_power", "1kW"), ("max_qos", "100%"), ("tariff", "0.25")] {
///     settings.set(name, value)?;
/// }
/// let answer = Inquiry::new(&settings).solve(Source::new("log", &b"release,work\n0,7200\n"[..]))?;
///
/// // Two hours at 1 kW.
/// assert!((answer.baseline().money.unwrap() - 0.5).abs() < 1e-12);
/// immstart::io::write(std::io::sink(), Syntax::Json, &answer.document())?;
/// assert!(answer.report().html().contains("</html>"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Inquiry<'a> {
    settings: &'a Settings,
    control: Control,
    listener: Box<dyn FnMut(&Notice) + 'a>,
    /// These three are of the last question.
    notes: Vec<Notice>,
    origin: Origin,
    phases: Vec<(&'static str, Duration)>,
}

/// What was read, beside the jobs.
#[derive(Default)]
struct Origin {
    format: Option<TraceFormat>,
    zoning: Zoning,
    skipped: Skipped,
    has_queued: bool,
    processors_left_out: Option<Processors>,
}

impl<'a> Inquiry<'a> {
    /// An inquiry under `settings`.
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            control: Control::new(),
            listener: Box::new(|_| ()),
            notes: Vec::new(),
            origin: Origin::default(),
            phases: Vec::new(),
        }
    }

    /// Sets the cancel flag and the listener for progress.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Calls `listener` with each note as it comes up, which may be long before the answer.
    #[must_use]
    pub fn with_note_listener(self, listener: impl FnMut(&Notice) + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// The jobs of `input` under the settings.
    ///
    /// ```
    /// use immstart::{Budget, Input, Inquiry, Instance, Job, Jobs, Machines, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.machines = Some(Machines::Peak);
    /// settings.set("max_energy", "50%")?;
    /// let jobs = Input::Instance(Instance::new(Jobs::new([Job::new(0.0, 8.0)])?).into());
    /// let problem = Inquiry::new(&settings).setup(jobs)?.problem()?;
    /// assert_eq!(problem.objective().budget(), Some(Budget::MaxEnergy(4.0)));
    /// # Ok::<(), immstart::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a file cannot be read, or the settings are not valid for it.
    pub fn setup<'i>(&mut self, input: impl Into<Input<'i>>) -> Result<Setup, Error> {
        self.notes.clear();
        self.phases.clear();
        self.timed("read", |this| this.read(input.into()))
    }

    /// `result` with the notes of the last question: for a document that stands in for its answer, such as
    /// [`NoSolution`](immstart_io::NoSolution).
    #[doc(hidden)]
    pub fn answer<T>(&self, result: T) -> Answer<T> {
        let notes = self.notes.clone();
        Answer {
            result,
            annotations: Annotations { notes, ..Annotations::default() },
            saving: None,
        }
    }

    fn read(&mut self, input: Input<'_>) -> Result<Setup, Error> {
        self.settings.require_consistent()?;
        // The small files first, so that a fault in them costs no long read.
        let table =
            self.settings.power_table.as_deref().map(|file| self.read_table(file)).transpose()?;
        let (settings, options) = (self.settings, self.settings.read_options());
        let tariff = settings
            .tariff
            .as_ref()
            .and_then(Rate::file)
            .map(|file| options.read_tariff(source(file)));
        let carbon = settings
            .carbon
            .as_ref()
            .and_then(Rate::file)
            .map(|file| options.read_carbon(source(file)));
        let signals = [tariff.transpose()?, carbon.transpose()?];
        let mut instance;
        (instance, self.origin) = match input {
            Input::Source(source) => self.take(options.read(source)?),
            Input::Trace(trace) => self.take(*trace),
            Input::Instance(mut instance) => {
                let start = settings
                    .trace_start
                    .map(|date| date.given(settings.trace_zone.as_ref(), Date::in_zone));
                instance.jobs = instance.jobs.given(start, |jobs, date| date.start(jobs));
                (
                    *instance,
                    Origin {
                        zoning: start.map(Date::zoning).unwrap_or_default(),
                        ..Origin::default()
                    },
                )
            }
        };

        for (file, signal) in
            signals.iter().zip([&mut instance.supply.tariff, &mut instance.supply.carbon])
        {
            let Some(file) = file else { continue };
            *signal = Some(file.signal_for(&instance.jobs, self.origin.zoning)?);
            self.note_all(file.notices_for(&instance.jobs));
        }
        let mut notes = Vec::new();
        let setup = self.settings.apply(instance, table.as_ref(), &mut notes);
        self.note_all(notes);
        Ok(setup?)
    }

    fn take(&mut self, trace: Trace) -> (Instance, Origin) {
        self.note_all(trace.notices());
        let origin = Origin {
            format: Some(trace.format),
            zoning: trace.zoning,
            skipped: trace.skipped,
            has_queued: trace.queueing.is_some(),
            processors_left_out: trace.processors,
        };
        (trace.instance, origin)
    }

    fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        let outcome = work(self);
        self.phases.push((phase, started.elapsed()));
        outcome
    }

    fn read_table(&self, file: &Path) -> Result<PowerTable, Error> {
        let table = self.settings.read_options().read_power(source(file))?;
        // A fault of the table's own is the file's, where one after the settings are applied is theirs.
        match table.levels_for(PowerBuilder::default()).build() {
            Ok(_) => Ok(table),
            Err(fault) => {
                Err(Error::Power { file: file.display().to_string(), fault: fault.message() })
            }
        }
    }

    fn note_all(&mut self, notes: impl IntoIterator<Item: Into<Notice>>) {
        for note in notes.into_iter().map(Into::into) {
            (self.listener)(&note);
            self.notes.push(note);
        }
    }
}

impl fmt::Debug for Inquiry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inquiry").field("settings", self.settings).finish_non_exhaustive()
    }
}

/// A file that a user named, where `-` is standard input.
pub fn source(file: &Path) -> Source<'static> {
    if file == Path::new("-") { Source::stdin() } else { Source::path(file) }
}
