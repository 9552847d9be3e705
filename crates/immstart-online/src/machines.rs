//! The free machines of a simulation, as a stack whose top was freed last.
//!
//! Machines that one job frees are one entry, so neither a job's width nor the size of the fleet adds to the work.
//! Where machines are shared, a "machine" here is a slot.

use immstart_core::Problem;

use crate::{Freed, Policy};

/// Machines that came free together.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Group {
    pub machines: usize,
    /// The job that freed them; `None` at the start.
    pub after: Option<u32>,
    /// Its release and duration, or the first release and 0.
    pub release: f64,
    pub duration: f64,
    pub timeout: f64,
    /// The number of the first machine, unless jobs are wide. Among those freed at one instant the lowest goes first.
    first: usize,
}

impl Group {
    pub(crate) fn end(&self) -> f64 {
        self.release + self.duration
    }

    /// Splits off the first `machines`, or as many as there are.
    fn take(&mut self, machines: usize) -> Self {
        let taken = Self { machines: machines.min(self.machines), ..*self };
        (self.first, self.machines) = (self.first + taken.machines, self.machines - taken.machines);
        taken
    }
}

/// The time for which a group waits for a job, or for the horizon.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wait {
    pub group: Group,
    pub until: f64,
    /// The job that takes it then.
    pub next: Option<u32>,
}

impl Wait {
    pub(crate) fn length(&self) -> f64 {
        ((self.until - self.group.release) - self.group.duration).max(0.0)
    }

    /// When the group switches off, if it does.
    pub(crate) fn off_from(&self) -> Option<f64> {
        let from = self.group.end() + self.group.timeout;
        (self.length() > self.group.timeout && from < self.until).then_some(from)
    }
}

/// The fleet during a simulation. Arrivals are named by their rank in order of release.
///
/// A busy group waits in the list of the first arrival that finds it free. That needs no heap of end times, whose
/// rounding could take an exact fit for an overlap.
pub(crate) struct Machines {
    count: usize,
    busy: usize,
    free: Vec<Group>,
    /// Each group that was ever busy, with the next in its list.
    lists: Vec<(Group, Option<u32>)>,
    freed_before: Vec<Option<u32>>,
    can_switch_off: bool,
    waits: Vec<Wait>,
}

impl Machines {
    /// A fleet whose machines all become free just before the first arrival.
    pub(crate) fn new(problem: &Problem) -> Self {
        let (jobs, count) = (problem.jobs(), problem.fleet().units());
        let all = Group {
            machines: count,
            after: None,
            release: jobs.first_release(),
            duration: 0.0,
            timeout: f64::INFINITY,
            first: 0,
        };
        let mut machines = Self {
            count,
            busy: count,
            free: Vec::new(),
            lists: Vec::with_capacity(jobs.len() + 1),
            freed_before: vec![None; jobs.len() + 1],
            can_switch_off: problem.rest().off.is_some(),
            waits: Vec::with_capacity(jobs.len() + 1),
        };
        machines.free_before(0, all);
        machines
    }

    pub(crate) fn busy(&self) -> usize {
        self.busy
    }

    pub(crate) fn free(&self) -> usize {
        self.count - self.busy
    }

    fn free_before(&mut self, rank: usize, group: Group) {
        let next = self.freed_before[rank].replace(self.lists.len() as u32);
        self.lists.push((group, next));
    }

    /// Frees the machines whose jobs end by arrival `rank`, and asks `policy` how long each may idle.
    #[inline]
    pub(crate) fn advance_to(&mut self, rank: usize, policy: &mut (impl Policy + ?Sized)) {
        let (already, mut next) = (self.free.len(), self.freed_before[rank]);
        let timeout =
            if self.can_switch_off { policy.fixed_timeout() } else { Some(f64::INFINITY) };
        while let Some(&(group, after)) = next.map(|at| &self.lists[at as usize]) {
            self.free.push(Group { timeout: timeout.unwrap_or_default().max(0.0), ..group });
            (self.busy, next) = (self.busy - group.machines, after);
        }
        self.free[already..]
            .sort_unstable_by(|a, b| a.end().total_cmp(&b.end()).then(b.first.cmp(&a.first)));
        if timeout.is_none() {
            self.ask_timeouts(already, policy);
        }
    }

    /// Asks for each machine from position `from` of the stack, and splits the groups where the answers differ.
    fn ask_timeouts(&mut self, from: usize, policy: &mut (impl Policy + ?Sized)) {
        let freed = self.free.split_off(from);
        let mut busy = self.busy + freed.iter().map(|group| group.machines).sum::<usize>();
        for group in freed {
            let parts = self.free.len();
            for first in (group.first..group.first + group.machines).rev() {
                busy -= 1;
                let freed = Freed { time: group.end(), busy: group.after.map_or(0, |_| busy) };
                let timeout = policy.timeout(freed).max(0.0);
                match self.free[parts..].last_mut().filter(|part| part.timeout == timeout) {
                    Some(part) => (part.first, part.machines) = (first, part.machines + 1),
                    None => self.free.push(Group { first, machines: 1, timeout, ..group }),
                }
            }
        }
    }

    /// Starts `job` on this many `machines`, which must be free. It has ended by arrival `ended_by`.
    #[inline]
    pub(crate) fn start(
        &mut self,
        job: usize,
        machines: usize,
        (release, duration): (f64, f64),
        ended_by: usize,
    ) {
        let (job, mut needed, mut first) = (Some(job as u32), machines, usize::MAX);
        while needed > 0 {
            let top = self.free.last_mut().expect("enough machines are free");
            let group = top.take(needed);
            self.free.pop_if(|top| top.machines == 0);
            self.waits.push(Wait { group, until: release, next: job });
            (needed, first) = (needed - group.machines, first.min(group.first));
        }
        self.busy += machines;
        let timeout = f64::INFINITY;
        let group = Group { machines, after: job, release, duration, timeout, first };
        self.free_before(ended_by, group);
    }

    /// Every wait, in order of its end. A group's waits come in the order of its machines.
    pub(crate) fn into_waits(mut self, horizon: f64) -> Vec<Wait> {
        let mut next = self.freed_before[self.freed_before.len() - 1];
        while let Some(&(group, after)) = next.map(|at| &self.lists[at as usize]) {
            self.free.push(group);
            next = after;
        }
        let last = self.free.into_iter().rev();
        self.waits.extend(last.map(|group| Wait { group, until: horizon, next: None }));
        self.waits
    }
}
