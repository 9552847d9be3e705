//! Samples of a front whose QoS is a sum: each is the optimum of a weighted sum, whose bound is a tangent.
//!
//! Under a table those optima are a few corners. The points between them are blends or, where many jobs have unlike
//! widths, solves under a budget, each of which starts from its neighbour's prices. In pools they are such solves from cold.

use crate::engines::{Widths, packer};
use immstart_core::Weights;
use immstart_core::{Budget, Certificate, Problem, Schedule, Solution, SolveError, Status};
use immstart_flow::Solver;
use immstart_results::Front;
use immstart_widths::{Effort, FEW_JOBS, Packer};

use super::sandwich::{Line, Sample, Sandwich};
use super::savings::Savings;
use super::{SPEED_RANGE, share_out};
use crate::budget::{Budgeted, blend};
use crate::search::{Ascended, Start, ascend};
use crate::tradeoff::{
    Criterion, Draft, End, Probe, Score, TIE_BREAKERS, has_ceiling, price_at,
    typical_energy_weight, typical_exponent,
};

/// How often an open end moves further out, where crowding has left it close to the middle.
const MOST_WIDENINGS: i32 = 8;
/// Points that reject most jobs are dropped, so the room that they leave is filled once more.
const FILLS: usize = 2;
/// The slope at the end of a chord is taken to be within this factor of the chord's.
const STEEPENING: f64 = 4.0;

struct Sampler<'a> {
    problem: &'a Problem,
    /// The engine as the last point left it, if widths are unlike.
    packer: Option<Packer>,
}

pub(super) fn front(
    problem: &Problem,
    points: usize,
    savings: &mut Savings<'_>,
    solver: &mut Solver,
) -> Result<Front, SolveError> {
    let mut sampler = Sampler { problem, packer: packer(problem, solver) };
    let mut sandwich = Sandwich::new(problem, points);
    let typical = typical_energy_weight(problem).recip();
    let range = SPEED_RANGE.powf(typical_exponent(problem));

    // Top speed is the quickest solve, and shows what saving is free, so it comes first where it exists.
    let fastest =
        has_ceiling(problem).then(|| sampler.end(Criterion::Qos, solver)).transpose()?.flatten();
    let has_fastest = fastest.is_some_and(|sample| sandwich.insert(sample, solver));
    if !(has_fastest && solver.control().is_out_of_time()) {
        let middle = sampler.at(typical, solver)?;
        let half_qos = sandwich.origin.midpoint(middle.point.qos);
        sandwich.insert(middle, solver);
        for &minimised in &[Criterion::Qos, Criterion::Energy][usize::from(has_fastest)..] {
            if solver.control().is_out_of_time() {
                break;
            }
            let sample = match (sampler.end(minimised, solver)?, minimised) {
                (Some(end), _) => end,
                (None, Criterion::Energy) => sampler.at(typical / range, solver)?,
                (None, Criterion::Qos) => sampler.fast_end(typical, range, half_qos, solver)?,
            };
            sandwich.insert(sample, solver);
        }
    }
    if sandwich.samples.len() > points {
        sandwich.samples.remove(1);
    }
    let rows = savings.find(sandwich.least_energy(), solver)?;
    match sampler.packer.take_if(|_| goes_by_budgets(problem)) {
        Some(packer) => {
            for solution in rows.into_iter().take(sandwich.room()) {
                sandwich.insert(sample_of(&solution), solver);
            }
            for _ in 0..FILLS {
                fill_by_budgets(problem, &packer, &mut sandwich, solver)?;
            }
        }
        None => {
            let between =
                |left: &_, right: &_, solver: &mut _| sampler.at(chord_price(left, right), solver);
            sandwich.refine(solver, between)?;
            for _ in 0..FILLS {
                match problem.has_one_resource() {
                    true => sampler.fill(&mut sandwich, solver)?,
                    false => fill_in_pools(problem, &mut sandwich, solver)?,
                }
            }
        }
    }
    Ok(sandwich.into_front())
}

/// Whether the engine meets a budget about as quickly as it finds a weighted optimum, and no proof is aimed at.
pub(super) fn goes_by_budgets(problem: &Problem) -> bool {
    Widths::of(problem) == Widths::Unlike && problem.has_levels() && problem.jobs().len() > FEW_JOBS
}

/// For each chord of `sandwich`, how many of the points that are still wanted it gets; none if it is close enough.
fn shares_of_room(sandwich: &Sandwich<'_>, solver: &Solver) -> Vec<usize> {
    let is_close = sandwich.is_within(solver.control().wanted_gap());
    share_out(&lengths(&sandwich.samples), if is_close { 0 } else { sandwich.room() })
}

/// The QoS of each of those points, evenly along its chord, and that chord's ends.
fn wanted_budgets<'a>(
    sandwich: &'a Sandwich<'_>,
    solver: &Solver,
) -> Vec<(f64, &'a Sample, &'a Sample)> {
    let mut budgets = Vec::new();
    for ([left, right], count) in
        sandwich.samples.array_windows().zip(shares_of_room(sandwich, solver))
    {
        let step = (right.point.qos - left.point.qos) / (count + 1) as f64;
        budgets.extend((1..=count).map(|nth| (left.point.qos + nth as f64 * step, left, right)));
    }
    budgets
}

fn fill_in_pools(
    problem: &Problem,
    sandwich: &mut Sandwich<'_>,
    solver: &Solver,
) -> Result<(), SolveError> {
    let found = solver.map(wanted_budgets(sandwich, solver), |(qos, left, right), solver| {
        if solver.control().is_out_of_time() {
            return Ok(None);
        }
        let (problem, weight) =
            (problem.with_budget(Budget::MaxQos(qos))?, chord_price(left, right).recip());
        match crate::pools::solve(
            &problem,
            Some(weight).filter(|it| it.is_normal()),
            Effort::Brief,
            solver,
        ) {
            Err(SolveError::Undecided { .. } | SolveError::OutOfTime) => Ok(None),
            solved => solved.map(|solution| Some(sample_of(&solution))),
        }
    });
    for sample in found {
        if let Some(sample) = sample? {
            sandwich.insert(sample, solver);
        }
    }
    Ok(())
}

/// Solves for the points that are still wanted, from the slow end down. Each half of them
/// starts from a copy of `packer`, and so can have a thread.
fn fill_by_budgets(
    problem: &Problem,
    packer: &Packer,
    sandwich: &mut Sandwich<'_>,
    solver: &Solver,
) -> Result<(), SolveError> {
    let budgets = wanted_budgets(sandwich, solver);
    let halves = budgets.rchunks(budgets.len().div_ceil(2).max(1));
    let found = solver.map(halves.collect(), |budgets, solver| {
        let (mut packer, mut samples) = (packer.clone(), Vec::<Sample>::new());
        for &(qos, left, right) in budgets.iter().rev() {
            if solver.control().is_out_of_time() {
                break;
            }
            let nearer = samples.last().filter(|last| last.point.qos < right.point.qos);
            let multipliers = vec![price_between(left, nearer.unwrap_or(right), qos)];
            let start = Start { multipliers, stride: 1.0, known: None, gap: 0.0, late_gap: 0.0 };
            let problem = problem.with_budget(Budget::MaxQos(qos))?;
            let goal = Budgeted::new(&problem, Budget::MaxQos(qos));
            if let Ascended::Answered(solution) =
                ascend(&goal, start, None, &mut packer, Effort::Brief, solver)?
            {
                let mut sample = sample_of(&solution);
                sample.schedule.take_if(|_| !sandwich.keeps_schedules());
                samples.push(sample);
            }
        }
        Ok(samples)
    });
    for sample in found.into_iter().collect::<Result<Vec<_>, SolveError>>()?.into_iter().flatten() {
        sandwich.insert(sample, solver);
    }
    Ok(())
}

/// A guess at the front's slope at `qos`: that of the chord at its middle, and nearer the slope at the nearer end.
fn price_between(left: &Sample, right: &Sample, qos: f64) -> f64 {
    let (chord, middle) =
        (chord_price(left, right).max(f64::MIN_POSITIVE), left.point.qos.midpoint(right.point.qos));
    let end = if qos < middle { left } else { right };
    let at_end = end.after.steepness().clamp(chord / STEEPENING, chord * STEEPENING);
    chord * (at_end / chord).powf((qos - middle) / (end.point.qos - middle))
}

/// The sample that `solution` makes, which is under a budget.
fn sample_of(solution: &Solution) -> Sample {
    let (problem, bound) = (solution.problem(), solution.lower_bound());
    let (minimised, through) = match problem.objective().budget() {
        Some(Budget::MaxQos(qos)) => (Criterion::Energy, Score { qos, energy: bound }),
        Some(Budget::MaxEnergy(energy)) => (Criterion::Qos, Score { qos: bound, energy }),
        None => unreachable!("every sample has a budget"),
    };
    let weights = Weights::trading(minimised, solution.certificate().multiplier());
    let tangent = Line { normal: Score { qos: weights.qos(), energy: weights.energy() }, through };
    // A blend may lie above its chord, where no weight makes it the best. Of wide jobs no more is ever known.
    let is_best = solution.status() == Status::Optimal
        || solution.gap().is_infinite()
        || Widths::of(problem) != Widths::Single;
    Sample::new(solution, is_best.then(|| weights.energy() / weights.qos()), [tangent; 2])
}

/// The energy that a unit of QoS is worth along the chord.
fn chord_price(left: &Sample, right: &Sample) -> f64 {
    (left.point.traded_energy() - right.point.traded_energy()) / (right.point.qos - left.point.qos)
}

impl Sampler<'_> {
    fn probe(&mut self, weights: &Weights, solver: &mut Solver) -> Result<Probe, SolveError> {
        match &mut self.packer {
            Some(it) => {
                Probe::of(self.problem, it.minimise(weights, Effort::Brief, solver.runtime())?)
            }
            None => Probe::at(self.problem, weights, solver),
        }
    }

    /// The optimum where a unit of QoS is worth `price` units of energy.
    fn at(&mut self, price: f64, solver: &mut Solver) -> Result<Sample, SolveError> {
        let probe = self.probe(&Weights::trading(Criterion::Energy, price), solver)?;
        self.checked(
            Criterion::Energy,
            probe.draft,
            probe.certificate.with_multiplier(price),
            solver,
        )
    }

    /// The end at which `minimised` is least, if the front has one.
    fn end(
        &mut self,
        minimised: Criterion,
        solver: &mut Solver,
    ) -> Result<Option<Sample>, SolveError> {
        let is_closed = |pool: &Problem| {
            pool.has_levels() || (minimised == Criterion::Qos && has_ceiling(pool))
        };
        let is_pooled = !self.problem.has_one_resource();
        if is_pooled && !self.problem.by_pool().iter().all(is_closed) {
            return Ok(None);
        }
        if is_pooled || (self.packer.is_some() && self.problem.has_levels()) {
            // No solve is exact, so one that also breaks the ties is as good as two.
            let price = TIE_BREAKERS[0] * price_at(minimised, typical_energy_weight(self.problem));
            let Probe { draft, certificate, .. } =
                self.probe(&Weights::trading(minimised, price), solver)?;
            return self
                .checked(minimised, draft, certificate.with_multiplier(price), solver)
                .map(Some);
        }
        let Some(end) = End::of(self.problem, minimised, solver)? else { return Ok(None) };
        let draft = Some(end.draft().clone()).filter(|draft| draft.unboundedness.is_none());
        draft.map(|draft| self.checked(minimised, draft, end.pure.certificate, solver)).transpose()
    }

    /// A stand-in for the end of least QoS: `range` times dearer than `typical`, and more until it is below `qos`.
    fn fast_end(
        &mut self,
        typical: f64,
        range: f64,
        qos: f64,
        solver: &mut Solver,
    ) -> Result<Sample, SolveError> {
        let mut sample = self.at(typical * range, solver)?;
        for widening in 2..=MOST_WIDENINGS {
            if sample.point.qos <= qos || solver.control().is_out_of_time() {
                break;
            }
            let further = self.at(typical * range.powi(widening), solver)?;
            // Jobs that are late or rejected at any speed put a floor under the QoS.
            if sample.point.qos - further.point.qos < 0.01 * (sample.point.qos - qos)
                && sample.point.traded_energy() < 0.5 * further.point.traded_energy()
            {
                break;
            }
            sample = further;
        }
        Ok(sample)
    }

    /// Checks `draft` as the least of `minimised` for its own value of the other criterion.
    fn checked(
        &self,
        minimised: Criterion,
        draft: Draft,
        certificate: Certificate,
        solver: &Solver,
    ) -> Result<Sample, SolveError> {
        let (score, schedule) = (draft.score, draft.into_attained()?);
        let budget = match minimised {
            Criterion::Energy => Budget::MaxQos(score.qos),
            Criterion::Qos => Budget::MaxEnergy(score.energy),
        };
        Ok(sample_of(&solver.certify(&self.problem.with_budget(budget)?, schedule, certificate)?))
    }

    /// Where weighted sums find no more points, blends neighbours into the points that are still wanted.
    fn fill(&mut self, sandwich: &mut Sandwich<'_>, solver: &mut Solver) -> Result<(), SolveError> {
        let shares = shares_of_room(sandwich, solver);
        let corners = if sandwich.room() == 0 { Vec::new() } else { sandwich.samples.clone() };
        for ([left, right], count) in corners.array_windows().zip(shares) {
            let (Some(fast), Some(slow), 1..) = (&left.schedule, &right.schedule, count) else {
                continue;
            };
            if solver.control().is_out_of_time() {
                break;
            }
            let draft = |schedule: &Schedule| Draft::new(self.problem, schedule.clone());
            let (fast, slow, price) = (draft(fast)?, draft(slow)?, chord_price(left, right));
            let probe = self.probe(&Weights::trading(Criterion::Energy, price), solver)?;
            let proof = probe.certificate.with_multiplier(price);
            for nth in 1..=count {
                let share = nth as f64 / (count + 1) as f64;
                let qos = left.point.qos + share * (right.point.qos - left.point.qos);
                let budget = Budget::MaxQos(qos);
                let problem = self.problem.with_budget(budget)?;
                let goal = Budgeted::new(&problem, budget);
                // A point need not be exactly where it was aimed.
                let fall = left.point.traded_energy() - right.point.traded_energy();
                let enough =
                    left.point.traded_energy() - fall * (nth as f64 - 0.2) / (count + 1) as f64;
                let blended =
                    blend(goal, Some(&fast), Some(&slow), price, enough, solver.control())?;
                if let Some(draft) = blended.filter(|draft| draft.unboundedness.is_none()) {
                    let sample = self.checked(Criterion::Energy, draft, proof.clone(), solver)?;
                    sandwich.insert(sample, solver);
                }
                if solver.control().is_out_of_time() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// The length of each chord on a square chart.
fn lengths(corners: &[Sample]) -> Vec<f64> {
    let [first, .., last] = corners else { return Vec::new() };
    let (width, height) = (
        last.point.qos - first.point.qos,
        first.point.traded_energy() - last.point.traded_energy(),
    );
    let length = |[left, right]: &[Sample; 2]| {
        let across = (right.point.qos - left.point.qos) / width;
        across.hypot((left.point.traded_energy() - right.point.traded_energy()) / height)
    };
    corners.array_windows().map(length).collect()
}
