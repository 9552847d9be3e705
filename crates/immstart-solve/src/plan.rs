//! An engine's answer before it is checked.

use immstart_core::{
    Certificate, Command, Obstacle, Problem, Question, Schedule, SolveError, message, setting,
};

/// A schedule of low cost at fixed weights, with its prices. Searches over many solves use these.
#[derive(Debug, Clone)]
pub struct Plan {
    /// The schedule, without off periods. Where the least cost is only a limit, some duration is 0 or infinite.
    pub schedule: Schedule,
    /// Its prices or values, with no multiplier.
    pub certificate: Certificate,
    /// Whether a limit ended the solve. The schedule and the bound are then valid, but need not be the best.
    pub is_cut_short: bool,
}

impl Plan {
    /// The plan of a solve that ran to its end.
    pub fn finished(schedule: Schedule, certificate: Certificate) -> Self {
        Self { schedule, certificate, is_cut_short: false }
    }

    /// The plan of a solve that did not.
    pub fn cut_short(schedule: Schedule, certificate: Certificate) -> Self {
        Self { schedule, certificate, is_cut_short: true }
    }
}

/// For a method that takes all slots alike and each alone: refuses several pools, a cap on power, and machines on which it
/// matters which jobs are together.
///
/// # Errors
/// If `problem` has those.
pub fn require_separate_slots(problem: &Problem) -> Result<(), SolveError> {
    if !problem.has_one_resource() {
        let message = message!(
            "this is not supported with several pools, a pool's classes or {}; use {}",
            setting::max_power,
            Command("solve")
        );
        return Err(SolveError::unsupported(Obstacle::Pools, message));
    }
    if !problem.is_routed() {
        return Ok(());
    }
    let message = message!(
        "this is not supported on machines that share a clock, power or a switch; use {}, or {} without {} and {}",
        Command("solve"),
        setting::own_clocks,
        setting::busy_share,
        setting::wake_energy
    );
    Err(SolveError::unsupported(Obstacle::Sharing, message))
}

/// Refuses a problem that one plan cannot answer, and gives the `remedy`.
///
/// # Errors
/// Unless it asks for a weighted sum.
pub fn require_sum(problem: &Problem, remedy: &str) -> Result<(), SolveError> {
    require_separate_slots(problem)?;
    let (obstacle, asked) = match problem.question() {
        Question::Sum => return Ok(()),
        Question::Budget(_) | Question::Maximum(Some(_)) => (Obstacle::Budget, "a budget takes"),
        Question::Maximum(None) => (Obstacle::Maximum, "a maximum takes"),
        Question::Targets(_) => (Obstacle::Targets, "targets take"),
    };
    Err(SolveError::unsupported(
        obstacle,
        format!("{asked} a search over many weighted sums; {remedy}"),
    ))
}
