//! What the policies that are chosen from all the jobs share.

use std::sync::OnceLock;

use immstart_core::{Problem, SolveError};
use immstart_results::{PolicyScore, Routing};
use immstart_solve::Runtime;

use super::search::Search;
use super::{Plan, timeout};
use crate::judge::Judge;

/// Timeouts that a site might set.
const ROUND_TIMEOUTS: [u32; 16] =
    [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14_400, 43_200, 86_400, 604_800];
/// So many of them are shown, from a quarter of the break-even time on.
const TIMEOUTS_SHOWN: usize = 6;

pub(crate) struct Workshop<'a> {
    pub(super) judge: &'a Judge<'a>,

    /// On all the jobs.
    pub(super) search: Search<'a>,
    best_single_speed: OnceLock<Plan>,
    is_recorded_feasible: OnceLock<bool>,
}

impl<'a> Workshop<'a> {
    pub(crate) fn new(judge: &'a Judge<'a>, runtime: &'a Runtime) -> Self {
        let (best_single_speed, is_recorded_feasible) = Default::default();
        Self {
            judge,
            search: Search::new(judge.whole, runtime),
            best_single_speed,
            is_recorded_feasible,
        }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        &self.judge.whole.problem
    }

    pub(super) fn best_single_speed(&self) -> Result<Plan, SolveError> {
        if let Some(plan) = self.best_single_speed.get() {
            return Ok(plan.clone());
        }
        let plan = self.single_speed(Routing::Pack)?;
        Ok(self.best_single_speed.get_or_init(|| plan).clone())
    }

    pub(super) fn single_speed(&self, routing: Routing) -> Result<Plan, SolveError> {
        let search = &self.search;
        timeout::fit_together(search, |timeout| {
            let at = |speed| Plan::at(speed).routed(routing).with_timeout(timeout);
            Ok(at(search.single_speed(1e-8, at)?.speed))
        })
    }

    /// The recorded speed, or the best single speed where that does not exist or does not fit, with a timeout.
    pub(super) fn off_after(&self, seconds: f64) -> Result<Plan, SolveError> {
        let is_feasible = || self.judge.whole.play(Plan::recorded().policy()).totals().is_ok();
        let is_feasible = *self.is_recorded_feasible.get_or_init(is_feasible);
        Ok(if is_feasible { Plan::at(1.0) } else { self.best_single_speed()? }
            .with_timeout(seconds))
    }

    /// A row for each of a range of timeouts and of the caller's `own`, rising to none.
    pub(crate) fn trade_of_timeouts(&self, own: &[f64]) -> Result<Vec<PolicyScore>, SolveError> {
        if !self.problem().fleet().switches_off() {
            return Ok(Vec::new());
        }
        let least =
            timeout::break_even(self.problem()).max(self.judge.whole.start.boot_time()) / 4.0;
        let round = ROUND_TIMEOUTS.map(f64::from).into_iter().filter(|&it| it >= least);
        let mut timeouts = Vec::from_iter(round.take(TIMEOUTS_SHOWN).chain([0.0, f64::INFINITY]));
        timeouts.extend(own);
        timeouts.sort_by(f64::total_cmp);
        timeouts.dedup();
        let row = |seconds: f64| {
            self.search.runtime.control.require_time()?;
            let name =
                if seconds.is_finite() { timeout::name(seconds) } else { "never-off".into() };
            Ok(self.judge.score_whole(&name, &self.off_after(seconds)?))
        };
        let rows = self.search.runtime.threads.each(timeouts, row).into_iter();
        rows.filter(|row| !matches!(row, Err(SolveError::OutOfTime))).collect()
    }
}
