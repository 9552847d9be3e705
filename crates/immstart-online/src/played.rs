//! Plays a trace to a policy, one arrival at a time, counting machines without naming them.
//!
//! That is all that a search for speeds needs. Naming them takes longer, since wide jobs scatter their ranges.

use std::ops::Range;

use immstart_core::load::first_after;
use immstart_core::{OffPeriod, Problem, Schedule, Weights};
use immstart_solve::{Costs, off_periods_of, place};

use crate::machines::{Group, Machines, Wait};
use crate::{Arrival, Policy};

pub(crate) struct Played<'a> {
    problem: &'a Problem,
    durations: Vec<Option<f64>>,
    pub waits: Vec<Wait>,
    pub blocked_jobs: usize,
    /// The blocked jobs that have no fee: their number, and the index of the first.
    pub dropped: Option<(usize, usize)>,
}

/// A budget plays no part for a policy.
fn weights(problem: &Problem) -> Weights {
    match problem.targets() {
        [] => Weights::new(1.0, problem.objective().energy_weight()),
        _ => Weights::of(problem, 0.0),
    }
}

impl<'a> Played<'a> {
    pub(crate) fn of(problem: &'a Problem, policy: &mut (impl Policy + ?Sized)) -> Self {
        let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
        let costs = Costs::new(problem, &weights(problem));
        let mut machines = Machines::new(problem);
        let mut durations = vec![None; jobs.len()];
        let (mut blocked_jobs, mut dropped) = (0, None);

        for (rank, index) in jobs.by_release().enumerate() {
            machines.advance_to(rank, policy);
            let arrival = Arrival { costs: &costs, index, busy: machines.busy() };
            let Some(duration) = arrival.duration(policy.decide(&arrival)) else { continue };
            if arrival.width() > machines.free() {
                blocked_jobs += 1;
                if arrival.terms().reject_fee.is_infinite() {
                    dropped.get_or_insert((0, index)).0 += 1;
                }
                continue;
            }
            let ended_by = first_after(&releases, rank + 1, releases[rank], duration);
            machines.start(index, arrival.width(), (releases[rank], duration), ended_by);
            durations[index] = Some(duration);
        }
        let waits = machines.into_waits(problem.horizon());
        Self { problem, durations, waits, blocked_jobs, dropped }
    }

    /// How far it is from serving the jobs: those that had to run and did not, and the misses of each target beyond
    /// what it allows.
    pub(crate) fn shortfall(&self) -> usize {
        let (problem, targets) = (self.problem, self.problem.targets());
        let (mut misses, mut dropped) = (vec![0_usize; targets.len()], 0);
        if targets.is_empty() {
            return self.dropped.map_or(0, |(count, _)| count);
        }
        for (job, (&duration, &work)) in
            self.durations.iter().zip(problem.jobs().works()).enumerate()
        {
            dropped +=
                usize::from(duration.is_none() && problem.terms(job).reject_fee.is_infinite());
            problem
                .targets_of(job)
                .for_each(|nth| misses[nth] += usize::from(targets[nth].is_missed(work, duration)));
        }
        let allowed = problem.allowed_misses().iter().copied();
        dropped
            + misses
                .iter()
                .zip(allowed)
                .map(|(missed, allowed)| missed.saturating_sub(allowed))
                .sum::<usize>()
    }

    /// The total that the checker would give its schedule, but for rounding; infinite if that is not valid.
    pub(crate) fn total(&self) -> f64 {
        let (rest, objective) = (self.problem.rest(), self.problem.objective());
        let is_maximum = objective.qos().is_maximum();
        let mut qos = if is_maximum { f64::NEG_INFINITY } else { 0.0 };
        let (mut fees, mut energy) = (0.0, 0.0);
        for (index, &duration) in self.durations.iter().enumerate() {
            let job = self.problem.terms(index);
            match duration {
                None => fees += job.reject_fee,
                Some(duration) if job.profile().can_take(duration) && duration <= job.deadline => {
                    let own = job.qos(duration);
                    qos = if is_maximum { qos.max(own) } else { qos + own };
                    energy += job.energy(duration);
                }
                Some(_) => return f64::INFINITY,
            }
        }
        for wait in &self.waits {
            let Group { release, duration, .. } = wait.group;
            let length = |until: f64| rest.gap(release, duration, until - release);
            let each = match rest.off.zip(wait.off_from()) {
                Some((off, from)) => {
                    rest.idle.energy(length(from)) + off.energy(rest.between(from, wait.until))
                }
                None => rest.idle.energy(length(wait.until)),
            };
            energy += wait.group.machines as f64 * each;
        }
        let weights = weights(self.problem);
        let total = weights.qos() * qos + fees + weights.energy() * energy;
        if total.is_finite() { total } else { f64::INFINITY }
    }

    /// Names the machines: each group hands on those of the job that freed it, lowest first.
    pub(crate) fn schedule(&self) -> Schedule {
        let (problem, jobs) = (self.problem, self.durations.len());
        if problem.is_wide() && self.waits.iter().all(|wait| wait.off_from().is_none()) {
            // Any machines cost the same then, and this keeps them in fewer ranges.
            return place(problem, |index| self.durations[index]);
        }
        // Each job's ranges, end to end, after the whole fleet's; and for each job where it has yet to hand on.
        let mut ranges = Vec::from_iter(std::iter::once(0..problem.fleet().units()));
        let (mut own, mut cursors) = (vec![0..0; jobs], vec![(0, 0); jobs + 1]);
        let (mut off_periods, mut taken) = (Vec::new(), Vec::new());
        for waits in self.waits.chunk_by(|a, b| a.next == b.next) {
            for wait in waits {
                let (at, used) = &mut cursors[wait.group.after.map_or(jobs, |job| job as usize)];
                let mut needed = wait.group.machines;
                while needed > 0 {
                    let start = ranges[*at].start + *used;
                    let part = start..ranges[*at].end.min(start + needed);
                    (needed, *used) = (needed - part.len(), *used + part.len());
                    if part.end == ranges[*at].end {
                        (*at, *used) = (*at + 1, 0);
                    }
                    self.add_off_periods(wait, part.clone(), &mut off_periods);
                    taken.push(part);
                }
            }
            if let Some(job) = waits[0].next.map(|job| job as usize) {
                let first = ranges.len();
                taken.sort_unstable_by_key(|part| part.start);
                let touching = taken.chunk_by(|a, b| a.end == b.start);
                ranges.extend(touching.map(|parts| parts[0].start..parts[parts.len() - 1].end));
                (own[job], cursors[job]) = (first..ranges.len(), (first, 0));
                taken.clear();
            }
        }
        let runs = own.into_iter().zip(&self.durations);
        Schedule::holding(runs.map(|(own, &it)| Some((ranges[own].iter().cloned(), it?))))
            .with_off_periods(off_periods)
    }

    fn add_off_periods(&self, wait: &Wait, machines: Range<usize>, periods: &mut Vec<OffPeriod>) {
        let Some(from) = wait.off_from() else { return };
        periods.extend(off_periods_of(self.problem, machines, from, wait.until));
    }
}

#[cfg(test)]
mod tests {
    use immstart_testkit::{Mix, assert_close, random_problem, widened, with_tariff};

    use super::*;
    use crate::{SpeedTable, WithTimeout, simulate};

    #[test]
    fn the_total_is_the_checkers() {
        let mut valid = 0;
        for seed in 0..600 {
            let mix = Mix { jobs: 30, machines: 12, switch_off: seed % 2 == 0, ..Mix::SMALL };
            let narrow = random_problem(seed, mix);
            let priced = narrow.has_levels().then(|| with_tariff(&narrow, seed));
            for problem in priced.into_iter().chain([widened(&narrow, seed, 40), narrow]) {
                let policy = &mut WithTimeout::new(SpeedTable::constant(1.5), 0.3);
                let expected = simulate(&problem, policy).totals().map(|totals| totals.total);
                valid += usize::from(expected.is_ok() && problem.is_wide());
                let total = Played::of(&problem, policy).total();
                assert_close(total, expected.unwrap_or(f64::INFINITY), 1e-12, seed);
            }
        }
        assert!(valid > 100, "only {valid} wide schedules were valid");
    }
}
