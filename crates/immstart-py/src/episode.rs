//! A simulation that Python takes one arrival at a time.

use immstart::Question;
use immstart::online::{self, Policy, Simulator, WithTimeout};
use pyo3::prelude::*;

use crate::policy::{Arrival, Stage};
use crate::settings::Settings;
use crate::source::Source;

#[pyclass(module = "immstart._native")]
pub(crate) struct Episode {
    stage: Stage,
    timeout: f64,
    simulator: Simulator,
}

/// The slowest speed from this one on that exists and meets the deadline. Without one, the job is rejected.
struct AtLeast(Option<f64>);

impl Policy for AtLeast {
    fn decide(&mut self, arrival: &online::Arrival<'_>) -> online::Decision {
        self.0.map_or(online::Decision::Reject, |speed| arrival.at_least(speed))
    }
}

#[pymethods]
impl Episode {
    #[new]
    fn new(py: Python<'_>, source: Source, settings: &Settings) -> PyResult<Self> {
        let stage = Stage::of(py, &source, settings, None)?;
        let timeout = settings.0.timeout.last().copied().unwrap_or(f64::INFINITY);
        Ok(Self { simulator: stage.simulator(), stage, timeout })
    }

    /// The speeds of a power table, rising, or else the lowest and the highest of any pool.
    #[getter]
    fn speeds(&self) -> Vec<f64> {
        if self.has_levels() {
            return self
                .stage
                .problem
                .pool()
                .power()
                .levels()
                .iter()
                .map(|level| level.speed)
                .collect();
        }
        let powers = || self.simulator.pools().iter().map(|pool| pool.pool().power());
        let lowest = powers().map(|power| power.min_speed()).fold(f64::INFINITY, f64::min);
        vec![lowest, powers().map(|power| power.max_speed()).fold(0.0, f64::max)]
    }

    /// Whether all jobs choose among the same levels.
    #[getter]
    fn has_levels(&self) -> bool {
        matches!(self.simulator.pools(), [only] if only.has_levels() && !only.pool().power().levels().is_empty())
    }

    #[getter]
    fn may_reject(&self) -> bool {
        self.stage.problem.has_rejection_fees()
    }

    fn restart(&mut self) {
        self.simulator = self.stage.simulator();
    }

    /// The job whose turn it is, if one is left.
    fn arrival(&mut self, py: Python<'_>) -> PyResult<Option<Arrival>> {
        let policy = &mut WithTimeout::new(AtLeast(None), self.timeout);
        self.simulator.peek(policy, |job| self.stage.arrival(py, job)).transpose()
    }

    /// Runs that job at `speed` or rejects it, and returns its own part of the total.
    fn step(&mut self, speed: Option<f64>) -> f64 {
        let policy = &mut WithTimeout::new(AtLeast(speed), self.timeout);
        let Some(job) = self.simulator.step(policy) else { return 0.0 };
        let log = self.simulator.log();
        let problem = &self.simulator.pools()[log.stints[job].as_ref().map_or(0, |it| it.pool)];
        let (terms, weight) = (problem.terms(job), problem.objective().energy_weight());
        let Some((latency, stint)) = log.latency(job).zip(log.stints[job].as_ref()) else {
            return Some(terms.reject_fee).filter(|fee| fee.is_finite()).unwrap_or(0.0);
        };
        let energy = terms.energy(stint.duration);
        match problem.question() {
            Question::Targets(_) => energy,
            Question::Maximum(_) => weight * energy,
            _ => terms.qos(latency) + weight * energy,
        }
    }

    /// The total, if it is feasible, and what fails, if anything does. It then starts again.
    fn finish(&mut self) -> (Option<f64>, Option<String>) {
        let fresh = self.stage.simulator();
        let simulator = std::mem::replace(&mut self.simulator, fresh);
        let verdict = simulator.run(&mut WithTimeout::new(AtLeast(None), self.timeout)).verdict();
        (verdict.total, verdict.reason)
    }
}
