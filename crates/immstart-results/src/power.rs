//! What a fleet does and draws, from one change to the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::{Problem, Schedule};

use crate::draws::Running;

/// The fleet between two changes. A wake-up has an energy but no duration, and so plays no part.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FleetState {
    /// The seconds from the first release at which it begins.
    pub from: f64,
    /// Those at which it ends.
    pub to: f64,
    /// The units that run jobs.
    pub busy: usize,
    /// The units that are on. Past the horizon only the busy ones count.
    pub on: usize,
    /// The watts of them all, and of those that are off.
    pub watts: f64,
    /// The part of that which idle and off units draw.
    pub resting_watts: f64,
    /// Past the horizon, what the others draw if they stay as they were at it. No total counts this.
    pub uncounted_watts: f64,
}

/// What changes at an instant, in the order in which it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Finishes { busy: usize, held: usize, quanta: u128 },
    Sleeps { units: usize },
    CountingEnds,
    Wakes { units: usize },
}

struct Sweep<'a, V> {
    problem: &'a Problem,
    /// Times are not negative, so their bits sort as they do.
    pending: BinaryHeap<Reverse<(u64, Change)>>,
    now: f64,
    /// The units that were off at the horizon, once it has passed.
    off_at_horizon: Option<usize>,
    busy: usize,
    held: usize,
    off: usize,
    /// The running jobs' power in whole `quantum`s, so that a huge one leaves no residue when it ends.
    running: u128,
    quantum: f64,
    visit: V,
}

impl FleetState {
    /// Visits the states that `schedule` takes `problem`'s fleet through, in order. The schedule need not fit.
    pub fn for_each(problem: &Problem, schedule: &Schedule, visit: impl FnMut(Self)) {
        let problem = &problem.in_joules();
        let jobs = problem.jobs();
        let since_first = |time: f64| (time - jobs.start()).max(0.0) + 0.0;
        let runs = Running::all_of(problem, schedule);
        let greatest = runs.iter().map(|run| run.joules / run.duration).fold(0.0, f64::max);
        let mut sweep = Sweep {
            problem,
            pending: BinaryHeap::new(),
            now: 0.0,
            off_at_horizon: None,
            busy: 0,
            held: 0,
            off: 0,
            running: 0,
            quantum: greatest.clamp(1e-200, f64::MAX) / 1e30,
            visit,
        };
        sweep.expect(since_first(problem.horizon()), Change::CountingEnds);
        let mut periods = Vec::from_iter(schedule.off_periods());
        periods.sort_unstable_by(|a, b| b.from.total_cmp(&a.from));
        let mut advance_to = |sweep: &mut Sweep<'_, _>, time: f64| {
            while let Some(period) = periods.pop_if(|period| since_first(period.from) <= time) {
                sweep.expect(since_first(period.from), Change::Sleeps { units: period.machines });
                sweep.expect(since_first(period.to), Change::Wakes { units: period.machines });
            }
            sweep.advance_to(time);
        };
        for Running { start, duration, joules, busy, held } in runs {
            let (start, watts) = (since_first(start), joules / duration);
            advance_to(&mut sweep, start);
            let quanta = (watts / sweep.quantum).min(2e30) as u128;
            (sweep.busy, sweep.held) = (sweep.busy + busy, sweep.held + held);
            sweep.running += quanta;
            // Rounding must not let a job outlast the start of the next one on its machine.
            let end = (start + duration) * (1.0 - 4.0 * f64::EPSILON);
            sweep.expect(end.max(start.next_up()), Change::Finishes { busy, held, quanta });
        }
        advance_to(&mut sweep, f64::INFINITY);
    }

    /// The most watts that the fleet draws at once.
    pub fn peak_power(problem: &Problem, schedule: &Schedule) -> f64 {
        let mut peak = 0.0_f64;
        Self::for_each(problem, schedule, |state| {
            peak = peak.max(state.watts + state.uncounted_watts)
        });
        peak
    }
}

impl<V: FnMut(FleetState)> Sweep<'_, V> {
    fn expect(&mut self, time: f64, change: Change) {
        self.pending.push(Reverse((time.to_bits(), change)));
    }

    fn advance_to(&mut self, time: f64) {
        while let Some(&Reverse((bits, change))) = self.pending.peek()
            && f64::from_bits(bits) <= time
        {
            self.record_until(f64::from_bits(bits));
            self.pending.pop();
            match change {
                Change::Finishes { busy, held, quanta } => {
                    (self.busy, self.held) = (self.busy - busy, self.held - held);
                    self.running -= quanta;
                }
                Change::Sleeps { units } => self.off += units,
                Change::Wakes { units } => self.off -= units,
                Change::CountingEnds => self.off_at_horizon = Some(self.off),
            }
        }
        if time.is_finite() {
            self.record_until(time);
        }
    }

    fn record_until(&mut self, time: f64) {
        if time > self.now {
            let (rest, busy, held) = (self.problem.rest(), self.busy, self.held);
            let units = self.problem.fleet().units();
            let at_rest = |idle: usize, off: usize| {
                rest.idle.watts * idle as f64
                    + rest.off.map_or(0.0, |state| state.watts) * off as f64
            };
            let (on, uncounted_watts) = match self.off_at_horizon {
                None => (units.saturating_sub(self.off).max(held), 0.0),
                Some(off) => {
                    let resting = units.saturating_sub(held);
                    (held, at_rest(resting.saturating_sub(off), off.min(resting)))
                }
            };
            let resting_watts = at_rest(on - held, self.off);
            let watts = self.running as f64 * self.quantum + resting_watts;
            (self.visit)(FleetState {
                from: self.now,
                to: time,
                busy,
                on,
                watts,
                resting_watts,
                uncounted_watts,
            });
            self.now = time;
        }
    }
}
