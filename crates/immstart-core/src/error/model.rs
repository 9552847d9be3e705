//! Why a model cannot be built.

use super::message::{Message, Spelling, setting};
use super::short::Short;
use crate::message;

/// A value or a combination of settings that the model does not allow.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number outside its range.
    #[error("{}", .wording.spelt(Spelling::Keywords))]
    #[non_exhaustive]
    OutOfRange {
        /// The field's name, as files spell it.
        field: &'static str,
        /// The value given.
        value: f64,
        /// What it may be.
        allowed: String,
        #[doc(hidden)]
        wording: Message,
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
        #[doc(hidden)]
        wording: Message,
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

impl ModelError {
    /// What it displays, for any spelling of the settings. A job's fields are no settings.
    pub fn message(&self) -> Message {
        match self {
            Self::OutOfRange { wording, .. } | Self::Conflict { wording, .. } => wording.clone(),
            other => other.to_string().into(),
        }
    }
}

#[doc(hidden)]
impl ModelError {
    pub fn out_of_range(field: &'static str, value: f64, allowed: impl Into<Message>) -> Self {
        let allowed = allowed.into();
        let wording = message!("{} is {}, but must be {}", setting(field), Short(value), allowed);
        Self::OutOfRange {
            field,
            value,
            allowed: allowed.spelt(Spelling::Keywords).into(),
            wording,
        }
    }

    /// The same fault, in a value that no flag of its name gives.
    #[must_use]
    pub fn of_no_setting(mut self) -> Self {
        if let Self::OutOfRange { wording, .. } = &mut self {
            *wording = wording.spelt(Spelling::Keywords).into();
        }
        self
    }

    pub fn conflict(field: &'static str, message: impl Into<Message>) -> Self {
        let wording = message.into();
        Self::Conflict { field, message: wording.spelt(Spelling::Keywords).into(), wording }
    }
}
