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
    Finishes { pool: u32, busy: u32, held: u32, quanta: u128 },
    Sleeps { pool: usize, units: usize },
    CountingEnds,
    Wakes { pool: usize, units: usize },
}

/// The units of one pool.
struct Units {
    all: usize,
    /// The watts of one that is idle, and of one that is off.
    idle_watts: f64,
    off_watts: f64,
    held: usize,
    off: usize,
    /// Those that were off at the horizon, once it has passed.
    off_at_horizon: Option<usize>,
}

struct Sweep<V> {
    pools: Vec<Units>,
    /// Times are not negative, so their bits sort as they do.
    pending: BinaryHeap<Reverse<(u64, Change)>>,
    now: f64,
    busy: usize,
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
        let units = |pool: &Problem| Units {
            all: pool.pool().units(),
            idle_watts: pool.rest().idle.watts,
            off_watts: pool.rest().off.map_or(0.0, |off| off.watts),
            held: 0,
            off: 0,
            off_at_horizon: None,
        };
        let mut sweep = Sweep {
            pools: problem.by_pool().iter().map(units).collect(),
            pending: BinaryHeap::new(),
            now: 0.0,
            busy: 0,
            running: 0,
            quantum: greatest.clamp(1e-200, f64::MAX) / 1e30,
            visit,
        };
        sweep.expect(since_first(problem.horizon()), Change::CountingEnds);
        let mut periods = Vec::from_iter(schedule.off_periods());
        periods.sort_unstable_by(|a, b| b.from.total_cmp(&a.from));
        let mut advance_to = |sweep: &mut Sweep<_>, time: f64| {
            while let Some(period) = periods.pop_if(|period| since_first(period.from) <= time) {
                let (pool, units) =
                    (problem.fleet().section_of(period.machine).position, period.machines);
                sweep.expect(since_first(period.from), Change::Sleeps { pool, units });
                sweep.expect(since_first(period.to), Change::Wakes { pool, units });
            }
            sweep.advance_to(time);
        };
        for Running { pool, start, duration, joules, busy, held } in runs {
            let (start, watts) = (since_first(start), joules / duration);
            advance_to(&mut sweep, start);
            let quanta = (watts / sweep.quantum).min(2e30) as u128;
            sweep.busy += busy;
            sweep.pools[pool].held += held;
            sweep.running += quanta;
            // Rounding must not let a job outlast the start of the next one on its machine.
            let end = (start + duration) * (1.0 - 4.0 * f64::EPSILON);
            let [pool, busy, held] = [pool, busy, held].map(|count| count as u32);
            sweep.expect(end.max(start.next_up()), Change::Finishes { pool, busy, held, quanta });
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

impl<V: FnMut(FleetState)> Sweep<V> {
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
                Change::Finishes { pool, busy, held, quanta } => {
                    self.busy -= busy as usize;
                    self.pools[pool as usize].held -= held as usize;
                    self.running -= quanta;
                }
                Change::Sleeps { pool, units } => self.pools[pool].off += units,
                Change::Wakes { pool, units } => self.pools[pool].off -= units,
                Change::CountingEnds => {
                    self.pools.iter_mut().for_each(|it| it.off_at_horizon = Some(it.off))
                }
            }
        }
        if time.is_finite() {
            self.record_until(time);
        }
    }

    fn record_until(&mut self, time: f64) {
        if time <= self.now {
            return;
        }
        let (mut on, mut resting_watts, mut uncounted_watts) = (0, 0.0, 0.0);
        for pool in &self.pools {
            let at_rest = |idle: usize, off: usize| {
                pool.idle_watts * idle as f64 + pool.off_watts * off as f64
            };
            let resting = pool.all.saturating_sub(pool.held);
            let idle = match pool.off_at_horizon {
                None => resting.saturating_sub(pool.off),
                Some(off) => {
                    uncounted_watts += at_rest(resting.saturating_sub(off), off.min(resting));
                    0
                }
            };
            on += pool.held + idle;
            resting_watts += at_rest(idle, pool.off);
        }
        let (from, busy, watts) =
            (self.now, self.busy, self.running as f64 * self.quantum + resting_watts);
        (self.visit)(FleetState {
            from,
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
