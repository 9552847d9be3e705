//! The whole way from files and settings to an answer. The command, and any other front end, only presents it.

mod answer;
mod calibrate;
mod compare;
mod error;
mod notes;
mod questions;
mod remedy;
mod verify;

use crate::setting;
use immstart_io::Note;
use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

pub use answer::Answer;
pub use error::Error;
use immstart_core::{Instance, Message, PowerBuilder, SolveError, message};
use immstart_io::{Annotations, PowerTable, Source, Trace, TraceKind};
use immstart_solve::Control;
pub use verify::verify_trace;

use crate::settings::PoolSettings;
use crate::settings::defaults::{Origin, Purpose};
use crate::{Rate, Settings, Setup};

/// Where an [`Inquiry`] gets its jobs. A path or a [`Source`] converts into one.
#[derive(Debug)]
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
    settings: Cow<'a, Settings>,
    control: Control,
    listener: Box<dyn FnMut(&Note) + 'a>,
    /// These are of the last question.
    notes: Vec<Note>,
    origin: Origin,
    pools: Vec<PoolSettings>,
    /// The settings that undo the defaults.
    undone_by: Vec<Message>,
    default_question: Option<String>,
    phases: Vec<(&'static str, Duration)>,
}

impl<'a> Inquiry<'a> {
    /// An inquiry under `settings`.
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings: Cow::Borrowed(settings),
            control: Control::new(),
            listener: Box::new(|_| ()),
            notes: Vec::new(),
            origin: Origin::default(),
            pools: Vec::new(),
            undone_by: Vec::new(),
            default_question: None,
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
    pub fn with_note_listener(self, listener: impl FnMut(&Note) + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// The jobs of `input` under the settings and the defaults, but for the default question.
    ///
    /// ```
    /// use immstart::{Budget, Input, Inquiry, Instance, Job, Jobs, Machines, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.machines = Some(Machines::Peak);
    /// settings.set("max_energy", "50%")?;
    /// let jobs = Input::Instance(Instance::new(Jobs::new([Job::new(0.0, 8.0)])?).into());
    /// let problem = Inquiry::new(&settings).setup(jobs)?.problem();
    /// assert_eq!(problem.objective().budget(), Some(Budget::MaxEnergy(4.0)));
    /// # Ok::<(), immstart::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a file cannot be read, or the settings are not valid for it.
    pub fn setup<'i>(&mut self, input: impl Into<Input<'i>>) -> Result<Setup, Error> {
        self.setup_for(input.into(), Purpose::Keeping)
    }

    fn setup_for(&mut self, input: Input<'_>, purpose: Purpose) -> Result<Setup, Error> {
        self.notes.clear();
        self.phases.clear();
        self.undone_by.clear();
        self.default_question = None;
        if self.settings.site.is_some() {
            self.settings = Cow::Owned(Settings::clone(&self.settings).with_site_read()?);
        }
        let mut notes = Vec::new();
        let setup = self.timed("read", |this| this.read(input, purpose, &mut notes));
        self.note_all(notes::condensed(notes));
        setup.inspect(|setup| self.undone_by.extend_from_slice(&setup.undone_by))
    }

    /// The `error` of a solver on the last [`setup`](Self::setup), with the way to undo the defaults that shaped that.
    pub fn failed(&self, error: SolveError) -> Error {
        let undoing = (!self.undone_by.is_empty())
            .then(|| Message::joined(self.undone_by.iter().cloned(), ", "));
        match error.into() {
            Error::Solve(error, _) => {
                Error::Solve(error, undoing.map(|it| message!("the defaults are undone by {}", it)))
            }
            other => other,
        }
    }

    /// `result` with the notes of the last question: for a document that stands in for its answer, such as
    /// [`NoSolution`](immstart_io::NoSolution).
    pub fn answer<T>(&self, result: T) -> Answer<T> {
        let notes = self.notes.clone();
        Answer {
            result,
            annotations: Annotations { notes, ..Annotations::default() },
            saving: None,
            default_question: self.default_question.clone(),
        }
    }

    fn read(
        &mut self,
        input: Input<'_>,
        purpose: Purpose,
        notes: &mut Vec<Note>,
    ) -> Result<Setup, Error> {
        self.settings.require_consistent()?;
        // The small files first, so that a fault in them costs no long read.
        self.pools = described_pools(&self.settings, notes)?;
        let (settings, options) = (&*self.settings, self.settings.read_options());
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
            Input::Source(source) => self.take(options.read(source)?, notes),
            Input::Trace(trace) => self.take(*trace, notes),
            Input::Instance(mut instance) => {
                let zoning = options.place(&mut instance)?;
                (*instance, Origin { zoning, ..Origin::default() })
            }
        };

        for (file, signal) in
            signals.iter().zip([&mut instance.supply.tariff, &mut instance.supply.carbon])
        {
            let Some(file) = file else { continue };
            *signal = Some(file.signal_for(&instance.jobs, self.origin.zoning)?);
            notes.extend(file.notes_for(&instance.jobs));
        }
        self.settings.apply(instance, &self.pools, &self.origin, purpose, notes)
    }

    fn take(&mut self, trace: Trace, notes: &mut Vec<Note>) -> (Instance, Origin) {
        let Trace {
            instance,
            format,
            zoning,
            skipped,
            kind,
            stated_size,
            window_end,
            other_columns,
            ..
        } = trace;
        if kind != TraceKind::Instance && instance.jobs.widest() > 1 && !self.settings.parallel {
            self.undone_by.push(setting::serial.into());
        }
        let has_starts = trace.notes.iter().any(|note| note.kind() == "start-is-release");
        if has_starts && self.settings.release.is_none() {
            self.undone_by.push(setting::release.to("submit"));
        }
        notes.extend(trace.notes);
        (
            instance,
            Origin {
                format: Some(format),
                zoning,
                skipped,
                kind: Some(kind),
                stated_size,
                window_end,
                other_columns,
            },
        )
    }

    fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        let outcome = work(self);
        self.phases.push((phase, started.elapsed()));
        outcome
    }

    fn note_all(&mut self, notes: impl IntoIterator<Item = Note>) {
        for note in notes {
            (self.listener)(&note);
            self.notes.push(note);
        }
    }
}

impl fmt::Debug for Inquiry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inquiry").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// Each pool of `settings`, with its power table.
fn described_pools(settings: &Settings, notes: &mut Vec<Note>) -> Result<Vec<PoolSettings>, Error> {
    let mut pools = Vec::new();
    for settings in
        if settings.pools.is_empty() { std::slice::from_ref(settings) } else { &settings.pools }
    {
        let table =
            settings.power_table.as_deref().map(|file| read_table(settings, file)).transpose()?;
        pools.extend(PoolSettings { settings: settings.clone(), table }.expanded(notes)?);
    }
    Ok(pools)
}

fn read_table(settings: &Settings, file: &Path) -> Result<PowerTable, Error> {
    let table = settings.read_options().read_power(source(file))?;
    // A fault of the table's own is the file's, where one after the settings are applied is theirs.
    match table.levels_for(PowerBuilder::default()).build() {
        Ok(_) => Ok(table),
        Err(fault) => Err(Error::File {
            file: file.display().to_string(),
            line: None,
            fault: fault.message(),
        }),
    }
}

/// A file that a user named, where `-` is standard input.
pub fn source(file: &Path) -> Source<'static> {
    if file == Path::new("-") { Source::stdin() } else { Source::path(file) }
}
