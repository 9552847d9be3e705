//! A whole question, whose parts fit together.

use std::sync::Arc;

use super::range::{finite, require};
use super::service::Service;
use super::supply::Meter;
use crate::setting;
use crate::{
    Budget, EnergyIn, Fleet, Jobs, ModelError, Objective, Pool, PowerModel, Question, Signal,
    Supply, Target, message,
};

/// Jobs, a fleet and an objective that fit together. Cloning or changing it copies no jobs.
///
/// ```
/// use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem};
///
/// let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(30.0, 2.0)])?;
/// let problem = Problem::new(jobs, Fleet::identical(4, PowerModel::default())?, Objective::default())?;
/// assert_eq!((problem.horizon(), problem.with_machines(8)?.fleet().machines()), (30.0, 8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    jobs: Jobs,
    fleet: Fleet,
    objective: Objective,
    horizon: f64,
    /// For each class of the jobs, the position of its table; empty if all jobs share one power model.
    tables: Arc<[usize]>,
    meter: Meter,
    service: Option<Arc<Service>>,
}

impl Problem {
    /// Checks that the three parts fit together.
    ///
    /// # Errors
    /// If a value of the objective is out of range, the horizon is before the last release, shared machines lack what they need, a job's class has no table where others have, the supply lacks what it is to count, or a maximum objective
    /// meets rejection fees or jobs with a QoS of their own.
    pub fn new(jobs: Jobs, fleet: Fleet, objective: Objective) -> Result<Self, ModelError> {
        objective.validate()?;
        let pool = &fleet.pools()[0];
        let horizon = horizon_of(&jobs, fleet.horizon())?;
        let tables = tables_of(&jobs, pool.power())?;
        let meter = Meter::new(fleet.supply(), &jobs, pool.power())?;
        super::routed::validate(&jobs, pool, &meter)?;
        Self { jobs, fleet, objective, horizon, tables, meter, service: None }
            .with_objective(objective)
    }

    fn validate_maximum(&self) -> Result<(), ModelError> {
        let (columns, kind) = (self.jobs.columns(), self.objective.qos());
        let conflict = if self.is_routed() {
            message!(
                "is not supported on machines that share a clock, power or a switch; use a summed kind, and limit the worst job by {}",
                setting::target.to("p100=LIMIT")
            )
        } else if self.has_rejection_fees() {
            "cannot be combined with rejection fees; drop the fees, or use a summed kind".into()
        } else if !columns.qos.is_empty()
            || columns.custom_cost.iter().flatten().any(|cost| cost.qos.is_some())
        {
            "cannot be combined with jobs that have a QoS of their own; drop those, or use a summed kind".into()
        } else if kind.needs_due_dates() && !self.has_due_dates() {
            message!(
                "needs due dates; give them to the jobs, or set {} or {}",
                setting::due_after,
                setting::due_factor
            )
        } else {
            return Ok(());
        };
        Err(ModelError::conflict(setting::qos, message!("{kind} {}", conflict)))
    }

    /// The same problem on another number of machines.
    ///
    /// # Errors
    /// As [`Fleet::identical`].
    pub fn with_machines(&self, machines: usize) -> Result<Self, ModelError> {
        Ok(Self {
            fleet: self.fleet.with_pools(vec![self.pool().resized(machines)?]),
            ..self.clone()
        })
    }

    /// The problem in which speed 1 is the reference level, at which the jobs were recorded. In this one it is the
    /// cheapest level that is as fast.
    #[must_use]
    pub fn as_recorded(&self) -> Self {
        let pools = self.fleet.pools().iter().map(Pool::as_recorded).collect();
        Self { fleet: self.fleet.with_pools(pools), ..self.clone() }
    }

    /// The same jobs, fleet and targets under another objective.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`with_targets`](Self::with_targets).
    pub fn with_objective(&self, objective: Objective) -> Result<Self, ModelError> {
        objective.validate()?;
        let problem = Self { objective, ..self.clone() };
        if objective.qos().is_maximum() {
            problem.validate_maximum()?;
        }
        problem.with_targets(self.targets().to_vec())
    }

    /// The same problem under this `budget`, or under none.
    ///
    /// # Errors
    /// As [`with_objective`](Self::with_objective).
    pub fn with_budget(&self, budget: impl Into<Option<Budget>>) -> Result<Self, ModelError> {
        self.with_objective(self.objective.with_budget(budget))
    }

    /// The same problem under these `targets`, in place of any that it has. It then asks for the least energy that
    /// meets them all: the objective's QoS is only reported, and jobs may be rejected only under a cap on rejections.
    ///
    /// ```
    /// use immstart_core::{Instance, Job, Jobs};
    ///
    /// let jobs = Jobs::new((0..1000).map(|second| Job::new(f64::from(second), 2.0)))?;
    /// let targets = ["p99.9=3s".parse()?, "rejected=0.25%".parse()?];
    /// assert_eq!(Instance::new(jobs).problem_on(2)?.with_targets(targets)?.allowed_misses(), [1, 2]);
    /// # Ok::<(), immstart_core::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If a target names a class that no job has, a job is under two latency targets besides `p100`, or the problem
    /// has a budget, fees, a maximum objective or closures for its QoS.
    pub fn with_targets(
        &self,
        targets: impl IntoIterator<Item = Target>,
    ) -> Result<Self, ModelError> {
        let (plain, targets) = (Self { service: None, ..self.clone() }, Vec::from_iter(targets));
        let conflict = if targets.is_empty() {
            return Ok(plain);
        } else if self.objective.budget().is_some() {
            message!("a budget; leave out {} and {}", setting::max_qos, setting::max_energy)
        } else if plain.has_rejection_fees() {
            message!("rejection fees; drop the fees, and add {}", setting::target.to("rejected=1%"))
        } else if self.objective.qos().is_maximum() {
            let (kind, worst) = (self.objective.qos(), setting::target.to("p100=LIMIT"));
            message!("{kind}; use a summed {}, and limit the worst job by {}", setting::qos, worst)
        } else if self.jobs.columns().custom_cost.iter().flatten().any(|cost| cost.qos.is_some()) {
            "closures for the QoS; drop those".into()
        } else {
            return Ok(Self {
                service: Some(Arc::new(Service::new(&self.jobs, targets)?)),
                ..plain
            });
        };
        Err(ModelError::conflict(
            setting::target,
            message!("targets cannot be combined with {}", conflict),
        ))
    }

    /// What it asks for.
    #[inline]
    pub fn question(&self) -> Question<'_> {
        match (self.service(), self.objective.budget()) {
            (Some(service), _) => Question::Targets(&service.targets),
            (None, budget) if self.objective.qos().is_maximum() => Question::Maximum(budget),
            (None, Some(budget)) => Question::Budget(budget),
            (None, None) => Question::Sum,
        }
    }

    /// The targets, in the order given.
    pub fn targets(&self) -> &[Target] {
        self.service().map_or(&[], |service| &service.targets)
    }

    /// For each target, the number of jobs that may miss it.
    pub fn allowed_misses(&self) -> &[usize] {
        self.service().map_or(&[], |service| &service.allowed)
    }

    #[inline(always)]
    pub(crate) fn service(&self) -> Option<&Service> {
        self.service.as_deref()
    }

    /// The jobs.
    #[inline]
    pub fn jobs(&self) -> &Jobs {
        &self.jobs
    }

    /// The machines.
    #[inline]
    pub fn fleet(&self) -> &Fleet {
        &self.fleet
    }

    /// The pool on which [`terms`](Self::terms) and [`rest`](Self::rest) count: the fleet's first.
    #[inline(always)]
    pub fn pool(&self) -> &Pool {
        &self.fleet.pools()[0]
    }

    /// What is minimised.
    #[inline]
    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// The time until which machines draw power between jobs.
    #[inline]
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// Whether any job may be rejected. Under a cap on rejections the fee is 0.
    pub fn has_rejection_fees(&self) -> bool {
        self.objective.fee(1.0).is_finite()
            || self.jobs.columns().reject_fee.is_used()
            || self.service().is_some_and(Service::allows_rejections)
    }

    /// Whether any job has a due date, or a latency target that it may miss.
    pub fn has_due_dates(&self) -> bool {
        self.objective.due_window(1.0).is_finite()
            || self.jobs.columns().due.is_used()
            || self.service().is_some_and(Service::allows_lateness)
    }
}

/// For each class of `jobs`, its position among those of `power`, if that has any.
fn tables_of(jobs: &Jobs, power: &PowerModel) -> Result<Arc<[usize]>, ModelError> {
    let names: Vec<&str> = power.classes().map(|(name, _)| name).collect();
    if names.is_empty() {
        return Ok(Arc::default());
    }
    let tables: Vec<_> =
        jobs.classes().iter().map(|class| names.binary_search(&class.as_str()).ok()).collect();
    let Some(index) = (0..jobs.len())
        .find(|&index| jobs.class_number(index).and_then(|class| tables[class]).is_none())
    else {
        return Ok(tables.into_iter().flatten().collect());
    };
    let has = jobs.class(index).map_or("no class".into(), |class| format!("the class {class:?}"));
    let (shown, more) =
        (&names[..names.len().min(30)], if names.len() > 30 { " and more" } else { "" });
    let message = message!(
        "job {} has {has}, but there are power tables only for {shown:?}{more}; take classes from a column with {}, \
         or keep one table with {}",
        jobs.id(index).escape_debug(),
        setting::column.to("class=NAME"),
        setting::power_where
    );
    Err(ModelError::conflict("class", message))
}

/// The horizon that applies: the `given` one, or else the last release.
pub(super) fn horizon_of(jobs: &Jobs, given: Option<f64>) -> Result<f64, ModelError> {
    let last = jobs.last_release();
    let horizon = given.unwrap_or(last);
    finite(setting::horizon, horizon)?;
    require(horizon >= last, setting::horizon, horizon, || {
        format!("at or after the last release, {last}")
    })?;
    Ok(horizon)
}

impl Problem {
    /// The [units](Pool) that job `index` holds.
    #[inline(always)]
    pub fn units_of(&self, index: usize) -> usize {
        self.pool().units_for(self.jobs.width(index))
    }

    /// The power model of job `index`: that of its class, or else the fleet's.
    #[inline(always)]
    pub fn power_for(&self, index: usize) -> &PowerModel {
        let (power, class) = (self.pool().power(), || self.jobs.class_number(index));
        if self.tables.is_empty() {
            power
        } else {
            class().map_or(power, |class| power.class_at(self.tables[class]))
        }
    }

    #[inline(always)]
    pub(crate) fn meter(&self) -> &Meter {
        &self.meter
    }

    /// The problem with energy counted in joules. The energies of a job's terms and of the rest are always in what the
    /// problem counts, so whatever shows watts or joules asks this one.
    pub fn in_joules(&self) -> Self {
        let supply = Supply { energy_in: EnergyIn::Joules, ..self.fleet.supply().clone() };
        let meter = Meter::of_joules(&supply);
        Self { fleet: self.fleet.clone().with_supply(supply), meter, ..self.clone() }
    }

    /// The problem in which no job [mixes](crate::PowerBuilder::mix_levels) levels.
    #[must_use]
    pub fn unmixed(&self) -> Self {
        if !self.pool().power().mixes_levels() {
            return self.clone();
        }
        let pools = self.fleet.pools().iter().map(Pool::unmixed).collect();
        Self { fleet: self.fleet.with_pools(pools), ..self.clone() }
    }

    /// Whether it [matters](Pool::is_routed) which jobs share a machine.
    #[inline]
    pub fn is_routed(&self) -> bool {
        self.fleet.pools().iter().any(Pool::is_routed)
    }

    /// The problem in which each slot has its own speed, its share of the watts, and its own switch. With one clock
    /// it mixes levels. No schedule of this problem is better than the best of that one.
    #[must_use]
    pub fn in_separate_slots(&self) -> Self {
        Self { fleet: self.fleet.with_pools(vec![self.pool().in_separate_slots()]), ..self.clone() }
    }

    /// The problem whose machines never switch off.
    #[must_use]
    pub fn staying_on(&self) -> Self {
        let pools = self.fleet.pools().iter().map(Pool::staying_on).collect();
        Self { fleet: self.fleet.with_pools(pools), ..self.clone() }
    }

    /// What a joule counts for, unless that varies over time.
    pub fn counted_per_joule(&self) -> Option<f64> {
        self.meter.signal.is_none().then_some(self.meter.scale / self.fleet.supply().overhead())
    }

    /// Whether energy counts in anything but joules.
    pub fn is_metered(&self) -> bool {
        self.fleet.supply().energy_in != EnergyIn::Joules
    }

    /// Its supply, with just the steps that any schedule, or the baseline, can meet.
    pub fn needed_supply(&self) -> Supply {
        let slowest = |index| self.jobs.works()[index] / self.power_for(index).min_speed().min(1.0);
        let last_end =
            || (0..self.jobs.len()).map(|index| self.jobs.releases()[index] + slowest(index));
        let cut = |signal: &Signal| {
            signal.between(self.jobs.start(), last_end().fold(self.horizon, f64::max))
        };
        let Supply { tariff, carbon, energy_in, pue } = self.fleet.supply();
        Supply {
            tariff: tariff.as_ref().map(cut),
            carbon: carbon.as_ref().map(cut),
            energy_in: *energy_in,
            pue: *pue,
        }
    }

    /// The positions of the targets that job `index` is under.
    pub fn targets_of(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        self.service().into_iter().flat_map(move |service| service.scope(&self.jobs, index).all())
    }

    /// Whether any job holds more than one unit.
    #[inline]
    pub fn is_wide(&self) -> bool {
        self.pool().units_for(self.jobs.widest()) > 1
    }

    /// The greatest number that divides the units of every job.
    pub fn common_units(&self) -> usize {
        let divisor = |mut a: usize, mut b: usize| {
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        (0..self.jobs.len()).fold(0, |common, index| divisor(self.units_of(index), common))
    }

    /// The problem with `block` units, which must divide every job's, taken as one. Jobs cost the same, and the same
    /// durations fit; only the units that are left over, and their rest, are gone.
    pub fn in_blocks(&self, block: usize) -> Self {
        Self { fleet: self.fleet.with_pools(vec![self.pool().in_blocks(block)]), ..self.clone() }
    }
}
