//! Online policies and users' schedules, beside the optimum.

use immstart_core::{Problem, Solution};

use crate::{PolicyScore, Start};

/// How far each policy is from the optimum of a problem, and which one to run.
#[derive(Debug, Clone)]
pub struct Comparison {
    /// The jobs and the fleet.
    pub problem: Problem,
    /// When jobs start under a policy. Where they wait, the optimum is a reference and no bound.
    pub start: Start,
    /// The optimum of all the jobs; missing if it was skipped, or if only waiting makes them fit.
    pub optimum: Option<Solution>,
    /// One row for each policy or schedule.
    pub policies: Vec<PolicyScore>,
    /// Where machines switch off, one speed under a range of timeouts, rising.
    pub timeouts: Vec<PolicyScore>,
    /// Which policy to run.
    pub advice: Advice,
}

/// The one recommendation of a [`Comparison`].
#[derive(Debug, Clone, PartialEq)]
pub enum Advice {
    /// Run a policy: the best on the later half of the jobs, of those that serve both halves and the whole.
    Run {
        /// Its position among the policies.
        policy: usize,
        /// What to set, and what it must know.
        deploy: String,
    },
    /// No shipped policy serves the jobs, for this reason.
    NoneServes(String),
    /// No shipped policy was scored.
    NotAsked,
}

impl Comparison {
    /// `policies` beside the `optimum` of all the jobs, with no advice.
    pub fn new(optimum: Solution, policies: Vec<PolicyScore>) -> Self {
        Self {
            problem: optimum.problem().clone(),
            start: Start::AtOnce,
            optimum: Some(optimum),
            policies,
            timeouts: Vec::new(),
            advice: Advice::NotAsked,
        }
    }

    /// The row of the policy to run.
    pub fn recommended(&self) -> Option<&PolicyScore> {
        match self.advice {
            Advice::Run { policy, .. } => self.policies.get(policy),
            _ => None,
        }
    }

    /// What to set for that policy, and what it must know.
    pub fn deploy(&self) -> Option<&str> {
        match &self.advice {
            Advice::Run { deploy, .. } => Some(deploy),
            _ => None,
        }
    }

    /// Why no policy is recommended, if none is.
    pub fn why_none(&self) -> Option<&str> {
        match &self.advice {
            Advice::Run { .. } => None,
            Advice::NoneServes(reason) => Some(reason),
            Advice::NotAsked => Some("no shipped policy was scored"),
        }
    }
}
