//! The least maximum + ω·energy, by branch and bound on the value of the maximum.
//!
//! The sum can have many local minima in that value, so no line search will do. For a maximum from a to b:
//!
//! - the sum is at least a + ω·E(b), where E is the least energy under a cap. Under a table of levels E falls in
//!   steps, and this bound is the one used;
//! - for any shares ν that add up to 1, it is at least a plus the least ω·energy + Σν·(excess over a) under the cap b.
//!   With shares in proportion to the jobs' marginal savings, this is exact wherever E is convex.
//!
//! The range with the lowest bound is worked on first, until every bound reaches the best schedule's total.

use immstart_solve::EarlyStop;
use std::rc::Rc;

use immstart_core::{Certificate, Interval, Problem, Solution, SolveError, Unboundedness, Weights};
use immstart_flow::{Progress, Solver};

use super::capped::Capped;
use super::rough::Rough;
use super::squeeze::Squeeze;
use super::{between, rising_caps};
use crate::tradeoff::{Draft, has_ceiling, instant_qos};

/// The search settles for its gap once its steps times its jobs reach this. A step takes at most two solves, and real
/// traces take a few dozen steps, or a few hundred under a table.
const MOST_WORK: usize = 30_000_000;
/// With up to this many jobs no solve is dear.
const FEW_JOBS: usize = 1000;
const FEWEST_STEPS: usize = 200;
const MOST_STEPS: usize = 10_000;
/// The share of a range that is split off beside the best maximum.
const NEAR_BEST: f64 = 0.15;

/// Values of the maximum, and a bound on the schedules that have one of them.
#[derive(Clone)]
struct Range<'a> {
    from: f64,
    to: f64,
    bound: f64,
    shares: Vec<(usize, f64)>,
    proof: Certificate,
    /// The schedule of least energy under the cap `to`. Until that is solved for, it is the one to start from: the last
    /// solve may have been for a range far away.
    top: Rc<Capped<'a>>,
}

struct Branching<'a> {
    problem: &'a Problem,
    weight: f64,
    origin: f64,
    /// The relative gap that is good enough.
    gap: f64,
    open: Vec<Range<'a>>,
    closed: Vec<Interval>,
    /// The best schedule so far, and its total.
    best: Draft,
    total: f64,
}

pub(super) fn least_sum(problem: &Problem, solver: &mut Solver) -> Result<Solution, SolveError> {
    let (weight, least) =
        (problem.objective().energy_weight(), immstart_core::check::least_maximum(problem));
    if weight == 0.0 {
        return at_top_speed(problem, least, solver);
    }
    let (cap, origin) = (first_cap(problem, weight, least), instant_qos(problem));
    let may_end_early =
        solver.control().has_time_limit() || solver.control().wanted_gap().is_some();
    let is_dear = cap.is_finite() && problem.jobs().len() > FEW_JOBS;
    let mut rough =
        (may_end_early && is_dear).then(|| Rough::find(problem, least, cap, solver)).transpose()?;
    rough.take_if(|rough| rough.draft.unboundedness.is_some());
    if let Some(rough) = rough.take_if(|rough| rough.is_enough(solver)) {
        return rough.certify(problem, solver);
    }
    let top = Rc::new(Capped::solve(problem, cap, weight, solver)?);
    if let Some(rough) = rough.filter(|_| !top.is_exact) {
        return rough.certify(problem, solver);
    }
    let (energy, proof, best) = (weight * top.energy(), top.proof.clone(), top.draft.clone());
    let total = top.maximum + energy;
    let mut whole =
        Range { from: least, to: cap, bound: least + energy, shares: Vec::new(), proof, top };
    let mut open = Vec::new();
    if solver.control().is_out_of_time() {
        // Each range takes a pass of the checker, and there is no time to gain from a second.
        whole.to = f64::INFINITY;
    } else if cap.is_finite() {
        let uncapped =
            immstart_core::check::lower_bound(problem, &Weights::new(0.0, weight), &whole.proof)?;
        open.push(Range { from: cap, to: f64::INFINITY, bound: cap + uncapped, ..whole.clone() });
    }
    open.push(whole);
    let gap = solver.control().wanted_gap().unwrap_or(0.0);
    let mut search =
        Branching { problem, weight, origin, gap, open, closed: Vec::new(), best, total };
    for _ in 0..(MOST_WORK / problem.jobs().len()).clamp(FEWEST_STEPS, MOST_STEPS) {
        let Some(range) = search.next_range(solver) else { break };
        search.work_on(range)?;
    }
    let mut intervals = search.closed;
    intervals.extend(search.open.into_iter().map(Range::into_interval));
    intervals.sort_by(|a, b| a.from.total_cmp(&b.from));
    solver.certify(problem, search.best.into_attained()?, Certificate::intervals(intervals))
}

/// A cap that is probably above the best maximum, or else none.
///
/// With no cap, a job that nothing else holds could run until the last release, and that solve is by far the dearest.
/// On ample machines a maximum has most to gain, and none pays beyond a sum that is reached there.
fn first_cap(problem: &Problem, weight: f64, least: f64) -> f64 {
    let ample = Squeeze::on_ample_machines(problem);
    if ample.maximum().is_finite() {
        return f64::INFINITY;
    }
    let loose = rising_caps(problem).find(|&cap| weight * ample.rate(cap) <= 1.0);
    let cap = loose.map(|loose| loose + 1.5 * weight * ample.extra_energy(loose));
    cap.filter(|&cap| least < cap).unwrap_or(f64::INFINITY)
}

/// With energy free, the least maximum, and among its schedules the one of least energy.
fn at_top_speed(
    problem: &Problem,
    least: f64,
    solver: &mut Solver,
) -> Result<Solution, SolveError> {
    let proof = solver.minimise(problem, &Weights::new(0.0, 0.0), EarlyStop::OnTime)?.certificate;
    if !has_ceiling(problem) {
        let worst =
            problem.jobs().by_release().find(|&index| problem.terms(index).shape.base == least);
        if let Some(fault) = worst.and_then(|index| Unboundedness::of(problem.jobs(), index, 0.0)) {
            return Err(fault.into());
        }
    }
    let schedule =
        Capped::solve(problem, least, 1.0, solver)?.draft.with_ends(problem, 1.0)?.schedule;
    solver.certify(
        problem,
        schedule,
        Certificate::intervals(vec![Interval::new(least, Vec::new(), proof)]),
    )
}

impl Range<'_> {
    fn into_interval(self) -> Interval {
        Interval::new(self.from, self.shares, self.proof)
    }

    /// Takes a new bound if it is higher.
    fn raise(&mut self, bound: f64, shares: Vec<(usize, f64)>, proof: &Certificate) {
        if bound > self.bound {
            (self.bound, self.shares, self.proof) = (bound, shares, proof.clone());
        }
    }

    /// Keeps the values from `at` up, and returns those below. The proof holds for both.
    fn split_off_below(&mut self, at: f64) -> Self {
        let below = Self { to: at, ..self.clone() };
        self.from = at;
        below
    }
}

impl<'a> Branching<'a> {
    /// The bound that closes a range.
    fn enough(&self) -> f64 {
        // Half of what the checker allows leaves room for rounding.
        let slack = 0.5
            * immstart_core::check::allowed_shortfall(
                self.problem,
                &self.best.schedule,
                self.total,
            );
        let slack = slack.max(0.99 * self.gap * self.total.abs());
        if self.total.is_finite() { self.total - slack } else { self.total }
    }

    /// The open range with the lowest bound, unless the search is over.
    fn next_range(&mut self, solver: &Solver) -> Option<Range<'a>> {
        let enough = self.enough();
        self.closed.extend(
            self.open.extract_if(.., |range| range.bound >= enough).map(Range::into_interval),
        );
        let (closed, all) = (self.closed.len(), self.closed.len() + self.open.len());
        solver.control().report(Progress::new("ranges of the maximum", closed as u64, all as u64));
        if self.total.is_finite() && solver.control().is_out_of_time() {
            return None;
        }
        let lowest = (0..self.open.len())
            .min_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound))?;
        Some(self.open.swap_remove(lowest))
    }

    fn consider(&mut self, capped: &Capped<'_>) {
        let total = capped.maximum + self.weight * capped.energy();
        if total < self.total {
            (self.best, self.total) = (capped.draft.clone(), total);
        }
    }

    /// Where to split the values from `low` to `high`. Only ranges near the best maximum need be narrow.
    fn split_point(&self, low: f64, high: f64) -> f64 {
        let (middle, best) = (between(self.origin, low, high), self.best.score.qos);
        let is_near = |end: f64| (best - end).abs() <= NEAR_BEST * (high - low);
        match middle == low.midpoint(high) && !self.problem.has_levels() {
            true if is_near(low) => low + NEAR_BEST * (high - low),
            true if is_near(high) => high - NEAR_BEST * (high - low),
            _ => middle,
        }
    }

    fn solve_at(&self, cap: f64, near: &Range<'a>) -> Result<Rc<Capped<'a>>, SolveError> {
        Capped::solve(self.problem, cap, self.weight, &mut near.top.solver.clone()).map(Rc::new)
    }

    /// Raises the bound of `range`, or splits it.
    fn work_on(&mut self, mut range: Range<'a>) -> Result<(), SolveError> {
        if range.top.cap != range.to {
            range.top = self.solve_at(range.to, &range)?;
        }
        let top = Rc::clone(&range.top);
        self.consider(&top);
        if !top.is_exact && self.total.is_finite() {
            self.open.push(range);
            return Ok(());
        }
        let energy = self.weight * top.energy();
        range.raise(range.from + energy, Vec::new(), &top.proof);
        // From here up, that bound alone is enough.
        let cut = self.enough().midpoint(self.total) - energy;
        let has_law = !self.problem.has_levels();
        let mut split = self.split_point(range.from, range.to.min(cut));
        if has_law && range.bound < self.enough() {
            let (low, high) = (range.from, range.to.min(top.maximum).max(range.from));
            let sure = top.squeeze.best_cap(self.weight, low, high);
            let relieved = top.squeeze.relieved(&top.proof, self.weight, low);
            let likely = relieved.best_cap(self.weight, low, high);
            if sure + energy + self.weight * top.squeeze.extra_energy(sure) < self.enough() {
                let level = if likely > low { likely } else { between(self.origin, low, sure) };
                if self.improve(&mut range, level)? {
                    self.open.push(range);
                    return Ok(());
                }
            }
            if range.to.is_finite() {
                self.charge(&mut range, relieved.shares(self.weight, likely))?;
            }
        }
        if range.bound >= self.enough() || !(range.from < split && split < range.to) {
            self.closed.push(range.into_interval());
            return Ok(());
        }
        let is_mostly_cut = cut < range.from.midpoint(range.to);
        if split < cut && cut < range.to && (is_mostly_cut || !has_law) {
            let below = range.split_off_below(cut);
            self.closed.push(Interval::new(cut, Vec::new(), top.proof.clone()));
            range = below;
            if is_mostly_cut {
                split = range.from;
            }
        }
        if split > range.from {
            self.open.push(range.split_off_below(split));
        }
        self.open.push(range);
        Ok(())
    }

    /// Solves at `level` and splits `range` there, because squeezing its top promises to beat the best schedule. False
    /// if the promise was rounding, and would be made again for ever.
    fn improve(&mut self, range: &mut Range<'a>, level: f64) -> Result<bool, SolveError> {
        let (before, is_inside) = (self.total, range.from < level && level < range.to);
        let capped = self.solve_at(level, range)?;
        self.consider(&capped);
        if is_inside {
            self.open.push(Range { top: capped, ..range.split_off_below(level) });
        }
        Ok(is_inside || self.total < before)
    }

    /// Bounds `range` by charging each job its share of its excess over the start.
    fn charge(
        &mut self,
        range: &mut Range<'a>,
        shares: Vec<(usize, f64)>,
    ) -> Result<(), SolveError> {
        let mut by_job = vec![0.0; self.problem.jobs().len()];
        shares.iter().for_each(|&(index, share)| by_job[index] = share);
        let weights = Weights::new(0.0, self.weight).with_excess(range.from, by_job);
        let charged =
            Capped::charging(self.problem, range.to, weights, &mut range.top.solver.clone())?;
        self.consider(&charged);
        let charges = shares.iter().filter_map(|&(index, share)| {
            let late = charged.draft.duration(index)?
                - (range.from - self.problem.terms(index).shape.base);
            Some(share * late.max(0.0))
        });
        let bound = range.from + charges.sum::<f64>() + self.weight * charged.energy();
        if charged.is_exact {
            range.raise(bound, shares, &charged.proof);
        }
        Ok(())
    }
}
