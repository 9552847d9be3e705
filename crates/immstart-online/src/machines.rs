//! The machines of a simulation: a heap of those that are held, and a stack of the free ones whose top was freed last.
//!
//! Machines that one job frees are one entry, so neither a job's width nor the size of the fleet adds to the work.
//! Where machines are shared, a "machine" here is a slot. Where it matters which, see [`Hosts`](crate::hosts::Hosts).

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use immstart_core::Problem;
use immstart_opt1d::Sum;
use immstart_results::OffSpell;

use crate::{Freed, Policy};

/// Machines that come free together.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Group {
    pub units: usize,
    /// The job that frees them; `None` at the start.
    pub after: Option<u32>,
    /// Its start and duration, or the first release and 0. Their sum would round, and take an exact fit for an overlap.
    pub start: f64,
    pub duration: f64,
    pub timeout: f64,
    /// Under a cap, the watts above idle that are set aside for that job.
    pub reserved: f64,
}

impl Group {
    /// So many `units` that are free from `start` on.
    pub(crate) fn unused(units: usize, start: f64, timeout: f64) -> Self {
        Self { units, after: None, start, duration: 0.0, timeout, reserved: 0.0 }
    }

    pub(crate) fn end(&self) -> f64 {
        self.start + self.duration
    }

    /// How long they have been free at `time`.
    pub(crate) fn free_for(&self, time: f64) -> f64 {
        ((time - self.start) - self.duration).max(0.0)
    }

    pub(crate) fn is_off_at(&self, time: f64) -> bool {
        self.free_for(time) > self.timeout && self.end() + self.timeout < time
    }
}

/// The time for which a group is free.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gap {
    pub group: Group,
    /// When a job takes it, if one does.
    pub taken: Option<f64>,
}

impl Gap {
    /// The spell in `pool` that begins after `timeout`.
    pub(crate) fn off_after(&self, pool: usize, timeout: f64) -> OffSpell {
        let to = self.taken.unwrap_or(f64::INFINITY);
        OffSpell { pool, units: self.group.units, from: self.group.end() + timeout, to }
    }

    pub(crate) fn off_spell(&self, pool: usize, horizon: f64) -> Option<OffSpell> {
        let is_off = self.group.is_off_at(self.taken.unwrap_or(horizon));
        is_off.then(|| self.off_after(pool, self.group.timeout))
    }
}

/// Something that is due at a time. The greatest is due first.
#[derive(Debug)]
pub(crate) struct Timed<T> {
    pub time: f64,
    pub what: T,
}

impl<T> Ord for Timed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.total_cmp(&self.time)
    }
}

impl<T> PartialOrd for Timed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    /// A heap asks nothing else, and no time is NaN.
    #[inline]
    fn le(&self, other: &Self) -> bool {
        other.time <= self.time
    }
}

impl<T> PartialEq for Timed<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Timed<T> {}

#[derive(Debug)]
pub(crate) struct Machines {
    units: usize,
    busy: usize,
    reserved: Sum,
    /// The positions in `groups` of those that are held, which keeps the heap small, and the positions that are vacant.
    held: BinaryHeap<Timed<usize>>,
    vacant: Vec<usize>,
    groups: Vec<Group>,
    free: Vec<Group>,
    can_switch_off: bool,
    gaps: Vec<Gap>,
}

impl Machines {
    /// So many `units` of `problem`'s pool, which are on and become free at the first release.
    pub(crate) fn new(problem: &Problem, units: usize) -> Self {
        let start = problem.jobs().start();
        let group = Group::unused(units, start, f64::INFINITY);
        Self {
            units,
            busy: units,
            reserved: Sum::default(),
            held: BinaryHeap::from([Timed { time: start, what: 0 }]),
            vacant: Vec::new(),
            groups: vec![group],
            free: Vec::new(),
            can_switch_off: problem.rest().off.is_some(),
            gaps: Vec::with_capacity(problem.jobs().len() + 1),
        }
    }

    pub(crate) fn busy(&self) -> usize {
        self.busy
    }

    /// Whether a job that holds so many `units` could start now.
    pub(crate) fn has_room(&self, units: usize) -> bool {
        self.busy + units <= self.units
    }

    /// Frees the machines whose jobs have ended by `now`.
    #[inline]
    pub(crate) fn advance_to(&mut self, now: f64, policy: &mut (impl Policy + ?Sized)) {
        let is_near = |it: &Timed<usize>, groups: &[Group]| {
            it.time - now <= 4.0 * f64::EPSILON * (now.abs() + groups[it.what].start.abs())
        };
        let mut not_quite = Vec::new();
        while self.held.peek().is_some_and(|it| is_near(it, &self.groups))
            && let Some(held) = self.held.pop()
        {
            if self.groups[held.what].duration <= now - self.groups[held.what].start {
                self.release(held.what, policy);
            } else {
                not_quite.push(held);
            }
        }
        not_quite.into_iter().for_each(|held| self.held.push(held));
    }

    /// When the next job ends, if one runs.
    pub(crate) fn next_end(&self) -> Option<f64> {
        self.held.peek().map(|held| held.time)
    }

    /// Frees the machines whose jobs end by `end`, as that was rounded.
    pub(crate) fn advance_through(&mut self, end: f64, policy: &mut (impl Policy + ?Sized)) {
        while self.held.peek().is_some_and(|held| held.time <= end)
            && let Some(held) = self.held.pop()
        {
            self.release(held.what, policy);
        }
    }

    /// The watts above idle that are set aside for the jobs that run.
    pub(crate) fn reserved(&self) -> f64 {
        self.reserved.value()
    }

    /// The next time after `now` at which a free machine is off that was not, if there is one.
    pub(crate) fn next_off(&self, now: f64) -> Option<f64> {
        let idling = self.free.iter().filter(|it| it.timeout.is_finite() && !it.is_off_at(now));
        idling.map(|it| (it.end() + it.timeout).max(now).next_up()).reduce(f64::min)
    }

    /// Asks `policy` how long each machine of the group at this `position` may idle, and splits it where the answers differ.
    #[inline]
    fn release(&mut self, position: usize, policy: &mut (impl Policy + ?Sized)) {
        let group = self.groups[position];
        self.vacant.push(position);
        self.reserved.add(-group.reserved);
        let fixed = if self.can_switch_off { policy.fixed_timeout() } else { Some(f64::INFINITY) };
        if let Some(timeout) = fixed {
            self.busy -= group.units;
            return self.free.push(Group { timeout: timeout.max(0.0), ..group });
        }
        let parts = self.free.len();
        for _ in 0..group.units {
            self.busy -= 1;
            let freed = Freed { time: group.end(), busy: group.after.map_or(0, |_| self.busy) };
            let timeout = policy.timeout(freed).max(0.0);
            match self.free[parts..].last_mut().filter(|part| part.timeout == timeout) {
                Some(part) => part.units += 1,
                None => self.free.push(Group { units: 1, timeout, ..group }),
            }
        }
    }

    /// How many of the `units` that a job would take `now` are off.
    #[inline]
    pub(crate) fn off_among(&self, units: usize, now: f64) -> usize {
        let (mut needed, mut off) = (units, 0);
        for group in self.free.iter().rev() {
            let taken = needed.min(group.units);
            off += if group.is_off_at(now) { taken } else { 0 };
            needed -= taken;
            if needed == 0 {
                break;
            }
        }
        off
    }

    /// Takes the `units` that were freed last, for which there must be room.
    #[inline]
    pub(crate) fn take(&mut self, units: usize, now: f64) {
        let mut needed = units;
        while needed > 0 {
            let top = self.free.last_mut().expect("enough machines are free");
            let group = Group { units: needed.min(top.units), ..*top };
            top.units -= group.units;
            self.free.pop_if(|top| top.units == 0);
            self.gaps.push(Gap { group, taken: Some(now) });
            needed -= group.units;
        }
        self.busy += units;
    }

    /// Runs `job` on the `units` that it took.
    #[inline]
    pub(crate) fn run(
        &mut self,
        job: usize,
        units: usize,
        [start, duration]: [f64; 2],
        reserved: f64,
    ) {
        let (after, timeout) = (Some(job as u32), f64::INFINITY);
        let group = Group { units, after, start, duration, timeout, reserved };
        self.reserved.add(reserved);
        // A policy's duration may be no number, which the score refuses.
        let end = if group.end().is_nan() { f64::INFINITY } else { group.end() };
        let position = self.vacant.pop().unwrap_or(self.groups.len());
        match self.groups.get_mut(position) {
            Some(vacant) => *vacant = group,
            None => self.groups.push(group),
        }
        self.held.push(Timed { time: end, what: position });
    }

    /// Every gap that has begun.
    pub(crate) fn into_gaps(mut self) -> Vec<Gap> {
        self.gaps.extend(self.free.into_iter().map(|group| Gap { group, taken: None }));
        self.gaps
    }
}
