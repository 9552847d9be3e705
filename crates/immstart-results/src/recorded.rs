//! Jobs at the recorded speed, on shared machines that a rule picks for them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use immstart_core::load::end_among;
use immstart_core::shared::{Seat, Spells};
use immstart_core::{Problem, Run, Schedule};
use immstart_opt1d::{Sum, float_rank};
use serde::Serialize;

use crate::recorded_runs;

/// Which shared machine a job goes to. Ties go to the lowest in number.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Routing {
    /// The emptiest, as under a load balancer.
    Spread,
    /// The fullest that has room.
    #[default]
    Pack,
}

/// The baseline's schedule of the jobs that `run`. It need not fit, and names machines only where they matter.
pub(crate) fn baseline(problem: &Problem, runs: impl Fn(usize) -> bool) -> Schedule {
    if problem.is_routed() {
        return routed(problem, Routing::Spread, runs);
    }
    if problem.fleet().pools().len() == 1 {
        let run = |job| runs(job).then(|| Run::new(0, problem.reference_duration(job)));
        return Schedule::new((0..problem.jobs().len()).map(run));
    }
    let firsts = Vec::from_iter(problem.fleet().sections().map(|section| section.unit));
    let all = recorded_runs(problem).into_iter().enumerate();
    Schedule::new(all.map(|(job, run)| {
        run.filter(|_| runs(job)).map(|(pool, duration)| Run::new(firsts[pool], duration))
    }))
}

/// Every job at speed 1, on the shared machine that `routing` picks for it. It need not fit.
pub fn at_recorded_speed(problem: &Problem, routing: Routing) -> Schedule {
    routed(problem, routing, |_| true)
}

/// The jobs that `run`, under `routing`. One that finds no room overfills the emptiest machine.
pub(crate) fn routed(
    problem: &Problem,
    routing: Routing,
    runs: impl Fn(usize) -> bool,
) -> Schedule {
    let mut hall = Hall::new(problem);
    for (rank, job) in problem.jobs().by_release().enumerate().filter(|it| runs(it.1)) {
        hall.advance_to(problem.jobs().releases()[job]);
        let mut needed = problem.units_of(job);
        while needed > 0 {
            let (machine, slots) = hall.pick(routing, needed);
            hall.seat(rank, machine, slots);
            needed -= slots;
        }
    }
    hall.into_schedule()
}

/// The jobs of `schedule`, on the machines that they have there.
pub(crate) fn on_machines_of(problem: &Problem, schedule: &Schedule) -> Schedule {
    let (mut hall, mut ranks) =
        (Hall::new(problem), problem.jobs().by_release().enumerate().peekable());
    for seat in schedule.seats(problem) {
        while ranks.next_if(|it| it.1 != seat.job).is_some() {}
        hall.advance_to(seat.start);
        hall.seat(
            ranks.peek().expect("seats come in order of release").0,
            seat.machine,
            seat.slots,
        );
    }
    hall.into_schedule()
}

/// The joules of a `schedule` on shared machines, which need not fit.
pub(crate) fn joules(problem: &Problem, schedule: &Schedule) -> f64 {
    let problem = &problem.in_joules();
    let (pool, rest, spells) = (problem.pool(), problem.rest(), Spells::of(problem, schedule));
    let (mut running, mut held) = (Sum::of(spells.energy), Sum::default());
    if pool.has_one_clock() {
        spells
            .all
            .iter()
            .for_each(|it| held.add(pool.slots() as f64 * rest.gap(it.from, 0.0, it.to - it.from)));
    } else {
        let runs = schedule
            .runs()
            .enumerate()
            .filter_map(|(job, run)| Some((problem.terms(job), run?.duration)));
        running += Sum::of(runs.map(|(job, duration)| {
            held.add(job.units as f64 * rest.gap(job.release, 0.0, duration));
            job.energy(duration)
        }));
    }
    let off = rest.off.unwrap_or(rest.idle);
    let saved = Sum::of(schedule.off_periods().iter().map(|period| {
        let length = period.to - period.from;
        period.machines as f64 * (rest.idle.energy(length) - off.energy(length))
    }));
    running + rest.idle.energy((problem.machine_time() - held.value()).max(0.0)) - saved
}

struct Hall<'a> {
    problem: &'a Problem,
    releases: std::borrow::Cow<'a, [f64]>,
    seats: Vec<Seat>,
    /// Those that have had a job, and one more if there is one.
    machines: Vec<Machine>,
    /// (busy slots, machine) of those.
    by_load: BTreeSet<(usize, usize)>,
    /// (a time at which a job was to end, in a form that sorts, and its machine).
    ends: BinaryHeap<Reverse<(i64, usize)>>,
}

#[derive(Default)]
struct Machine {
    busy: usize,
    /// (end, position among the seats).
    guests: Vec<(f64, usize)>,
}

impl<'a> Hall<'a> {
    fn new(problem: &'a Problem) -> Self {
        let (seats, machines, by_load, ends) = Default::default();
        let mut hall = Self {
            problem,
            releases: problem.jobs().sorted_releases(),
            seats,
            machines,
            by_load,
            ends,
        };
        hall.open_through(0);
        hall
    }

    fn open_through(&mut self, machine: usize) {
        for new in self.machines.len()..self.problem.pool().machines().min(machine + 1) {
            self.machines.push(Machine::default());
            self.by_load.insert((0, new));
        }
    }

    /// A machine for a job that still needs so many slots, and how many of them it takes there.
    fn pick(&self, routing: Routing, needed: usize) -> (usize, usize) {
        let pool = self.problem.pool();
        let least = if pool.has_one_clock() { needed } else { 1 };
        let fitting = || self.by_load.range(..=(pool.slots() - least, usize::MAX)).next_back();
        let load = if routing == Routing::Pack { fitting().map_or(0, |it| it.0) } else { 0 };
        let &(busy, machine) = self.by_load.range((load, 0)..).next().expect("there is a machine");
        let free = pool.slots().saturating_sub(busy);
        (machine, if free < least { needed } else { needed.min(free) })
    }

    fn seat(&mut self, rank: usize, machine: usize, slots: usize) {
        let (job, start) = (self.problem.jobs().nth_released(rank), self.releases[rank]);
        self.open_through(machine + 1);
        let busy = self.machines[machine].busy + slots;
        self.set_load(machine, start, busy);
        let duration = self.problem.jobs().works()[job] * self.problem.pool().slowdown(busy);
        let end = end_among(&self.releases, rank + 1, start, duration);
        self.machines[machine].guests.push((end, self.seats.len()));
        self.seats.push(Seat { job, machine, slots, start, duration });
        self.ends.push(Reverse((float_rank(end), machine)));
    }

    fn advance_to(&mut self, now: f64) {
        while self.ends.peek().is_some_and(|next| next.0.0 <= float_rank(now))
            && let Some(Reverse((due, machine))) = self.ends.pop()
        {
            let Machine { busy, guests } = &mut self.machines[machine];
            if let Some(nth) = guests.iter().position(|guest| float_rank(guest.0) == due) {
                let (end, seat) = guests.swap_remove(nth);
                let busy = *busy - self.seats[seat].slots;
                self.set_load(machine, end, busy);
            }
        }
    }

    /// From `now` on `machine` has so many `busy` slots, which may move the ends of its jobs.
    fn set_load(&mut self, machine: usize, now: f64, busy: usize) {
        let (pool, host) = (self.problem.pool(), &mut self.machines[machine]);
        let stretch = pool.slowdown(busy) / pool.slowdown(host.busy);
        self.by_load.remove(&(host.busy, machine));
        self.by_load.insert((busy, machine));
        host.busy = busy;
        if stretch != 1.0 {
            for (end, seat) in &mut host.guests {
                *end = now + (*end - now) * stretch;
                self.seats[*seat].duration = *end - self.seats[*seat].start;
            }
        }
        if pool.slot_slowdown() > 0.0 {
            let next = host.guests.iter().map(|guest| float_rank(guest.0)).min();
            self.ends.extend(next.map(|end| Reverse((end, machine))));
        }
    }

    fn into_schedule(mut self) -> Schedule {
        self.advance_to(f64::INFINITY);
        let clocked = if self.problem.pool().has_one_clock() { self.machines.len() } else { 0 };
        Schedule::of_seats(self.problem, &self.seats).with_clocks(vec![
            vec![(
                self.problem.jobs().start(),
                1.0
            )];
            clocked
        ])
    }
}
