//! A good schedule and a bound, long before the first exact solve ends.
//!
//! With energy alone and no floor on the speed, every job wants to run until the cap, and that solve is dear. Yet nearly all
//! its work goes into jobs that crawl, and so use next to no energy. A small charge for each second stops the crawling,
//! and leaves the prices of crowded times nearly right. The charge then falls for as long as there is time.

use immstart_core::check::lower_bound;
use immstart_core::{Certificate, Interval, Problem, Solution, SolveError, Weights};
use immstart_flow::Solver;
use immstart_solve::EarlyStop;

use crate::tradeoff::{Draft, reference_speed};

/// The charges, as shares of what a second at the reference speed costs in energy.
const CHARGES: [f64; 4] = [2e-2, 2e-3, 5e-4, 1e-4];

pub(super) struct Rough {
    pub draft: Draft,
    total: f64,
    /// It holds for every maximum from the `least` up.
    proof: Certificate,
    least: f64,
    bound: f64,
}

impl Rough {
    /// The best that is found under `cap` in time, or within the wanted gap. No maximum is below `least`.
    pub(super) fn find(
        problem: &Problem,
        least: f64,
        cap: f64,
        solver: &Solver,
    ) -> Result<Self, SolveError> {
        let (jobs, weight, speed) =
            (problem.jobs().len(), problem.objective().energy_weight(), reference_speed(problem));
        let (mut energy, mut seconds, mut earliest) = (0.0, 0.0, f64::INFINITY);
        for terms in (0..jobs).map(|index| problem.terms(index)) {
            energy += terms.energy(terms.work / speed);
            seconds += terms.work / speed;
            earliest = if terms.shape.base.is_finite() {
                earliest.min(terms.shape.base)
            } else {
                earliest
            };
        }
        let (mut best, mut solver) = (None::<Self>, solver.clone());
        for charge in CHARGES {
            let shares = vec![charge * weight * energy / seconds; jobs];
            let weights = Weights::new(0.0, weight).with_cap(cap).with_excess(earliest, shares);
            let plan = solver.minimise(problem, &weights, EarlyStop::OnTime)?;
            if plan.is_cut_short && best.is_some() {
                break;
            }
            let draft = Draft::resting(problem, plan.schedule)?;
            let total = draft.score.qos + weight * draft.score.energy;
            let bound =
                least + lower_bound(problem, &Weights::new(0.0, weight), &plan.certificate)?;
            let new = Self { draft, total, proof: plan.certificate, least, bound };
            let joined = match best {
                Some(old) => old.joined(new),
                None => new,
            };
            best = Some(joined);
            if best.as_ref().is_some_and(|best| best.is_enough(&solver)) {
                break;
            }
        }
        Ok(best.expect("the first charge is always tried"))
    }

    /// The better schedule of the two, with the better bound.
    fn joined(self, other: Self) -> Self {
        let (proved, rest) = if other.bound > self.bound { (other, self) } else { (self, other) };
        if rest.total < proved.total {
            Self { draft: rest.draft, total: rest.total, ..proved }
        } else {
            proved
        }
    }

    /// Whether time is up, or the wanted gap is reached.
    pub(super) fn is_enough(&self, solver: &Solver) -> bool {
        let is_within = |gap: f64| self.total - self.bound <= 0.99 * gap * self.total.abs();
        solver.control().is_out_of_time() || solver.control().wanted_gap().is_some_and(is_within)
    }

    pub(super) fn certify(
        self,
        problem: &Problem,
        solver: &Solver,
    ) -> Result<Solution, SolveError> {
        let intervals = vec![Interval::new(self.least, Vec::new(), self.proof)];
        solver.certify(problem, self.draft.into_attained()?, Certificate::intervals(intervals))
    }
}
