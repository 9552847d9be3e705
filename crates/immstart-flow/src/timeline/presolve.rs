//! Finds where jobs compete.
//!
//! Let every job take its own best duration. No job ever wants a longer one, so an instant that is then held at most
//! m times never binds. The other instants are congested, and fall into stretches that no job joins.

use immstart_core::SolveError;
use immstart_core::load::first_after;
use immstart_solve::Costs;

use super::LARGE_FLEET;
use crate::refusal::{stuck, usable};
use crate::rows::Stay;
use crate::steps::is_worth_running;
use immstart_solve::Threads;

/// Jobs are shared among threads in batches of this many.
pub(super) const BATCH: usize = 2048;

pub(super) struct Presolved {
    /// Each job's own best duration; NaN if it is best rejected.
    pub durations: Vec<f64>,
    /// The congested instants, rising.
    pub instants: Vec<f64>,
    /// The jobs that hold any, in order of start.
    pub stays: Vec<Stay>,
}

pub(super) fn presolve(costs: &Costs<'_>, threads: &Threads) -> Result<Presolved, SolveError> {
    let (jobs, machines) = (costs.problem().jobs(), costs.problem().fleet().units());
    let releases = jobs.sorted_releases();
    let mut durations = vec![f64::NAN; jobs.len()];
    // The first rank that each job no longer holds; 0 if it is rejected.
    let mut ends = vec![0_u32; jobs.len()];
    let batches = durations.chunks_mut(BATCH).zip(ends.chunks_mut(BATCH)).enumerate().collect();
    let outcomes = threads.each(batches, |(nth, (durations, ends))| {
        for (rank, duration) in (nth * BATCH..).zip(&mut *durations) {
            let index = jobs.nth_released(rank);
            *duration = free_duration(costs, index)?;
        }
        // In a loop of their own, these searches overlap.
        for (rank, (duration, end)) in (nth * BATCH..).zip(durations.iter().zip(ends)) {
            if !duration.is_nan() {
                *end = first_after(&releases, rank + 1, releases[rank], *duration) as u32;
            }
        }
        Ok(())
    });
    outcomes.into_iter().collect::<Result<(), SolveError>>()?;

    // First the number of jobs that end at each rank, then the number of congested instants before it.
    let mut counts = vec![0_u32; jobs.len() + 1];
    ends.iter().for_each(|&end| counts[end as usize] += 1);
    counts[0] = 0;
    let (mut times, mut load) = (Vec::new(), 0);
    for (rank, &end) in ends.iter().enumerate() {
        load = load + usize::from(end > 0)
            - std::mem::replace(&mut counts[rank], times.len() as u32) as usize;
        if load > machines && releases.get(rank + 1) != Some(&releases[rank]) {
            times.push(releases[rank]);
        }
    }
    counts[jobs.len()] = times.len() as u32;

    let mut stays = Vec::new();
    for (rank, &end) in ends.iter().enumerate() {
        let (start, free_end) = (counts[rank], counts[end as usize]);
        if start < free_end {
            stays.push(Stay { index: jobs.nth_released(rank) as u32, start, free_end });
        }
    }
    if !jobs.by_release().is_sorted() {
        let by_rank = durations.clone();
        jobs.by_release().zip(by_rank).for_each(|(index, duration)| durations[index] = duration);
    }
    let mut presolved = Presolved { durations, instants: times, stays };
    // Without a top speed every job can end anywhere, and only tied releases can leave too few machines.
    let is_limited = costs.problem().as_power_law().is_none() || costs.job(0).terms.shortest > 0.0;
    if !presolved.instants.is_empty()
        && (is_limited || releases.iter().zip(&releases[machines..]).any(|(a, b)| a == b))
    {
        presolved.drop_implied_instants(costs)?;
    }
    if machines >= LARGE_FLEET {
        presolved.gather_twins();
    }
    Ok(presolved)
}

/// The best duration of job `index` if no other stood in its way; NaN if it is best rejected.
#[inline(always)]
fn free_duration(costs: &Costs<'_>, index: usize) -> Result<f64, SolveError> {
    let job = costs.job(index);
    match usable(costs, index, job.best_within(f64::INFINITY))? {
        Some(free) if is_worth_running(free, job.rejection) => Ok(free.duration),
        None if job.rejection.is_infinite() => Err(stuck(costs, index)),
        _ => Ok(f64::NAN),
    }
}

impl Presolved {
    /// Drops each instant after which no job can end before the next: whoever holds it holds the next one too.
    ///
    /// # Errors
    /// If more jobs must hold an instant than there are machines.
    fn drop_implied_instants(&mut self, costs: &Costs<'_>) -> Result<(), SolveError> {
        let (problem, instants) = (costs.problem(), &mut self.instants);
        // From one node to the next, the change in the number of jobs that must hold on, and of those that can end.
        let mut changes = vec![(0_i32, 0_i32); instants.len() + 2];
        for &Stay { index, start, free_end } in &self.stays {
            let (job, start) = (costs.job(index as usize), start as usize);
            let terms = &job.terms;
            let earliest = match terms.shortest {
                0.0 => start + usize::from(instants[start] == terms.release),
                shortest => first_after(instants, start, terms.release, shortest),
            };
            let is_forced = i32::from(job.rejection.is_infinite());
            changes[start].0 += is_forced;
            changes[earliest].0 -= is_forced;
            changes[earliest.max(start + 1)].1 += 1;
            changes[free_end as usize + 1].1 -= 1;
        }
        let (mut forced, mut can_end, mut kept) = (0, 0, 0);
        let mut kept_before = Vec::with_capacity(instants.len() + 1);
        for node in 0..instants.len() {
            (forced, can_end) = (forced + changes[node].0, can_end + changes[node + 1].1);
            if forced as usize > problem.fleet().units() {
                return Err(stuck(costs, self.stays[0].index as usize));
            }
            kept_before.push(kept as u32);
            instants[kept] = instants[node];
            kept += usize::from(can_end > 0);
        }
        if kept < instants.len() {
            kept_before.push(kept as u32);
            instants.truncate(kept);
            for Stay { start, free_end, .. } in &mut self.stays {
                (*start, *free_end) =
                    (kept_before[*start as usize], kept_before[*free_end as usize]);
            }
        }
        Ok(())
    }

    /// Puts equal jobs next to each other, where they are recognised.
    fn gather_twins(&mut self) {
        let duration = |job: &Stay| self.durations[job.index as usize].to_bits();
        for jobs in self.stays.chunk_by_mut(|a, b| a.start == b.start).filter(|jobs| jobs.len() > 8)
        {
            jobs.sort_unstable_by_key(|job| (duration(job), job.index));
        }
    }
}
