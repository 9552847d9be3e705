//! What a fleet does and draws, from one change to the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::{Fleet, OffPeriod, Problem, Schedule};

use crate::draws::Running;
use crate::moment::Moment;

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

/// What changes at an instant, in the order in which it does. Each has the position of its run or its off period.
#[derive(Clone, Copy)]
enum Change {
    Finishes,
    Sleeps,
    CountingEnds,
    Wakes,
}

impl Change {
    /// The bits of a moment's number that are left for a position.
    const POSITION_BITS: u32 = usize::BITS - 2;

    fn at(self, time: f64, position: usize) -> Moment {
        Moment::new(time, (self as usize) << Self::POSITION_BITS | position)
    }

    fn of(moment: Moment) -> (Self, usize) {
        let all = [Self::Finishes, Self::Sleeps, Self::CountingEnds, Self::Wakes];
        (all[moment.number() >> Self::POSITION_BITS], moment.number() % (1 << Self::POSITION_BITS))
    }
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

struct Sweep<'a, V> {
    fleet: &'a Fleet,
    runs: &'a [Running],
    periods: &'a [OffPeriod],
    pools: Vec<Units>,
    pending: BinaryHeap<Reverse<Moment>>,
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
        let periods = schedule.off_periods();
        let mut sweep = Sweep {
            fleet: problem.fleet(),
            runs: &runs,
            periods,
            pools: problem.by_pool().iter().map(units).collect(),
            pending: BinaryHeap::new(),
            now: 0.0,
            busy: 0,
            running: 0,
            quantum: greatest.clamp(1e-200, f64::MAX) / 1e30,
            visit,
        };
        sweep.expect(since_first(problem.horizon()), Change::CountingEnds, 0);
        let sleeps = periods.iter().enumerate();
        let mut sleeps =
            Vec::from_iter(sleeps.map(|(nth, it)| Change::Sleeps.at(since_first(it.from), nth)));
        sleeps.sort_unstable_by(|a, b| b.cmp(a));
        let mut advance_to = |sweep: &mut Sweep<'_, _>, time: f64| {
            while let Some(sleep) = sleeps.pop_if(|sleep| sleep.time() <= time) {
                let nth = Change::of(sleep).1;
                sweep.pass_all_before(sleep);
                sweep.make(sleep);
                sweep.expect(since_first(periods[nth].to), Change::Wakes, nth);
            }
            sweep.advance_to(time);
        };
        for (nth, run) in runs.iter().enumerate() {
            let start = since_first(run.start);
            advance_to(&mut sweep, start);
            sweep.busy += run.busy;
            sweep.pools[run.pool].held += run.held;
            sweep.running += sweep.quanta(run);
            // Rounding must not let a job outlast the start of the next one on its machine.
            let end = (start + run.duration) * (1.0 - 4.0 * f64::EPSILON);
            sweep.expect(end.max(start.next_up()), Change::Finishes, nth);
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
    fn expect(&mut self, time: f64, change: Change, position: usize) {
        self.pending.push(Reverse(change.at(time, position)));
    }

    fn quanta(&self, run: &Running) -> u128 {
        (run.joules / run.duration / self.quantum).min(2e30) as u128
    }

    fn advance_to(&mut self, time: f64) {
        self.pass_all_before(Moment::new(time, usize::MAX));
        if time.is_finite() {
            self.record_until(time);
        }
    }

    fn pass_all_before(&mut self, limit: Moment) {
        while let Some(&Reverse(event)) = self.pending.peek().filter(|next| next.0 < limit) {
            self.pending.pop();
            self.make(event);
        }
    }

    fn make(&mut self, event: Moment) {
        self.record_until(event.time());
        let pool_of = |period: &OffPeriod| self.fleet.section_of(period.machine).position;
        match Change::of(event) {
            (Change::Finishes, nth) => {
                let run = &self.runs[nth];
                self.busy -= run.busy;
                self.pools[run.pool].held -= run.held;
                self.running -= self.quanta(run);
            }
            (Change::Sleeps, nth) => {
                self.pools[pool_of(&self.periods[nth])].off += self.periods[nth].machines
            }
            (Change::Wakes, nth) => {
                self.pools[pool_of(&self.periods[nth])].off -= self.periods[nth].machines
            }
            (Change::CountingEnds, _) => {
                self.pools.iter_mut().for_each(|it| it.off_at_horizon = Some(it.off))
            }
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
