//! Finds good plans by simulating them.
//!
//! A policy's total jumps wherever one more job finds a machine, so no smooth method applies. A grid over every
//! useful speed picks the basin, and ever shorter steps from there pick the speed.

use std::sync::{Arc, Mutex, PoisonError};

use immstart_core::{Fleet, SolveError, Weights};
use immstart_results::{Replay, SpeedStep};
use immstart_solve::{Costs, Runtime};

use super::Plan;
use super::speeds::Speeds;
use crate::on_time::SPENDABLE;
use crate::policy::cheapest_alone;
use crate::trial::Trial;

/// The grid has as many points as simulate this many jobs, within [`GRID_POINTS`].
const GRID_JOBS: usize = 3_000_000;
const GRID_POINTS: (usize, usize) = (24, 400);
/// Ends a walk along a total that falls for ever.
const MOST_STEPS: usize = 200;

/// How good a simulation is; less is better. The counts lead a search out of plans that fail, or nearly do.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Merit {
    /// The jobs that break a constraint, or miss a target beyond what it allows.
    shortfall: usize,
    /// The misses in each half of the jobs beyond what a plan may spend. Other jobs will need the rest.
    overdraft: usize,
    total: f64,
}

impl Merit {
    /// What every plan is as good as.
    pub(super) const WORST: Self =
        Self { shortfall: usize::MAX, overdraft: usize::MAX, total: f64::INFINITY };

    /// What is known of a plan whose replay was given up, since its shortfall passed that of `self`: it is no better
    /// than this.
    fn just_above(self) -> Self {
        Self { shortfall: self.shortfall + 1, overdraft: 0, total: f64::NEG_INFINITY }
    }

    fn is_exact(self) -> bool {
        self.total != f64::NEG_INFINITY
    }

    fn of(replay: &Replay) -> Self {
        let (problem, jobs, audit) = (&replay.problem, replay.problem.jobs(), replay.audit());
        let earlier = replay.tallies(jobs.by_release().take(jobs.len() / 2));
        let later = replay.tallies(jobs.by_release().skip(jobs.len() / 2));
        let (mut shortfall, mut overdraft) = (audit.faulty_jobs, 0);
        for ((earlier, later), &allowed) in earlier.iter().zip(&later).zip(problem.allowed_misses())
        {
            shortfall += (earlier.missed + later.missed).saturating_sub(allowed);
            for half in [earlier, later] {
                let share = half.jobs as f64 / (earlier.jobs + later.jobs) as f64;
                overdraft +=
                    half.missed.saturating_sub((SPENDABLE * share * allowed as f64) as usize);
            }
        }
        let total = audit.fault.map_or(audit.totals.total, |_| f64::INFINITY);
        Self { shortfall, overdraft, total }
    }

    pub(super) fn is_feasible(self) -> bool {
        self.shortfall == 0 && self.total.is_finite()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub speed: f64,
    pub merit: Merit,
}

pub(super) struct Search<'a> {
    pub trial: Trial,
    pub speeds: Speeds,
    pub runtime: &'a Runtime,
    /// Searches from several starts meet the same plans, so each is kept with its units and its merit.
    known: Arc<Mutex<Vec<(usize, Plan, Merit)>>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(trial: &Trial, runtime: &'a Runtime) -> Self {
        Self {
            speeds: Speeds::of(trial.problem.fleet().pools()),
            trial: trial.clone(),
            runtime,
            known: Arc::default(),
        }
    }

    /// The search on so many `units`.
    pub(super) fn on(&self, units: usize) -> Self {
        Self { known: self.known.clone(), ..Self::new(&self.trial.on(units), self.runtime) }
    }

    /// The search on a fleet that no crowd fills.
    pub(super) fn uncrowded(&self) -> Self {
        self.on(Fleet::LIMIT.min(4 * self.trial.units))
    }

    /// The table that raises no speed.
    pub(super) fn no_floor(&self) -> Vec<SpeedStep> {
        vec![SpeedStep::new(0, self.useful_speeds().0)]
    }

    /// The merit of `plan`, or if that is worse than `to_beat`, one that is so too.
    pub(super) fn merit(&self, plan: &Plan, to_beat: Merit) -> Result<Merit, SolveError> {
        let (units, known) =
            (self.trial.units, || self.known.lock().unwrap_or_else(PoisonError::into_inner));
        let tells = |it: &&(usize, Plan, Merit)| {
            it.0 == units && it.1 == *plan && (it.2.is_exact() || it.2 > to_beat)
        };
        if let Some(&(.., merit)) = known().iter().find(tells) {
            return Ok(merit);
        }
        self.runtime.control.require_time()?;
        let replay = self.trial.simulator().run_within(to_beat.shortfall, &mut plan.policy());
        let merit = replay.map_or_else(|| to_beat.just_above(), |replay| Merit::of(&replay));
        known().push((units, plan.clone(), merit));
        Ok(merit)
    }

    /// The best of some `plans`, of which there must be one; the first among equals.
    pub(super) fn best_of(
        &self,
        plans: impl IntoIterator<Item = Plan>,
    ) -> Result<Plan, SolveError> {
        let mut best: Option<(Merit, Plan)> = None;
        for plan in plans {
            let merit = self.merit(&plan, best.as_ref().map_or(Merit::WORST, |best| best.0))?;
            if best.as_ref().is_none_or(|best| merit < best.0) {
                best = Some((merit, plan));
            }
        }
        Ok(best.expect("a plan was tried").1)
    }

    /// The speed of which `plan` makes the best, to a relative `precision`.
    pub(super) fn single_speed(
        &self,
        precision: f64,
        plan: impl Fn(f64) -> Plan,
    ) -> Result<Candidate, SolveError> {
        let merit = |speed, to_beat| self.merit(&plan(speed), to_beat);
        let (grid, spacing) = self.grid();
        let recorded = self.speeds.round_up(1.0);
        let mut best = Candidate { speed: recorded, merit: merit(recorded, Merit::WORST)? };
        for speed in grid {
            let merit = merit(speed, best.merit)?;
            if merit < best.merit {
                best = Candidate { speed, merit };
            }
        }
        self.refine(best, spacing, precision, merit)
    }

    /// Walks from `best` by factors that shrink from e^`step` to e^`precision`, while that improves the merit.
    pub(super) fn refine(
        &self,
        mut best: Candidate,
        mut step: f64,
        precision: f64,
        merit: impl Fn(f64, Merit) -> Result<Merit, SolveError>,
    ) -> Result<Candidate, SolveError> {
        let mut tried = vec![best.speed];
        while step >= precision && tried.len() < MOST_STEPS {
            let from = best.speed;
            for speed in [step, -step].map(|step| self.speeds.shifted(from, step)) {
                if best.speed == from && !tried.contains(&speed) {
                    tried.push(speed);
                    let merit = merit(speed, best.merit)?;
                    if merit < best.merit {
                        best = Candidate { speed, merit };
                    }
                }
            }
            if best.speed == from {
                step /= 2.0;
            }
        }
        Ok(best)
    }

    /// Speeds at even ratios, or every level if there are few; and the logarithm of that ratio.
    fn grid(&self) -> (Vec<f64>, f64) {
        let points =
            (GRID_JOBS / self.trial.problem.jobs().len()).clamp(GRID_POINTS.0, GRID_POINTS.1);
        let levels = &self.speeds.levels;
        if (1..=points).contains(&levels.len()) {
            return (levels.clone(), 0.0);
        }
        let (low, high) = self.useful_speeds();
        let spacing = (high / low).ln() / points as f64;
        let within = (0..points).map(|point| low * (spacing * point as f64).exp());
        let top = Some(self.speeds.highest).filter(|top| top.is_finite());
        let mut grid: Vec<f64> =
            within.chain([high]).chain(top).map(|speed| self.speeds.round_up(speed)).collect();
        grid.dedup();
        (grid, spacing)
    }

    /// From below what any job wants for itself, to where each also ends before the next release.
    fn useful_speeds(&self) -> (f64, f64) {
        let (jobs, releases) =
            (self.trial.problem.jobs(), self.trial.problem.jobs().sorted_releases());
        let costs = Costs::new(&self.trial.problem, &Weights::of(&self.trial.problem, 0.0));
        let (mut low, mut high, mut next_release) = (1.0_f64, 1.0_f64, f64::INFINITY);
        for (rank, index) in jobs.by_release().enumerate().rev() {
            if let Some(&later) = releases.get(rank + 1).filter(|&&later| later > releases[rank]) {
                next_release = later;
            }
            let work = self.trial.problem.reference_duration(index);
            let own =
                cheapest_alone(&costs, index).map_or(1.0, |(choice, _)| work / choice.duration);
            low = low.min(own);
            high = high.max(own).max(work / (next_release - releases[rank]));
        }
        (self.speeds.round_up(low / 2.0), self.speeds.round_up((high * 2.0).min(1e100)))
    }
}
