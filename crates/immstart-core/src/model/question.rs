//! What is asked of a problem.

use crate::{Budget, Target};

/// One of the two things that a schedule is judged by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Criterion {
    /// QoS, with rejection fees.
    Qos,
    /// Energy, as the problem [counts](crate::EnergyIn) it.
    Energy,
}

impl Criterion {
    /// The one that this is traded against.
    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::Qos => Self::Energy,
            Self::Energy => Self::Qos,
        }
    }
}

/// What a [`Problem`](crate::Problem) asks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Question<'a> {
    /// The least sum of QoS, fees and weighted energy.
    Sum,
    /// The least of one criterion, under a limit on the other.
    Budget(Budget),
    /// The least energy that meets these targets.
    Targets(&'a [Target]),
    /// As a sum or a budget, but the QoS is that of the worst job.
    Maximum(Option<Budget>),
}

impl Question<'_> {
    /// The criterion that alone makes the total; `None` if that is a weighted sum of both.
    pub fn minimised(self) -> Option<Criterion> {
        match self {
            Self::Sum | Self::Maximum(None) => None,
            Self::Budget(budget) | Self::Maximum(Some(budget)) => Some(budget.limited().other()),
            Self::Targets(_) => Some(Criterion::Energy),
        }
    }
}
