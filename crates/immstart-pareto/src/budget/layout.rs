//! Jobs on machines, and the room that this leaves each job.

use std::collections::VecDeque;

use immstart_core::cost::{Costs, Terms, Weights};
use immstart_core::feasibility::first_after;
use immstart_core::{Problem, Run, Schedule, SolveError};

use crate::tradeoff::{Draft, Score};

/// A machine and a window for each job that runs. Within their windows, jobs are independent.
pub(super) struct Layout<'a> {
    problem: &'a Problem,
    machines: Vec<usize>,
    /// The time to the next release on the job's machine; `None` if the job is rejected.
    pub windows: Vec<Option<f64>>,
}

impl<'a> Layout<'a> {
    /// Places jobs with these durations, of which no more run at once than there are machines.
    ///
    /// A job takes the machine that has been free longest, which leaves every job room to slow down. Where machines
    /// switch off it takes the one freed last, which makes the fewest and longest gaps, and so the cheapest.
    pub(super) fn new(problem: &'a Problem, duration: impl Fn(usize) -> Option<f64>) -> Self {
        let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
        let ending = jobs.by_release().enumerate().filter_map(|(rank, index)| {
            let (release, duration) = (releases[rank], duration(index)?);
            Some((first_after(&releases, rank + 1, release, duration), release + duration, index))
        });
        let mut ending: Vec<(usize, f64, usize)> = ending.collect();
        ending.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut ending = ending.into_iter().peekable();

        let switches_off = problem.fleet().power_of(0).switch_off().is_some();
        let usable = problem.fleet().machines().min(jobs.len());
        let mut free: VecDeque<(usize, Option<usize>)> = (0..usable).map(|m| (m, None)).collect();
        let (mut machines, mut windows) = (vec![0; jobs.len()], vec![None; jobs.len()]);
        for (rank, index) in jobs.by_release().enumerate() {
            while let Some((_, _, ended)) = ending.next_if(|&(free_from, ..)| free_from <= rank) {
                free.push_back((machines[ended], Some(ended)));
            }
            if duration(index).is_none() {
                continue;
            }
            let taken = if switches_off { free.pop_back() } else { free.pop_front() };
            // With no machine free, the checker reports the overlap on the first.
            let (machine, earlier) = taken.unwrap_or_default();
            if let Some(earlier) = earlier {
                windows[earlier] = Some(releases[rank] - jobs.releases()[earlier]);
            }
            (machines[index], windows[index]) = (machine, Some(f64::INFINITY));
        }
        Self { problem, machines, windows }
    }

    /// The schedule with these durations, each within its job's window.
    pub(super) fn draft(
        &self,
        duration: impl Fn(usize) -> Option<f64>,
    ) -> Result<Draft, SolveError> {
        let runs = self.machines.iter().enumerate();
        let runs = runs.map(|(index, &machine)| Some(Run::new(machine, duration(index)?)));
        Draft::new(self.problem, Schedule::new(runs).with_best_off_periods(self.problem))
    }

    /// What a job with this `window` scores at `duration`, with its machine's rest until the next job.
    pub(super) fn score(&self, terms: &Terms<'_>, window: f64, duration: f64) -> Score {
        let rest = self.rest_energies(terms, window, duration);
        Score { qos: terms.qos(duration), energy: terms.energy(duration) + rest[0].min(rest[1]) }
    }

    /// The energy of that rest if the machine idles, and if it switches off.
    pub(super) fn rest_energies(&self, terms: &Terms<'_>, window: f64, duration: f64) -> [f64; 2] {
        let gap = (window.min(self.problem.horizon() - terms.release) - duration).max(0.0);
        let off = terms.power.switch_off().map(|off| off.wake_energy + off.off_power * gap);
        [terms.power.idle_power() * gap, off.unwrap_or(f64::INFINITY)]
    }

    /// The jobs' costs for each way to rest that machines have, in the order of [`Self::rest_energies`].
    pub(super) fn costs(&self, weights: &Weights) -> Vec<Costs<'a>> {
        let power = self.problem.fleet().power_of(0);
        let watts = [Some(power.idle_power()), power.switch_off().map(|off| off.off_power)];
        let costs = |watts| Costs::crediting(self.problem, weights, watts);
        watts.into_iter().flatten().map(costs).collect()
    }
}
