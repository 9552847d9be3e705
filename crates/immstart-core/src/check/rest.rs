//! What each machine does in turn: that jobs and off periods never meet, and what the gaps take.

use std::ops::Range;

use immstart_opt1d::Sum;

use super::Violation;
use crate::occupancy::Occupancy;
use crate::{OffPeriod, Problem, Schedule, Totals};

/// The job that a unit ran last, and what the unit has done since.
#[derive(Clone, Copy)]
struct Last {
    index: Option<u32>,
    release: f64,
    duration: f64,
    /// If it has been off: when it last woke, and its idle time until then.
    woken: Option<(f64, f64)>,
}

/// Follows the units through a schedule's jobs, in order of release, and adds up their idle and off time.
pub(super) struct Units<'a> {
    problem: &'a Problem,
    last_on: Occupancy<Last>,
    /// The off periods that have not ended yet, the latest first.
    waiting: Vec<&'a OffPeriod>,
    wakes: f64,
    time: RestTime,
}

#[derive(Default)]
struct RestTime {
    idle: Sum,
    off: Sum,
    /// Under a signal that varies, the lengths of all gaps and of their off periods.
    metered: [Sum; 2],
}

impl<'a> Units<'a> {
    pub(super) fn new(problem: &'a Problem, schedule: &'a Schedule) -> Result<Self, Violation> {
        let (units, mut waiting) =
            (problem.fleet().units(), Vec::from_iter(schedule.off_periods()));
        let is_possible = |period: &OffPeriod| {
            let has_machines =
                (1..=units.saturating_sub(period.machine)).contains(&period.machines);
            problem.rest().off.is_some() && has_machines && period.to <= problem.horizon()
        };
        if let Some(period) = waiting.iter().find(|period| !is_possible(period)) {
            return Err(misplaced(problem, period));
        }
        waiting.sort_unstable_by(|a, b| b.to.total_cmp(&a.to).then(b.from.total_cmp(&a.from)));
        let release = problem.jobs().start();
        let first = Last { index: None, release, duration: 0.0, woken: None };
        let (last_on, time) = (Occupancy::new(schedule, units, first), RestTime::default());
        Ok(Self { problem, last_on, waiting, wakes: 0.0, time })
    }

    /// Starts job `index` on `units`.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        index: usize,
        units: Range<usize>,
        duration: f64,
    ) -> Result<(), Violation> {
        let (jobs, fleet) = (self.problem.jobs(), self.problem.pool());
        let (id, release) = (|index| jobs.id(index).into_owned(), jobs.releases()[index]);
        if units.end > fleet.units() {
            let (machine, machines) = (fleet.machine_of(units.end - 1), fleet.machines());
            return Err(Violation::NoSuchMachine { id: id(index), machine, machines });
        }
        self.pass_off_periods(release)?;
        let new = Last { index: Some(index as u32), release, duration, woken: None };
        self.last_on.replace(
            units,
            new,
            #[inline(always)]
            |part, last| match last.index {
                Some(earlier) if last.duration > release - last.release => {
                    Err(Violation::Overlap {
                        earlier: id(earlier as usize),
                        later: id(index),
                        machine: fleet.machine_of(part.start),
                        instant: release,
                    })
                }
                _ => {
                    self.time.add(self.problem, part.len(), last, release);
                    Ok(())
                }
            },
        )
    }

    /// Notes the off periods that end by `time`.
    #[inline(always)]
    fn pass_off_periods(&mut self, time: f64) -> Result<(), Violation> {
        while let Some(period) = self.waiting.pop_if(|period| period.to <= time) {
            self.wakes += period.machines as f64;
            self.time.metered[1]
                .add(period.machines as f64 * self.problem.rest().between(period.from, period.to));
            self.last_on.update(period.machine..period.machine + period.machines, |_, last| {
                let (on_since, idle) = last.woken.unwrap_or((last.release + last.duration, 0.0));
                last.woken = Some((period.to, idle + (period.from - on_since)));
                let is_in_gap = on_since <= period.from && period.from <= period.to;
                if is_in_gap { Ok(()) } else { Err(misplaced(self.problem, period)) }
            })?;
        }
        Ok(())
    }

    /// Sets the energies of rest in `totals`, and adds what they count for.
    pub(super) fn finish(mut self, totals: &mut Totals) -> Result<(), Violation> {
        let horizon = self.problem.horizon();
        self.pass_off_periods(horizon)?;
        self.last_on
            .into_parts()
            .for_each(|(part, last)| self.time.add(self.problem, part.len(), last, horizon));
        let energies = |problem: &Problem, [idle, off]: [f64; 2]| {
            let rest = problem.rest();
            let [off, waking] = rest
                .off
                .map_or([0.0; 2], |state| [state.watts * off, state.wake_energy * self.wakes]);
            [rest.idle.watts * idle, off, waking]
        };
        let (seconds, [all, off]) =
            ([self.time.idle, self.time.off].map(Sum::value), self.time.metered.map(Sum::value));
        [totals.idle_energy, totals.off_energy, totals.wake_energy] =
            energies(&self.problem.in_joules(), seconds);
        let lengths =
            if self.problem.meter().signal.is_some() { [all - off, off] } else { seconds };
        energies(self.problem, lengths).into_iter().for_each(|part| totals.counted_energy += part);
        Ok(())
    }
}

impl RestTime {
    /// Counts the time of so many `units` from the end of their `last` job until `until`.
    #[inline(always)]
    fn add(&mut self, problem: &Problem, units: usize, last: Last, until: f64) {
        let gap = ((until - last.release) - last.duration).max(0.0);
        // Off periods are absolute times, which round. Measuring the idle parts, and leaving the rest of the exact
        // gap to the off time, makes a period that fills its gap cost exactly what the model says.
        let idle = last.woken.map_or(gap, |(woken, idle)| gap.min(idle + (until - woken)));
        if problem.meter().signal.is_some() {
            self.metered[0].add(
                units as f64
                    * problem.rest().gap(last.release, last.duration, until - last.release),
            );
        }
        self.idle.add(units as f64 * idle);
        self.off.add(units as f64 * (gap - idle));
    }
}

fn misplaced(problem: &Problem, period: &OffPeriod) -> Violation {
    Violation::OffPeriod {
        machine: problem.pool().machine_of(period.machine),
        from: period.from,
        to: period.to,
    }
}
