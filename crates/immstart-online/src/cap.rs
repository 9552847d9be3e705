//! Whether a job may start under a cap on the fleet's power.
//!
//! A job sets aside the most that it may come to draw, from when it takes its machines until it ends.

use immstart_core::Problem;

use crate::floor::Floor;

/// The share of the cap that is put down to rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Debug)]
pub(crate) struct Cap {
    /// What it leaves while every machine idles. That may be less than nothing.
    headroom: f64,
    /// The log has no machine switch off after this.
    horizon: f64,
    pools: Vec<Resting>,
}

#[derive(Debug)]
struct Resting {
    /// In watts, since a cap counts no prices.
    problem: Problem,
    /// The watts that a unit saves by being off.
    saved: f64,
}

/// What a job would take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Claim {
    pub pool: usize,
    pub units: usize,
    /// Above idle.
    pub watts: f64,
}

impl Cap {
    /// That of `problem`, if it has one.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let watts = problem.fleet().max_power()?;
        let pools = Vec::from_iter(problem.in_joules().by_pool().into_iter().map(|problem| {
            let saved = problem.rest().idle.watts - problem.rest().cheapest().watts;
            Resting { problem, saved }
        }));
        let idling = |Resting { problem, .. }: &Resting| {
            problem.pool().units() as f64 * problem.rest().idle.watts
        };
        let headroom = watts * (1.0 + ROUNDING) - pools.iter().map(idling).sum::<f64>();
        Some(Self { headroom, horizon: problem.horizon(), pools })
    }

    /// That of job `index` in `pool`, if it may run at any speed at which all its work takes one of these `durations`.
    pub(crate) fn claim(
        &self,
        pool: usize,
        index: usize,
        durations: impl Iterator<Item = f64>,
    ) -> Claim {
        let problem = &self.pools[pool].problem;
        let job = problem.terms(index);
        let idle = job.units as f64 * problem.rest().idle.watts;
        // A policy's duration may be no number, which the score refuses.
        let above_idle = durations
            .map(|duration| job.energy(duration) / duration - idle)
            .filter(|it| it.is_finite());
        Claim { pool, units: job.units, watts: above_idle.fold(0.0, f64::max) }
    }

    /// Whether `claim` fits `now`, beside what the `floors` draw.
    pub(crate) fn admits(&self, claim: Claim, floors: &[Floor], now: f64) -> bool {
        let machines = || floors.iter().filter_map(Floor::separate);
        let excess = claim.watts + machines().map(|it| it.reserved()).sum::<f64>() - self.headroom;
        let saved = machines().zip(&self.pools).enumerate().map(|(position, (machines, pool))| {
            let off_among = |units| machines.off_among(units, now.min(self.horizon));
            let taken = if position == claim.pool { claim.units } else { 0 };
            let free = pool.problem.pool().units().saturating_sub(machines.busy()).max(taken);
            pool.saved * (off_among(free) - off_among(taken)) as f64
        });
        excess <= 0.0 || excess <= saved.sum()
    }

    /// Whether it would once no other job runs, and the other machines are off if they `switch_off`.
    pub(crate) fn admits_alone(&self, claim: Claim, switch_off: bool) -> bool {
        let saved = self.pools.iter().map(|pool| pool.saved * pool.problem.pool().units() as f64);
        let saved = saved.sum::<f64>() - self.pools[claim.pool].saved * claim.units as f64;
        claim.watts <= self.headroom + if switch_off { saved } else { 0.0 }
    }

    /// The next time after `now` at which a machine of the `floors` switches off.
    pub(crate) fn next_off(&self, floors: &[Floor], now: f64) -> Option<f64> {
        let times = floors.iter().filter_map(|floor| floor.separate()?.next_off(now));
        times.reduce(f64::min).filter(|&time| time <= self.horizon)
    }
}
