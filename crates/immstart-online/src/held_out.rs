//! The later half of a trace, on which a policy that was fitted to the earlier half can be ranked among the others.

use immstart_core::{ModelError, Problem, Solution};

use crate::replay::replay;
use crate::{Policy, simulate};

/// The earlier half of the jobs, and the optimum of the later.
pub(crate) struct HeldOut {
    pub earlier: Problem,
    pub optimum: Solution,
}

/// The problems of the earlier and the later half of the jobs, each on an empty fleet. Ties stay together.
pub(crate) fn halves(problem: &Problem) -> Result<(Problem, Problem), ModelError> {
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    let cuts = (1..jobs.len()).filter(|&rank| releases[rank - 1] < releases[rank]);
    let cut = cuts
        .min_by_key(|cut| cut.abs_diff(jobs.len() / 2))
        .ok_or_else(|| ModelError::conflict("release", "all jobs are released at one instant"))?;
    let (fleet, objective) = (problem.fleet().clone(), *problem.objective());
    let earlier = jobs.select(jobs.by_release().take(cut))?;
    let later = jobs.select(jobs.by_release().skip(cut))?;
    Ok((
        Problem::new(earlier, fleet.clone().with_horizon(None), objective)?,
        Problem::new(later, fleet, objective)?,
    ))
}

impl HeldOut {
    /// The ratio of `policy` on the later half.
    pub(crate) fn ratio_of(&self, policy: &mut impl Policy) -> Option<f64> {
        simulate(self.optimum.problem(), policy).score("", &self.optimum).ratio
    }

    /// The ratio of the later half of `durations`, which are for all the jobs of `whole`.
    pub(crate) fn ratio_within(&self, whole: &Problem, durations: &[Option<f64>]) -> Option<f64> {
        let later = whole.jobs().by_release().skip(self.earlier.jobs().len());
        let durations: Vec<_> = later.map(|index| durations[index]).collect();
        replay(self.optimum.problem(), &durations).score("", &self.optimum).ratio
    }
}
