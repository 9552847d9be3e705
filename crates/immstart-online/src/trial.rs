//! Some jobs and the terms on which shipped policies play them, whole or in halves.

use immstart_core::{ModelError, Problem, Target};
use immstart_results::{Replay, Start};

use crate::policy::Knowledge;
use crate::preferences::Preferences;
use crate::{Policy, Simulator};

/// What shipped policies know of a job's work when it arrives.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Estimate {
    /// Nothing, as on most real systems.
    #[default]
    Nothing,
    /// A guess for each job, in the jobs' order.
    Works(Vec<f64>),
    /// The work itself.
    Exact,
}

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub problem: Problem,
    /// The problem with the works that policies expect.
    pub believed: Problem,
    pub knowledge: Knowledge,
    pub preferences: Preferences,
    pub start: Start,
    /// The units that jobs may take: all, unless a fit keeps some in reserve.
    pub units: usize,
}

impl Trial {
    /// Shipped policies name real levels, so they never mix two.
    pub(crate) fn new(
        problem: &Problem,
        start: Start,
        estimate: Estimate,
    ) -> Result<Self, ModelError> {
        let (problem, jobs) = (problem.unmixed(), problem.jobs());
        let (knowledge, works) = match estimate {
            Estimate::Exact => (Knowledge::Exact, Vec::new()),
            Estimate::Works(works) => (Knowledge::Estimate, works),
            Estimate::Nothing => {
                let earlier = jobs.by_release().take(jobs.len().div_ceil(2));
                let mean = earlier.clone().map(|job| jobs.works()[job]).sum::<f64>()
                    / earlier.len() as f64;
                (Knowledge::Nothing, vec![mean; jobs.len()])
            }
        };
        let expected = jobs.clone().with_works(works.into_iter().enumerate())?;
        let believed = Problem::new(expected, problem.fleet().clone(), *problem.objective())?
            .with_targets(problem.targets().to_vec())?;
        Ok(Self::believing(problem, (believed, knowledge), start))
    }

    pub(crate) fn believing(
        problem: Problem,
        (believed, knowledge): (Problem, Knowledge),
        start: Start,
    ) -> Self {
        let (units, preferences) = (problem.fleet().units(), Preferences::new(&believed));
        Self { problem, believed, knowledge, preferences, start, units }
    }

    pub(crate) fn on(&self, units: usize) -> Self {
        Self { units, ..self.clone() }
    }

    pub(crate) fn simulator(&self) -> Simulator {
        Simulator::of(self)
    }

    pub(crate) fn play(&self, mut policy: impl Policy) -> Replay {
        self.simulator().run(&mut policy)
    }

    pub(crate) fn halves(&self) -> Result<[Self; 2], ModelError> {
        let ([earlier, later], [first, second]) = (halves(&self.problem)?, halves(&self.believed)?);
        Ok([(earlier, first), (later, second)].map(|(problem, believed)| {
            Self::believing(problem, (believed, self.knowledge), self.start)
        }))
    }
}

/// The problems of the earlier and the later half of the jobs, each on an empty fleet. Ties stay together.
pub(crate) fn halves(problem: &Problem) -> Result<[Problem; 2], ModelError> {
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    let cuts = (1..jobs.len()).filter(|&rank| releases[rank - 1] < releases[rank]);
    let cut = cuts
        .min_by_key(|cut| cut.abs_diff(jobs.len() / 2))
        .ok_or_else(|| ModelError::conflict("release", "all jobs are released at one instant"))?;
    let half = |ranks: std::ops::Range<usize>, horizon| {
        let jobs = jobs.select(ranks.map(|rank| jobs.nth_released(rank)))?;
        let has_jobs = |target: &&Target| {
            target.class().is_none_or(|class| jobs.classes().iter().any(|it| it == class))
        };
        let targets = Vec::from_iter(problem.targets().iter().filter(has_jobs).map(for_half));
        Problem::new(jobs, problem.fleet().clone().with_horizon(horizon), *problem.objective())?
            .with_targets(targets)
    };
    Ok([half(0..cut, None)?, half(cut..jobs.len(), problem.fleet().horizon())?])
}

/// A share of the jobs holds for each half. A number of them is split.
fn for_half(target: &Target) -> Target {
    let (text, count) = (target.to_string(), target.allowed_among(0));
    let name = text.rsplit_once('=').filter(|_| count > 0).map(|(name, _)| name);
    name.and_then(|name| format!("{name}={}", count / 2).parse().ok()).unwrap_or(target.clone())
}
