//! The kinds of quality of service. A new kind is added here and nowhere else.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::ModelError;

/// How a job's delay is charged. Less is better.
///
/// Summed kinds are multiplied by the job's weight; maxima are not. A job without a due date is never late.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&'static str")]
pub enum Qos {
    /// The time from release to completion, summed.
    #[default]
    Flow,
    /// The completion time, summed.
    Completion,
    /// The time past the due date, summed.
    Tardiness,
    /// The number of jobs that finish after their due date.
    LateJobs,
    /// Duration over work, summed.
    Slowdown,
    /// Delay is free.
    None,
    /// The last completion time.
    Makespan,
    /// The greatest completion time less due date.
    MaxLateness,
    /// The longest time from release to completion.
    MaxFlowTime,
}

impl Qos {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Flow,
        Self::Completion,
        Self::Tardiness,
        Self::LateJobs,
        Self::Slowdown,
        Self::None,
        Self::Makespan,
        Self::MaxLateness,
        Self::MaxFlowTime,
    ];

    /// The name in flags and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flow => "flow",
            Self::Completion => "completion",
            Self::Tardiness => "tardiness",
            Self::LateJobs => "late-jobs",
            Self::Slowdown => "slowdown",
            Self::None => "none",
            Self::Makespan => "makespan",
            Self::MaxLateness => "max-lateness",
            Self::MaxFlowTime => "max-flow-time",
        }
    }

    /// Whether the schedule is judged by its worst job, not by a sum.
    pub fn is_maximum(self) -> bool {
        matches!(self, Self::Makespan | Self::MaxLateness | Self::MaxFlowTime)
    }

    /// Whether the kind is measured against due dates.
    pub fn needs_due_dates(self) -> bool {
        matches!(self, Self::Tardiness | Self::LateJobs | Self::MaxLateness)
    }

    /// Whether the kind is measured in seconds, not as a count or a ratio.
    pub fn is_time(self) -> bool {
        !matches!(self, Self::LateJobs | Self::Slowdown | Self::None)
    }

    /// Whether the kind is a time of day, so that it changes when all times are shifted alike.
    pub fn counts_from_zero(self) -> bool {
        matches!(self, Self::Completion | Self::Makespan)
    }

    /// The definition of each kind. `due` counts from the release, and is infinite if there is none.
    #[inline]
    pub(crate) fn shape(self, release: f64, work: f64, weight: f64, due: f64) -> QosShape {
        let line = |base, slope| QosShape {
            base,
            slope,
            due: f64::INFINITY,
            late_slope: 0.0,
            late_step: 0.0,
        };
        match self {
            Self::Flow => line(0.0, weight),
            Self::Completion => line(weight * release, weight),
            Self::Tardiness if due <= 0.0 => line(weight * -due, weight),
            Self::Tardiness => QosShape { due, late_slope: weight, ..line(0.0, 0.0) },
            Self::LateJobs if due <= 0.0 => line(weight, 0.0),
            Self::LateJobs => QosShape { due, late_step: weight, ..line(0.0, 0.0) },
            Self::Slowdown => line(0.0, weight / work),
            Self::None => line(0.0, 0.0),
            Self::Makespan => line(release, 1.0),
            Self::MaxLateness => line(-due, 1.0),
            Self::MaxFlowTime => line(0.0, 1.0),
        }
    }
}

/// One job's QoS as a function of its duration p:
/// `base + slope·p`, plus `late_step + late_slope·(p − due)` where `p > due`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct QosShape {
    /// The part that no speed changes. It is −∞ for a job that a maximum does not count.
    pub base: f64,
    /// The charge for each second.
    pub slope: f64,
    /// The positive duration past which the late charges apply; infinite if they never do.
    pub due: f64,
    /// The further charge for each second past `due`.
    pub late_slope: f64,
    /// The charge for passing `due` at all.
    pub late_step: f64,
}

impl QosShape {
    /// The QoS at `duration`, without `base`. An infinite duration gives the limit.
    #[inline]
    pub fn above_base(&self, duration: f64) -> f64 {
        let duration = duration.min(f64::MAX);
        let late = if duration > self.due {
            self.late_step + self.late_slope * (duration - self.due)
        } else {
            0.0
        };
        self.slope * duration + late
    }

    /// The shape with every charge multiplied by `factor`.
    #[inline]
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            base: factor * self.base,
            slope: factor * self.slope,
            due: self.due,
            late_slope: factor * self.late_slope,
            late_step: factor * self.late_step,
        }
    }
}

impl fmt::Display for Qos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Qos {
    type Err = ModelError;

    /// Ignores letter case, and takes `_` or a space for `-`.
    fn from_str(name: &str) -> Result<Self, ModelError> {
        let wanted = name.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let kind = Self::ALL.iter().find(|kind| kind.name() == wanted);
        kind.copied().ok_or_else(|| ModelError::UnknownQos { name: name.to_owned() })
    }
}

impl TryFrom<String> for Qos {
    type Error = ModelError;

    fn try_from(name: String) -> Result<Self, ModelError> {
        name.parse()
    }
}

impl From<Qos> for &'static str {
    fn from(kind: Qos) -> Self {
        kind.name()
    }
}
