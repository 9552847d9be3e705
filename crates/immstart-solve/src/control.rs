//! How a caller watches and stops a solve.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use immstart_core::SolveError;

/// A cancel flag, a time limit, a gap that is good enough and a progress listener, each optional.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::AtomicBool;
/// use std::time::Duration;
///
/// let cancel = Arc::new(AtomicBool::new(false));
/// let control = immstart_solve::Control::new()
///     .with_cancel_flag(cancel.clone())
///     .with_time_limit(Duration::from_secs(10))
///     .with_progress(|progress| eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total));
/// ```
#[derive(Clone, Default)]
pub struct Control {
    cancel: Vec<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    gap: Option<f64>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// How far one stage of the work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    /// What is being done, in a few words for people.
    pub stage: &'static str,
    /// The steps done.
    pub done: u64,
    /// The steps in all.
    pub total: u64,
}

impl Progress {
    /// `done` of `total` steps of `stage`.
    pub fn new(stage: &'static str, done: u64, total: u64) -> Self {
        Self { stage, done, total }
    }
}

impl Control {
    /// A control that never stops anything and tells no one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the work with [`SolveError::Cancelled`] soon after `flag` is set.
    #[must_use]
    pub fn with_cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: vec![flag], ..self }
    }

    /// Ends the work once `limit` has passed, counted from now, with the best schedule so far and its checked gap.
    /// If none is known by then, the error is [`SolveError::OutOfTime`].
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(limit), ..self }
    }

    /// Lets the work end once the checked relative gap is at most `gap`.
    #[must_use]
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// Calls `listener` as the work advances, from any of the solver's threads.
    #[must_use]
    pub fn with_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Looks at the cancel flags.
    ///
    /// # Errors
    /// [`SolveError::Cancelled`] if any is set.
    #[inline]
    pub fn check(&self) -> Result<(), SolveError> {
        let is_cancelled = self.cancel.iter().any(|flag| flag.load(Ordering::Relaxed));
        if is_cancelled { Err(SolveError::Cancelled) } else { Ok(()) }
    }

    /// Makes whatever cancels `other` cancel this work too.
    #[must_use]
    pub fn cancelled_with(mut self, other: &Self) -> Self {
        self.cancel.extend_from_slice(&other.cancel);
        self
    }

    /// Whether there is a time limit.
    pub fn has_time_limit(&self) -> bool {
        self.deadline.is_some()
    }

    /// Whether the time limit has passed.
    pub fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// For work that has nothing to show until it ends.
    ///
    /// # Errors
    /// If it is cancelled, or out of time.
    pub fn require_time(&self) -> Result<(), SolveError> {
        self.check()?;
        if self.is_out_of_time() { Err(SolveError::OutOfTime) } else { Ok(()) }
    }

    /// Whether the work is cancelled or out of time.
    pub fn should_stop(&self) -> bool {
        self.check().is_err() || self.is_out_of_time()
    }

    /// The gap that is good enough, if the caller named one.
    pub fn wanted_gap(&self) -> Option<f64> {
        self.gap
    }

    /// Tells the listener.
    pub fn report(&self, progress: Progress) {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("cancel", &self.cancel)
            .field("deadline", &self.deadline)
            .field("gap", &self.gap)
            .finish_non_exhaustive()
    }
}
