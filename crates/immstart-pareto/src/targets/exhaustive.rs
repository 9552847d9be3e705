//! Whether the targets can be met, by trying every set of jobs to reject.
//!
//! Multipliers cannot tell a mix of schedules from a schedule, so they may leave a small problem undecided. A job that
//! runs misses least at top speed, which leaves only one choice for each.

use immstart_core::{Problem, Terms};

/// The search gives up on more jobs than this, or after this many steps.
const MOST_JOBS: usize = 200;
const MOST_STEPS: usize = 200_000;

pub(crate) enum Verdict {
    Met(Vec<Option<f64>>),
    Impossible,
    Unknown,
}

struct Enumeration<'a> {
    problem: &'a Problem,
    fastest: Vec<f64>,
    durations: Vec<Option<f64>>,
    misses: Vec<usize>,
    steps: usize,
}

pub(super) fn decide(problem: &Problem) -> Verdict {
    let count = problem.jobs().len();
    if count > MOST_JOBS {
        return Verdict::Unknown;
    }
    let (durations, misses) = (vec![None; count], vec![0; problem.targets().len()]);
    let mut search =
        Enumeration { problem, fastest: fastest(problem), durations, misses, steps: 0 };
    match search.completes(0) {
        true => Verdict::Met(search.durations),
        false if search.steps > MOST_STEPS => Verdict::Unknown,
        false => Verdict::Impossible,
    }
}

/// Each job's duration at top speed; without a ceiling, one that is on time and ends before any later release.
pub(super) fn fastest(problem: &Problem) -> Vec<f64> {
    let releases = problem.jobs().sorted_releases();
    let duration = |Terms { release, work, shortest, longest, due, .. }| {
        if shortest > 0.0 {
            return shortest;
        }
        let next = releases.get(releases.partition_point(|&other| other <= release));
        let limits = [next.map_or(work, |next| next - release), longest, due];
        limits.into_iter().filter(|&limit| limit > 0.0).fold(work, f64::min)
    };
    (0..releases.len()).map(|index| duration(problem.terms(index))).collect()
}

impl Enumeration<'_> {
    /// Whether the jobs from `rank` on can be run or rejected within the targets.
    fn completes(&mut self, rank: usize) -> bool {
        let (problem, jobs) = (self.problem, self.problem.jobs());
        self.steps += 1;
        if rank == jobs.len() || self.steps > MOST_STEPS {
            return rank == jobs.len();
        }
        let index = jobs.nth_released(rank);
        let terms = problem.terms(index);
        let still_runs = |&other: &usize| {
            self.durations[other]
                .is_some_and(|duration| duration > terms.release - jobs.releases()[other])
        };
        let load: usize = jobs
            .by_release()
            .take(rank)
            .filter(still_runs)
            .map(|other| problem.units_of(other))
            .sum();
        let can_run = terms.can_run() && load + terms.units <= problem.fleet().units();
        let choices = [
            can_run.then_some(Some(self.fastest[index])),
            terms.reject_fee.is_finite().then_some(None),
        ];
        choices.into_iter().flatten().any(|duration| {
            let is_missed = |&nth: &usize| problem.targets()[nth].is_missed(terms.work, duration);
            let missed = || problem.targets_of(index).filter(is_missed);
            if missed().any(|nth| self.misses[nth] == problem.allowed_misses()[nth]) {
                return false;
            }
            self.durations[index] = duration;
            missed().for_each(|nth| self.misses[nth] += 1);
            let completes = self.completes(rank + 1);
            missed().for_each(|nth| self.misses[nth] -= 1);
            completes
        })
    }
}
