//! Why a model cannot be built.

use super::short::Short;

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
    /// Settings that cannot hold together.
    #[error("{message}")]
    #[non_exhaustive]
    Conflict {
        /// The setting to look at first, as files spell it.
        field: &'static str,
        /// What is wrong, and what to change.
        message: String,
    },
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

#[doc(hidden)]
impl ModelError {
    pub fn out_of_range(field: &'static str, value: f64, allowed: impl Into<String>) -> Self {
        Self::OutOfRange { field, value, allowed: allowed.into() }
    }

    pub fn conflict(field: &'static str, message: impl Into<String>) -> Self {
        Self::Conflict { field, message: message.into() }
    }
}
