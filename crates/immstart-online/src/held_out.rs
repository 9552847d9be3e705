//! The later half of a trace, on which a policy that was fitted to the earlier half can be ranked among the others.

use immstart_core::{ModelError, Problem, Solution, SolveError, Target};

use crate::replay::replay;
use crate::{Policy, simulate};

/// The earlier half of the jobs, and the optimum of the later.
pub(crate) struct HeldOut {
    pub earlier: Problem,
    pub optimum: Solution,
}

/// The problems of the earlier and the later half of the jobs, each on an empty fleet. Ties stay together.
fn halves(problem: &Problem) -> Result<(Problem, Problem), ModelError> {
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    let cuts = (1..jobs.len()).filter(|&rank| releases[rank - 1] < releases[rank]);
    let cut = cuts
        .min_by_key(|cut| cut.abs_diff(jobs.len() / 2))
        .ok_or_else(|| ModelError::conflict("release", "all jobs are released at one instant"))?;
    let (fleet, objective) = (problem.fleet().clone(), *problem.objective());
    let earlier = jobs.select(jobs.by_release().take(cut))?;
    let later = jobs.select(jobs.by_release().skip(cut))?;
    let targets = || problem.targets().iter().map(for_half);
    Ok((
        Problem::new(earlier, fleet.clone().with_horizon(None), objective)?
            .with_targets(targets())?,
        Problem::new(later, fleet, objective)?.with_targets(targets())?,
    ))
}

/// A share of the jobs holds for each half. A number of them is split.
fn for_half(target: &Target) -> Target {
    let (text, count) = (target.to_string(), target.allowed_among(0));
    let name = text.rsplit_once('=').filter(|_| count > 0).map(|(name, _)| name);
    name.and_then(|name| format!("{name}={}", count / 2).parse().ok()).unwrap_or(target.clone())
}

impl HeldOut {
    /// Splits `problem` and solves the later half, or says why no policy can be scored on that.
    pub(crate) fn of(
        problem: &Problem,
        solve: impl FnOnce(&Problem) -> Result<Solution, SolveError>,
    ) -> Result<Result<Self, String>, SolveError> {
        let (earlier, later) = match halves(problem) {
            Ok(halves) => halves,
            Err(fault) => {
                return Ok(Err(format!(
                    "the trace cannot be split into a part to fit and a part to score: {fault}"
                )));
            }
        };
        match solve(&later) {
            Ok(optimum) => Ok(Ok(Self { earlier, optimum })),
            Err(SolveError::Infeasible(_) | SolveError::Undecided { .. }) => Ok(Err(
                "no schedule was found that meets the targets on the later half alone".into(),
            )),
            Err(error) => Err(error),
        }
    }

    /// The ratio of `policy` on the later half.
    pub(crate) fn ratio_of(&self, policy: &mut impl Policy) -> Option<f64> {
        simulate(self.optimum.problem(), policy).score("", &self.optimum).ranked_ratio()
    }

    /// The ratio of the later half of `durations`, which are for all the jobs of `whole`.
    pub(crate) fn ratio_within(&self, whole: &Problem, durations: &[Option<f64>]) -> Option<f64> {
        let later = whole.jobs().by_release().skip(self.earlier.jobs().len());
        let durations: Vec<_> = later.map(|index| durations[index]).collect();
        replay(self.optimum.problem(), &durations).score("", &self.optimum).ranked_ratio()
    }
}
