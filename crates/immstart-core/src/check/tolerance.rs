//! How close to its bound a total must be, to be called optimal.

use immstart_opt1d::Sum;

use crate::{Criterion, Problem, Schedule};

/// The largest relative gap at which a schedule is called optimal.
///
/// Completion times and the makespan count from time 0, which in a log of Unix times would allow whole seconds. So
/// they must also be this close when they count from the first release, as far as rounding can tell.
pub const OPTIMAL_GAP: f64 = 1e-9;

/// The relative error of a total or a bound.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The most by which `total`, that of `schedule`, may exceed a lower bound, whatever the origin of time.
pub fn allowed_shortfall(problem: &Problem, schedule: &Schedule, total: f64) -> f64 {
    let from_first_release = total - origin_part(problem, schedule);
    (OPTIMAL_GAP * from_first_release.abs().min(total.abs())).max(ROUNDING * total.abs())
}

/// What the total would lose if the first release were at time 0.
fn origin_part(problem: &Problem, schedule: &Schedule) -> f64 {
    let (jobs, objective) = (problem.jobs(), problem.objective());
    let (columns, kind) = (jobs.columns(), objective.qos());
    if problem.question().minimised() == Some(Criterion::Energy)
        || (columns.qos.is_empty() && !kind.counts_from_zero())
    {
        return 0.0;
    }
    if kind.is_maximum() {
        return jobs.first_release();
    }
    let counts = |&index: &usize| {
        let own = columns.qos.get(index).copied().flatten();
        own.unwrap_or(kind).counts_from_zero() && schedule.run(index).is_some()
    };
    let slopes = (0..jobs.len()).filter(counts).map(|index| problem.terms(index).shape.slope);
    jobs.first_release() * Sum::of(slopes)
}
