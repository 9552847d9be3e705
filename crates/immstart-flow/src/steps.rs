//! What a machine pays from one release until its next.

use immstart_core::{Rest, RestState, SolveError};
use immstart_solve::{Choice, Costs};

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
    pub rest: Rest<'a>,
    energy_weight: f64,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(costs: &Costs<'a>) -> Self {
        let (problem, weights) = (costs.problem(), costs.weights());
        let (rest, energy_weight) = (problem.rest(), weights.energy());
        let lane = |state: RestState| Lane {
            costs: Costs::crediting(problem, weights, state.watts),
            rate: energy_weight * state.watts,
            wake: energy_weight * state.wake_energy,
        };
        let lanes = match rest.off {
            Some(_) => rest.states().map(lane).collect(),
            // Machines that stay on all pay for the same span, which is a constant.
            None => vec![Lane { costs: costs.clone(), rate: 0.0, wake: 0.0 }],
        };
        Self { lanes, rest, energy_weight }
    }

    /// The cost of a gap with no job before it, which may last for ever.
    pub(crate) fn rest(&self, from: f64, until: f64) -> f64 {
        self.rest
            .off
            .map_or(0.0, |_| self.energy_weight * self.rest.energy(from, 0.0, until - from))
    }

    /// The best duration of job `index`, and its cost with the gap, if its machine is next needed at `until`
    /// (infinite for never). `None` if it does not fit at a finite cost.
    pub(crate) fn best(&self, index: usize, until: f64) -> Result<Option<(f64, f64)>, SolveError> {
        let mut best: Option<(f64, f64)> = None;
        for lane in &self.lanes {
            let job = lane.costs.job(index);
            let (release, window) = (job.terms.release, until - job.terms.release);
            if let Some(choice) = usable(&lane.costs, index, job.best_within(window))? {
                let cost =
                    choice.cost + lane.wake + lane.rate * self.rest.gap(release, 0.0, window);
                if best.is_none_or(|(_, least)| cost < least) {
                    best = Some((choice.duration, cost));
                }
            }
        }
        Ok(best)
    }
}

/// Whether to run a job rather than reject it. A tie goes to running, unless that cost is only a limit.
#[inline]
pub(crate) fn is_worth_running(choice: Choice, rejection: f64) -> bool {
    choice.cost < rejection
        || (choice.cost == rejection && choice.duration > 0.0 && choice.duration.is_finite())
}
