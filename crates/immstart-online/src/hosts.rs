//! The machines of a simulation, where it matters which jobs share one.
//!
//! With one clock a job's speed is a request: its machine runs at the highest that any of its jobs has, so when a job
//! ends depends on those that come later.

use std::collections::{BTreeSet, BinaryHeap};

use immstart_core::load::end_among;
use immstart_core::shared::Seat;
use immstart_core::{Clock, Pool, Problem};
use immstart_results::Routing;

use crate::machines::{Gap, Group, Timed};
use crate::{Freed, Policy};

/// Where a job would go.
#[derive(Debug, Default)]
pub(crate) struct Places {
    /// (machine, slots there).
    seats: Vec<(usize, usize)>,
    /// The slots of the machines that it would wake.
    pub woken: usize,
    /// When the last of the others has booted.
    pub ready: f64,
}

/// How a job is to run.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    /// The time that it takes with own clocks.
    pub duration: f64,
    /// With one clock, the least speed of its machine; and the later ones, each with its time, the next last.
    pub speed: f64,
    pub raises: Vec<(f64, f64)>,
    /// With one clock, the time from its start within which it is to end.
    pub within: f64,
}

#[derive(Debug)]
struct Guest {
    /// Its position among the seats.
    seat: usize,
    request: Request,
    /// Its work that was left at its machine's last change.
    left: f64,
    end: f64,
}

#[derive(Debug)]
struct Host {
    guests: Vec<Guest>,
    held: usize,
    /// The time of its last change, or when it will have booted.
    since: f64,
    /// The work that each job gets in a second; 0 if it has none.
    rate: f64,
    next: f64,
    /// When it was last left empty, and its place in that order.
    rest: Group,
    freed: usize,
}

#[derive(Debug)]
pub(crate) struct Hosts {
    pool: Pool,
    releases: Vec<f64>,
    units: usize,
    busy: usize,
    /// Those that have had a job, and one more if there is one.
    hosts: Vec<Host>,
    /// Their (held slots, number), and of the empty ones (place in the order of freeing, number).
    by_load: BTreeSet<(usize, usize)>,
    empty: BTreeSet<(usize, usize)>,
    /// The rest of a machine that has had no job, once the policy has been asked.
    unused: Option<Group>,
    start: f64,
    /// Some are out of date.
    changes: BinaryHeap<Timed<usize>>,
    gaps: Vec<Gap>,
    pub seats: Vec<Seat>,
    pub clocks: Vec<Clock>,
}

impl Hosts {
    /// The machines that have so many `units` of `problem`'s fleet.
    pub(crate) fn new(problem: &Problem, units: usize) -> Self {
        let (hosts, by_load, empty, unused, changes, gaps, seats, clocks) = Default::default();
        let (pool, jobs) = (problem.pool().clone(), problem.jobs());
        let (releases, start) = (jobs.sorted_releases().into_owned(), jobs.start());
        Self {
            pool,
            releases,
            units,
            busy: 0,
            hosts,
            by_load,
            empty,
            unused,
            start,
            changes,
            gaps,
            seats,
            clocks,
        }
    }

    pub(crate) fn busy(&self) -> usize {
        self.busy
    }

    pub(crate) fn has_room(&self, units: usize) -> bool {
        let fits_one =
            || self.by_load.first().is_some_and(|emptiest| emptiest.0 + units <= self.pool.slots());
        self.busy + units <= self.units && (!self.pool.has_one_clock() || fits_one())
    }

    /// Makes the changes that are due by `now`.
    pub(crate) fn advance_to(&mut self, now: f64, policy: &mut (impl Policy + ?Sized)) {
        if self.unused.is_none() {
            self.unused = Some(self.rest_from(self.start, policy));
            self.open();
        }
        while self.changes.peek().is_some_and(|next| next.time <= now)
            && let Some(Timed { time, what: machine }) = self.changes.pop()
        {
            if self.hosts[machine].held > 0 && self.hosts[machine].next == time {
                self.change(machine, time, policy);
            }
        }
    }

    /// When the next of them may be due.
    pub(crate) fn next_change(&self) -> Option<f64> {
        self.changes.peek().map(|next| next.time)
    }

    /// Where `routing` sends a job that holds so many `units` `now`. There must be room.
    pub(crate) fn places(&self, routing: Routing, units: usize, now: f64) -> Places {
        let (size, unopened) =
            (self.pool.slots(), self.hosts.len()..self.pool.machines_for(self.units));
        let room = size - if self.pool.has_one_clock() { units } else { 1 };
        let partial = self.by_load.range((1, 0)..(room + 1, 0)).map(|it| it.1);
        let order: Box<dyn Iterator<Item = usize>> = match routing {
            Routing::Spread => {
                Box::new(self.by_load.range(..(1, 0)).map(|it| it.1).chain(unopened).chain(partial))
            }
            Routing::Pack => Box::new(
                partial.rev().chain(self.empty.iter().rev().map(|it| it.1)).chain(unopened),
            ),
        };
        let (mut places, mut needed) = (Places { ready: now, ..Places::default() }, units);
        for machine in order {
            let host = self.hosts.get(machine);
            let held = host.map_or(0, |host| host.held);
            let rest = host.map(|host| host.rest).or(self.unused);
            places.woken +=
                if held == 0 && rest.is_some_and(|rest| rest.is_off_at(now)) { size } else { 0 };
            places.ready = host.map_or(now, |host| host.since).max(places.ready);
            places.seats.push((machine, needed.min(size - held)));
            needed -= needed.min(size - held);
            if needed == 0 {
                break;
            }
        }
        places
    }

    /// Gives `job` its `places` `now`. Those that are off take until `booted`. It returns how long the job would take
    /// if nothing changed.
    pub(crate) fn run(
        &mut self,
        (job, work): (usize, f64),
        places: &Places,
        [now, booted]: [f64; 2],
        request: &Request,
    ) -> f64 {
        let start = places.ready.max(booted);
        for &(machine, slots) in &places.seats {
            self.run_until(machine, now);
            let host = &mut self.hosts[machine];
            if host.held == 0 {
                self.gaps.push(Gap { group: host.rest, taken: Some(now) });
                self.empty.remove(&(host.freed, machine));
                host.since = if host.rest.is_off_at(now) { booted } else { now };
            }
            let end = end_of(&self.releases, start, request.duration);
            host.guests.push(Guest {
                seat: self.seats.len(),
                request: request.clone(),
                left: work,
                end,
            });
            self.seats.push(Seat { job, machine, slots, start, duration: request.duration });
            self.hold(machine, self.hosts[machine].held + slots);
            self.tune(machine);
            if machine + 1 == self.hosts.len() {
                self.open();
            }
        }
        self.seats.last().map_or(request.duration, |seat| seat.duration)
    }

    /// Every gap that has begun.
    pub(crate) fn take_gaps(&mut self) -> Vec<Gap> {
        let unopened = self.pool.machines_for(self.units) - self.hosts.len();
        let unused = self.unused.map(|rest| Group { units: unopened * self.pool.slots(), ..rest });
        let resting = self
            .empty
            .iter()
            .map(|it| self.hosts[it.1].rest)
            .chain(unused.filter(|it| it.units > 0));
        self.gaps.extend(resting.map(|group| Gap { group, taken: None }));
        std::mem::take(&mut self.gaps)
    }

    fn open(&mut self) {
        let machine = self.hosts.len();
        if let Some(rest) = self.unused.filter(|_| machine < self.pool.machines_for(self.units)) {
            let (since, next) = (self.start, f64::INFINITY);
            self.hosts.push(Host {
                guests: Vec::new(),
                held: 0,
                since,
                rate: 0.0,
                next,
                rest,
                freed: 0,
            });
            self.clocks.extend(self.pool.has_one_clock().then(Vec::new));
            self.by_load.insert((0, machine));
            self.empty.insert((0, machine));
        }
    }

    fn rest_from(&self, time: f64, policy: &mut (impl Policy + ?Sized)) -> Group {
        let timeout = match self.pool.power().switch_off() {
            Some(_) => policy
                .fixed_timeout()
                .unwrap_or_else(|| policy.timeout(Freed { time, busy: self.busy })),
            None => f64::INFINITY,
        };
        Group::unused(self.pool.slots(), time, timeout.max(0.0))
    }

    fn hold(&mut self, machine: usize, slots: usize) {
        let before = std::mem::replace(&mut self.hosts[machine].held, slots);
        self.by_load.remove(&(before, machine));
        self.by_load.insert((slots, machine));
        self.busy = self.busy + slots - before;
    }

    fn run_until(&mut self, machine: usize, time: f64) {
        let host = &mut self.hosts[machine];
        let done = (time - host.since).max(0.0) * host.rate;
        host.guests.iter_mut().for_each(|guest| guest.left -= done);
        host.since = host.since.max(time);
    }

    fn change(&mut self, machine: usize, time: f64, policy: &mut (impl Policy + ?Sized)) {
        self.run_until(machine, time);
        let host = &mut self.hosts[machine];
        let ended = host.guests.extract_if(.., |guest| guest.end <= time);
        let held = host.held - ended.map(|guest| self.seats[guest.seat].slots).sum::<usize>();
        self.hold(machine, held);
        if held > 0 {
            return self.tune(machine);
        }
        let (rest, freed) =
            (self.rest_from(time, policy), self.empty.last().map_or(0, |last| last.0) + 1);
        let host = &mut self.hosts[machine];
        (host.rest, host.freed, host.rate) = (rest, freed, 0.0);
        self.empty.insert((freed, machine));
    }

    /// Sets the clock of a machine that has jobs, and finds its next change.
    fn tune(&mut self, machine: usize) {
        if self.pool.has_one_clock() {
            self.set_clock(machine);
        }
        let host = &mut self.hosts[machine];
        let change = |guest: &Guest| {
            guest.request.raises.last().map_or(guest.end, |raise| guest.end.min(raise.0))
        };
        host.next = host.guests.iter().map(change).fold(f64::INFINITY, f64::min);
        self.changes.push(Timed { time: host.next, what: machine });
    }

    fn set_clock(&mut self, machine: usize) {
        let (host, levels) = (&mut self.hosts[machine], self.pool.power().levels());
        let (now, slowdown) = (host.since, self.pool.slowdown(host.held));
        let (mut asked, mut needed) = (0.0_f64, 0.0_f64);
        for Guest { seat, request, left, .. } in &mut host.guests {
            while let Some((_, speed)) = request.raises.pop_if(|raise| raise.0 <= now) {
                request.speed = request.speed.max(speed);
            }
            asked = asked.max(request.speed);
            needed = needed.max(
                *left * slowdown / (request.within - (now - self.seats[*seat].start)).max(0.0),
            );
        }
        let enough = levels.partition_point(|level| level.speed < needed).min(levels.len() - 1);
        let speed = if needed > asked { asked.max(levels[enough].speed) } else { asked };
        let has_changed = std::mem::replace(&mut host.rate, speed / slowdown) != speed / slowdown;
        for guest in &mut host.guests {
            let seat = &mut self.seats[guest.seat];
            if seat.start == now {
                seat.duration = guest.left / host.rate;
                guest.end = end_of(&self.releases, now, seat.duration);
            } else if has_changed {
                guest.end = now + guest.left.max(0.0) / host.rate;
                seat.duration = guest.end - seat.start;
            }
        }
        let clock = &mut self.clocks[machine];
        clock.pop_if(|last| last.0 == now);
        if clock.last().is_none_or(|last| last.1 != speed) {
            clock.push((now, speed));
        }
    }
}

/// A policy's duration may be no number, which the score refuses.
fn end_of(releases: &[f64], start: f64, duration: f64) -> f64 {
    let duration = if duration.is_nan() { f64::INFINITY } else { duration };
    end_among(releases, releases.partition_point(|&time| time <= start), start, duration)
}
