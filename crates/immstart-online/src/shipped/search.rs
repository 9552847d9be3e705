//! Finds good speeds by simulating them.
//!
//! A policy's total jumps wherever one more job finds a machine, so no smooth method applies. A grid over every
//! useful speed picks the basin, and ever shorter steps from there pick the speed.

use immstart_core::{Problem, SolveError, Weights};
use immstart_solve::{Control, Costs};

use super::speeds::Speeds;
use crate::played::Played;
use crate::policy::cheapest_alone;
use crate::{OnTime, Policy, SpeedTable, WithTimeout};

/// The grid has as many points as simulate this many jobs, within [`GRID_POINTS`].
const GRID_JOBS: usize = 3_000_000;
const GRID_POINTS: (usize, usize) = (24, 400);
/// Ends a walk along a total that falls for ever.
const MOST_STEPS: usize = 200;

/// How good a simulation is; less is better. The count leads a search out of infeasible speeds.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Merit {
    shortfall: usize,
    total: f64,
}

impl Merit {
    pub(super) fn is_feasible(self) -> bool {
        self.shortfall == 0 && self.total.is_finite()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub speed: f64,
    pub merit: Merit,
}

/// What a policy makes of a table.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Plain,
    WeighingFees,
    /// With the saving for which a job may be late.
    OnTime(Option<f64>),
}

pub(super) struct SpeedSearch<'a> {
    pub problem: &'a Problem,
    pub speeds: Speeds,
    timeout: f64,
    rule: Rule,
    control: &'a Control,
}

impl<'a> SpeedSearch<'a> {
    pub(super) fn new(problem: &'a Problem, timeout: f64, control: &'a Control) -> Self {
        let speeds = Speeds::of(problem.pool().power());
        Self { problem, speeds, timeout, rule: Rule::Plain, control }
    }

    pub(super) fn with_rule(self, rule: Rule) -> Self {
        Self { rule, ..self }
    }

    pub(super) fn merit(&self, table: SpeedTable) -> Result<Merit, SolveError> {
        self.control.check()?;
        Ok(match self.rule {
            Rule::Plain => self.merit_of(table),
            Rule::WeighingFees => self.merit_of(table.weighing_fees()),
            Rule::OnTime(saving) => self.merit_of(OnTime::new(table).late_if_saving(saving)),
        })
    }

    fn merit_of(&self, policy: impl Policy) -> Merit {
        let outcome = Played::of(self.problem, &mut WithTimeout::new(policy, self.timeout));
        Merit { shortfall: outcome.shortfall(), total: outcome.total() }
    }

    /// The best speed for all jobs alike, to a relative `precision`.
    pub(super) fn single_speed(&self, precision: f64) -> Result<Candidate, SolveError> {
        let merit = |speed| self.merit(SpeedTable::constant(speed));
        let (grid, spacing) = self.grid();
        let recorded = self.speeds.round_up(1.0);
        let mut best = Candidate { speed: recorded, merit: merit(recorded)? };
        for speed in grid {
            let merit = merit(speed)?;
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
        merit: impl Fn(f64) -> Result<Merit, SolveError>,
    ) -> Result<Candidate, SolveError> {
        let mut tried = vec![best.speed];
        while step >= precision && tried.len() < MOST_STEPS {
            let from = best.speed;
            for speed in [step, -step].map(|step| self.speeds.shifted(from, step)) {
                if best.speed == from && !tried.contains(&speed) {
                    tried.push(speed);
                    let merit = merit(speed)?;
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
        let points = (GRID_JOBS / self.problem.jobs().len()).clamp(GRID_POINTS.0, GRID_POINTS.1);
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
        let (jobs, releases) = (self.problem.jobs(), self.problem.jobs().sorted_releases());
        let costs = Costs::new(self.problem, &Weights::of(self.problem, 0.0));
        let (mut low, mut high, mut next_release) = (1.0_f64, 1.0_f64, f64::INFINITY);
        for (rank, index) in jobs.by_release().enumerate().rev() {
            if let Some(&later) = releases.get(rank + 1).filter(|&&later| later > releases[rank]) {
                next_release = later;
            }
            let work = jobs.works()[index];
            let own =
                cheapest_alone(&costs, index).map_or(1.0, |(choice, _)| work / choice.duration);
            low = low.min(own);
            high = high.max(own).max(work / (next_release - releases[rank]));
        }
        (self.speeds.round_up(low / 2.0), self.speeds.round_up((high * 2.0).min(1e100)))
    }
}
