//! Targets, as the search over multipliers sees them.

use immstart_core::{Certificate, Problem, SolveError, Weights};
use immstart_flow::Control;
use immstart_solve::Costs;

use crate::repair::exchange;
use crate::search::{Goal, Limit};
use crate::tradeoff::{Draft, reference_speed};

/// Misses are the tail of a distribution, which thins out faster than its price rises.
const ELASTICITY: f64 = 2.0;
/// A multiplier below this share of a typical job's total is next to nothing.
const NEGLIGIBLE: f64 = 0.02;

/// A problem with targets. The use of each is the number of jobs that miss it.
pub(crate) struct Targeted<'a> {
    problem: &'a Problem,
    /// 1 if the total is the energy, and 0 if any schedule that meets the targets will do.
    pub energy_weight: f64,
    limits: Vec<Limit>,
}

impl<'a> Targeted<'a> {
    pub(crate) fn least_energy(problem: &'a Problem) -> Self {
        let (count, speed) = (problem.jobs().len(), reference_speed(problem));
        let terms = (0..count).map(|index| problem.terms(index));
        let energy: f64 = terms.map(|terms| terms.energy(terms.work / speed)).sum();
        Self::new(
            problem,
            1.0,
            Some(energy / count as f64).filter(|it| it.is_normal()).unwrap_or(1.0),
        )
    }

    pub(crate) fn any_schedule(problem: &'a Problem) -> Self {
        Self::new(problem, 0.0, 1.0)
    }

    fn new(problem: &'a Problem, energy_weight: f64, typical_total: f64) -> Self {
        let limit = |&allowed: &usize| Limit {
            most: allowed as f64,
            // Half a miss keeps the logarithm of none finite.
            origin: -0.5,
            elasticity: ELASTICITY,
            least_multiplier: NEGLIGIBLE * typical_total,
        };
        Self {
            problem,
            energy_weight,
            limits: problem.allowed_misses().iter().map(limit).collect(),
        }
    }

    /// Each job's own part in the total if its machine then idles and, where it can, if it switches off.
    pub(crate) fn costs(&self) -> Vec<Costs<'a>> {
        let states = self.problem.rest().states();
        states
            .map(|state| Costs::crediting(self.problem, &self.weights(&[]), state.watts))
            .collect()
    }
}

impl Goal for Targeted<'_> {
    const STAGE: &'static str = "targets";

    fn problem(&self) -> &Problem {
        self.problem
    }

    fn limits(&self) -> &[Limit] {
        &self.limits
    }

    fn weights(&self, multipliers: &[f64]) -> Weights {
        Weights::new(0.0, self.energy_weight).with_multipliers(multipliers)
    }

    fn counts(&self, nth: usize) -> Weights {
        let only = Vec::from_iter((0..=nth).map(|other| f64::from(other == nth)));
        Weights::new(0.0, 0.0).with_multipliers(&only)
    }

    fn proof(&self, certificate: Certificate, multipliers: &[f64]) -> Certificate {
        let own = multipliers.iter().zip(self.problem.targets());
        certificate.with_multipliers(
            own.map(|(&at, target)| if target.is_deadline() { 0.0 } else { at }).collect(),
        )
    }

    fn total(&self, draft: &Draft) -> f64 {
        if self.energy_weight > 0.0 { draft.score.energy } else { 0.0 }
    }

    fn total_range(&self) -> (f64, f64) {
        (0.0, if self.energy_weight > 0.0 { f64::INFINITY } else { 0.0 })
    }

    fn used(&self, draft: &Draft, nth: usize) -> f64 {
        draft.misses[nth] as f64
    }

    fn fit(
        &self,
        starts: &[&Draft],
        known: Option<&Draft>,
        multipliers: &[f64],
        enough: f64,
        control: &Control,
    ) -> Result<Option<Draft>, SolveError> {
        let mut best = None;
        for start in starts {
            control.check()?;
            if let Some(durations) = exchange::fit(self, start, starts, known, multipliers) {
                self.keep_better(&mut best, &Draft::placing(self.problem, &durations)?);
            }
            let is_enough = best.as_ref().is_some_and(|best| self.total(best) <= enough);
            if is_enough || control.is_out_of_time() {
                break;
            }
        }
        Ok(best)
    }
}
