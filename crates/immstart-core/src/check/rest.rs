//! The energy that machines use between jobs.

use immstart_opt1d::Sum;

use super::Violation;
use crate::cost::Rest;
use crate::{OffPeriod, Problem, Schedule, Totals};

/// Adds up idle and off time, gap by gap, and checks that every off period lies in a gap.
pub(super) struct Gaps<'a> {
    rest: Rest,
    /// For each machine, the off periods that no gap has taken yet. Empty if the schedule has none.
    waiting: Vec<&'a [OffPeriod]>,
    periods: usize,
    idle_time: Sum,
    off_time: Sum,
}

impl<'a> Gaps<'a> {
    pub(super) fn new(problem: &'a Problem, schedule: &'a Schedule) -> Result<Self, Violation> {
        let (rest, periods) = (problem.rest(), schedule.off_periods());
        let mut waiting = Vec::new();
        for own in periods.chunk_by(|a, b| a.machine == b.machine) {
            if rest.off.is_none() || own[0].machine >= problem.fleet().machines() {
                return Err(misplaced(&own[0]));
            }
            waiting.resize(own[0].machine, &[][..]);
            waiting.push(own);
        }
        Ok(Self {
            rest,
            waiting,
            periods: periods.len(),
            idle_time: Sum::default(),
            off_time: Sum::default(),
        })
    }

    /// Counts the time from the end of the job with this `release` and `duration`, until `until`.
    #[inline]
    pub(super) fn add(
        &mut self,
        machine: usize,
        release: f64,
        duration: f64,
        until: f64,
    ) -> Result<(), Violation> {
        let gap = ((until - release) - duration).max(0.0);
        let mut idle = gap;
        if let Some(waiting) = self.waiting.get_mut(machine) {
            // Off periods are absolute times, which round. Measuring the idle parts, and leaving the rest of the
            // exact gap to the off time, makes a period that fills its gap cost exactly what the model says.
            let (mut on_since, mut idle_so_far) = (release + duration, 0.0);
            while let Some((period, later)) =
                waiting.split_first().filter(|(period, _)| period.to <= until)
            {
                if !(on_since <= period.from && period.from <= period.to) {
                    return Err(misplaced(period));
                }
                idle_so_far += period.from - on_since;
                idle = gap.min(idle_so_far + (until - period.to));
                (on_since, *waiting) = (period.to, later);
            }
            self.off_time.add(gap - idle);
        }
        self.idle_time.add(idle);
        Ok(())
    }

    pub(super) fn finish(self, totals: &mut Totals) -> Result<(), Violation> {
        if let Some(period) = self.waiting.iter().find_map(|waiting| waiting.first()) {
            return Err(misplaced(period));
        }
        totals.idle_energy = self.rest.idle.watts * self.idle_time.value();
        if let Some(off) = self.rest.off {
            totals.off_energy = off.watts * self.off_time.value();
            totals.wake_energy = off.wake_energy * self.periods as f64;
        }
        Ok(())
    }
}

fn misplaced(period: &OffPeriod) -> Violation {
    Violation::OffPeriod { machine: period.machine, from: period.from, to: period.to }
}
