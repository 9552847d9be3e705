//! Which engine takes what.
//!
//! |Question|Search|
//! |-|-|
//! |A sum|none: one plan answers it|
//! |A budget|[over its multiplier](crate::budget), or `immstart-kkt` on one machine with convex costs|
//! |Targets|[over their multipliers](crate::targets)|
//! |A maximum|[over caps](crate::maximum), for jobs of one unit each|
//!
//! |Jobs|Each plan comes from|
//! |-|-|
//! |On [shared machines](crate::shared)|`immstart-clocks`, guided and bounded by the answer for separate slots|
//! |In [several pools](crate::pools), or under a cap|`immstart-pools`, which finds the multipliers too|
//! |Equal widths|`immstart-flow`, exactly|
//! |Unlike widths|`immstart-widths`, with a gap. It finds the multipliers too, so a search is only for what it leaves open|

use immstart_core::{Obstacle, Problem, Question, Solution, SolveError, Weights, message, setting};
use immstart_flow::{Engine, Solver};
use immstart_solve::{EarlyStop, Plan};
use immstart_widths::{Effort, Packer};

use crate::budget::{self, Budgeted};
use crate::maximum::solve_maximum;
use crate::shared;
use crate::targets::{self, Hints};

/// What a problem's jobs ask of an engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Widths {
    /// Each holds one unit. Only then is a plan's own cost a bound, and do jobs hand machines on one for one.
    Single,
    /// Each holds the same number, which the exact engine takes as one.
    Equal,
    Unlike,
}

impl Widths {
    pub(crate) fn of(problem: &Problem) -> Self {
        if !problem.has_one_resource() {
            return Self::Unlike;
        }
        if !problem.is_wide() {
            return Self::Single;
        }
        let (block, widest) =
            (problem.common_units(), problem.pool().units_for(problem.jobs().widest()));
        if block == widest && block <= problem.fleet().units() { Self::Equal } else { Self::Unlike }
    }
}

/// The checked answer to `problem`'s question. A search under a budget starts from `energy_weight` if that is given.
pub(crate) fn answer(
    problem: &Problem,
    energy_weight: Option<f64>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    require_supported(problem)?;
    match problem.question() {
        _ if problem.is_routed() => shared::solve(problem, solver),
        Question::Sum => {
            let weights = Weights::of(problem, 0.0);
            let plan = plan(problem, &weights, Effort::Full, EarlyStop::OnTimeOrGap, solver)?;
            solver.runtime().conclude(problem, plan)
        }
        Question::Budget(_) if immstart_kkt::is_convex(problem) => {
            let (schedule, certificate) = immstart_kkt::propose(problem, solver.control())?;
            solver.certify(problem, schedule, certificate)
        }
        Question::Budget(budget) => {
            budget::solve_near(Budgeted::new(problem, budget), energy_weight, solver)
        }
        Question::Targets(_) => {
            let mut packer = packer(problem, solver);
            targets::solve(problem, Hints { packer: packer.as_mut(), ..Hints::default() }, solver)
        }
        Question::Maximum(budget) => solve_maximum(problem, budget, solver),
    }
}

/// The schedule of least cost at `weights`, or as good a one as `effort` finds.
pub(crate) fn plan(
    problem: &Problem,
    weights: &Weights,
    effort: Effort,
    early_stop: EarlyStop,
    solver: &mut Solver,
) -> Result<Plan, SolveError> {
    match packer(problem, solver) {
        _ if !problem.has_one_resource() => crate::pools::plan(problem, weights, effort, solver),
        Some(mut packer) => packer.minimise(weights, effort, solver.runtime()),
        None => solver.minimise(problem, weights, early_stop),
    }
}

/// The engine for unlike widths, if `problem` is one for it.
pub(crate) fn packer(problem: &Problem, solver: &Solver) -> Option<Packer> {
    let is_its = solver.engine() == Engine::Timeline
        && problem.has_one_resource()
        && !problem.is_routed()
        && Widths::of(problem) == Widths::Unlike;
    is_its.then(|| Packer::new(problem))
}

/// Refuses what no engine takes.
pub(crate) fn require_supported(problem: &Problem) -> Result<(), SolveError> {
    if !matches!(problem.question(), Question::Maximum(_)) || Widths::of(problem) == Widths::Single
    {
        return Ok(());
    }
    let kind = problem.objective().qos();
    let message = message!(
        "{kind} is not supported for jobs that hold several machines; use a summed {}, and limit the worst \
         job by {}, {} or {}",
        setting::qos,
        setting::finish_by,
        setting::deadline_after,
        setting::deadline_factor
    );
    Err(SolveError::unsupported(Obstacle::Widths, message))
}
