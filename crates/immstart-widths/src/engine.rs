//! Speeds for jobs that hold several machines: a valid schedule, and a bound on the best.
//!
//! **Problem.** Each job picks one of its [modes](immstart_solve::lowering), for the least total, so that at each instant
//! the jobs fit and some sums over all jobs keep their limits. Any free units will do, so such modes can always be placed.
//! One instant alone is a knapsack: this is NP-hard.
//!
//! **Bound.** Charge each unit a price for each instant that it holds and each limit's use a multiplier, and refund
//! what the fleet and the limits could pay at most. Where machines switch off, [values](crate::tariff) do the same for rest.
//! No schedule loses by that, and the jobs then choose alone. With prices of their own the refund is a knapsack, which sees
//! that jobs cannot split. A schedule is optimal if it meets the bound, but there need not be prices at which any does.
//!
//! **Steps.** Each is taken only while the gap is too wide.
//!
//! 1. One [`ascent`](crate::ascent) finds prices, values and multipliers, and a schedule follows by
//!    [`fitting`](crate::fitting) and a [`timetable`](crate::timetable).
//! 2. The same again, with more steps.
//! 3. At those values and multipliers, [`rounds`](crate::rounds) of growing effort search by [`beam`](crate::beam) and
//!    raise the bound by [`own_prices`](crate::own_prices).
//!
//! **Cost.** A step of the ascent is linear in the modes, and one of the rounds in the pairs of a job and an instant that it
//! contests. The result is the same on every run and for any number of threads, unless a time limit ends the work.
//!
//! **Sources.** Guignard and Kim, *Lagrangean decomposition* (1987), for the bound; Ow and Morton, *Filtered beam
//! search in scheduling* (1988); Shaw's large neighbourhood search (1998).

use std::f64::consts::SQRT_2;
use std::sync::Arc;
use std::time::Instant;

use immstart_core::{Certificate, Problem, Solution, SolveError, Weights};
pub use immstart_solve::Effort;
use immstart_solve::lowering::Lowered;
use immstart_solve::{Control, Plan, Runtime, Threads, place, require_sum};

use crate::aim::{Aim, Books};
use crate::ascent::{Ascent, Legacy};
use crate::exhaustive::best_picks;
use crate::quest::Quest;
use immstart_solve::climbing::steps;

/// The factor within which multipliers stay, which is only to keep them finite.
const WIDEST_SPREAD: f64 = 1e12;
/// Under a law the best durations change with a budget's multiplier. They are listed for these powers of a spread, which
/// narrows from the first to the last as the multiplier settles.
const RUNGS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];
const SPREADS: (f64, f64) = (8.0, 1.3);
const MOST_LOWERINGS: usize = 10;
/// The steps of an ascent that only prepares another lowering.
const ROUGH_STEPS: (usize, f64, f64) = (20, 0.8, 0.05);
/// For trying all modes: the steps of the ascent, and the power of √2 by which multipliers may differ from a guess.
const EXACT_STEPS: (usize, f64, f64) = (150, 0.5, 0.005);
const FARTHEST: i32 = 30;

/// What the engine found. None of it is checked.
#[derive(Debug, Clone)]
pub struct Attempt {
    /// For each job, unless no schedule within the limits was found.
    pub durations: Option<Vec<Option<f64>>>,
    /// A bound on the weighted sum at the `multipliers`, which it does not itself have.
    pub certificate: Certificate,
    /// For each limit.
    pub multipliers: Vec<f64>,
    /// The engine's own figure for the bound on the total.
    pub bound: f64,
}

/// The engine for one set of jobs. Each solve starts from the last one's prices and values, and under a table they
/// share the lowering, as do its clones.
#[derive(Clone)]
pub struct Packer {
    problem: Problem,
    lowered: Option<Arc<Lowered>>,
    last: Option<Legacy>,
}

/// A good schedule for `problem`'s weighted sum, with a checked bound, on one thread.
///
/// `immstart_pareto::solve` gives the same on all cores, and the exact optimum where all widths are equal.
///
/// # Errors
/// If the problem is infeasible or unbounded, has a budget or a maximum objective, or `control` cancels the work.
pub fn solve(problem: &Problem, control: &Control) -> Result<Solution, SolveError> {
    let started = Instant::now();
    require_sum(problem, "use immstart-pareto")?;
    let runtime =
        Runtime { control: control.clone(), threads: Threads::new(1), ..Runtime::default() };
    let plan = Packer::new(problem).minimise(&Weights::of(problem, 0.0), Effort::Full, &runtime)?;
    Ok(runtime.conclude(problem, plan)?.with_solve_time(started.elapsed()))
}

impl Packer {
    /// The most jobs that it can [`exhaust`](Self::exhaust).
    pub const MOST_EXHAUSTED: usize = 14;

    /// The engine for `problem`, whose own question plays no part.
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), lowered: None, last: None }
    }

    /// Goes on with `problem`, which has the same jobs on another number of machines.
    pub fn resize(&mut self, problem: &Problem) {
        (self.problem, self.lowered) = (problem.clone(), None);
    }

    /// A schedule of low cost at `weights`, and its certificate. Neither is checked.
    ///
    /// # Errors
    /// As [`attempt`](Self::attempt).
    pub fn minimise(
        &mut self,
        weights: &Weights,
        effort: Effort,
        runtime: &Runtime,
    ) -> Result<Plan, SolveError> {
        let Attempt { durations, certificate, .. } =
            self.attempt(&weights.clone().into(), None, effort, runtime)?;
        let durations = durations.expect("there are no limits to miss");
        let schedule =
            runtime.stopwatch.time("placing", || place(&self.problem, |at| durations[at]));
        Ok(Plan { schedule, certificate, is_cut_short: runtime.control.is_out_of_time() })
    }

    /// Works towards `aim`. If it finds no schedule within the limits, it improves the `known` one, if that is given.
    ///
    /// # Errors
    /// If no schedule exists even without the limits, a cost overflows, or the work is cancelled.
    pub fn attempt(
        &mut self,
        aim: &Aim,
        known: Option<&[Option<f64>]>,
        effort: Effort,
        runtime: &Runtime,
    ) -> Result<Attempt, SolveError> {
        let mut multipliers = aim.limits.iter().map(|limit| limit.multiplier).collect();
        let (lowered, spread) = match self.lowered.take() {
            Some(lowered) => (lowered, WIDEST_SPREAD),
            None => {
                let lower = || self.lower(aim, &mut multipliers, runtime);
                let (lowered, spread) = runtime.stopwatch.time("lowering", lower)?;
                (Arc::new(lowered), spread)
            }
        };
        let attempt = runtime.stopwatch.time("widths", || {
            let books = Books::new(&lowered, aim);
            let last = self.last.take();
            let mut quest = Quest::new(&self.problem, &books, multipliers, spread, last, runtime);
            let attempt = quest.run(known, effort);
            self.last = Some(quest.into_legacy());
            attempt
        });
        self.lowered = Some(lowered).filter(|_| self.problem.has_levels());
        attempt
    }

    /// The best durations for `aim`, by trying all, if their total is below `to_beat`. Under a law and a budget, the
    /// speeds are a sample.
    ///
    /// # Errors
    /// As [`attempt`](Self::attempt).
    ///
    /// # Panics
    /// If there are more than [`MOST_EXHAUSTED`](Self::MOST_EXHAUSTED) jobs.
    pub fn exhaust(
        &self,
        aim: &Aim,
        to_beat: f64,
        runtime: &Runtime,
    ) -> Result<Option<Vec<Option<f64>>>, SolveError> {
        assert!(self.problem.jobs().len() <= Self::MOST_EXHAUSTED, "too many jobs to try all");
        let guesses: Vec<f64> = aim.limits.iter().map(|limit| limit.multiplier).collect();
        let factors = match aim.limits.len() {
            0 => vec![1.0],
            _ => {
                (-FARTHEST..=FARTHEST).map(|power| f64::powi(SQRT_2, power)).chain([0.0]).collect()
            }
        };
        let is_sample = self.has_moving_modes(aim);
        let listed = factors.iter().filter(|&&factor| factor > 0.0 || !is_sample);
        let lowered = Lowered::of(&self.problem, &aim.scaled(&guesses, listed.copied()), &[])?;
        let books = Books::new(&lowered, aim);
        let mut ascent = Ascent::new(&books, guesses, WIDEST_SPREAD, None);
        ascent.climb(steps(EXACT_STEPS), f64::INFINITY, runtime)?;
        let tolerance = if is_sample { 1e-4 } else { 1e-12 };
        let picks = best_picks(&books, &ascent.duals, &factors, to_beat, tolerance);
        Ok(picks.map(|picks| lowered.durations_of(&picks)))
    }

    /// Whether the durations worth listing change with a multiplier, as under a law they do with a budget's.
    fn has_moving_modes(&self, aim: &Aim) -> bool {
        !(self.problem.has_levels() || aim.limits.is_empty()) && self.problem.targets().is_empty()
    }

    /// The modes for `aim`, and the factor around `multipliers` within which they are the right ones. Under a law that
    /// can take rough ascents, which move the multipliers and show where to sample.
    fn lower(
        &mut self,
        aim: &Aim,
        multipliers: &mut Vec<f64>,
        runtime: &Runtime,
    ) -> Result<(Lowered, f64), SolveError> {
        let problem = &self.problem;
        let is_smooth = self.has_moving_modes(aim);
        let (mut spread, mut expected) =
            (if is_smooth { SPREADS.0 } else { WIDEST_SPREAD }, Vec::new());
        for left in (0..MOST_LOWERINGS).rev() {
            let factors = match aim.limits.len() {
                _ if is_smooth => RUNGS.map(|power| spread.powf(power)).to_vec(),
                0 => vec![1.0],
                _ => vec![0.0, 1.0],
            };
            let lowered = Lowered::of(problem, &aim.scaled(multipliers, factors), &expected)?;
            self.last.iter_mut().for_each(|last| last.shortlist.typical_at = None);
            let is_rough =
                (is_smooth && spread > SPREADS.1) || (lowered.is_sample && expected.is_empty());
            if !is_rough || left == 0 || runtime.control.is_out_of_time() {
                return Ok((lowered, spread));
            }
            let books = Books::new(&lowered, aim);
            let mut ascent = Ascent::new(&books, multipliers.clone(), spread, self.last.take());
            ascent.climb(steps(ROUGH_STEPS), f64::INFINITY, runtime)?;
            expected = lowered.durations_of(&ascent.fitting_picks(&ascent.duals.clone(), runtime));
            if is_smooth
                && (ascent.duals.multipliers[0] / multipliers[0]).ln().abs() < 0.9 * spread.ln()
            {
                spread = spread.cbrt();
            }
            multipliers.clone_from(&ascent.duals.multipliers);
            self.last = Some(ascent.into_legacy());
        }
        unreachable!("the last lowering returns")
    }
}
