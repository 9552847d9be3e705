//! Whether the targets can be met at all, and if not, what can be.

use immstart_core::check::{lower_bound, misses};
use immstart_core::load::first_after;
use immstart_core::{Infeasibility, Problem, Run, Schedule, SolveError, Target, Weights};
use immstart_flow::Solver;
use immstart_widths::{Aim, Attempt, Effort};

use super::exhaustive::{self, Verdict, fastest};
use super::goal::Targeted;
use crate::engines::packer;
use crate::search::{self, Found, Start};
use crate::tradeoff::Probe;

/// Only the ratios of the multipliers matter here, and nothing is known of them.
const FIRST_STRIDE: f64 = 64.0;
/// A bound on the misses must pass the allowed number by this much.
const BEYOND_ROUNDING: f64 = 1e-4;

/// Durations that meet the targets, at any energy.
///
/// With energy left out every total is 0, so multipliers at which the checked bound is above 0 prove that there are none:
/// in every schedule, the misses at those prices cost more than the allowed ones do.
pub(crate) fn reach(
    problem: &Problem,
    solver: &mut Solver,
) -> Result<Vec<Option<f64>>, SolveError> {
    let Approach { verdict, nearest } = approach(problem, Effort::Brief, solver)?;
    Err(match verdict {
        Verdict::Met(durations) => return Ok(durations),
        Verdict::Impossible => {
            let nearest = nearest.map_or_else(|| with_fewest_rejections(problem, solver), Ok)?;
            let machines = fits_ample_machines(problem).then(|| problem.fleet().machines());
            Infeasibility::Targets { machines, nearest: loosened(problem, &nearest) }.into()
        }
        Verdict::Unknown if solver.control().is_out_of_time() => SolveError::OutOfTime,
        Verdict::Unknown => SolveError::undecided_targets(&loosened(
            problem,
            &nearest.expect("it was searched for"),
        )),
    })
}

/// How near a schedule comes to the targets.
pub(crate) struct Approach {
    pub verdict: Verdict,
    /// The durations with the fewest misses, if any were searched for and found.
    nearest: Option<Vec<Option<f64>>>,
}

impl Approach {
    /// The logarithm of the most by which those durations' misses exceed a target's, which is negative if they meet all.
    pub(crate) fn excess(&self, problem: &Problem) -> Option<f64> {
        let misses =
            misses_of(problem, self.nearest.as_ref()?).into_iter().zip(problem.allowed_misses());
        let open = misses.zip(problem.targets()).filter(|(_, target)| !target.is_deadline());
        open.map(|((missed, &allowed), _)| ((missed as f64 + 0.25) / (allowed as f64 + 0.5)).ln())
            .reduce(f64::max)
    }
}

/// What `effort` finds of whether the targets can be met.
pub(crate) fn approach(
    problem: &Problem,
    effort: Effort,
    solver: &mut Solver,
) -> Result<Approach, SolveError> {
    if let Some(durations) = Arrivals::of(problem).served_by(problem.fleet().units()) {
        return Ok(Approach { verdict: Verdict::Met(durations), nearest: None });
    }
    let (is_proved, nearest) = match with_fewest_misses(problem, effort, solver) {
        Err(SolveError::Infeasible(_)) => {
            return Ok(Approach { verdict: Verdict::Impossible, nearest: None });
        }
        found => found?,
    };
    let verdict = match is_proved {
        _ if meets_targets(problem, &nearest) => Verdict::Met(nearest.clone()),
        true => Verdict::Impossible,
        false => exhaustive::decide(problem),
    };
    Ok(Approach { verdict, nearest: Some(nearest) })
}

/// Whether the targets are proved to be out of reach, and the durations that come nearest.
fn with_fewest_misses(
    problem: &Problem,
    effort: Effort,
    solver: &mut Solver,
) -> Result<(bool, Vec<Option<f64>>), SolveError> {
    let multipliers: Vec<f64> =
        problem.targets().iter().map(|it| f64::from(!it.is_deadline())).collect();
    // With one limit there is no ratio to search for, and the work can end as soon as the answer is known.
    if multipliers.iter().sum::<f64>() <= 1.0
        && let Some(mut packer) = packer(problem, solver)
    {
        let allowed = problem.allowed_misses().iter().sum::<usize>() as f64;
        let weights = Weights::new(0.0, 0.0).with_multipliers(&multipliers);
        let aim = Aim { threshold: Some(allowed + BEYOND_ROUNDING), ..weights.clone().into() };
        let Attempt { durations, certificate, bound, .. } =
            packer.attempt(&aim, None, effort, solver.runtime())?;
        let nearest = durations.expect("there are no limits to miss");
        let is_proved = bound > allowed
            && lower_bound(problem, &weights, &certificate)? > allowed + 0.5 * BEYOND_ROUNDING;
        return Ok((is_proved, nearest));
    }
    let start = Start { multipliers, stride: FIRST_STRIDE, known: None, gap: 0.0, late_gap: 0.0 };
    let Found { best, bound, nearest, .. } =
        search::run(&Targeted::any_schedule(problem), start, solver)?;
    Ok((bound > 0.0, best.unwrap_or(nearest).durations()))
}

/// The jobs at top speed, in order of release.
pub(crate) struct Arrivals<'a> {
    problem: &'a Problem,
    durations: Vec<Option<f64>>,
    jobs: Vec<Arrival>,
}

struct Arrival {
    /// The rank of the first job that finds it ended; `None` if it cannot run in time.
    end: Option<u32>,
    units: u32,
    must_run: bool,
}

impl<'a> Arrivals<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Self {
        let (durations, releases) = (fastest(problem), problem.jobs().sorted_releases());
        let jobs = problem.jobs().by_release().enumerate().map(|(rank, index)| {
            let terms = problem.terms(index);
            let end = || first_after(&releases, rank + 1, terms.release, durations[index]) as u32;
            Arrival {
                end: terms.can_run().then(end),
                units: terms.units as u32,
                must_run: terms.reject_fee.is_infinite(),
            }
        });
        Self { problem, jobs: jobs.collect(), durations: durations.into_iter().map(Some).collect() }
    }

    /// Their durations if each that finds no room among so many `units` is rejected, and that meets the targets.
    pub(crate) fn served_by(&self, units: usize) -> Option<Vec<Option<f64>>> {
        let (mut free, mut freed, mut durations) =
            (units as u32, vec![0; self.jobs.len() + 1], self.durations.clone());
        for (rank, job) in self.jobs.iter().enumerate() {
            free += freed[rank];
            match job.end.filter(|_| job.units <= free) {
                Some(end) => {
                    free -= job.units;
                    freed[end as usize] += job.units;
                }
                None if job.must_run => return None,
                None => durations[self.problem.jobs().nth_released(rank)] = None,
            }
        }
        meets_targets(self.problem, &durations).then_some(durations)
    }
}

/// Whether every job at top speed would meet the targets, with those rejected that cannot run in time.
fn fits_ample_machines(problem: &Problem) -> bool {
    let durations = fastest(problem).into_iter().enumerate().map(|(index, duration)| {
        let terms = problem.terms(index);
        (terms.can_run() || terms.reject_fee.is_infinite()).then_some(duration)
    });
    meets_targets(problem, &Vec::from_iter(durations))
}

fn misses_of(problem: &Problem, durations: &[Option<f64>]) -> Vec<usize> {
    misses(
        problem,
        &Schedule::new(durations.iter().map(|duration| duration.map(|it| Run::new(0, it)))),
    )
}

fn meets_targets(problem: &Problem, durations: &[Option<f64>]) -> bool {
    let misses = misses_of(problem, durations);
    misses.iter().zip(problem.allowed_misses()).all(|(missed, allowed)| missed <= allowed)
}

fn no_rejections() -> Target {
    "rejected=0".parse().expect("that is a target")
}

/// For jobs that do not fit, or cannot meet a `p100`: the schedule without those limits.
fn with_fewest_rejections(
    problem: &Problem,
    solver: &mut Solver,
) -> Result<Vec<Option<f64>>, SolveError> {
    let weights = Weights::new(0.0, 0.0).with_multipliers(&[1.0]);
    Ok(Probe::at(&problem.with_targets([no_rejections()])?, &weights, solver)?.draft.durations())
}

/// The targets, loosened until the jobs that have `durations` meet them at top speed.
fn loosened(problem: &Problem, durations: &[Option<f64>]) -> Vec<Target> {
    let (jobs, fastest) = (problem.jobs(), fastest(problem));
    let mut targets = problem.targets().to_vec();
    let is_dropped =
        |index: usize| durations[index].is_none() && problem.terms(index).reject_fee.is_infinite();
    targets.extend((0..jobs.len()).any(is_dropped).then(no_rejections));
    let loosen = |target: &Target| {
        let own = (0..jobs.len())
            .filter(|&index| target.class().is_none_or(|it| jobs.class(index) == Some(it)));
        let runs = own.map(|index| (jobs.works()[index], durations[index].map(|_| fastest[index])));
        target.loosened_for(&runs.collect::<Vec<_>>())
    };
    targets.iter().map(loosen).collect()
}
