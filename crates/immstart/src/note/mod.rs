//! Answers that are right, and could still mislead.

mod weights;
#[cfg(feature = "report")]
mod wording;

use std::ops::RangeInclusive;

use immstart_core::{EnergyIn, PowerModel, Problem, Qos, Solution};

use crate::SpeedRange;

/// A speed above this multiple of the recorded one is taken to be beyond any real machine.
const PLAUSIBLE_SPEED: f64 = 10.0;

/// Something that a reader of an answer should know. With the feature `report` it displays as one line, which names
/// the flags that would help.
///
/// What could mislead in a log itself is in the reader's `Trace`: jobs that queued, and jobs on several processors.
///
/// ```
/// use immstart::{Instance, Job, Jobs, Note};
///
/// // Sixty seconds of work must fit into two.
/// let instance = Instance::new(Jobs::new([Job::new(0.0, 60.0), Job::new(2.0, 1.0)])?);
/// let solution = immstart::solve(&instance.problem_on(1)?)?;
/// assert!(matches!(Note::of_solution(&solution)[..], [Note::ExtremeSpeed { speed: 30.0, .. }]));
/// # Ok::<(), immstart::SolveError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// The optimum needs more than ten times the recorded speed.
    #[non_exhaustive]
    ExtremeSpeed {
        /// The id of the fastest job.
        id: String,
        /// Its speed.
        speed: f64,
    },
    /// Most of the energy goes to machines that run nothing.
    #[non_exhaustive]
    MostlyIdle {
        /// Idle energy over all energy.
        share: f64,
        /// Whether the machines may switch off already.
        can_switch_off: bool,
    },
    /// Energy has a real unit, but the default weight of 1 and no budget.
    #[non_exhaustive]
    DefaultEnergyWeight {
        /// The weights at which a job with a machine to itself changes its speed, if there are any.
        changes_within: Option<RangeInclusive<f64>>,
        /// What the weight is for each unit of.
        energy_in: EnergyIn,
    },
    /// A speed floor leaves every level of the table in use.
    #[non_exhaustive]
    SlackSpeedFloor {
        /// The speed of the slowest level.
        slowest: f64,
    },
    /// A speed ceiling leaves every level of the table in use.
    #[non_exhaustive]
    SlackSpeedCeiling {
        /// The speed of the fastest level.
        fastest: f64,
    },
    /// Jobs have weights, which a maximum does not count.
    #[non_exhaustive]
    WeightsIgnored {
        /// The maximum.
        qos: Qos,
    },
    /// The QoS counts from time 0, which lies so far back that it is most of the figure, and of any share of it.
    #[non_exhaustive]
    DistantOrigin {
        /// The kind of QoS.
        qos: Qos,
        /// The time of the first release.
        first_release: f64,
    },
    /// The QoS counts lateness, but no job has a due date, so it is always 0.
    #[non_exhaustive]
    NoDueDates {
        /// The kind of QoS.
        qos: Qos,
    },
    /// Jobs are due after time 0 and before they are released, as if their due dates were lengths of time.
    #[non_exhaustive]
    DueBeforeRelease {
        /// How many.
        jobs: usize,
    },
    /// The slots of a machine each have a speed of their own, which they may not on real hardware.
    #[non_exhaustive]
    SlotsChooseSpeeds {
        /// The slots in a machine.
        slots: usize,
    },
}

impl Note {
    /// What is odd about `problem`'s settings, whatever is asked of it.
    pub fn of_problem(problem: &Problem) -> Vec<Self> {
        let qos = problem.objective().qos();
        let mut notes = Vec::new();
        let is_weighted = |weight| weight != 1.0;
        if qos.is_maximum() && problem.jobs().iter().filter_map(|job| job.weight()).any(is_weighted)
        {
            notes.push(Self::WeightsIgnored { qos });
        }
        if qos.needs_due_dates() && !problem.has_due_dates() {
            notes.push(Self::NoDueDates { qos });
        }
        let jobs = problem.jobs();
        let (first_release, longest) =
            (jobs.first_release(), || jobs.works().iter().copied().fold(0.0, f64::max));
        if qos.counts_from_zero() && first_release > jobs.last_release() - first_release + longest()
        {
            notes.push(Self::DistantOrigin { qos, first_release });
        }
        let is_due_early = |&index: &usize| {
            let terms = problem.terms(index);
            -terms.release < terms.due && terms.due < 0.0
        };
        let is_meant = problem.objective().due_after().is_some_and(|seconds| seconds < 0.0);
        if problem.has_due_dates() && problem.targets().is_empty() && !is_meant {
            let jobs = (0..jobs.len()).filter(is_due_early).count();
            notes.extend((jobs > 0).then_some(Self::DueBeforeRelease { jobs }));
        }
        if problem.fleet().units() > problem.fleet().machines() {
            notes.push(Self::SlotsChooseSpeeds { slots: problem.fleet().slots() });
        }
        notes
    }

    /// Which of these speed limits would exclude no level of `table`, and so may be in the wrong unit.
    pub fn of_speed_limits(
        table: &PowerModel,
        floor: Option<f64>,
        ceiling: Option<f64>,
    ) -> Vec<Self> {
        let [first, last] = [table.levels().first(), table.levels().last()]
            .map(|level| level.map(|level| level.speed));
        let slack = [
            first
                .filter(|&slowest| floor.is_some_and(|floor| floor <= slowest))
                .map(|slowest| Self::SlackSpeedFloor { slowest }),
            last.filter(|&fastest| ceiling.is_some_and(|ceiling| ceiling >= fastest))
                .map(|fastest| Self::SlackSpeedCeiling { fastest }),
        ];
        slack.into_iter().flatten().collect()
    }

    /// The note on an energy weight that nobody seems to have chosen. It does not concern a front, which tries all.
    pub fn of_energy_weight(problem: &Problem) -> Option<Self> {
        let objective = problem.objective();
        let is_default = objective.energy_weight() == 1.0
            && objective.budget().is_none()
            && problem.targets().is_empty();
        let is_traded = objective.qos() != Qos::None || problem.has_rejection_fees();
        (is_default && is_traded && problem.fleet().power().has_real_watts()).then(|| {
            Self::DefaultEnergyWeight {
                changes_within: weights::that_matter(problem),
                energy_in: problem.fleet().supply().energy_in,
            }
        })
    }

    /// What is odd about the schedule itself.
    pub fn of_solution(solution: &Solution) -> Vec<Self> {
        let (problem, totals) = (solution.problem(), solution.totals());
        let mut notes = Vec::new();
        let mut runs = problem.jobs().works().iter().zip(solution.schedule().runs());
        if runs.any(|(&work, run)| run.is_some_and(|run| work > PLAUSIBLE_SPEED * run.duration))
            && let Some(range) =
                SpeedRange::of(solution).filter(|range| range.fastest > PLAUSIBLE_SPEED)
        {
            let id = problem.jobs().id(range.fastest_job).into_owned();
            notes.push(Self::ExtremeSpeed { id, speed: range.fastest });
        }
        if totals.idle_energy > totals.energy / 2.0 {
            notes.push(Self::MostlyIdle {
                share: totals.idle_energy / totals.energy,
                can_switch_off: problem.rest().off.is_some(),
            });
        }
        notes
    }
}
