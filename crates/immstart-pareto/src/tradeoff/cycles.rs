//! The difference between two schedules, cut into parts that can be taken or left independently.
//!
//! Two schedules are two flows on the timeline, and their difference falls into *cycles*: sets of jobs that hand
//! machines to one another. Any choice of cycles gives a valid schedule, and if both schedules are optimal at some
//! multipliers, so is every such choice. Wide jobs do not hand machines on one for one, so among them a cycle is all
//! the jobs that differ within one run of crowded instants.

use crate::engines::Widths;
use immstart_core::Problem;
use immstart_core::load::first_after;

const NONE: usize = usize::MAX;

/// A job that ends at another crowded instant, each counted by the crowded instants before it.
struct Shift {
    index: usize,
    old: usize,
    new: usize,
}

/// The jobs of each cycle, in order of time. A job that has the same duration in both schedules is in none.
pub(crate) fn cycles(problem: &Problem, durations: [&[Option<f64>]; 2]) -> Vec<Vec<usize>> {
    let (jobs, releases) = (problem.jobs(), problem.jobs().sorted_releases());
    // Only instants that could not hold the longer of every job's two durations tie jobs together.
    let longer = |index: usize| durations.iter().filter_map(|plan| plan[index]).reduce(f64::max);
    let mut crowded_before = vec![0];
    crowded_before.extend(problem.loads(longer).scan(0, |count, load| {
        *count += usize::from(load > problem.fleet().units());
        Some(*count)
    }));
    let differs = |index: usize| durations[0][index] != durations[1][index];
    let shifts = jobs.by_release().enumerate().filter(|job| differs(job.1)).map(|(rank, index)| {
        let end = |duration| first_after(&releases, rank + 1, releases[rank], duration);
        let [old, new] = durations.map(|plan| crowded_before[plan[index].map_or(rank, end)]);
        Shift { index, old, new }
    });
    let shifts = shifts.filter(|shift| shift.old != shift.new).collect();

    let mut next = vec![NONE; jobs.len()];
    match Widths::of(problem) {
        Widths::Single => link_givers(shifts, &mut next),
        Widths::Equal | Widths::Unlike => link_runs(shifts, &mut next),
    }
    let (mut is_listed, mut cycles) = (vec![false; jobs.len()], Vec::new());
    for mut index in jobs.by_release().filter(|&index| differs(index)) {
        let mut cycle = Vec::new();
        while index != NONE && !std::mem::replace(&mut is_listed[index], true) {
            cycle.push(index);
            index = next[index];
        }
        cycles.extend((!cycle.is_empty()).then_some(cycle));
    }
    cycles
}

/// Pairs each machine taken with one given up: at the same instant if possible, else like brackets. Unpaired changes
/// then all have one sign, so the load under any choice of cycles lies between the two schedules' loads.
fn link_givers(shifts: Vec<Shift>, giver_of: &mut [usize]) {
    // From its old end a job holds one machine more, and from its new end one fewer.
    let changes =
        shifts.iter().flat_map(|it| [(it.old, true, it.index), (it.new, false, it.index)]);
    let mut changes: Vec<_> = changes.collect();
    changes.sort_unstable();
    let mut unpaired: Vec<(bool, usize)> = Vec::new();
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        let sign = unpaired.last().map(|&(takes, _)| takes);
        let with_sign = |same| instant.iter().filter(move |c| (Some(c.1) == sign) == same);
        for &(_, takes, index) in with_sign(true).chain(with_sign(false)) {
            match unpaired.pop_if(|&mut (other, _)| other != takes) {
                Some((_, other)) if takes => giver_of[index] = other,
                Some((_, other)) => giver_of[other] = index,
                None => unpaired.push((takes, index)),
            }
        }
    }
}

/// Joins the jobs whose shifts overlap into rings, so that each crowded instant has the load of one schedule.
fn link_runs(mut shifts: Vec<Shift>, next: &mut [usize]) {
    shifts.sort_by_key(|shift| shift.old.min(shift.new));
    let (mut first, mut reach) = (NONE, 0);
    for Shift { index, old, new } in shifts {
        if old.min(new) >= reach {
            (first, next[index]) = (index, index);
        } else {
            next[index] = std::mem::replace(&mut next[first], index);
        }
        reach = reach.max(old).max(new);
    }
}
