//! Jobs and their settings, before they are checked against each other.

use super::problem::horizon_of;
use super::range::count;
use crate::setting;
use crate::{
    Fleet, Jobs, ModelError, Objective, Pool, PowerModel, Problem, Sharing, Supply, Target,
};

/// What an input file holds: jobs, and whichever settings came with them. Override some, then make the [`Problem`].
///
/// ```
/// use immstart_core::{Instance, Job, Jobs};
///
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0)])?);
/// assert!(instance.problem().is_err());
/// (instance.machines, instance.horizon) = (Some(3), Some(60.0));
/// assert_eq!(instance.problem()?.horizon(), 60.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    /// The jobs.
    pub jobs: Jobs,
    /// The number of machines, if known.
    pub machines: Option<usize>,
    /// The power model of the machines.
    pub power: PowerModel,
    /// See [`Fleet::with_horizon`].
    pub horizon: Option<f64>,
    /// What to minimise.
    pub objective: Objective,
    /// Whether the objective is nobody's choice, so that a front end asks its default question in its place.
    pub default_question: bool,
    /// Whether the jobs' dates named no zone, and are only held as if they were in UTC.
    pub unzoned: bool,
    /// See [`Pool::with_slots`].
    pub slots: usize,
    /// How jobs use those slots.
    pub sharing: Sharing,
    /// See [`Pool::with_busy_share`], which has the default.
    pub busy_share: Option<f64>,
    /// See [`Pool::with_slot_slowdown`].
    pub slot_slowdown: f64,
    /// See [`Fleet::with_supply`].
    pub supply: Supply,
    /// See [`Problem::with_targets`].
    pub targets: Vec<Target>,
}

impl Instance {
    /// `jobs` with the default settings and no number of machines.
    pub fn new(jobs: Jobs) -> Self {
        Self {
            jobs,
            machines: None,
            power: PowerModel::default(),
            horizon: None,
            objective: Objective::default(),
            default_question: false,
            unzoned: false,
            slots: 1,
            sharing: Sharing::default(),
            busy_share: None,
            slot_slowdown: 0.0,
            supply: Supply::default(),
            targets: Vec::new(),
        }
    }

    /// Checks that each setting is within its range. Those that merely conflict may yet be overridden.
    ///
    /// # Errors
    /// With the first that is not.
    pub fn check_ranges(&self) -> Result<(), ModelError> {
        self.machines.map_or(Ok(()), Pool::check_size)?;
        count(setting::slots, self.slots as f64)?;
        self.objective.validate()?;
        horizon_of(&self.jobs, self.horizon).map(drop)
    }

    /// The problem on the instance's own number of machines.
    ///
    /// # Errors
    /// If it has none, and as [`Problem::new`].
    pub fn problem(&self) -> Result<Problem, ModelError> {
        self.problem_on(self.machines.ok_or(ModelError::NoMachines)?)
    }

    /// The problem on `machines` machines.
    ///
    /// # Errors
    /// As [`Fleet::identical`], [`Problem::new`] and [`Problem::with_targets`].
    pub fn problem_on(&self, machines: usize) -> Result<Problem, ModelError> {
        let pool = Pool::new(machines, self.power.clone())?.with_slots(self.slots, self.sharing)?;
        let pool = self.busy_share.into_iter().try_fold(pool, Pool::with_busy_share)?;
        let fleet =
            Fleet::from(pool.with_slot_slowdown(self.slot_slowdown)?).with_horizon(self.horizon);
        Problem::new(self.jobs.clone(), fleet.with_supply(self.supply.clone()), self.objective)?
            .with_targets(self.targets.clone())
    }
}

impl From<&Problem> for Instance {
    fn from(problem: &Problem) -> Self {
        Self {
            jobs: problem.jobs().clone(),
            machines: Some(problem.fleet().machines()),
            power: problem.pool().power().clone(),
            horizon: problem.fleet().horizon(),
            objective: *problem.objective(),
            default_question: false,
            unzoned: false,
            slots: problem.pool().slots(),
            sharing: problem.pool().sharing(),
            busy_share: Some(problem.pool().busy_share())
                .filter(|&share| share > 0.0 || problem.pool().has_one_clock()),
            slot_slowdown: problem.pool().slot_slowdown(),
            supply: problem.fleet().supply().clone(),
            targets: problem.targets().to_vec(),
        }
    }
}
