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
    /// The [name](Pool::with_name) of the pool that the fields above describe.
    pub name: String,
    /// See [`Pool::with_classes`].
    pub classes: Vec<String>,
    /// See [`Pool::with_boot_time`].
    pub boot_time: Option<f64>,
    /// The pools after that one.
    pub further_pools: Vec<Pool>,
    /// See [`Fleet::with_max_power`].
    pub max_power: Option<f64>,
    /// See [`Fleet::pinned`].
    pub pinned: bool,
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
            name: String::new(),
            classes: Vec::new(),
            boot_time: None,
            further_pools: Vec::new(),
            max_power: None,
            pinned: false,
            supply: Supply::default(),
            targets: Vec::new(),
        }
    }

    /// Checks that each setting is within its range. Those that merely conflict may yet be overridden.
    ///
    /// # Errors
    /// With the first that is not.
    pub fn check_ranges(&self) -> Result<(), ModelError> {
        self.machines.filter(|_| self.further_pools.is_empty()).map_or(Ok(()), Pool::check_size)?;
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

    /// The problem with so many `machines` in its first pool.
    ///
    /// # Errors
    /// As [`Fleet::identical`], [`Problem::new`] and [`Problem::with_targets`].
    pub fn problem_on(&self, machines: usize) -> Result<Problem, ModelError> {
        let pools =
            [self.first_pool(machines)?].into_iter().chain(self.further_pools.iter().cloned());
        let fleet = Fleet::of_pools(pools.collect())?
            .with_horizon(self.horizon)
            .with_max_power(self.max_power);
        let fleet = if self.pinned { fleet.pinned() } else { fleet };
        Problem::new(self.jobs.clone(), fleet.with_supply(self.supply.clone()), self.objective)?
            .with_targets(self.targets.clone())
    }

    /// Its first pool, with so many `machines`.
    ///
    /// # Errors
    /// If a setting of that pool is out of range.
    pub fn first_pool(&self, machines: usize) -> Result<Pool, ModelError> {
        let pool = Pool::new(1, self.power.clone())?
            .resized(machines)?
            .with_slots(self.slots, self.sharing)?;
        let pool = self.busy_share.into_iter().try_fold(pool, Pool::with_busy_share)?;
        let pool = self.boot_time.into_iter().try_fold(pool, Pool::with_boot_time)?;
        Ok(pool
            .with_slot_slowdown(self.slot_slowdown)?
            .with_name(&self.name)
            .with_classes(&self.classes))
    }

    /// The instance on `first` and the `further` pools.
    #[must_use]
    pub fn with_pools(self, first: &Pool, further: &[Pool]) -> Self {
        Self {
            machines: Some(first.machines()),
            power: first.power().clone(),
            slots: first.slots(),
            sharing: first.sharing(),
            busy_share: Some(first.busy_share())
                .filter(|&share| share > 0.0 || first.has_one_clock()),
            slot_slowdown: first.slot_slowdown(),
            name: first.name().into(),
            classes: first.classes().into(),
            boot_time: first.boot_time(),
            further_pools: further.into(),
            ..self
        }
    }
}

impl From<&Problem> for Instance {
    fn from(problem: &Problem) -> Self {
        let fleet = problem.fleet();
        Self {
            horizon: fleet.horizon(),
            objective: *problem.objective(),
            max_power: fleet.max_power(),
            pinned: fleet.is_pinned(),
            supply: fleet.supply().clone(),
            targets: problem.targets().to_vec(),
            ..Self::new(problem.jobs().clone()).with_pools(problem.pool(), &fleet.pools()[1..])
        }
    }
}
