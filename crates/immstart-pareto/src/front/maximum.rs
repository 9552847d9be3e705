//! Samples of a front whose QoS is a maximum: each is the least energy under a cap.
//!
//! Such a solve proves a step, not a tangent: up to the cap no schedule uses less energy. So the error falls only in
//! proportion to the number of points, where for sums it falls with its square.

use immstart_core::{Budget, Problem, SolveError, Weights};
use immstart_flow::Solver;
use immstart_results::Front;
use immstart_solve::Costs;

use super::SPEED_RANGE;
use super::sandwich::{Line, Sample, Sandwich};
use super::savings::Savings;
use crate::maximum::solve_maximum;
use crate::tradeoff::{Score, has_ceiling, reference_speed};

pub(super) fn front(
    problem: &Problem,
    points: usize,
    savings: &mut Savings<'_>,
    solver: &mut Solver,
) -> Result<Front, SolveError> {
    let mut sandwich = Sandwich::new(problem, points);
    let origin = sandwich.origin;
    let slowest = under(problem, loosest_cap(problem), solver)?;
    let tightest = tightest_cap(problem, origin, slowest.point.qos);
    sandwich.insert(slowest, solver);
    if !solver.control().is_out_of_time() {
        sandwich.insert(under(problem, tightest, solver)?, solver);
    }
    savings.find(sandwich.least_energy(), solver)?;
    sandwich.refine(solver, |left, right, solver| {
        let (tried, next) = (left.after.through.qos, right.point.qos);
        let middle = origin + (tried - origin).sqrt() * (next - origin).sqrt();
        // After a miss the front is probably flat here, and a cap just short of the next point shows how far.
        let cap = if left.misses == 0 && middle < next { middle } else { next.next_down() };
        under(problem, cap.max(tried), solver)
    })?;
    Ok(sandwich.into_front())
}

fn under(problem: &Problem, cap: f64, solver: &mut Solver) -> Result<Sample, SolveError> {
    let budget = Some(Budget::MaxQos(cap));
    let solution = solve_maximum(&problem.with_budget(budget)?, budget, solver)?;
    let through = Score { qos: cap, energy: solution.lower_bound() };
    let before = Line { normal: Score { qos: 0.0, energy: 1.0 }, through };
    let after = Line { normal: Score { qos: 1.0, energy: 0.0 }, through };
    Ok(Sample::new(&solution, None, [before, after]))
}

/// The maximum if every job takes its duration of least energy, or where it has none runs at a fraction of its speed.
fn loosest_cap(problem: &Problem) -> f64 {
    let costs = Costs::new(problem, &Weights::new(0.0, 1.0));
    let slow = reference_speed(problem) / SPEED_RANGE;
    let parts = (0..problem.jobs().len()).map(|index| {
        let terms = problem.terms(index);
        let cheapest = costs.job(index).best_within(f64::INFINITY).map(|best| best.duration);
        terms.qos(cheapest.filter(|duration| duration.is_finite()).unwrap_or(terms.work / slow))
    });
    parts.fold(f64::NEG_INFINITY, f64::max)
}

/// The maximum at top speed; without a ceiling, at a multiple of the recorded speed, and well below `slowest`.
fn tightest_cap(problem: &Problem, origin: f64, slowest: f64) -> f64 {
    if has_ceiling(problem) {
        return immstart_core::check::least_maximum(problem);
    }
    let fast = reference_speed(problem) * SPEED_RANGE;
    let parts = (0..problem.jobs().len()).map(|index| problem.terms(index));
    let cap = parts.map(|terms| terms.qos(terms.work / fast)).fold(origin, f64::max);
    cap.min(origin + (slowest - origin) / SPEED_RANGE).max(origin.next_up())
}
