//! A scored schedule that may be only a limit.

use immstart_core::Reach;
use immstart_core::check::{evaluate, misses};
use immstart_core::{Problem, Schedule, SolveError, Unboundedness};
use immstart_opt1d::Sum;
use immstart_solve::SwitchingOff;
use immstart_solve::place;

use super::{SLOWEST, Score};

/// A schedule and its score. A search passes through durations of 0 and infinity, which the checker refuses.
#[derive(Debug, Clone)]
pub(crate) struct Draft {
    pub schedule: Schedule,
    /// As the checker finds it, or else its limit, which may be infinite.
    pub score: Score,
    /// For each target, the jobs that miss it.
    pub misses: Vec<usize>,
    /// Why it is only a limit, if it is.
    pub unboundedness: Option<Unboundedness>,
}

impl Draft {
    pub(crate) fn new(problem: &Problem, schedule: Schedule) -> Result<Self, SolveError> {
        let unboundedness = (schedule.runs().enumerate())
            .find_map(|(index, run)| Unboundedness::of(problem.jobs(), index, run?.duration));
        let score = if unboundedness.is_some() {
            score_in_the_limit(problem, &schedule)?
        } else {
            let totals = evaluate(problem, &schedule)?;
            Score { qos: totals.qos + totals.rejection_fees, energy: totals.counted_energy }
        };
        Ok(Self { misses: misses(problem, &schedule), schedule, score, unboundedness })
    }

    /// The schedule with these `durations`, of which no more run at once than the fleet holds.
    pub(crate) fn placing(
        problem: &Problem,
        durations: &[Option<f64>],
    ) -> Result<Self, SolveError> {
        Self::resting(problem, place(problem, |index| durations[index]))
    }

    /// `schedule`, with its machines switched off where that pays.
    pub(crate) fn resting(problem: &Problem, schedule: Schedule) -> Result<Self, SolveError> {
        Self::new(problem, schedule.with_best_off_periods(problem))
    }

    pub(crate) fn reach(&self) -> Reach {
        self.unboundedness.as_ref().map_or(Reach::Attained, |_| Reach::Approached)
    }

    pub(crate) fn durations(&self) -> Vec<Option<f64>> {
        self.schedule.runs().map(|run| Some(run?.duration)).collect()
    }

    pub(crate) fn duration(&self, index: usize) -> Option<f64> {
        self.schedule.run(index).map(|run| run.duration)
    }

    /// The draft with its endless jobs `slowdown` times slower than recorded, or as slow as keeps every gap the same.
    pub(crate) fn with_ends(&self, problem: &Problem, slowdown: f64) -> Result<Self, SolveError> {
        Self::new(problem, with_ends(problem, &self.schedule, slowdown))
    }

    /// The schedule, unless it is only a limit.
    pub(crate) fn into_attained(self) -> Result<Schedule, Unboundedness> {
        self.unboundedness.map_or(Ok(self.schedule), Err)
    }
}

fn with_ends(problem: &Problem, schedule: &Schedule, slowdown: f64) -> Schedule {
    let ended = schedule.with_durations(|index| {
        let (terms, duration) = (problem.terms(index), schedule.run(index)?.duration);
        let past_horizon = (problem.horizon() - terms.release).max(terms.shortest);
        Some(if duration.is_infinite() {
            past_horizon.max(slowdown * terms.work)
        } else {
            duration
        })
    });
    ended.with_off_periods(schedule.off_periods().to_vec())
}

fn score_in_the_limit(problem: &Problem, schedule: &Schedule) -> Result<Score, SolveError> {
    let mut score = Score::default();
    for (index, run) in schedule.runs().enumerate() {
        let terms = problem.terms(index);
        match run.map(|run| run.duration) {
            None => score.qos += terms.reject_fee,
            Some(0.0) => {
                score.qos += terms.qos(0.0);
                score.energy = f64::INFINITY;
            }
            Some(f64::INFINITY) => {
                score.qos += super::scale::final_qos(&terms);
                // A closure's limit is infinity times zero, so it is asked at a finite duration.
                let duration = terms.custom.map_or(f64::INFINITY, |_| SLOWEST * terms.work);
                score.energy += terms.energy(duration);
            }
            Some(duration) => {
                score.qos += terms.qos(duration);
                score.energy += terms.energy(duration);
            }
        }
    }
    if score.energy.is_finite() {
        let ended = with_ends(problem, schedule, 1.0);
        let totals = evaluate(problem, &ended)?;
        let running = ended
            .runs()
            .enumerate()
            .filter_map(|(index, run)| Some(problem.terms(index).energy(run?.duration)));
        score.energy += if problem.is_metered() {
            (totals.counted_energy - Sum::of(running)).max(0.0)
        } else {
            totals.idle_energy + totals.off_energy + totals.wake_energy
        };
    }
    Ok(score)
}
