//! The least energy that meets service targets.
//!
//! At a multiplier for each target, a job pays a step for being late and a fee for being rejected, which the engines
//! solve like any other cost. The [`search`] runs twice: with energy left out, to [`reach`] any schedule that meets the
//! targets or prove that none does, and then with it. A [`repair`](crate::repair) fits a weighted optimum to the targets.

mod exhaustive;
mod goal;
mod guess;
mod reach;

use immstart_core::{Problem, Solution, SolveError};
use immstart_flow::Solver;
use immstart_widths::{Effort, Packer};

pub(crate) use self::exhaustive::Verdict;
pub(crate) use self::goal::Targeted;
pub(crate) use self::reach::{Arrivals, approach, reach};
use crate::search::{self, Ascended, Start};
use crate::tradeoff::Draft;

/// Unless the caller says otherwise: the gap to aim for, and the one that will do in a long search or in a sweep.
const USUAL_GAPS: (f64, f64) = (1e-4, 9e-4);
/// With up to this many jobs solves are cheap, and the search goes on for as long as it gains.
const FEW_JOBS: usize = 1000;
/// The factor by which multipliers may well be wrong, if they are a guess and if they are a similar problem's.
const FIRST_STRIDES: (f64, f64) = (2.0, 1.5);

/// What a sweep knows already.
#[derive(Default)]
pub(crate) struct Hints<'a> {
    /// Durations that fit the fleet and meet the targets.
    pub durations: Option<&'a [Option<f64>]>,
    /// The multipliers for a similar fleet.
    pub multipliers: Option<&'a [f64]>,
    /// The engine, if widths are unlike.
    pub packer: Option<&'a mut Packer>,
}

pub(crate) fn solve(
    problem: &Problem,
    hints: Hints<'_>,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let goal = Targeted::least_energy(problem);
    let (multipliers, stride) = match hints.multipliers {
        Some(multipliers) => (multipliers.to_vec(), FIRST_STRIDES.1),
        None => (guess::on_ample_machines(&goal), FIRST_STRIDES.0),
    };
    let (gap, late_gap) = match solver.control().wanted_gap() {
        Some(wanted) => (wanted, wanted),
        None if problem.jobs().len() <= FEW_JOBS => (0.0, 0.0),
        None if hints.durations.is_some() => (USUAL_GAPS.1, USUAL_GAPS.1),
        None => USUAL_GAPS,
    };
    let mut start = Start { multipliers, stride, known: None, gap, late_gap };
    let reached = match hints.durations {
        Some(durations) => durations,
        None => &reach(problem, solver)?,
    };
    if let Some(packer) = hints.packer {
        let effort = hints.durations.map_or(Effort::Full, |_| Effort::Brief);
        match search::ascend(&goal, start, Some(reached), packer, effort, solver)? {
            Ascended::Answered(solution) => return Ok(*solution),
            Ascended::Open(further) => start = *further,
        }
    }
    if start.known.is_none() {
        start.known = Some(Draft::placing(problem, reached)?);
    }
    let outcome = search::run(&goal, start, solver)?;
    let best = outcome.best.expect("the search began with one");
    solver.certify(problem, best.into_attained()?, outcome.proof)
}
