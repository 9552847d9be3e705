//! Policies against the optimum.

use immstart_core::{ModelError, Problem, Qos, SolveError, message};
use immstart_io::{KnownWork, Spelling, Spelt};
use immstart_online::{Contest, Estimate};
use immstart_report::human::number;
use immstart_results::{Comparison, Start};

use super::{Answer, Error, Input, Inquiry, notes, source};
use crate::settings::defaults::{Purpose, default_question, peak};
use crate::settings::{Given, PoolSettings};
use crate::{Setup, setting};

impl Inquiry<'_> {
    /// The policies of `contest`, and the schedules and timeouts that the settings name, against the optimum.
    ///
    /// # Errors
    /// As [`setup`](Self::setup) and [`compare_with`](crate::compare_with).
    pub fn compare<'i>(
        &mut self,
        input: impl Into<Input<'i>>,
        contest: Contest<'_>,
    ) -> Result<Answer<Comparison>, Error> {
        let problem = self.problem_to_compare(input)?;
        let mut contest = (self.settings.timeout.iter().copied())
            .fold(contest, Contest::with_timeout)
            .given(self.settings.policies.clone(), Contest::with_shipped)
            .given(Some(self.start()).filter(|&it| it != Start::AtOnce), Contest::with_start)
            .given(self.estimate(&problem)?, Contest::with_estimate);
        for (name, file) in &self.settings.schedule {
            let schedule =
                self.settings.read_options().read_schedule(source(file), problem.jobs())?;
            contest = contest.with_schedule(name, schedule.durations().to_vec());
        }
        let mut solver = self.solver();
        let comparison =
            self.timed("solve", |_| crate::compare_with(&problem, contest, &mut solver));
        let comparison = comparison.map_err(|error| self.failed(error))?;
        if solver.control().is_out_of_time() {
            self.note("incomplete", message!("{} left out the policies and timeouts that were not yet tried; one of them may be better", setting::time_limit));
        }
        self.note_all(comparison.optimum.iter().flat_map(notes::of_solution));
        Ok(self.answer_to(&problem, comparison))
    }

    /// When jobs start under a policy, by the settings and the power table of the last question.
    pub fn start(&self) -> Start {
        let boot_time = self.boot_time().filter(|&seconds| seconds > 0.0);
        let boot_time = boot_time.or(self.settings.queue.then_some(0.0));
        boot_time.map_or(Start::AtOnce, |boot_time| Start::Queued { boot_time })
    }

    /// The longest that any pool is given.
    fn boot_time(&self) -> Option<f64> {
        self.pools.iter().filter_map(PoolSettings::boot_time).reduce(f64::max)
    }

    fn estimate(&self, problem: &Problem) -> Result<Option<Estimate>, ModelError> {
        let Some(known) = &self.settings.estimate else { return Ok(None) };
        let lacking = || {
            let fault = message!(
                "{} gives no job a positive work; a formula needs a table with those columns",
                setting::estimate
            );
            ModelError::conflict(setting::estimate, fault)
        };
        Ok(Some(match known {
            KnownWork::Nothing => Estimate::Nothing,
            KnownWork::Exact => Estimate::Exact,
            KnownWork::Formula(_) => Estimate::Works(
                self.origin.other_columns.estimates_for(problem.jobs()).ok_or_else(lacking)?,
            ),
        }))
    }

    /// The problem that [`compare`](Self::compare) scores policies on. They cannot keep a budget, so in place of the
    /// default one it has the energy weight that leads to the same trade-off.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and if machines switch off with no boot time.
    pub fn problem_to_compare<'i>(
        &mut self,
        input: impl Into<Input<'i>>,
    ) -> Result<Problem, Error> {
        let Setup { problem, lacks_question, .. } = self.ask(input.into(), Purpose::Solving)?;
        self.require_boot_time(&problem)?;
        if !lacks_question {
            return Ok(problem);
        }
        let solve = |this: &mut Self, problem: &Problem| {
            this.timed("weight", |this| crate::solve_with(problem, &mut this.solver()))
        };
        let solution = match solve(self, &problem) {
            // Jobs that fit only by waiting take the weight of a fleet on which they need not.
            Err(SolveError::Infeasible(_) | SolveError::Undecided { .. })
                if self.start() != Start::AtOnce =>
            {
                let sizes = Vec::from_iter(problem.by_pool().iter().map(peak));
                solve(self, &problem.uncapped().with_sizes(&sizes)?)
            }
            solution => solution,
        };
        let budget = solution.map_err(|error| self.failed(error))?.budget();
        let (objective, question) = (problem.objective().with_budget(None), default_question());
        let (objective, clause) = match budget.map(|it| it.multiplier.recip()) {
            Some(weight) if weight.is_finite() => (
                objective.with_energy_weight(weight),
                message!(
                    "at the energy weight of {} that the default {} comes to",
                    number(weight),
                    question
                ),
            ),
            _ => (
                objective.with_qos(Qos::None),
                message!("in energy alone, since the default {} does not bind", question),
            ),
        };
        self.default_question = Some(clause.spelt(Spelling::Flags));
        Ok(problem.with_objective(objective)?)
    }

    /// An instance that was saved with machines that switch off keeps its meaning: they boot at once.
    pub(super) fn require_boot_time(&mut self, problem: &Problem) -> Result<(), ModelError> {
        let lacks =
            |pool: &PoolSettings| pool.settings.wake_energy.is_some() && pool.boot_time().is_none();
        let is_lacking = self.pools.iter().any(lacks);
        if !problem.fleet().switches_off() || (self.boot_time().is_some() && !is_lacking) {
            return Ok(());
        }
        let remedy = message!(
            "a job that takes a machine which is off waits for it; say how long with {}, or {} for no wait",
            setting::boot_time.to("150s"),
            setting::boot_time.to(0)
        );
        if is_lacking {
            return Err(ModelError::conflict(setting::boot_time, remedy));
        }
        self.note(
            "boots-take-no-time",
            message!("boots take no time here, but in practice {}", remedy),
        );
        Ok(())
    }
}
