//! Gives each job as many units as it needs, in few ranges.

use std::collections::VecDeque;
use std::ops::Range;

use immstart_core::{Problem, Schedule};

use super::{NONE, order_of_ending};

/// The schedule with these `durations`, which are NaN for rejected jobs.
///
/// Where machines switch off, a job takes those freed last. All that have rested long enough to be off cost the same,
/// and on machines that stay on all do: these are pooled, so that neighbours join up again.
pub(super) fn assign(problem: &Problem, durations: &[f64]) -> Schedule {
    let (jobs, rest, releases) = (problem.jobs(), problem.rest(), problem.jobs().sorted_releases());
    let mut pool = FreeUnits::new(problem.fleet().units());
    // (when it came free, range), oldest first. The units past the fleet's are for durations that do not fit.
    let mut idling = VecDeque::from([(jobs.start(), 0..problem.fleet().units())]);
    let mut lacking = problem.fleet().units();
    let (places, ended_by) = order_of_ending(jobs, &releases, durations, 0);
    // (when it ends, job), in the order in which releases find them ended.
    let (mut ending, mut seen) = (vec![(0.0, 0); ended_by[jobs.len()] as usize], 0);
    let (mut ranges, mut own) = (Vec::<Range<usize>>::new(), vec![0..0; jobs.len()]);
    let mut taken = Vec::new();
    for (rank, index) in jobs.by_release().enumerate().filter(|&(rank, _)| places[rank] != NONE) {
        let release = releases[rank];
        let ended = &mut ending[seen..ended_by[rank] as usize];
        seen += ended.len();
        if rest.off.is_some() {
            ended.sort_unstable_by(|a, b| f64::total_cmp(&a.0, &b.0).then(usize::cmp(&a.1, &b.1)));
        }
        for &(end, done) in &*ended {
            idling.extend(ranges[own[done].clone()].iter().rev().map(|range| (end, range.clone())));
        }
        let is_pooled = |(since, _): &mut (f64, _)| {
            rest.off.is_none() || rest.is_better_off(rest.between(*since, release))
        };
        while let Some((_, range)) = idling.pop_front_if(is_pooled) {
            pool.add(range);
        }

        let mut needed = problem.units_of(index);
        taken.clear();
        while needed > 0 {
            let (since, free) = match idling.pop_back() {
                Some((since, free)) => (Some(since), free),
                None => (None, pool.take(needed).unwrap_or(lacking..lacking + needed)),
            };
            let cut = free.end.min(free.start + needed);
            match since {
                _ if cut == free.end => {}
                Some(since) => idling.push_back((since, cut..free.end)),
                None => pool.add(cut..free.end),
            }
            (needed, lacking) = (needed - (cut - free.start), lacking.max(cut));
            taken.push(free.start..cut);
        }
        taken.sort_unstable_by_key(|range| range.start);
        let first = ranges.len();
        for touching in taken.chunk_by(|a, b| a.end == b.start) {
            ranges.push(touching[0].start..touching[touching.len() - 1].end);
        }
        own[index] = first..ranges.len();
        ending[places[rank] as usize] = (release + durations[index], index);
    }
    Schedule::holding(own.into_iter().zip(durations).map(|(own, &duration)| {
        (!duration.is_nan()).then(|| (ranges[own].iter().cloned(), duration))
    }))
}

/// Free units that are all alike, as ranges that do not touch.
struct FreeUnits {
    /// At each edge between units, the length of the range that ends there and of the one that starts there, or else 0.
    ending: Vec<u32>,
    starting: Vec<u32>,
    /// The [`key`] of each range, rising. There are fewer than jobs run at once.
    keys: Vec<u64>,
}

/// A number that sorts ranges by their length, and then by their start.
fn key(range: Range<usize>) -> u64 {
    (range.len() as u64) << 32 | range.start as u64
}

impl FreeUnits {
    fn new(units: usize) -> Self {
        Self { ending: vec![0; units + 1], starting: vec![0; units + 1], keys: Vec::new() }
    }

    /// Adds those of `range` that the fleet has.
    fn add(&mut self, range: Range<usize>) {
        let range = range.start..range.end.min(self.starting.len() - 1);
        if range.is_empty() {
            return;
        }
        let before = range.start - self.ending[range.start] as usize..range.start;
        let after = range.end..range.end + self.starting[range.end] as usize;
        let joined = before.start..after.end;
        for neighbour in [before, after].into_iter().filter(|it| !it.is_empty()) {
            self.remove(self.position(neighbour));
        }
        self.starting[joined.start] = joined.len() as u32;
        self.ending[joined.end] = joined.len() as u32;
        self.keys.insert(self.position(joined.clone()), key(joined));
    }

    fn position(&self, range: Range<usize>) -> usize {
        let wanted = key(range);
        self.keys.partition_point(|&key| key < wanted)
    }

    fn remove(&mut self, position: usize) -> Range<usize> {
        let key = self.keys.remove(position);
        let (start, length) = (key as u32 as usize, (key >> 32) as usize);
        (self.starting[start], self.ending[start + length]) = (0, 0);
        start..start + length
    }

    /// The shortest range that has `needed` units, or else the longest.
    fn take(&mut self, needed: usize) -> Option<Range<usize>> {
        let longest = self.keys.len().checked_sub(1)?;
        Some(self.remove(self.position(0..needed).min(longest)))
    }
}
