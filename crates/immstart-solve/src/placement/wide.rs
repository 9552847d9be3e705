//! Gives each job as many units as it needs, in few ranges.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};
use std::ops::Range;

use immstart_core::load::first_after;
use immstart_core::{Problem, Schedule};

/// The schedule with these `durations`, which are NaN for rejected jobs.
///
/// Where machines switch off, a job takes those freed last. All that have rested long enough to be off cost the same,
/// and on machines that stay on all do: these are pooled, so that neighbours join up again.
pub(super) fn assign(problem: &Problem, durations: &[f64]) -> Schedule {
    let (jobs, rest, releases) = (problem.jobs(), problem.rest(), problem.jobs().sorted_releases());
    let mut pool = FreeUnits::default();
    // (when it came free, range), oldest first. The units past the fleet's are for durations that do not fit.
    let mut idling = VecDeque::from([(jobs.start(), 0..problem.fleet().units())]);
    let mut lacking = problem.fleet().units();
    let (mut running, mut ended) = (BinaryHeap::new(), Vec::new());
    let (mut ranges, mut own) = (Vec::<Range<usize>>::new(), vec![0..0; jobs.len()]);
    for (rank, index) in jobs.by_release().enumerate() {
        let (release, duration) = (releases[rank], durations[index]);
        while let Some(&Reverse((_, done))) =
            running.peek().filter(|next: &&Reverse<(usize, usize)>| next.0.0 <= rank)
        {
            ended.push((jobs.releases()[done] + durations[done], done));
            running.pop();
        }
        ended.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (end, done) in ended.drain(..) {
            idling.extend(ranges[own[done].clone()].iter().rev().map(|range| (end, range.clone())));
        }
        let is_pooled = |(since, _): &mut (f64, _)| {
            rest.off.is_none() || rest.is_better_off(rest.between(*since, release))
        };
        while let Some((_, range)) = idling.pop_front_if(is_pooled) {
            pool.add(range);
        }
        if duration.is_nan() {
            continue;
        }

        let (mut taken, mut needed) = (Vec::new(), problem.units_of(index));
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
        taken.sort_by_key(|range| range.start);
        let first = ranges.len();
        for touching in taken.chunk_by(|a, b| a.end == b.start) {
            ranges.push(touching[0].start..touching[touching.len() - 1].end);
        }
        own[index] = first..ranges.len();
        running.push(Reverse((first_after(&releases, rank + 1, release, duration), index)));
    }
    Schedule::holding(own.into_iter().zip(durations).map(|(own, &duration)| {
        (!duration.is_nan()).then(|| (ranges[own].iter().cloned(), duration))
    }))
}

/// Free units that are all alike, as ranges that do not touch.
#[derive(Default)]
struct FreeUnits {
    ends_by_start: BTreeMap<usize, usize>,
    /// (length, start).
    by_length: BTreeSet<(usize, usize)>,
}

impl FreeUnits {
    fn add(&mut self, mut range: Range<usize>) {
        if let Some(after) = self.remove(range.end) {
            range.end = after.end;
        }
        if let Some((&start, &end)) = self.ends_by_start.range(..range.start).next_back()
            && end == range.start
        {
            self.remove(start);
            range.start = start;
        }
        self.ends_by_start.insert(range.start, range.end);
        self.by_length.insert((range.len(), range.start));
    }

    fn remove(&mut self, start: usize) -> Option<Range<usize>> {
        let end = self.ends_by_start.remove(&start)?;
        self.by_length.remove(&(end - start, start));
        Some(start..end)
    }

    /// The shortest range that has `needed` units, or else the longest.
    fn take(&mut self, needed: usize) -> Option<Range<usize>> {
        let &(_, start) = self.by_length.range((needed, 0)..).next().or(self.by_length.last())?;
        self.remove(start)
    }
}
