//! One machine: its jobs, and the clock that a rule gives them.

use super::gears::Pace;
use super::rule::{DueDates, Rule, Setting, Shifting};

/// A job ends once no more is left than this share of its work, and than is done in this share of the time of day.
const WORK_ROUNDING: f64 = 1e-11;
const TIME_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// A lower gear is not worth taking for less than this share of a job's time.
const LEAST_STAY: f64 = 1e-7;
/// Jobs' worth of a second is spread by up to this share, so that not all change gear at one and the same weight.
const DITHER: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Guest {
    /// Its position among the demands.
    pub rank: usize,
    pub slots: usize,
    /// The time within which it is to end, from its release.
    pub aim: f64,
    due: f64,
    /// Its work that is still to do, and how much of that is rounding.
    left: f64,
    pub blur: f64,
    /// What a second of its time costs.
    hurry: f64,
}

impl Guest {
    pub(super) fn new(setting: &Setting<'_>, rule: &Rule, rank: usize) -> Self {
        let (demand, top) = (&setting.demands[rank], setting.gears.speeds[setting.gears.top()]);
        let (shape, shortest) = (demand.shape, demand.work / top);
        let keeps_due = rule.due_dates == DueDates::Kept && shortest <= shape.due;
        let aim = if keeps_due && setting.qos_weight > 0.0 {
            demand.aim.min(shape.due)
        } else {
            demand.aim
        };
        let slope = shape.slope + if keeps_due { 0.0 } else { shape.late_slope };
        let spread =
            f64::from((rank as u32).wrapping_mul(0x9e37_79b9).cast_signed()) / f64::from(i32::MAX);
        Self {
            rank,
            slots: demand.slots,
            aim,
            due: demand.release + aim,
            left: demand.work,
            blur: WORK_ROUNDING * demand.work + TIME_ROUNDING * demand.release.abs() * top,
            hurry: setting.qos_weight * slope * (1.0 + DITHER * spread),
        }
    }

    /// The speed that it needs from `now` on, if `done` of what it had left is done by then.
    #[inline]
    fn need(&self, now: f64, done: f64) -> f64 {
        if self.due > now {
            (self.left - done - self.blur) / (self.due - now)
        } else {
            f64::INFINITY
        }
    }

    /// How it would run alone from `now`.
    pub(super) fn alone(&self, setting: &Setting<'_>, rule: &Rule, now: f64) -> Phase {
        let hurry = self.hurry + setting.standing_cost(rule, now);
        let need = self.need(now, 0.0) * setting.pool.slowdown(self.slots);
        let pace = setting.gears.pace(setting.least_gear(rule, self.slots, hurry), need);
        Phase { until: self.left, pace, cost: setting.cost(self.slots, hurry, pace) }
    }
}

/// How a machine means to do some work.
#[derive(Clone, Copy, Default)]
pub(super) struct Phase {
    /// The work at which it ends.
    pub until: f64,
    pace: Pace,
    /// Of a unit of it.
    pub cost: f64,
}

#[derive(Clone, Default)]
pub(super) struct Host {
    guests: Vec<Guest>,
    pub busy: usize,
    /// The time of its last change, at which all else holds.
    pub now: f64,
    pub gear: usize,
    /// The work that each job gets in a second.
    pub rate: f64,
    /// When a job ends or it shifts gear, and the earliest that rounding may make that.
    pub next: f64,
    pub soonest: f64,
    /// What a second costs, beyond its watts above idle.
    hurry: f64,
    /// Until its most pressed job ends, and then until its last does.
    outlook: [Phase; 2],
}

impl Host {
    pub(super) fn empty_from(now: f64) -> Self {
        Self { now, ..Self::default() }
    }

    /// Runs until `time`, which must not be past its next change, and returns the energy. It must then be tuned.
    #[inline]
    pub(super) fn run_until(&mut self, setting: &Setting<'_>, time: f64) -> f64 {
        let seconds = time - std::mem::replace(&mut self.now, time);
        self.guests.iter_mut().for_each(|guest| guest.left -= seconds * self.rate);
        let idle = setting.rest.idle.watts * setting.pool.slots() as f64;
        seconds * (idle + setting.gears.watts[self.gear] * setting.pool.drawn_share(self.busy))
    }

    /// Takes out a job that is done, if there is one. One whose end rounds to now is.
    #[inline]
    pub(super) fn pop_done(&mut self) -> Option<Guest> {
        let least = self.rate * self.now.abs() * f64::EPSILON;
        let guest = self
            .guests
            .swap_remove(self.guests.iter().position(|it| it.left <= it.blur.max(least))?);
        self.busy -= guest.slots;
        Some(guest)
    }

    pub(super) fn admit(&mut self, guest: Guest) {
        self.busy += guest.slots;
        self.guests.push(guest);
    }

    /// Sets the gear, and finds the next change. There must be a job.
    pub(super) fn tune(&mut self, setting: &Setting<'_>, rule: &Rule) {
        let (now, gears, slowdown) = (self.now, setting.gears, setting.pool.slowdown(self.busy));
        let (mut pressed, mut last) = ((self.guests[0], 0.0), (self.guests[0], 0.0));
        let (mut first, mut nearly) = (f64::INFINITY, f64::INFINITY);
        self.hurry = setting.standing_cost(rule, now);
        for guest in &self.guests {
            let need = guest.need(now, 0.0) * slowdown;
            if need > pressed.1 {
                pressed = (*guest, need);
            }
            if guest.left >= last.0.left {
                last = (*guest, need);
            }
            (first, nearly) = (first.min(guest.left), nearly.min(guest.left - guest.blur));
            self.hurry += guest.hurry;
        }
        let least = setting.least_gear(rule, self.busy, self.hurry);
        let mut stay = f64::INFINITY;
        self.gear = least;
        if pressed.1 > gears.speeds[least] {
            let low = gears.below(pressed.1);
            self.gear = gears.top().min(low + 1);
            if rule.shifting == Shifting::Late && low < self.gear {
                let time =
                    self.longest_stay([low, self.gear].map(|gear| gears.speeds[gear] / slowdown));
                if time > LEAST_STAY * (pressed.0.due - now) + 2.0 * TIME_ROUNDING * now.abs() {
                    (self.gear, stay) = (low, time);
                }
            }
        }
        self.rate = gears.speeds[self.gear] / slowdown;
        self.next = (now + stay.min(first / self.rate)).max(now.next_up());
        self.soonest = self.next.min(now + nearly / self.rate);
        self.outlook = [pressed, last].map(|(guest, need)| {
            let pace = gears.pace(least, need);
            Phase { until: guest.left, pace, cost: setting.cost(self.busy, self.hurry, pace) }
        });
    }

    /// How long it can do work at the `low` rate, so that the `high` one then ends every job in time.
    fn longest_stay(&self, [low, high]: [f64; 2]) -> f64 {
        let spare = self.guests.iter().map(|guest| high * (guest.due - self.now) - guest.left);
        spare.fold(f64::INFINITY, f64::min) / (high - low)
    }

    /// The work until it is empty, from `now`.
    #[inline]
    pub(super) fn backlog(&self, now: f64) -> f64 {
        self.outlook[1].until - (now - self.now) * self.rate
    }

    /// About how much its cost rises with `guest`, who comes `now` and would run so `alone`, if no other job comes.
    #[inline]
    pub(super) fn added_cost(
        &self,
        setting: &Setting<'_>,
        now: f64,
        guest: &Guest,
        alone: &Phase,
    ) -> f64 {
        let (done, busy, hurry) =
            ((now - self.now) * self.rate, self.busy + guest.slots, self.hurry + guest.hurry);
        let (mut added, mut shared) = (0.0, 0.0);
        for phase in &self.outlook {
            let until = (phase.until - done).max(shared).min(alone.until);
            let pace = if alone.pace.time < phase.pace.time { alone.pace } else { phase.pace };
            added += (until - shared) * (setting.cost(busy, hurry, pace) - phase.cost);
            shared = until;
        }
        added + (alone.until - shared) * alone.cost
    }

    /// Whether its top gear would keep `guest` on time, and all whom it can keep on time without.
    pub(super) fn can_keep_up(&self, setting: &Setting<'_>, now: f64, guest: &Guest) -> bool {
        let (done, top) = ((now - self.now) * self.rate, setting.gears.speeds[setting.gears.top()]);
        let [before, after] =
            [0, guest.slots].map(|more| top / setting.pool.slowdown(self.busy + more));
        let is_lost =
            |other: &Guest| other.need(now, done) > after && other.need(now, done) <= before;
        after == before || (guest.need(now, 0.0) <= after && !self.guests.iter().any(is_lost))
    }
}
