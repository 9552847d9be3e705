//! A way to route jobs and to set clocks that needs no hindsight.

use immstart_core::{Pool, Problem, Rest};

use super::demand::Demand;
use super::gears::{Gears, Pace};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rule {
    pub routing: Routing,
    /// No clock is below this gear.
    pub least_gear: usize,
    pub shifting: Shifting,
    /// The share that counts of what a machine would save by being off, and not idle.
    pub idle_share: f64,
    /// A job is turned away if it adds more than this many times its fee.
    pub fee_factor: f64,
    pub due_dates: DueDates,
}

/// Which machine takes a job.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Routing {
    /// That whose cost rises least, and of those the fullest.
    Fullest,
    /// Of those the one that would be empty soonest.
    Tightest,
    /// Of those the one that would be empty last.
    Longest,
    /// The emptiest, whatever it costs.
    Spread,
}

/// How a machine gets a speed between two gears.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shifting {
    /// It stays in the lower for as long as it can.
    Late,
    /// It takes the higher, which leaves time to spare.
    Early,
}

/// What becomes of a due date that only enters the QoS.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum DueDates {
    Kept,
    Ignored,
}

impl Rule {
    /// Packing, at the lowest clock that keeps every job on time.
    pub(super) const THRIFTY: Self = Self {
        routing: Routing::Tightest,
        least_gear: 0,
        shifting: Shifting::Late,
        idle_share: 1.0,
        fee_factor: f64::INFINITY,
        due_dates: DueDates::Kept,
    };

    /// The rules that differ from it in one way which can matter.
    pub(super) fn neighbours(self, setting: &Setting<'_>) -> Vec<Self> {
        let (top, problem) = (setting.gears.top(), setting.problem);
        let routings = [Routing::Fullest, Routing::Tightest, Routing::Longest, Routing::Spread];
        let gears = [
            self.least_gear.saturating_sub(1),
            top.min(self.least_gear + 1),
            self.least_gear.midpoint(top),
            top,
        ];
        let mut all = Vec::from_iter(routings.map(|routing| Self { routing, ..self }));
        all.extend(gears.map(|least_gear| Self { least_gear, ..self }));
        all.extend([Shifting::Late, Shifting::Early].map(|shifting| Self { shifting, ..self }));
        if setting.rest.off.is_some() {
            all.extend([0.0, 1.0].map(|idle_share| Self { idle_share, ..self }));
        }
        if problem.targets().is_empty() && problem.has_rejection_fees() {
            all.extend([1.0, 3.0, f64::INFINITY].map(|fee_factor| Self { fee_factor, ..self }));
        }
        if problem.targets().is_empty() && problem.has_due_dates() {
            all.extend(
                [DueDates::Kept, DueDates::Ignored].map(|due_dates| Self { due_dates, ..self }),
            );
        }
        let is_new = |&nth: &usize| all[nth] != self && !all[..nth].contains(&all[nth]);
        (0..all.len()).filter(is_new).map(|nth| all[nth]).collect()
    }
}

/// All that stays the same while rules are tried.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub problem: &'a Problem,
    pub pool: &'a Pool,
    /// Of one slot.
    pub rest: Rest<'a>,
    pub gears: &'a Gears,
    /// In order of release.
    pub demands: &'a [Demand],
    pub qos_weight: f64,
    pub energy_weight: f64,
}

impl<'a> Setting<'a> {
    /// The setting in which energy alone counts.
    pub(super) fn new(problem: &'a Problem, gears: &'a Gears, demands: &'a [Demand]) -> Self {
        let (pool, rest) = (problem.pool(), problem.rest());
        Self { problem, pool, rest, gears, demands, qos_weight: 0.0, energy_weight: 1.0 }
    }

    /// The energy of a machine that is empty from one time to another.
    pub(super) fn resting(&self, from: f64, to: f64) -> f64 {
        self.pool.slots() as f64 * self.rest.energy(from, 0.0, to - from)
    }

    /// What it costs for each second that a machine is busy at `time`, beyond its watts above idle.
    #[inline]
    pub(super) fn standing_cost(&self, rule: &Rule, time: f64) -> f64 {
        let idle = self.rest.idle.watts;
        let saved = match self.rest.off {
            _ if time >= self.problem.horizon() => idle,
            Some(off) => rule.idle_share * (idle - off.watts),
            None => 0.0,
        };
        self.energy_weight * self.pool.slots() as f64 * saved
    }

    /// The least gear for so many `busy` slots, if a second of theirs costs `hurry`.
    #[inline]
    pub(super) fn least_gear(&self, rule: &Rule, busy: usize, hurry: f64) -> usize {
        self.gears
            .cheapest(hurry, self.energy_weight * self.pool.drawn_share(busy))
            .max(rule.least_gear)
    }

    /// What it costs them to do a unit of work each at `pace`.
    #[inline]
    pub(super) fn cost(&self, busy: usize, hurry: f64, pace: Pace) -> f64 {
        let energy = self.energy_weight * self.pool.drawn_share(busy) * pace.energy;
        self.pool.slowdown(busy) * (energy + hurry * pace.time)
    }
}
