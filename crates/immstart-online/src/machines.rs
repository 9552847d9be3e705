//! Which machines are free, most recently freed first, and when they were off.

use immstart_core::{OffPeriod, Problem};

use crate::{Freed, Policy};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Machine {
    /// The release and duration of its latest job, or the first release and 0.
    release: f64,
    duration: f64,
    timeout: f64,
    /// The next machine that becomes free before the same arrival.
    next: u32,
}

impl Machine {
    fn end(&self) -> f64 {
        self.release + self.duration
    }

    fn off_until(&self, machine: usize, until: f64) -> Option<OffPeriod> {
        let from = self.end() + self.timeout;
        let waits_longer = (until - self.release) - self.duration > self.timeout;
        (waits_longer && from < until).then(|| OffPeriod::new(machine, from, until))
    }
}

/// The fleet during a simulation. Arrivals are named by their rank in order of release.
///
/// A busy machine waits in the list of the first arrival that finds it free. That needs no heap of end times, whose
/// rounding could take an exact fit for an overlap.
pub(crate) struct Machines {
    all: Vec<Machine>,
    /// A stack: the top was freed last.
    free: Vec<u32>,
    freed_before: Vec<u32>,
    can_switch_off: bool,
    off_periods: Vec<OffPeriod>,
}

impl Machines {
    /// A fleet whose machines all become free just before the first arrival.
    pub(crate) fn new(problem: &Problem) -> Self {
        let (jobs, count) = (problem.jobs(), problem.fleet().machines() as u32);
        let unused = |machine: u32| Machine {
            release: jobs.first_release(),
            duration: 0.0,
            timeout: f64::INFINITY,
            next: machine.checked_sub(1).unwrap_or(NONE),
        };
        let mut freed_before = vec![NONE; jobs.len() + 1];
        freed_before[0] = count - 1;
        Self {
            all: (0..count).map(unused).collect(),
            free: Vec::new(),
            freed_before,
            can_switch_off: problem.rest().off.is_some(),
            off_periods: Vec::new(),
        }
    }

    pub(crate) fn busy(&self) -> usize {
        self.all.len() - self.free.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.free.is_empty()
    }

    /// Frees the machines whose jobs end by arrival `rank`, and asks `policy` how long each may idle.
    #[inline]
    pub(crate) fn advance_to(&mut self, rank: usize, policy: &mut (impl Policy + ?Sized)) {
        let (all, already) = (&mut self.all, self.free.len());
        let mut machine = self.freed_before[rank];
        while machine != NONE {
            self.free.push(machine);
            machine = all[machine as usize].next;
        }
        let end = |machine: u32| all[machine as usize].end();
        self.free[already..].sort_unstable_by(|&a, &b| end(a).total_cmp(&end(b)).then(b.cmp(&a)));
        if self.can_switch_off {
            let (count, is_start) = (all.len(), rank == 0);
            for (position, &machine) in self.free.iter().enumerate().skip(already) {
                let machine = &mut all[machine as usize];
                let busy = if is_start { 0 } else { count - position - 1 };
                machine.timeout = policy.timeout(Freed { time: machine.end(), busy }).max(0.0);
            }
        }
    }

    /// Starts a job that has ended by arrival `ended_by`, and returns its machine; `None` if none is free.
    #[inline]
    pub(crate) fn start(&mut self, release: f64, duration: f64, ended_by: usize) -> Option<usize> {
        let number = self.free.pop()?;
        let machine = &mut self.all[number as usize];
        self.off_periods.extend(machine.off_until(number as usize, release));
        let next = std::mem::replace(&mut self.freed_before[ended_by], number);
        *machine = Machine { release, duration, timeout: f64::INFINITY, next };
        Some(number as usize)
    }

    /// Every off period up to `horizon`.
    pub(crate) fn into_off_periods(mut self, horizon: f64) -> Vec<OffPeriod> {
        let last = self.all.iter().enumerate();
        self.off_periods.extend(last.filter_map(|(number, it)| it.off_until(number, horizon)));
        self.off_periods
    }
}
