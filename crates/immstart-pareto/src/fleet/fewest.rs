//! The fewest machines that meet the targets.
//!
//! A schedule that meets them does so on any larger fleet, and a proof that none does holds for any smaller one. So
//! bisection finds the edge of taking jobs as they come, which is quick. Below that, solves in which energy plays no part
//! close in along the trend of their misses.

use immstart_core::Question;
use immstart_core::{Problem, SolveError};
use immstart_flow::{Progress, Solver};
use immstart_widths::{Effort, FEW_JOBS, MANY_JOBS};

use crate::engines::Widths;
use crate::targets::{Arrivals, Verdict, approach, reach};

/// After so many solves the misses have shown no trend, and bisection takes over.
const MOST_GUESSES: usize = 8;

/// What is known of the small fleets.
pub(super) struct Fewest {
    /// No fleet below this has a schedule.
    pub possible: usize,
    /// The smallest that is worth a solve.
    pub machines: usize,
    /// Under targets, durations that meet them on that fleet.
    pub durations: Option<Vec<Option<f64>>>,
}

impl Fewest {
    /// The edge among the `sizes`, which rise, or else among all fleets.
    pub(super) fn of(
        problem: &Problem,
        sizes: Option<&[usize]>,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        if problem.is_routed() {
            return Self::of_shared(problem, sizes, solver);
        }
        let mut possible = immstart_core::load::least_machines(problem);
        if !matches!(problem.question(), Question::Targets(_)) {
            return Ok(Self { possible, machines: possible, durations: None });
        }
        let all_at_top_speed = problem.machines_for(|index| Some(problem.terms(index).shortest));
        let most = all_at_top_speed.min(super::most_machines(problem));
        let size = |nth: usize| sizes.map_or(nth + 1, |sizes| sizes[nth]);
        let (mut low, mut high) = match sizes {
            Some(sizes) => (sizes.partition_point(|&size| size < possible), sizes.len() - 1),
            None => (possible - 1, most - 1),
        };
        let mut met = reach(&problem.with_machines(size(high))?, solver)?;
        let mut too_few = low;
        let arrivals = Arrivals::of(problem);
        while too_few < high {
            let middle = too_few.midpoint(high);
            match arrivals.served_by(problem.with_machines(size(middle))?.fleet().units()) {
                Some(durations) => (high, met) = (middle, durations),
                None => too_few = middle + 1,
            }
        }
        drop(arrivals);
        let jobs = problem.jobs().len();
        let is_dear = Widths::of(problem) == Widths::Unlike && jobs > FEW_JOBS;
        let (mut effort, mut tried) =
            (if is_dear { Effort::Glance } else { Effort::Brief }, Vec::new());
        let mut is_settled =
            !is_dear || (jobs > MANY_JOBS && solver.control().wanted_gap().is_none());
        while !solver.control().is_out_of_time() {
            if low == high {
                // Glances have found an edge. More effort may move it, or prove it.
                if is_settled || high == 0 || size(high - 1) < possible {
                    break;
                }
                (low, effort) = (high - 1, Effort::Brief);
            }
            solver.control().report(Progress::new("fewest machines", 0, 0));
            let next = crossing(&tried).map_or(low.midpoint(high), |nth| nth.clamp(low, high - 1));
            let problem = problem.with_machines(size(next))?;
            let found = match approach(&problem, effort, solver) {
                Err(SolveError::OutOfTime) => break,
                found => found?,
            };
            tried.extend(found.excess(&problem).map(|excess| (next as f64, excess)));
            match found.verdict {
                Verdict::Met(durations) => (high, met) = (next, durations),
                Verdict::Impossible => (low, possible) = (next + 1, size(next) + 1),
                Verdict::Unknown => {
                    (low, is_settled) = (next + 1, is_settled || effort == Effort::Brief)
                }
            }
        }
        Ok(Self { possible, machines: size(high), durations: Some(met) })
    }

    /// Separate slots give the proof. Where slots slow each other, or jobs must fit within a machine, it may take more.
    fn of_shared(
        problem: &Problem,
        sizes: Option<&[usize]>,
        solver: &mut Solver,
    ) -> Result<Self, SolveError> {
        let Self { possible, machines, .. } =
            Self::of(&problem.in_separate_slots(), sizes, solver)?;
        let (pool, most) =
            (problem.pool(), super::most_machines(problem).min(problem.jobs().len()));
        let may_take_more =
            pool.slot_slowdown() > 0.0 || (pool.has_one_clock() && problem.is_wide());
        let mut is_enough = |machines| match crate::solve(&problem.with_machines(machines)?, solver)
        {
            Err(SolveError::Undecided { .. } | SolveError::Infeasible(_)) if machines < most => {
                Ok(false)
            }
            found => found.map(|_| true),
        };
        let (mut too_few, mut enough) = (machines - 1, machines);
        while may_take_more && sizes.is_none() && !is_enough(enough)? {
            (too_few, enough) = (enough, most.min(2 * enough));
        }
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *(if is_enough(middle)? { &mut enough } else { &mut too_few }) = middle;
        }
        Ok(Self { possible, machines: enough, durations: None })
    }
}

/// Where the line through the last two that were `tried`, each a position and its excess, falls to none.
fn crossing(tried: &[(f64, f64)]) -> Option<usize> {
    let &[(a, at_a), (b, at_b)] = tried.last_chunk().filter(|_| tried.len() <= MOST_GUESSES)?;
    let slope = (at_b - at_a) / (b - a);
    (slope < 0.0).then(|| (b - at_b / slope).ceil() as usize)
}
