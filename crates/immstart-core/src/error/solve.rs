//! Why a valid model has no answer.

use std::fmt;

use super::short::Short;
use super::{Message, ModelError, Violation};
use crate::Target;

/// Why a solver has no schedule to return.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum SolveError {
    /// No schedule meets the constraints.
    #[error(transparent)]
    Infeasible(#[from] Infeasibility),
    /// Every schedule can be bettered.
    #[error(transparent)]
    Unbounded(#[from] Unboundedness),
    /// The search found neither a schedule that meets the targets, or for wide jobs the budget, nor a proof that there
    /// is none.
    #[error("no schedule that meets {asked} was found, though one may exist; {nearest} can be met")]
    Undecided {
        /// What was to be met, in words.
        asked: String,
        /// What a known schedule meets, in words.
        nearest: String,
    },
    /// The caller asked the solver to stop.
    #[error("the solve was cancelled")]
    Cancelled,
    /// The time limit passed before any valid schedule was known.
    #[error("the time ran out before any valid schedule was known")]
    OutOfTime,
    /// The problem is valid, but this method does not handle it.
    #[error("{}", .message.with_keywords())]
    Unsupported {
        /// What stands in the way.
        obstacle: Obstacle,
        /// That in words, with a method that does handle it or what to change.
        message: Message,
    },
    /// A cost overflowed, or a caller's own function returned NaN.
    #[error(
        "the cost of job {id} is not a finite number; cap the speed, give a rejection fee, or rescale times and weights"
    )]
    NotFinite {
        /// The job's id.
        id: String,
    },
    /// An option, or a problem derived from the caller's, is not valid.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The checker refused the solver's own schedule.
    #[error("the result failed its check: {0}")]
    Check(#[from] Violation),
}

/// The part of a problem that a method does not handle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// Its budget.
    Budget,
    /// Its QoS, which is a maximum.
    Maximum,
    /// A choice that is not convex: of machines, levels, lateness, rejection or switching off.
    NotConvex,
    /// Its number of jobs.
    Size,
    /// Its jobs that hold several machines or slots.
    Widths,
    /// Its targets.
    Targets,
    /// Its several pools, or its cap on power.
    Pools,
    /// Its machines, on which it matters which jobs are together.
    Sharing,
}

impl SolveError {
    /// What it displays, with its settings still to be spelt.
    pub fn message(&self) -> Message {
        match self {
            Self::Unsupported { message, .. } => message.clone(),
            Self::Model(fault) => fault.message(),
            other => other.to_string().into(),
        }
    }

    /// See [`Undecided`](Self::Undecided).
    pub fn undecided_targets(nearest: &[Target]) -> Self {
        Self::Undecided { asked: "the targets".into(), nearest: listed(nearest) }
    }

    /// See [`Undecided`](Self::Undecided).
    pub fn undecided_budget(limit: f64, nearest: f64) -> Self {
        let asked = format!("the budget of {}", Short(limit));
        Self::Undecided { asked, nearest: Short(nearest).to_string() }
    }

    /// See [`Unsupported`](Self::Unsupported).
    pub fn unsupported(obstacle: Obstacle, message: impl Into<Message>) -> Self {
        Self::Unsupported { obstacle, message: message.into() }
    }

    /// The error for a job whose cost is infinite or NaN.
    pub fn not_finite(id: impl Into<String>) -> Self {
        Self::NotFinite { id: id.into() }
    }
}

/// Evidence that no schedule exists.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Infeasibility {
    /// More jobs than machines must run at one instant, even at top speed.
    #[error(
        "at time {instant}, {} jobs must run at once even at top speed ({}){}, but the fleet has {machines}; \
         use at least {least_machines} machines, or give a rejection fee",
        .jobs.len(), Names(.jobs),
        .needed.map_or(String::new(), |needed| format!(" and take {needed} machines"))
    )]
    Crowded {
        /// The first such instant.
        instant: f64,
        /// The ids of the jobs without a rejection fee that run then.
        jobs: Vec<String>,
        /// The size of the fleet.
        machines: usize,
        /// The smallest fleet on which every instant fits.
        least_machines: usize,
        /// The machines that they take, where jobs have widths or machines have slots.
        needed: Option<usize>,
    },
    /// A job without a rejection fee needs more than the whole fleet.
    #[error(
        "job {id} has a width of {width} and takes {needed} machines, but the fleet has {machines}; \
         use at least {least_machines} machines, or give a rejection fee"
    )]
    TooWide {
        /// The id of the first such job.
        id: String,
        /// Its width.
        width: usize,
        /// The machines that it takes.
        needed: usize,
        /// The size of the fleet.
        machines: usize,
        /// The smallest fleet on which every instant fits.
        least_machines: usize,
    },
    /// A job without a rejection fee has no pool that is both open to it and large enough.
    #[error("job {id} {}, or give a rejection fee", match .largest {
        Some(slots) => format!("has a width of {width}, but the largest pool that is open to it holds {slots}; enlarge one"),
        None => "may run in no pool, by its class or by where it is pinned; open one to it".into(),
    })]
    NoPool {
        /// The job's id.
        id: String,
        /// Its width.
        width: usize,
        /// The slots of the largest pool that is open to it, if one is.
        largest: Option<usize>,
    },
    /// The jobs that can run only in some pools need more at one instant than those have, even at top speed.
    #[error(
        "at time {instant}, the jobs that can run only in {pools:?} have a width of {needed} in all even at top speed, but \
         there is room for {slots}; add machines there, or give a rejection fee"
    )]
    PoolsFull {
        /// The instant at which they need most.
        instant: f64,
        /// The names of those pools.
        pools: Vec<String>,
        /// The slots that they need.
        needed: usize,
        /// The slots that there are.
        slots: usize,
    },
    /// The fleet must draw more than its cap, however the jobs run.
    #[error(
        "at time {instant} the fleet draws at least {} W however its jobs run, above the cap of {} W; raise the cap, \
         allow slower speeds, let machines switch off, or give a rejection fee", Short(*.least), Short(*.cap)
    )]
    Power {
        /// The instant at which it must draw most.
        instant: f64,
        /// The cap.
        cap: f64,
        /// What it must draw then.
        least: f64,
    },
    /// Checked prices show that the jobs need more of the pools and of power together than there is.
    #[error(
        "no choice of pools and speeds meets the needs of all jobs, as checked prices prove; {nearest} can be met, so add machines \
         or power there, or give a rejection fee"
    )]
    Overloaded {
        /// What a known schedule meets, in words.
        nearest: String,
    },
    /// A job cannot finish in time on any number of machines.
    #[error(
        "job {id}, released at {release}, has {window} s until its deadline but takes {} at top speed; \
         move the deadline, raise the top speed, or give a rejection fee",
        if *.shortest > 0.0 { format!("{shortest} s") } else { "some time even".to_owned() }
    )]
    Deadline {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
        /// The time from its release to its deadline.
        window: f64,
        /// Its duration at top speed.
        shortest: f64,
    },
    /// No schedule meets the budget.
    #[error(
        "the budget of {} cannot be met; {} {}", Short(*.limit),
        if *.reach == Reach::Attained { "the nearest that can is" } else { "it must be more than" }, Short(*.nearest)
    )]
    Budget {
        /// The budget given.
        limit: f64,
        /// The tightest budget that can be met, or approached. On a very large problem it may be up to 5% below that.
        nearest: f64,
        /// Whether `nearest` itself can be met.
        reach: Reach,
    },
    /// No schedule meets all the targets.
    #[error(
        "the targets cannot be met {}; these can: {}",
        .machines.map_or("even at top speed".into(), |machines| format!("by a fleet of {machines}")), listed(.nearest)
    )]
    Targets {
        /// The size of the fleet; `None` if no larger one would do either.
        machines: Option<usize>,
        /// The targets, loosened until a known schedule meets them all.
        nearest: Vec<Target>,
    },
}

/// Whether some schedule has a least value, or schedules only come ever nearer to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// One has it.
    Attained,
    /// None does.
    Approached,
}

impl Infeasibility {
    /// The smallest fleet that would do, where more machines help.
    pub fn least_machines(&self) -> Option<usize> {
        match self {
            Self::Crowded { least_machines, .. } | Self::TooWide { least_machines, .. } => {
                Some(*least_machines)
            }
            _ => None,
        }
    }
}

/// A job whose cost has no least value.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Unboundedness {
    /// Nothing stops the job from running ever more slowly.
    #[error(
        "job {id}, released at {release}, always gets cheaper by running slower, so no schedule is best; \
         give a deadline, a speed floor or static power, or a QoS that grows with its delay"
    )]
    EverSlower {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
    },
    /// Nothing stops the job from running ever faster.
    #[error(
        "job {id}, released at {release}, always gets cheaper by running faster, so no schedule is best; \
         give a speed ceiling or a positive energy weight"
    )]
    EverFaster {
        /// The job's id.
        id: String,
        /// Its release.
        release: f64,
    },
}

impl Unboundedness {
    /// The first job of `schedule` whose duration is only a limit.
    pub fn in_schedule(jobs: &crate::Jobs, schedule: &crate::Schedule) -> Option<Self> {
        jobs.by_release().find_map(|index| Self::of(jobs, index, schedule.run(index)?.duration))
    }

    /// The fault, if any, in giving job `index` a best `duration` that is only a limit: 0 or infinity.
    #[inline]
    pub fn of(jobs: &crate::Jobs, index: usize, duration: f64) -> Option<Self> {
        let id = || jobs.id(index).into_owned();
        if duration == 0.0 {
            Some(Self::EverFaster { id: id(), release: jobs.releases()[index] })
        } else if duration == f64::INFINITY {
            Some(Self::EverSlower { id: id(), release: jobs.releases()[index] })
        } else {
            None
        }
    }
}

struct Names<'a>(&'a [String]);

impl fmt::Display for Names<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, rest) = self.0.split_at(self.0.len().min(8));
        write!(f, "jobs {}", shown.join(", "))?;
        if rest.is_empty() { Ok(()) } else { write!(f, " and {} more", rest.len()) }
    }
}

fn listed(targets: &[Target]) -> String {
    targets.iter().map(Target::to_string).collect::<Vec<_>>().join(", ")
}
