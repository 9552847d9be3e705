//! Which machine has how many of a job's slots, and the schedule that follows from that.

use std::ops::Range;

use crate::{OffPeriod, Problem, Run, Schedule};

/// Up to this many machines get an off period each, even if they never run a job.
const MOST_LISTED: usize = 10_000;

/// A job on one machine. With own clocks a wide job may have several.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Seat {
    /// The job's index.
    pub job: usize,
    /// The machine.
    pub machine: usize,
    /// How many of its slots the job holds.
    pub slots: usize,
    /// When it starts.
    pub start: f64,
    /// The time that it takes.
    pub duration: f64,
}

impl Schedule {
    /// The schedule with these `seats`, which come in order of release. Jobs that have none are rejected. Where a
    /// machine has too many, they overlap on its first slots, which the checker refuses.
    pub fn of_seats(problem: &Problem, seats: &[Seat]) -> Self {
        let (jobs, size) = (problem.jobs().len(), problem.pool().slots());
        let mut machines: Vec<Vec<(f64, f64)>> = Vec::new();
        let (mut ranges, mut runs) = (Vec::<Range<usize>>::new(), vec![None; jobs]);
        for seat in seats {
            machines.resize(machines.len().max(seat.machine + 1), Vec::new());
            let (own, _) = runs[seat.job].get_or_insert((ranges.len()..0, seat.duration));
            for_each_slot(&mut machines[seat.machine], size, seat, |slot| {
                let unit = seat.machine * size + slot;
                match ranges[own.start..].last_mut().filter(|last| last.end == unit) {
                    Some(last) => last.end += 1,
                    None => ranges.push(unit..unit + 1),
                }
            });
            own.end = ranges.len();
            ranges[own.clone()].sort_by_key(|range| range.start);
        }
        let runs = runs.into_iter();
        if problem.is_wide() {
            Self::holding(
                runs.map(|run| run.map(|(own, duration)| (ranges[own].to_vec(), duration))),
            )
        } else {
            Self::new(
                runs.map(|run| {
                    run.map(|(own, duration)| Run::new(ranges[own.start].start, duration))
                }),
            )
        }
    }

    /// Its seats, in order of release.
    pub fn seats(&self, problem: &Problem) -> Vec<Seat> {
        let (jobs, size) = (problem.jobs(), problem.pool().slots());
        let mut seats = Vec::<Seat>::with_capacity(jobs.len());
        for job in jobs.by_release() {
            let Some(Run { duration, .. }) = self.run(job) else { continue };
            for held in self.holds(job) {
                for machine in held.start / size..held.end.div_ceil(size) {
                    let slots = held.end.min((machine + 1) * size) - held.start.max(machine * size);
                    match seats.last_mut().filter(|last| (last.job, last.machine) == (job, machine))
                    {
                        Some(last) => last.slots += slots,
                        None => seats.push(Seat {
                            job,
                            machine,
                            slots,
                            start: jobs.releases()[job],
                            duration,
                        }),
                    }
                }
            }
        }
        seats
    }

    /// Switches each shared machine off in exactly those times without a job in which that saves energy.
    #[must_use]
    pub fn with_empty_machines_off(self, problem: &Problem) -> Self {
        let (rest, pool, first) = (problem.rest(), problem.pool(), problem.jobs().start());
        if rest.off.is_none() {
            return self;
        }
        let mut periods = Vec::new();
        let mut rests = |machines: Range<usize>, from: f64, to: f64| {
            if from <= to && rest.is_better_off(to - from) && !machines.is_empty() {
                let slots = machines.len() * pool.slots();
                periods.push(
                    OffPeriod::new(machines.start * pool.slots(), from, to).with_machines(slots),
                );
            }
        };
        let mut empty_from = vec![first; pool.machines().min(MOST_LISTED)];
        for Seat { machine, start, duration, .. } in self.seats(problem) {
            empty_from.resize(empty_from.len().max(machine + 1), first);
            rests(machine..machine + 1, empty_from[machine], start);
            empty_from[machine] = empty_from[machine].max(start + duration);
        }
        for (machine, &from) in empty_from.iter().enumerate() {
            rests(machine..machine + 1, from, problem.horizon());
        }
        rests(empty_from.len()..pool.machines(), first, problem.horizon());
        self.with_off_periods(periods)
    }
}

/// Gives `seat` its slots of a machine of this `size`. `last` has the start and duration of the last job on each
/// slot that has had one.
fn for_each_slot(
    last: &mut Vec<(f64, f64)>,
    size: usize,
    seat: &Seat,
    mut visit: impl FnMut(usize),
) {
    let mut needed = seat.slots;
    for slot in 0..size {
        if slot == last.len() {
            last.push((f64::NEG_INFINITY, 0.0));
        }
        if last[slot].1 <= seat.start - last[slot].0 {
            last[slot] = (seat.start, seat.duration);
            visit(slot);
            needed -= 1;
        }
        if needed == 0 {
            return;
        }
    }
    (0..needed).for_each(|nth| visit(nth % size));
}
