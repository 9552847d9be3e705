//! The fewest machines that meet the targets.
//!
//! A schedule that meets them does so on any larger fleet, and a proof that none does holds for any smaller one. So
//! bisection finds the edge: first of taking jobs as they come, which is quick, and below that with solves in which energy
//! plays no part.

use immstart_core::Question;
use immstart_core::{Problem, SolveError};
use immstart_flow::{Progress, Solver};

use crate::targets::{in_order_of_arrival, reach};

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
        while too_few < high {
            let middle = too_few.midpoint(high);
            match in_order_of_arrival(&problem.with_machines(size(middle))?) {
                Some(durations) => (high, met) = (middle, durations),
                None => too_few = middle + 1,
            }
        }
        while low < high && !solver.control().is_out_of_time() {
            solver.control().report(Progress::new("fewest machines", 0, 0));
            let middle = low.midpoint(high);
            match reach(&problem.with_machines(size(middle))?, solver) {
                Ok(durations) => (high, met) = (middle, durations),
                Err(SolveError::Infeasible(_)) => (low, possible) = (middle + 1, size(middle) + 1),
                Err(SolveError::Undecided { .. } | SolveError::OutOfTime) => low = middle + 1,
                Err(error) => return Err(error),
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
