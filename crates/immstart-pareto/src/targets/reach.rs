//! Whether the targets can be met at all, and if not, what can be.

use immstart_core::check::misses;
use immstart_core::{Infeasibility, Problem, Run, Schedule, SolveError, Target, Weights};
use immstart_flow::Solver;

use super::exhaustive::{self, Verdict, fastest};
use super::goal::Targeted;
use crate::search::{self, Found, Start};
use crate::tradeoff::{Draft, Probe};

/// Only the ratios of the multipliers matter here, and nothing is known of them.
const FIRST_STRIDE: f64 = 64.0;

/// A schedule that meets the targets, at any energy.
///
/// With energy left out every total is 0, so multipliers at which the checked bound is above 0 prove that there is no
/// such schedule: in every one, the misses at those prices cost more than the allowed ones do.
pub(crate) fn reach(problem: &Problem, solver: &mut Solver) -> Result<Draft, SolveError> {
    let multipliers = problem.targets().iter().map(|it| f64::from(!it.is_deadline())).collect();
    let start = Start { multipliers, stride: FIRST_STRIDE, known: None, gap: 0.0, late_gap: 0.0 };
    let (is_proved, nearest) = match search::run(&Targeted::any_schedule(problem), start, solver) {
        Ok(Found { best: Some(best), .. }) => return Ok(best),
        Ok(Found { bound, nearest, .. }) => (bound > 0.0, nearest),
        Err(SolveError::Infeasible(_)) => (true, with_fewest_rejections(problem, solver)?),
        Err(error) => return Err(error),
    };
    Err(match if is_proved { Verdict::Impossible } else { exhaustive::decide(problem) } {
        Verdict::Met(durations) => return Draft::placing(problem, &durations),
        Verdict::Impossible => {
            let machines = fits_ample_machines(problem).then(|| problem.fleet().machines());
            Infeasibility::Targets { machines, nearest: loosened(problem, &nearest) }.into()
        }
        Verdict::Unknown if solver.control().is_out_of_time() => SolveError::OutOfTime,
        Verdict::Unknown => SolveError::undecided_targets(&loosened(problem, &nearest)),
    })
}

/// Whether every job at top speed would meet the targets, with those rejected that cannot run in time.
fn fits_ample_machines(problem: &Problem) -> bool {
    let fastest = fastest(problem).into_iter().enumerate();
    let runs = fastest.map(|(index, duration)| {
        let terms = problem.terms(index);
        (terms.can_run() || terms.reject_fee.is_infinite()).then(|| Run::new(0, duration))
    });
    let misses = misses(problem, &Schedule::new(runs));
    misses.iter().zip(problem.allowed_misses()).all(|(missed, allowed)| missed <= allowed)
}

fn no_rejections() -> Target {
    "rejected=0".parse().expect("that is a target")
}

/// For jobs that do not fit, or cannot meet a `p100`: the schedule without those limits.
fn with_fewest_rejections(problem: &Problem, solver: &mut Solver) -> Result<Draft, SolveError> {
    let weights = Weights::new(0.0, 0.0).with_multipliers(&[1.0]);
    Ok(Probe::at(&problem.with_targets([no_rejections()])?, &weights, solver)?.draft)
}

/// The targets, loosened until the jobs that run in `draft` meet them at top speed.
fn loosened(problem: &Problem, draft: &Draft) -> Vec<Target> {
    let (jobs, fastest) = (problem.jobs(), fastest(problem));
    let mut targets = problem.targets().to_vec();
    let is_dropped =
        |index| draft.duration(index).is_none() && problem.terms(index).reject_fee.is_infinite();
    targets.extend((0..jobs.len()).any(is_dropped).then(no_rejections));
    let loosen = |target: &Target| {
        let own = (0..jobs.len())
            .filter(|&index| target.class().is_none_or(|it| jobs.class(index) == Some(it)));
        let runs =
            own.map(|index| (jobs.works()[index], draft.duration(index).map(|_| fastest[index])));
        target.loosened_for(&runs.collect::<Vec<_>>())
    };
    targets.iter().map(loosen).collect()
}
