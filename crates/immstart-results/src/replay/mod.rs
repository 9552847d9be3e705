//! The log of a simulated run, and its score.
//!
//! A simulator only writes the log. Every figure comes from here, in a crate that cannot depend on one.

mod audit;
mod draws;

use std::ops::Range;

use immstart_core::shared::Seat;
use immstart_core::{Clock, Fleet, Problem};
use serde::Serialize;

pub use self::audit::{Audit, ReplayVerdict, Tally};
use crate::Latency;

/// When the jobs of a replay start.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Start {
    /// At their release, as in the optimum. One that finds too few machines is turned away.
    #[default]
    AtOnce,
    /// In order of release, once enough machines are free. One that may be rejected is turned away instead.
    Queued {
        /// The seconds by which a job starts later if it takes a machine that is off. Each of several pools may have
        /// [its own](immstart_core::Pool::with_boot_time).
        boot_time: f64,
    },
}

impl Start {
    /// The seconds that a machine takes to boot.
    pub fn boot_time(self) -> f64 {
        match self {
            Self::AtOnce => 0.0,
            Self::Queued { boot_time } => boot_time,
        }
    }

    /// The same in the pool at this `position` of `fleet`.
    #[inline]
    pub fn boot_time_in(self, fleet: &Fleet, position: usize) -> f64 {
        let has_own = fleet.pools().len() > 1 && self.boot_time() > 0.0;
        fleet.pools()[position].boot_time().filter(|_| has_own).unwrap_or(self.boot_time())
    }
}

/// How one job ran.
#[derive(Debug, Clone, PartialEq)]
pub struct Stint {
    /// The position of its pool.
    pub pool: usize,
    /// The seconds from its release until it took its machines.
    pub queued: f64,
    /// How many of them were off. On shared machines it is the slots of those that were.
    pub woken: usize,
    /// The seconds for which it ran.
    pub duration: f64,
    /// Its part of [`Replay::stretches`]; empty if it kept one speed.
    pub stretches: Range<usize>,
}

/// A time for which a job keeps one speed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    /// That speed.
    pub speed: f64,
    /// Its seconds.
    pub duration: f64,
}

/// A time for which some units are off.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OffSpell {
    /// The position of their pool.
    pub pool: usize,
    /// How many.
    pub units: usize,
    /// When they switch off.
    pub from: f64,
    /// When a job takes them; infinite if none does.
    pub to: f64,
}

/// What became of each job, and when machines were off.
#[derive(Debug, Clone)]
pub struct Replay {
    /// The jobs and the fleet.
    pub problem: Problem,
    /// The rule by which they started.
    pub start: Start,
    /// One for each job, in the jobs' order; `None` if it did not run.
    pub stints: Vec<Option<Stint>>,
    /// Those of all the jobs that changed speed.
    pub stretches: Vec<Stretch>,
    /// In any order.
    pub off_spells: Vec<OffSpell>,
    /// The jobs that were to run, but found too few machines or too little power.
    pub blocked: Vec<usize>,
    /// Where it matters which jobs share a machine, the machines of each.
    pub seats: Vec<Seat>,
    /// With one clock, that of each machine.
    pub clocks: Vec<Clock>,
}

/// How long jobs wait for machines and for boots. A job that does not wait counts as 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Waiting {
    /// The number that wait at all.
    pub jobs: usize,
    /// The mean.
    pub mean: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

impl Replay {
    /// The seconds from the release of job `index` to its start, if it ran.
    #[inline]
    pub fn wait(&self, index: usize) -> Option<f64> {
        self.stints[index].as_ref().map(|stint| stint.queued + self.booting(stint))
    }

    /// The seconds from its release to its end.
    #[inline]
    pub fn latency(&self, index: usize) -> Option<f64> {
        Some(self.wait(index)? + self.stints[index].as_ref()?.duration)
    }

    #[inline]
    fn booting(&self, stint: &Stint) -> f64 {
        if stint.woken > 0 {
            self.start.boot_time_in(self.problem.fleet(), stint.pool)
        } else {
            0.0
        }
    }

    /// The number of jobs that were to run, but found too few machines or too little power.
    pub fn blocked_jobs(&self) -> usize {
        self.blocked.len()
    }

    /// The number of jobs that took a machine which was off.
    pub fn waking_jobs(&self) -> usize {
        self.stints.iter().flatten().filter(|stint| stint.woken > 0).count()
    }

    /// The number of times that a machine booted.
    pub fn boots(&self) -> usize {
        let pools = self.problem.fleet().pools().iter().enumerate();
        pools.map(|(position, pool)| pool.machines_for(self.woken_units(position))).sum()
    }

    fn woken_units(&self, pool: usize) -> usize {
        self.stints.iter().flatten().filter(|it| it.pool == pool).map(|it| it.woken).sum()
    }

    /// The waits of all the jobs.
    pub fn waiting(&self) -> Waiting {
        let waits = || (0..self.stints.len()).map(|index| self.wait(index).unwrap_or(0.0));
        let Latency { mean, p99, max, .. } = Latency::of_durations(waits());
        Waiting { jobs: waits().filter(|&wait| wait > 0.0).count(), mean, p99, max }
    }

    pub(crate) fn latencies(&self) -> Latency {
        Latency::of_durations((0..self.stints.len()).filter_map(|index| self.latency(index)))
    }
}
