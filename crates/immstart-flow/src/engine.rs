//! The choice among the methods.

use std::fmt;
use std::str::FromStr;

use immstart_core::SolveError;
use immstart_core::internal::Costs;
use immstart_widths::Effort;

use crate::plan::Outcome;
use crate::timeline::{self, WarmStart};
use crate::{Network, Plan, Resources, lanes};

/// The method that finds the optimum. Both give the same total; among equally good schedules they may differ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Flow on the timeline of releases, in linear memory. Jobs of unlike widths go to `immstart-widths`.
    #[default]
    Timeline,
    /// The paper's network H, for up to [`Network::JOB_LIMIT`] jobs.
    Network,
}

impl Engine {
    /// The schedule of least cost, unchecked; for jobs of unlike widths, as good a one as `effort` finds.
    pub(crate) fn minimise(
        self,
        costs: &Costs<'_>,
        effort: Effort,
        warm_start: &mut Option<WarmStart>,
        resources: &Resources,
    ) -> Result<Plan, SolveError> {
        let mut is_cut_short = false;
        let mut solve = |costs: &Costs<'_>| {
            let outcome = self.run(costs, effort, warm_start, resources)?;
            is_cut_short |= outcome.is_cut_short;
            Ok((outcome.schedule, outcome.certificate))
        };
        let problem = costs.problem();
        problem.require_sum_if_wide()?;
        let (schedule, certificate) = if problem.is_wide() {
            immstart_widths::in_blocks(costs, solve)
        } else {
            solve(costs)
        }?;
        Ok(Plan::new(problem, Outcome { schedule, certificate, is_cut_short }))
    }

    fn run(
        self,
        costs: &Costs<'_>,
        effort: Effort,
        warm_start: &mut Option<WarmStart>,
        resources: &Resources,
    ) -> Result<Outcome, SolveError> {
        let Resources { control, threads, stopwatch, .. } = resources;
        match (self, costs.problem()) {
            (Self::Network, _) => {
                match stopwatch
                    .time("network", || Network::weighted(costs)?.solve(costs, resources))
                {
                    // A flow of fewer than all machines is no schedule, but the other engine has one at any time.
                    Err(SolveError::OutOfTime) => {
                        Self::Timeline.run(costs, effort, warm_start, resources)
                    }
                    solved => solved.map(|(schedule, proof)| Outcome::finished(schedule, proof)),
                }
            }
            (_, problem) if problem.is_wide() => {
                let minimise = || immstart_widths::minimise(costs, effort, control, threads);
                let (schedule, certificate) = stopwatch.time("widths", minimise)?;
                Ok(Outcome { schedule, certificate, is_cut_short: control.is_out_of_time() })
            }
            (_, problem) if problem.rest().off.is_some() => {
                lanes::solve(costs, warm_start, resources)
            }
            _ => timeline::solve(costs, warm_start, resources),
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
