//! The choice among the methods.

use std::fmt;
use std::str::FromStr;

use immstart_core::{Obstacle, SolveError};
use immstart_solve::{Costs, Plan, Runtime};

use crate::timeline::{self, WarmStart};
use crate::{Network, lanes};

/// The method that finds the optimum. Both give the same total; among equally good schedules they may differ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Engine {
    /// Flow on the timeline of releases, in linear memory.
    #[default]
    Timeline,
    /// The paper's network H, for up to [`Network::JOB_LIMIT`] jobs.
    Network,
}

impl Engine {
    /// The schedule of least cost, unchecked, for jobs that hold one unit each.
    pub(crate) fn minimise(
        self,
        costs: &Costs<'_>,
        warm_start: &mut Option<WarmStart>,
        runtime: &Runtime,
    ) -> Result<Plan, SolveError> {
        match self {
            Self::Network => match runtime
                .stopwatch
                .time("network", || Network::weighted(costs)?.solve(costs, runtime))
            {
                // A flow of fewer than all machines is no schedule, but the other engine has one at any time.
                Err(SolveError::OutOfTime) => Self::Timeline.minimise(costs, warm_start, runtime),
                solved => solved.map(|(schedule, proof)| Plan::finished(schedule, proof)),
            },
            Self::Timeline if costs.problem().is_wide() => Err(SolveError::unsupported(
                Obstacle::Widths,
                "a flow needs jobs of equal widths; use immstart_pareto::solve",
            )),
            Self::Timeline if costs.problem().rest().off.is_some() => {
                lanes::solve(costs, warm_start, runtime)
            }
            Self::Timeline => timeline::solve(costs, warm_start, runtime),
        }
    }
}

/// A name that is no [`Engine`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnknownEngine(String);

impl fmt::Display for UnknownEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is not an engine; use timeline or network", self.0)
    }
}

impl std::error::Error for UnknownEngine {}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeline => "timeline",
            Self::Network => "network",
        })
    }
}

impl FromStr for Engine {
    type Err = UnknownEngine;

    fn from_str(name: &str) -> Result<Self, UnknownEngine> {
        let is_named = |engine: &Self| engine.to_string().eq_ignore_ascii_case(name);
        [Self::Timeline, Self::Network]
            .into_iter()
            .find(is_named)
            .ok_or_else(|| UnknownEngine(name.to_owned()))
    }
}
