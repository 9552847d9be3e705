//! Replays each machine from its jobs and its clock, for the checker and for whatever shows power over time.

use immstart_opt1d::Sum;

use super::Seat;
use crate::{Clock, Problem, Schedule};

/// A job's work may be off by this share of itself, and by what is done in this share of the time of day.
const WORK_ROUNDING: f64 = 1e-9;
const TIME_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A time for which a machine keeps its jobs and its level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spell {
    /// The machine.
    pub machine: usize,
    /// When it begins.
    pub from: f64,
    /// When it ends.
    pub to: f64,
    /// The slots that run jobs: at least one.
    pub busy: usize,
    /// With one clock, the speed of its level.
    pub speed: f64,
    /// With one clock, all that the machine draws. With own clocks, what its busy share adds to its slots' draws.
    pub watts: f64,
}

/// What shared machines do, in joules and seconds.
#[derive(Debug, Clone)]
pub struct Spells {
    /// By machine, and then by time. Those that only rounding makes are left out.
    pub all: Vec<Spell>,
    /// For each job, the work that one clock gives it.
    pub work: Vec<f64>,
    /// For each job, its part of their energy. That goes by slots, and with own clocks also by its watts above idle.
    pub energy: Vec<f64>,
}

impl Spells {
    /// Those of `schedule`, which need not fit.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        let problem = &problem.in_joules();
        let watts = |seat: &Seat| problem.terms(seat.job).energy(seat.duration) / seat.duration;
        Self::of_seats(problem, &schedule.seats(problem), |_, seat| watts(seat), schedule.clocks())
    }

    /// Those of `seats`. With own clocks, `job_watts` has what the whole job draws in the seat at some position.
    pub fn of_seats(
        problem: &Problem,
        seats: &[Seat],
        job_watts: impl Fn(usize, &Seat) -> f64,
        clocks: &[Clock],
    ) -> Self {
        let (problem, jobs) =
            (&problem.in_joules(), if problem.is_routed() { problem.jobs().len() } else { 0 });
        let slot_idle = problem.rest().idle.watts;
        let mut machines: Vec<Vec<Guest>> = Vec::new();
        for (nth, seat) in seats.iter().enumerate() {
            let each = match problem.pool().has_one_clock() {
                true => 1.0,
                false => {
                    (job_watts(nth, seat) / problem.units_of(seat.job) as f64 - slot_idle).max(0.0)
                }
            };
            machines.resize_with(machines.len().max(seat.machine + 1), Vec::new);
            machines[seat.machine].push(Guest {
                seat: *seat,
                weight: each * seat.slots as f64,
                began: Readings::default(),
            });
        }
        let mut spells = Self {
            all: Vec::with_capacity(2 * seats.len()),
            work: vec![0.0; jobs],
            energy: vec![0.0; jobs],
        };
        for (machine, guests) in machines.into_iter().enumerate() {
            spells.replay(problem, machine, guests, clocks.get(machine).map_or(&[], |it| it));
        }
        spells
    }

    /// Whether one clock gives job `index`, which ends at about `end`, just its work.
    pub fn give_work_to(&self, problem: &Problem, index: usize, end: f64) -> bool {
        let (release, work) = (problem.jobs().releases()[index], problem.jobs().works()[index]);
        let blur =
            TIME_ROUNDING * release.abs().max(end.abs()) * problem.pool().power().max_speed();
        end.is_finite() && (self.work[index] - work).abs() <= WORK_ROUNDING * work + blur
    }

    fn replay(
        &mut self,
        problem: &Problem,
        machine: usize,
        mut guests: Vec<Guest>,
        clock: &[(f64, f64)],
    ) {
        guests.sort_by(|a, b| a.seat.start.total_cmp(&b.seat.start));
        let mut ends =
            Vec::from_iter(guests.iter().map(|it| it.seat.start + it.seat.duration).zip(0..));
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut state = State { machine, now: f64::NEG_INFINITY, ..State::default() };
        let (mut started, mut changes) = (0, clock.iter().peekable());
        for (end, leaving) in ends {
            loop {
                let start = guests.get(started).map_or(f64::INFINITY, |it| it.seat.start);
                while let Some(&(time, speed)) =
                    changes.next_if(|change| change.0 <= start.min(end))
                {
                    self.all.extend(state.run_until(problem, time));
                    (state.speed, state.level_watts) = (speed, problem.pool().power().watts(speed));
                }
                if started == guests.len() || (start >= end && started > leaving) {
                    break;
                }
                self.all.extend(state.run_until(problem, start));
                guests[started].began = state.readings;
                state.busy += guests[started].seat.slots;
                state.weight.add(guests[started].weight);
                started += 1;
            }
            self.all.extend(state.run_until(problem, end));
            let Guest { seat, weight, began } = guests[leaving];
            self.work[seat.job] += state.readings.work.since(began.work);
            self.energy[seat.job] += weight * state.readings.energy.since(began.energy);
            state.busy -= seat.slots;
            state.weight.add(-weight);
        }
    }
}

#[derive(Clone, Copy)]
struct Guest {
    seat: Seat,
    /// By which it shares the machine's watts.
    weight: f64,
    began: Readings,
}

/// What a job would have had by now, if it had always been on the machine.
#[derive(Clone, Copy, Default)]
struct Readings {
    work: Sum,
    /// For each unit of its weight.
    energy: Sum,
}

#[derive(Default)]
struct State {
    machine: usize,
    now: f64,
    busy: usize,
    weight: Sum,
    speed: f64,
    level_watts: f64,
    readings: Readings,
}

impl State {
    #[inline]
    fn run_until(&mut self, problem: &Problem, to: f64) -> Option<Spell> {
        let Self { machine, now: from, busy, speed, .. } = *self;
        let pool = problem.pool();
        self.now = from.max(to);
        if busy == 0 || to <= from {
            return None;
        }
        let per_weight = if pool.has_one_clock() {
            let idle = pool.power().idle_power();
            let watts = idle + (self.level_watts - idle) * pool.drawn_share(busy);
            problem.fleet().supply().overhead() * watts / busy as f64
        } else {
            pool.busy_share() * (pool.slots() as f64 / busy as f64 - 1.0).max(0.0)
        };
        self.readings.work.add((to - from) * speed / pool.slowdown(busy));
        self.readings.energy.add((to - from) * per_weight);
        let watts = per_weight * self.weight.value().max(0.0);
        (to - from > 2.0 * f64::EPSILON * to.abs()).then_some(Spell {
            machine,
            from,
            to,
            busy,
            speed,
            watts,
        })
    }
}
