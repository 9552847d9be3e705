//! What a machine pays from one release until its next.

use immstart_core::SolveError;
use immstart_core::internal::{Choice, Costs};

use crate::refusal::usable;

/// One way to spend a gap: idle, or off.
pub(crate) struct Lane<'a> {
    /// Job costs credited with the lane's power, so that `rate` can be charged from the job's release.
    pub costs: Costs<'a>,
    pub rate: f64,
    /// The cost of coming back to work from this lane.
    pub wake: f64,
}

/// A job together with the gap after it. The gap must be inside the minimisation: a job may hurry to lengthen it.
pub(crate) struct Steps<'a> {
    /// The idle lane and then, if machines switch off, the off lane.
    pub lanes: Vec<Lane<'a>>,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(costs: &Costs<'a>) -> Self {
        let (problem, weights) = (costs.problem(), costs.weights());
        let power = problem.fleet().power_of(0);
        let lane = |watts, wake| Lane {
            costs: Costs::crediting(problem, weights, watts),
            rate: weights.energy() * watts,
            wake: weights.energy() * wake,
        };
        let lanes = match power.switch_off() {
            Some(off) => vec![lane(power.idle_power(), 0.0), lane(off.off_power, off.wake_energy)],
            // Machines that stay on all pay for the same span, which is a constant.
            None => vec![Lane { costs: costs.clone(), rate: 0.0, wake: 0.0 }],
        };
        Self { lanes }
    }

    /// The cost of a gap with no job before it.
    pub(crate) fn rest(&self, gap: f64) -> f64 {
        self.lanes.iter().map(|lane| lane.wake + lane.rate * gap).fold(f64::INFINITY, f64::min)
    }

    /// The best duration of job `index`, and its cost with the gap, if its machine is next needed at `until`
    /// (infinite for never). `None` if it does not fit at a finite cost.
    pub(crate) fn best(&self, index: usize, until: f64) -> Result<Option<(f64, f64)>, SolveError> {
        let mut best: Option<(f64, f64)> = None;
        for lane in &self.lanes {
            let (job, horizon) = (lane.costs.job(index), lane.costs.problem().horizon());
            if let Some(choice) =
                usable(&lane.costs, index, job.best_within(until - job.terms.release))?
            {
                let cost =
                    choice.cost + lane.wake + lane.rate * (until.min(horizon) - job.terms.release);
                if best.is_none_or(|(_, least)| cost < least) {
                    best = Some((choice.duration, cost));
                }
            }
        }
        Ok(best)
    }
}

/// The distinct releases, rising.
pub(crate) fn instants(costs: &Costs<'_>) -> Vec<f64> {
    let mut times = costs.problem().jobs().sorted_releases().into_owned();
    times.dedup();
    times
}

/// Whether to run a job rather than reject it. A tie goes to running, unless that cost is only a limit.
#[inline]
pub(crate) fn is_worth_running(choice: Choice, rejection: f64) -> bool {
    choice.cost < rejection
        || (choice.cost == rejection && choice.duration > 0.0 && choice.duration.is_finite())
}
