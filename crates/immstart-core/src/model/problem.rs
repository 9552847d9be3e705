//! A whole question, whose parts fit together.

use std::sync::Arc;

use super::range::{finite, require};
use super::seating::{self, Seating};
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
    pub(super) jobs: Jobs,
    pub(super) fleet: Fleet,
    pub(super) objective: Objective,
    pub(super) horizon: f64,
    /// For the first pool.
    pub(super) seating: Seating,
    pub(super) meter: Meter,
    pub(super) service: Option<Arc<Service>>,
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
        super::pools::validate(&jobs, &fleet)?;
        seating::validate(&jobs, &fleet)?;
        let (seating, meter) = (Seating::new(&jobs, &fleet, 0), Meter::new(&fleet, &jobs)?);
        super::routed::validate(&jobs, pool, &meter)?;
        Self { jobs, fleet, objective, horizon, seating, meter, service: None }
            .with_objective(objective)
    }

    fn validate_maximum(&self) -> Result<(), ModelError> {
        let (columns, kind) = (self.jobs.columns(), self.objective.qos());
        let conflict = if !self.has_one_resource() {
            message!(
                "is not supported with several pools, a pool's classes or {}; use a summed kind, and limit the worst job by {}",
                setting::max_power,
                setting::target.to("p100=LIMIT")
            )
        } else if self.is_routed() {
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

    /// The same problem with another number of machines in its first pool.
    ///
    /// # Errors
    /// As [`Fleet::identical`].
    pub fn with_machines(&self, machines: usize) -> Result<Self, ModelError> {
        let others = self.fleet.pools()[1..].iter().map(Pool::machines);
        self.with_sizes(&Vec::from_iter([machines].into_iter().chain(others)))
    }

    /// The problem in which speed 1 is the reference level, at which the jobs were recorded. In this one it is the
    /// cheapest level that is as fast.
    #[must_use]
    pub fn as_recorded(&self) -> Self {
        self.with_powers(PowerModel::as_recorded)
    }

    /// The problem in which no machine switches off.
    #[must_use]
    pub fn staying_on(&self) -> Self {
        self.with_powers(PowerModel::always_on)
    }

    fn with_powers(&self, change: fn(&PowerModel) -> PowerModel) -> Self {
        let pools = self.fleet.pools().iter().map(|pool| pool.with_power(change(pool.power())));
        Self {
            fleet: self.fleet.with_pools(pools.collect()),
            seating: self.seating.with_powers(change),
            ..self.clone()
        }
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

    /// The pool on which [`terms`](Self::terms) and [`rest`](Self::rest) count: the fleet's first. See [`by_pool`](Self::by_pool).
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
        self.seating.power_for(&self.jobs, self.pool(), index)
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
        let mixes = self.fleet.pools().iter().any(|pool| pool.power().mixes_levels());
        if mixes { self.with_powers(PowerModel::unmixed) } else { self.clone() }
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
        let floor = |pool: &Self, index| {
            pool.power_for(index).min_speed().min(pool.power_for(index).reference_speed())
        };
        let by_pool = self.by_pool();
        let last_end = || {
            let end = |pool, index: usize| {
                self.jobs.releases()[index] + self.jobs.works()[index] / floor(pool, index)
            };
            by_pool
                .iter()
                .flat_map(move |pool| (0..self.jobs.len()).map(move |index| end(pool, index)))
        };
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
        self.common_units_of(0..self.jobs.len())
    }

    pub(crate) fn common_units_of(&self, indices: impl Iterator<Item = usize>) -> usize {
        let divisor = |mut a: usize, mut b: usize| {
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        indices.fold(0, |common, index| divisor(self.units_of(index), common)).max(1)
    }

    /// The problem with `block` units, which must divide every job's, taken as one. Jobs cost the same, and the same
    /// durations fit; only the units that are left over, and their rest, are gone.
    pub fn in_blocks(&self, block: usize) -> Self {
        Self { fleet: self.fleet.with_pools(vec![self.pool().in_blocks(block)]), ..self.clone() }
    }
}
