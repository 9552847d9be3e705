//! The most that a fleet draws at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_opt1d::Sum;

use crate::{Problem, Schedule};

/// What stops at some time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    /// The job with this index, and the bits of its watts.
    Job(usize, u64),
    /// An off period of so many machines.
    Off(usize),
}

impl Schedule {
    /// The most watts that the fleet of `problem` draws at one instant, with its idle and off machines. A wake-up has an
    /// energy but no duration, and so plays no part.
    pub fn peak_power(&self, problem: &Problem) -> f64 {
        let problem = &problem.in_joules();
        let (jobs, rest) = (problem.jobs(), problem.rest());
        // Counted from the first release a time is not negative, so its bits are in order.
        let since_first = |time: f64| (time - jobs.first_release()).max(0.0);
        let mut periods = Vec::from_iter(self.off_periods());
        periods.sort_by(|a, b| b.from.total_cmp(&a.from));
        let mut endings = BinaryHeap::new();
        let (mut running, mut busy, mut off, mut peak) = (Sum::default(), 0, 0, 0.0_f64);
        // The draw rises only when a job starts.
        for index in jobs.by_release() {
            let release = jobs.releases()[index];
            while let Some(period) = periods.pop_if(|period| period.from <= release) {
                off += period.machines;
                // The horizon ends the count, and wakes only the machines that a job then needs.
                if period.to < problem.horizon() {
                    let end = since_first(period.to).to_bits();
                    endings.push(Reverse((end, Ending::Off(period.machines))));
                }
            }
            let now = since_first(release);
            while endings.peek().is_some_and(|Reverse((end, _))| *end <= now.to_bits())
                && let Some(Reverse((_, ending))) = endings.pop()
            {
                match ending {
                    Ending::Job(job, watts) => {
                        running.add(-f64::from_bits(watts));
                        busy -= problem.units_of(job);
                    }
                    Ending::Off(machines) => off -= machines,
                }
            }
            if let Some(run) = self.run(index) {
                let watts = problem.terms(index).energy(run.duration) / run.duration;
                running.add(watts);
                busy += problem.units_of(index);
                // Rounding must not make a job meet the next on its machine.
                let end = ((now + run.duration) * (1.0 - 4.0 * f64::EPSILON)).max(now.next_up());
                endings.push(Reverse((end.to_bits(), Ending::Job(index, watts.to_bits()))));
            }
            let resting = problem.fleet().units().saturating_sub(busy);
            let saved = rest.off.map_or(0.0, |state| rest.idle.watts - state.watts);
            let at_rest = resting as f64 * rest.idle.watts - off.min(resting) as f64 * saved;
            peak = peak.max(running.value() + at_rest);
        }
        peak
    }
}
