//! From a replay to its row.

use immstart_core::{Problem, Solution, Totals};

use crate::figures::rejected_share;
use crate::policy_score::ratio;
use crate::{Baseline, Figures, PolicyScore, Replay, ReplayVerdict, Usage, recorded};

/// What replays of some jobs are measured against: their optimum, and their recorded speed on machines that stay on.
#[derive(Debug, Clone)]
pub struct Yardstick {
    problem: Problem,
    /// Their optimum, if it is known.
    pub optimum: Option<Solution>,
    /// The baseline's energy in joules, and as the problem counts it.
    recorded: [f64; 2],
    /// The same of a replay, where the baseline fits only with a queue.
    queued: Option<[f64; 2]>,
}

impl Yardstick {
    /// That for `problem`. `queued` replays the recorded speed where jobs may wait, and is asked only if they must.
    pub fn new(
        problem: &Problem,
        optimum: Option<Solution>,
        queued: impl FnOnce() -> Option<Replay>,
    ) -> Self {
        let (recorded, is_feasible) = as_recorded(problem, |_| true);
        let replay = if is_feasible { None } else { queued() };
        let totals = replay.filter(|it| it.blocked.is_empty()).map(|it| it.audit().totals);
        let queued = totals.map(|totals| [totals.energy, totals.counted_energy]);
        Self { problem: problem.clone(), optimum, recorded, queued }
    }

    /// The ratio of a replay with this `verdict`, unless it fails to serve the jobs.
    pub fn ratio(&self, verdict: &ReplayVerdict) -> Option<f64> {
        ratio(verdict.total.filter(|_| verdict.meets_targets)?, self.optimum.as_ref()?)
    }

    /// The joules and the counted energy that are saved on the jobs that `run`, at these `totals`.
    fn saved(&self, totals: &Totals, runs: impl Fn(usize) -> bool) -> [f64; 2] {
        let [joules, counted] = match totals.rejected_jobs {
            0 => self.queued.unwrap_or(self.recorded),
            _ => as_recorded(&self.problem, runs).0,
        };
        let less = |a, b| (Usage::new(a, None, None) - Usage::new(b, None, None)).energy;
        [less(joules, totals.energy), less(counted, totals.counted_energy)]
    }

    /// The row of `replay`.
    pub fn score(&self, name: &str, replay: &Replay) -> PolicyScore {
        let problem = &self.problem;
        let row = self.with_figures(PolicyScore::infeasible(name, problem, ""), replay);
        let tallies = replay.tallies(0..problem.jobs().len());
        let missed = Vec::from_iter(tallies.iter().map(|tally| tally.missed));
        let is_within = missed.iter().zip(problem.allowed_misses()).all(|(it, most)| it <= most);
        let row = PolicyScore {
            meets_targets: row.meets_targets.map(|_| row.total.is_some() && is_within),
            missed,
            rejected_jobs: replay.stints.iter().filter(|stint| stint.is_none()).count(),
            blocked_jobs: replay.blocked_jobs(),
            ..row
        };
        row.beside(self.optimum.as_ref())
    }

    /// `row` with the figures of `replay`, or with the reason for which it has none.
    fn with_figures(&self, row: PolicyScore, replay: &Replay) -> PolicyScore {
        let problem = &self.problem;
        let overfull = |time| format!("at time {time} more machines are in use than there are");
        let checked = (replay.totals().map_err(|fault| replay.explain(&fault)))
            .and_then(|totals| Ok((totals, replay.peak_power().map_err(overfull)?)));
        let (totals, peak_power) = match checked {
            Ok(checked) => checked,
            Err(reason) => return PolicyScore { reason: Some(reason), ..row },
        };
        let runs = |index: usize| replay.stints[index].is_some();
        let figures = Figures {
            usage: replay.usage(&totals),
            peak_power,
            rejected_share: rejected_share(problem, runs),
            latency: replay.latencies(),
        };
        let [joules, counted] = self.saved(&totals, runs);
        let optimum = self.optimum.as_ref().filter(|_| !problem.targets().is_empty());
        let possible =
            optimum.map(|it| self.saved(it.totals(), |job| it.schedule().run(job).is_some())[1]);
        PolicyScore {
            waking_jobs: problem.fleet().switches_off().then(|| replay.waking_jobs()),
            boots: problem.fleet().switches_off().then(|| replay.boots()),
            waiting: Some(replay.waiting()),
            saved_energy: Some(joules),
            share_of_saving: possible.filter(|&it| it > 0.0).map(|possible| counted / possible),
            ..row.with_figures(&totals, figures)
        }
    }
}

/// The joules and the counted energy of the baseline of the jobs that `run`, and whether it is feasible.
fn as_recorded(problem: &Problem, runs: impl Fn(usize) -> bool) -> ([f64; 2], bool) {
    let problem = &problem.as_recorded();
    let schedule = recorded::baseline(problem, runs);
    let counted = Baseline::as_counted(problem, &schedule);
    let in_joules = || Baseline::as_counted(&problem.in_joules(), &schedule).energy;
    let joules = if problem.is_metered() { in_joules() } else { counted.energy };
    ([joules, counted.energy], counted.feasible)
}
