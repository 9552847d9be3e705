//! All the machines, as jobs come to them.

use immstart_core::shared::Seat;
use immstart_core::{Clock, Schedule};

use super::demand::Leave;
use super::host::{Guest, Host};
use super::rule::{Routing, Rule, Setting};

/// What the jobs so far come to.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    /// The jobs that pass their limits, or are turned away without a fee.
    pub faults: usize,
    /// With fees.
    pub qos: f64,
    pub energy: f64,
}

impl Tally {
    /// Less is better.
    pub(super) fn merit(&self, setting: &Setting<'_>) -> (usize, f64) {
        (self.faults, setting.qos_weight * self.qos + setting.energy_weight * self.energy)
    }
}

/// What happened, if that is wanted.
pub(super) struct Log {
    /// For each demand.
    seats: Vec<Option<Seat>>,
    clocks: Vec<Clock>,
}

impl Log {
    pub(super) fn new(setting: &Setting<'_>) -> Self {
        Self { seats: vec![None; setting.demands.len()], clocks: Vec::new() }
    }

    fn set_clock(&mut self, machine: usize, time: f64, speed: f64) {
        self.clocks.resize(self.clocks.len().max(machine + 1), Vec::new());
        let clock = &mut self.clocks[machine];
        clock.pop_if(|last| last.0 == time);
        if clock.last().is_none_or(|last| last.1 != speed) {
            clock.push((time, speed));
        }
    }

    pub(super) fn into_schedule(self, setting: &Setting<'_>) -> Schedule {
        let seats = Vec::from_iter(self.seats.into_iter().flatten());
        Schedule::of_seats(setting.problem, &seats).with_clocks(self.clocks)
    }
}

#[derive(Clone, Default)]
pub(super) struct Hall {
    /// Those that have had a job.
    hosts: Vec<Host>,
    /// Of those, the ones that have one now, and the others in the order in which they were found empty.
    busy: Vec<usize>,
    empty: Vec<usize>,
    tally: Tally,
}

/// A machine that could take a job. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Offer {
    fit: Fit,
    ranks: (f64, f64),
    added_cost: f64,
    machine: usize,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    OnTime,
    Late,
}

impl Hall {
    /// Plays the demand at `rank`. They must come in order.
    pub(super) fn play(
        &mut self,
        setting: &Setting<'_>,
        rule: &Rule,
        rank: usize,
        mut log: Option<&mut Log>,
    ) {
        let demand = &setting.demands[rank];
        if let Leave::Settled(fee) = demand.leave {
            return self.tally.qos += fee;
        }
        self.run_until(setting, rule, demand.release, log.as_deref_mut());
        let guest = Guest::new(setting, rule, rank);
        let offer = self.best_offer(setting, rule, &guest).filter(|offer| match demand.leave {
            Leave::AtFee(fee) => {
                let worth = setting.qos_weight * (fee - demand.shape.base);
                offer.fit == Fit::OnTime
                    && (rule.fee_factor.is_infinite()
                        || offer.added_cost <= rule.fee_factor * worth)
            }
            Leave::AsMiss => offer.fit == Fit::OnTime,
            Leave::Settled(_) | Leave::Never => true,
        });
        match (offer, demand.leave) {
            (Some(offer), _) => self.seat(setting, rule, guest, offer.machine, log),
            (None, Leave::AtFee(fee)) => self.tally.qos += fee,
            (None, _) => self.tally.faults += 1,
        }
    }

    /// The tally once all jobs have ended, and the machines have rested until the horizon.
    pub(super) fn finish(
        mut self,
        setting: &Setting<'_>,
        rule: &Rule,
        log: Option<&mut Log>,
    ) -> Tally {
        self.run_until(setting, rule, f64::INFINITY, log);
        let unused = (setting.pool.machines() - self.hosts.len()) as f64;
        let resting = |from| setting.resting(from, f64::INFINITY);
        self.tally.energy += self.hosts.iter().map(|host| resting(host.now)).sum::<f64>();
        self.tally.energy += unused * resting(setting.problem.jobs().start());
        self.tally
    }

    fn best_offer(&self, setting: &Setting<'_>, rule: &Rule, guest: &Guest) -> Option<Offer> {
        let now = setting.demands[guest.rank].release;
        let alone = guest.alone(setting, rule, now);
        let offer = |machine, added_cost: f64, busy: usize, backlog: f64| {
            let ranks = match rule.routing {
                Routing::Fullest => (added_cost, -(busy as f64)),
                Routing::Tightest => (added_cost, backlog),
                Routing::Longest => (added_cost, -backlog),
                Routing::Spread => (busy as f64, added_cost),
            };
            Offer { fit: Fit::OnTime, ranks, added_cost, machine }
        };
        let mut best = self.next_empty(setting).map(|(machine, since)| {
            let off = setting.rest.off.map_or(0.0, |off| {
                setting.resting(since, now)
                    - setting.pool.slots() as f64 * off.watts * (now - since)
            });
            // Among equals a machine that runs already is the better.
            let added_cost = (alone.until * alone.cost
                + setting.energy_weight * rule.idle_share * off)
                .next_up();
            offer(machine, added_cost, 0, 0.0)
        });
        for &machine in &self.busy {
            let host = &self.hosts[machine];
            if host.busy + guest.slots > setting.pool.slots() {
                continue;
            }
            let mut offer = offer(
                machine,
                host.added_cost(setting, now, guest, &alone),
                host.busy,
                host.backlog(now),
            );
            if best.is_none_or(|best| offer < best) {
                offer.fit =
                    if host.can_keep_up(setting, now, guest) { Fit::OnTime } else { Fit::Late };
                best = best.filter(|&best| best < offer).or(Some(offer));
            }
        }
        best
    }

    /// The empty machine that a job would take, and since when it is empty.
    fn next_empty(&self, setting: &Setting<'_>) -> Option<(usize, f64)> {
        let unused = (self.hosts.len() < setting.pool.machines())
            .then(|| (self.hosts.len(), setting.problem.jobs().start()));
        self.empty.last().map(|&machine| (machine, self.hosts[machine].now)).or(unused)
    }

    fn seat(
        &mut self,
        setting: &Setting<'_>,
        rule: &Rule,
        guest: Guest,
        machine: usize,
        log: Option<&mut Log>,
    ) {
        let demand = &setting.demands[guest.rank];
        if machine == self.hosts.len() {
            self.empty.push(machine);
            self.hosts.push(Host::empty_from(setting.problem.jobs().start()));
        }
        let host = &mut self.hosts[machine];
        if host.busy == 0 {
            self.busy.extend(self.empty.pop());
            self.tally.energy +=
                setting.resting(std::mem::replace(&mut host.now, demand.release), demand.release);
        } else {
            self.tally.energy += host.run_until(setting, demand.release);
        }
        host.admit(guest);
        host.tune(setting, rule);
        if let Some(log) = log {
            let (job, slots, start) = (demand.job, demand.slots, demand.release);
            log.seats[guest.rank] = Some(Seat { job, machine, slots, start, duration: f64::NAN });
            log.set_clock(machine, start, setting.gears.speeds[host.gear]);
        }
    }

    /// Makes every change that is due by `time`.
    #[inline]
    fn run_until(
        &mut self,
        setting: &Setting<'_>,
        rule: &Rule,
        time: f64,
        mut log: Option<&mut Log>,
    ) {
        let mut nth = 0;
        while let Some(&machine) = self.busy.get(nth) {
            if self.hosts[machine].soonest <= time {
                self.run_host(setting, rule, machine, time, log.as_deref_mut());
            }
            if self.hosts[machine].busy == 0 {
                let since = self.hosts[machine].now;
                let place = self.empty.partition_point(|&other| self.hosts[other].now <= since);
                self.empty.insert(place, self.busy.swap_remove(nth));
            } else {
                nth += 1;
            }
        }
    }

    fn run_host(
        &mut self,
        setting: &Setting<'_>,
        rule: &Rule,
        machine: usize,
        time: f64,
        mut log: Option<&mut Log>,
    ) {
        let host = &mut self.hosts[machine];
        while host.soonest <= time && host.now < time {
            self.tally.energy += host.run_until(setting, host.next.min(time));
            while let Some(guest) = host.pop_done() {
                let demand = &setting.demands[guest.rank];
                let taken = host.now - demand.release;
                let is_aim =
                    taken > guest.aim && (taken - guest.aim) * host.rate <= 3.0 * guest.blur;
                let duration = if is_aim { guest.aim } else { taken };
                self.tally.faults += usize::from(duration > demand.limit);
                self.tally.qos += demand.shape.base + demand.shape.above_base(duration);
                if let Some(seat) = log.as_mut().and_then(|log| log.seats[guest.rank].as_mut()) {
                    seat.duration = duration;
                }
            }
            if host.busy == 0 {
                return;
            }
            host.tune(setting, rule);
            if let Some(log) = &mut log {
                log.set_clock(machine, host.now, setting.gears.speeds[host.gear]);
            }
        }
    }
}
