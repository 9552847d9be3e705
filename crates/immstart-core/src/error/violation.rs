//! What the checker can find wrong.

use super::short::Short;

/// Why a schedule is not valid, or a certificate cannot be used.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Violation {
    /// The schedule is for another number of jobs.
    #[error("the schedule has {scheduled} jobs, but the problem has {jobs}")]
    JobCount {
        /// The number in the schedule.
        scheduled: usize,
        /// The number in the problem.
        jobs: usize,
    },
    /// A job without a fee is rejected.
    #[error("job {id} is rejected, but has no rejection fee")]
    Dropped {
        /// The job's id.
        id: String,
    },
    /// A job runs on a machine that the fleet lacks.
    #[error("job {id} runs on machine {machine}, but the machines are numbered 0 to {}", .machines - 1)]
    NoSuchMachine {
        /// The job's id.
        id: String,
        /// The machine named.
        machine: usize,
        /// The size of the fleet.
        machines: usize,
    },
    /// A job holds more or fewer machines, or slots, than its width takes.
    #[error("job {id} holds {held} of the fleet's machines or slots, but its width takes {needed}")]
    Width {
        /// The job's id.
        id: String,
        /// The number that it holds.
        held: usize,
        /// The number that it must.
        needed: usize,
    },
    /// A job's duration needs a speed that the machines do not have.
    #[error("job {id} takes {} s, which needs speed {}, and the machines have no such speed", Short(*.duration), Short(*.speed))]
    Speed {
        /// The job's id.
        id: String,
        /// Its duration.
        duration: f64,
        /// Its work over that.
        speed: f64,
    },
    /// A job finishes after its deadline.
    #[error("job {id} misses its deadline: it takes {duration} s and has {window} s")]
    Deadline {
        /// The job's id.
        id: String,
        /// Its duration.
        duration: f64,
        /// The time from its release to its deadline.
        window: f64,
    },
    /// Two jobs share a machine at one time.
    #[error("jobs {earlier} and {later} overlap on machine {machine} at time {instant}")]
    Overlap {
        /// The id of the job that still runs.
        earlier: String,
        /// The id of the job that starts.
        later: String,
        /// Their machine.
        machine: usize,
        /// The later one's release.
        instant: f64,
    },
    /// A machine's clock gives a job more or less than its work.
    #[error("job {id} has a work of {work}, but the clock of machine {machine} gives it {done}")]
    Work {
        /// The job's id.
        id: String,
        /// Its machine.
        machine: usize,
        /// What it gets.
        done: f64,
        /// What it needs.
        work: f64,
    },
    /// A machine's clock is not one that it can have.
    #[error("the clock of machine {machine} is wrong at time {time}: {reason}")]
    Clock {
        /// The machine.
        machine: usize,
        /// The first time at which it is.
        time: f64,
        /// What is wrong.
        reason: &'static str,
    },
    /// A job is on several machines that each have one clock.
    #[error("job {id} is on several machines, but with one clock it must fit within one")]
    Split {
        /// The job's id.
        id: String,
    },
    /// A machine is off when it cannot be.
    #[error(
        "machine {machine} cannot be off from {from} to {to}: off periods need a wake energy, and lie between jobs"
    )]
    OffPeriod {
        /// The machine.
        machine: usize,
        /// The start of the period.
        from: f64,
        /// Its end.
        to: f64,
    },
    /// A job runs in a pool that is closed to its class, or other than the one it is pinned to.
    #[error("job {id} runs in the pool {pool:?}, which is closed to it")]
    ClosedPool {
        /// The job's id.
        id: String,
        /// The pool's name.
        pool: String,
    },
    /// A job holds machines of several pools.
    #[error("job {id} holds machines of several pools, but must run within one")]
    AcrossPools {
        /// The job's id.
        id: String,
    },
    /// The fleet draws more than its cap.
    #[error("at time {instant} the fleet draws {} W, above its cap of {} W", Short(*.watts), Short(*.cap))]
    OverCap {
        /// The first such time.
        instant: f64,
        /// The draw then.
        watts: f64,
        /// The cap.
        cap: f64,
    },
    /// The schedule uses more than its budget.
    #[error("the schedule uses {used} of a budget of {limit}")]
    OverBudget {
        /// What it uses.
        used: f64,
        /// The budget.
        limit: f64,
    },
    /// More jobs miss a target than it allows.
    #[error("{missed} jobs miss the target {target}, which allows {allowed}")]
    MissedTarget {
        /// The target, as it was written.
        target: String,
        /// The number that miss it.
        missed: usize,
        /// The number that may.
        allowed: usize,
    },
    /// A total overflows or is NaN.
    #[error(
        "the schedule's cost is not a finite number; cap the speed, or rescale times and weights"
    )]
    NotFinite,
    /// The certificate is malformed or of the wrong kind.
    #[error("the certificate cannot be used: {reason}")]
    Certificate {
        /// What is wrong with it.
        reason: String,
    },
}

impl Violation {
    /// This fault of one `section`, with its machines numbered through the `fleet`.
    pub(crate) fn within(mut self, fleet: &crate::Fleet, section: crate::Section<'_>) -> Self {
        match &mut self {
            Self::NoSuchMachine { id, machine, .. }
                if section.machine + *machine < fleet.machines() =>
            {
                return Self::AcrossPools { id: std::mem::take(id) };
            }
            Self::NoSuchMachine { machine, machines, .. } => {
                (*machine, *machines) = (section.machine + *machine, fleet.machines());
            }
            Self::Overlap { machine, .. } | Self::OffPeriod { machine, .. } => {
                *machine += section.machine
            }
            _ => {}
        }
        self
    }

    /// See [`Certificate`](Self::Certificate).
    pub fn certificate(reason: impl Into<String>) -> Self {
        Self::Certificate { reason: reason.into() }
    }
}
