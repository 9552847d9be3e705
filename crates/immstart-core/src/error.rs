//! Why a model cannot be built, and why a valid one has no answer.

use std::fmt;

use crate::check::Violation;

/// A value or a combination of settings that the model does not allow.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number outside its range.
    #[error("{field} is {}, but must be {allowed}", Short(*.value))]
    #[non_exhaustive]
    OutOfRange {
        /// The field's name, as files spell it.
        field: &'static str,
        /// The value given.
        value: f64,
        /// What it may be.
        allowed: String,
    },
    /// A fault in one job.
    #[error("job {id}: {fault}")]
    #[non_exhaustive]
    Job {
        /// The job's id.
        id: String,
        /// What is wrong with it.
        fault: Box<ModelError>,
    },
    /// A name that is no kind of QoS.
    #[error("{name:?} is not a kind of QoS; use one of {}", crate::Qos::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", "))]
    #[non_exhaustive]
    UnknownQos {
        /// The name given.
        name: String,
    },
    /// Settings that cannot hold together. The text says what to change.
    #[error("{0}")]
    Conflict(String),
    /// An instance without jobs.
    #[error("there are no jobs; give at least one with a release and positive work")]
    NoJobs,
    /// More jobs than [`crate::Jobs::LIMIT`].
    #[error("there are more than {} jobs; solve a window of the trace", crate::Jobs::LIMIT)]
    TooManyJobs,
    /// An instance that does not say how many machines there are.
    #[error("the number of machines is not given")]
    NoMachines,
}

/// Why a solver has no schedule to return.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// No schedule meets the constraints.
    #[error(transparent)]
    Infeasible(#[from] Infeasibility),
    /// Every schedule can be bettered.
    #[error(transparent)]
    Unbounded(#[from] Unboundedness),
    /// The caller asked the solver to stop.
    #[error("the solve was cancelled")]
    Cancelled,
    /// This solver does not handle the problem. The text names one that does, or what to change.
    #[error("{0}")]
    Unsupported(String),
    /// A cost overflowed, or a caller's own function returned NaN.
    #[error(
        "the cost of job {id} is not a finite number; cap the speed, give a rejection fee, or rescale times and weights"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The job's id.
        id: String,
    },
    /// A problem derived from the caller's is not valid.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The checker refused the solver's own schedule.
    #[error("the result failed its check: {0}")]
    Check(#[from] Violation),
}

impl SolveError {
    /// The error for a job whose cost is infinite or NaN.
    pub fn not_finite(id: impl Into<String>) -> Self {
        Self::NotFinite { id: id.into() }
    }
}

/// Evidence that no schedule exists.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Infeasibility {
    /// More jobs than machines must run at one instant, even at top speed.
    #[error(
        "at time {instant}, {} jobs must run at once even at top speed ({}), but the fleet has {machines}; \
         use at least {least_machines} machines, or give a rejection fee",
        .jobs.len(), Names(.jobs)
    )]
    #[non_exhaustive]
    Crowded {
        /// The first such instant.
        instant: f64,
        /// The ids of the jobs without a rejection fee that run then.
        jobs: Vec<String>,
        /// The size of the fleet.
        machines: usize,
        /// The smallest fleet on which every instant fits.
        least_machines: usize,
    },
    /// A job cannot finish in time on any number of machines.
    #[error(
        "job {id}, released at {release}, has {window} s until its deadline but takes {} at top speed; \
         move the deadline, raise the top speed, or give a rejection fee",
        if *.shortest > 0.0 { format!("{shortest} s") } else { "some time even".to_owned() }
    )]
    #[non_exhaustive]
    Deadline {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
        /// The time from its release to its deadline.
        window: f64,
        /// Its duration at top speed.
        shortest: f64,
    },
    /// No schedule meets the budget.
    #[error(
        "the budget of {} cannot be met; {} {}", Short(*.limit),
        if *.attained { "the nearest that can is" } else { "it must be more than" }, Short(*.nearest)
    )]
    #[non_exhaustive]
    Budget {
        /// The budget given.
        limit: f64,
        /// The tightest budget that can be met, or approached.
        nearest: f64,
        /// Whether `nearest` itself can be met.
        attained: bool,
    },
}

impl Infeasibility {
    /// The evidence for a budget below `nearest`.
    pub fn budget(limit: f64, nearest: f64, attained: bool) -> Self {
        Self::Budget { limit, nearest, attained }
    }

    /// The smallest fleet that would do, where more machines help.
    pub fn least_machines(&self) -> Option<usize> {
        match self {
            Self::Crowded { least_machines, .. } => Some(*least_machines),
            _ => None,
        }
    }
}

/// A job whose cost has no least value.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Unboundedness {
    /// Nothing stops the job from running ever more slowly.
    #[error(
        "job {id}, released at {release}, always gets cheaper by running slower, so no schedule is best; \
         give a deadline, a speed floor or static power, or a QoS that grows with its delay"
    )]
    #[non_exhaustive]
    EverSlower {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
    },
    /// Nothing stops the job from running ever faster.
    #[error(
        "job {id}, released at {release}, always gets cheaper by running faster, so no schedule is best; \
         give a speed ceiling or a positive energy weight"
    )]
    #[non_exhaustive]
    EverFaster {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
    },
}

impl Unboundedness {
    /// The fault, if any, in giving job `index` a best `duration` that is only a limit: 0 or infinity.
    pub fn of(jobs: &crate::Jobs, index: usize, duration: f64) -> Option<Self> {
        let id = || jobs.id(index).into_owned();
        if duration == 0.0 {
            Some(Self::EverFaster { id: id(), release: jobs.releases()[index] })
        } else if duration == f64::INFINITY {
            Some(Self::EverSlower { id: id(), release: jobs.releases()[index] })
        } else {
            None
        }
    }
}

/// A number in full, with an exponent where plain digits would fill the line.
pub(crate) struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.0 == 0.0 || (1e-6..1e16).contains(&self.0.abs());
        if plain { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}

struct Names<'a>(&'a [String]);

impl fmt::Display for Names<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, rest) = self.0.split_at(self.0.len().min(8));
        write!(f, "jobs {}", shown.join(", "))?;
        if rest.is_empty() { Ok(()) } else { write!(f, " and {} more", rest.len()) }
    }
}
