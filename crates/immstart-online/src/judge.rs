//! Scores policies on the whole trace, and on each of its halves.

use immstart_core::{ModelError, Problem, Solution, SolveError};
use immstart_results::{PolicyScore, Replay, Start, Yardstick};

use crate::schedule;
use crate::shipped::Plan;
use crate::trial::{Trial, halves};

pub(crate) struct Judge<'a> {
    /// As the optimum has it.
    problem: &'a Problem,
    pub whole: &'a Trial,
    yardstick: Yardstick,
    /// Or why there are none.
    pub halves: Result<Halves, ModelError>,
}

pub(crate) struct Halves {
    pub earlier: Trial,
    later: Trial,
    yardstick: Yardstick,
}

fn yardstick(trial: &Trial, optimum: Option<Solution>) -> Yardstick {
    let queued = || (trial.start != Start::AtOnce).then(|| trial.play(Plan::recorded().policy()));
    Yardstick::new(&trial.problem, optimum, queued)
}

impl<'a> Judge<'a> {
    pub(crate) fn new(problem: &'a Problem, whole: &'a Trial, optimum: Option<Solution>) -> Self {
        let halves = Err(ModelError::conflict("release", "it was not split"));
        Self { problem, whole, yardstick: yardstick(whole, optimum), halves }
    }

    /// Scores policies on the halves too, if there are any.
    pub(crate) fn split(&mut self) {
        self.halves = self.whole.halves().map(|[earlier, later]| Halves {
            yardstick: yardstick(&later, None),
            earlier,
            later,
        });
    }

    pub(crate) fn solve_later_half(
        &mut self,
        solve: impl FnOnce(&Problem) -> Result<Option<Solution>, SolveError>,
    ) -> Result<(), SolveError> {
        if let Ok(split) = &mut self.halves {
            let [_, later] = halves(self.problem)?;
            split.yardstick.optimum = solve(&later)?;
        }
        Ok(())
    }

    pub(crate) fn into_optimum(self) -> Option<Solution> {
        self.yardstick.optimum
    }

    /// The row of a policy that cannot be run.
    pub(crate) fn excuse(&self, name: &str, reason: String) -> PolicyScore {
        PolicyScore::infeasible(name, self.problem, reason).beside(self.yardstick.optimum.as_ref())
    }

    /// The row of `plan` on all the jobs, with nothing of the halves.
    pub(crate) fn score_whole(&self, name: &str, plan: &Plan) -> PolicyScore {
        let row = self.yardstick.score(name, &self.whole.play(plan.policy()));
        let routing = self.problem.is_routed().then_some(plan.routing);
        PolicyScore { parameters: plan.with(|it| it.routing = routing).parameters, ..row }
    }

    pub(crate) fn score(&self, name: &str, plan: &Plan) -> PolicyScore {
        let row = self.score_whole(name, plan);
        let Ok(Halves { earlier, later, yardstick }) = &self.halves else { return row };
        let [earlier, later] = [earlier, later].map(|half| half.play(plan.policy()).verdict());
        PolicyScore {
            held_out_ratio: yardstick.ratio(&later),
            earlier_half: Some(earlier),
            later_half: Some(later),
            ..row
        }
    }

    /// The row of a `plan` that was fitted to the earlier half, on the later.
    pub(crate) fn score_held_out(&self, name: &str, plan: &Plan) -> PolicyScore {
        let mut whole = self.score(name, plan);
        let Ok(Halves { later, yardstick, .. }) = &self.halves else { return whole };
        PolicyScore {
            held_out_ratio: whole.held_out_ratio.take(),
            earlier_half: whole.earlier_half.take(),
            later_half: whole.later_half.take(),
            parameters: std::mem::take(&mut whole.parameters),
            on_all_jobs: Some(whole.into()),
            ..yardstick.score(name, &later.play(plan.policy()))
        }
    }

    /// The row of a caller's `replay`, for which its `durations` stand on the later half.
    pub(crate) fn score_replay(
        &self,
        name: &str,
        replay: &Replay,
        durations: Option<&[Option<f64>]>,
    ) -> PolicyScore {
        let held_out_ratio = self.halves.as_ref().ok().zip(durations).and_then(|(halves, all)| {
            let later = self.problem.jobs().by_release().skip(halves.earlier.problem.jobs().len());
            let durations = Vec::from_iter(later.map(|index| all[index]));
            let problem = halves.yardstick.optimum.as_ref()?.problem();
            halves
                .yardstick
                .ratio(&schedule::replay(problem, self.whole.start, &durations).verdict())
        });
        PolicyScore { held_out_ratio, ..self.yardstick.score(name, replay) }
    }
}
