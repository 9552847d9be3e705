//! Why a model cannot be built.

use super::message::{Message, Setting};
use super::short::Short;
use crate::message;

/// The value that an error is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// One that a setting gives.
    Setting(Setting),
    /// Any other, such as a job's.
    Other(&'static str),
}

impl Field {
    /// Its name.
    pub fn name(self) -> &'static str {
        let (Self::Setting(Setting(name)) | Self::Other(name)) = self;
        name
    }
}

impl From<Setting> for Field {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting)
    }
}

impl From<&'static str> for Field {
    fn from(name: &'static str) -> Self {
        Self::Other(name)
    }
}

/// A value or a combination of settings that the model does not allow.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ModelError {
    /// A number outside its range.
    #[error("{}", self.message().with_keywords())]
    OutOfRange {
        /// Which number.
        field: Field,
        /// The value given.
        value: f64,
        /// What it may be.
        allowed: Message,
    },
    /// A fault in one job.
    #[error("job {id}: {fault}")]
    Job {
        /// The job's id.
        id: String,
        /// What is wrong with it.
        fault: Box<ModelError>,
    },
    /// A name that is no kind of QoS.
    #[error("{name:?} is not a kind of QoS; use one of {}", crate::Qos::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", "))]
    UnknownQos {
        /// The name given.
        name: String,
    },
    /// Settings that cannot hold together.
    #[error("{}", .message.with_keywords())]
    Conflict {
        /// The one to look at first.
        field: Field,
        /// What is wrong, and what to change.
        message: Message,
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
    /// See [`OutOfRange`](Self::OutOfRange).
    pub fn out_of_range(field: impl Into<Field>, value: f64, allowed: impl Into<Message>) -> Self {
        Self::OutOfRange { field: field.into(), value, allowed: allowed.into() }
    }

    /// See [`Conflict`](Self::Conflict).
    pub fn conflict(field: impl Into<Field>, message: impl Into<Message>) -> Self {
        Self::Conflict { field: field.into(), message: message.into() }
    }

    /// What it displays, with its settings still to be spelt.
    pub fn message(&self) -> Message {
        match self {
            Self::OutOfRange { field, value, allowed } => {
                let name: Message = match *field {
                    Field::Setting(setting) => setting.into(),
                    Field::Other(name) => name.into(),
                };
                message!("{} is {}, but must be {}", name, Short(*value), allowed)
            }
            Self::Conflict { message, .. } => message.clone(),
            other => other.to_string().into(),
        }
    }
}
