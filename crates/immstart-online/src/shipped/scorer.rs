//! What the shipped policies share while they are fitted and scored.

use immstart_core::{Problem, Solution, SolveError};
use immstart_results::{PolicyScore, SpeedStep};
use immstart_solve::Control;

use super::search::SpeedSearch;
use crate::held_out::HeldOut;
use crate::{Policy, SpeedTable, WithTimeout, simulate};

pub(crate) struct Scorer<'a> {
    pub(super) optimum: &'a Solution,
    /// Or why there is none.
    pub(super) held_out: &'a Result<HeldOut, String>,
    pub(super) control: &'a Control,
    best_single_speed: Option<f64>,
}

impl<'a> Scorer<'a> {
    pub(crate) fn new(
        optimum: &'a Solution,
        held_out: &'a Result<HeldOut, String>,
        control: &'a Control,
    ) -> Self {
        Self { optimum, held_out, control, best_single_speed: None }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.optimum.problem()
    }

    /// The idle time that costs as much as switching off and waking; infinite if none does.
    pub(super) fn break_even(&self) -> f64 {
        self.problem().in_joules().rest().break_even().unwrap_or(f64::INFINITY)
    }

    /// A search for speeds on `problem`, whose machines switch off at the break-even time.
    pub(super) fn search<'b>(&'b self, problem: &'b Problem) -> SpeedSearch<'b> {
        SpeedSearch::new(problem, self.break_even(), self.control)
    }

    pub(super) fn best_single_speed(&mut self) -> Result<f64, SolveError> {
        if let Some(speed) = self.best_single_speed {
            return Ok(speed);
        }
        let speed = self.search(self.problem()).single_speed(1e-8)?.speed;
        Ok(*self.best_single_speed.insert(speed))
    }

    /// The row of `speeds` with `timeout`, on the whole trace.
    pub(super) fn score(&self, name: &str, speeds: impl Policy, timeout: f64) -> PolicyScore {
        let policy = &mut WithTimeout::new(speeds, timeout);
        let mut score = score_against(self.optimum, name, policy);
        score.held_out_ratio = self.held_out.as_ref().ok().and_then(|it| it.ratio_of(policy));
        score
    }

    /// The row of what `fit` makes of the earlier half, on the later: a policy, its table and its saving for lateness.
    pub(super) fn fit_and_score<P: Policy>(
        &self,
        name: &str,
        fit: impl FnOnce(&Problem) -> Result<(P, Vec<SpeedStep>, Option<f64>), SolveError>,
    ) -> Result<PolicyScore, SolveError> {
        let HeldOut { earlier, optimum } = match self.held_out {
            Ok(held_out) => held_out,
            Err(reason) => return Ok(PolicyScore::infeasible(name, self.optimum, reason)),
        };
        let (policy, mut steps, late_if_saving) = fit(earlier)?;
        let mut score =
            score_against(optimum, name, &mut WithTimeout::new(policy, self.break_even()));
        steps.dedup_by_key(|step| step.speed);
        (score.parameters.speed_table, score.parameters.late_if_saving) = (steps, late_if_saving);
        score.held_out_ratio = score.ranked_ratio();
        Ok(score)
    }

    /// The row of one speed with `timeout`, on the whole trace.
    pub(super) fn score_at(&self, name: &str, speed: f64, timeout: f64) -> PolicyScore {
        let mut score = self.score(name, SpeedTable::constant(speed), timeout);
        score.parameters.speed = Some(speed);
        score
    }
}

/// The row of `policy` on the jobs of `optimum`.
fn score_against(optimum: &Solution, name: &str, policy: &mut impl Policy) -> PolicyScore {
    let mut score = simulate(optimum.problem(), policy).score(name, optimum);
    score.parameters.timeout = policy.fixed_timeout().filter(|timeout| timeout.is_finite());
    score
}
