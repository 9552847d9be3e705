//! A problem and its schedules, pool by pool.
//!
//! [`Problem::terms`] and [`Problem::rest`] count on one pool. So whatever handles several asks each pool's own problem,
//! which has all the jobs and just that pool, and adds up.

use std::borrow::Cow;

use super::range::{if_given, positive};
use super::seating::Seating;
use crate::{Fleet, Jobs, ModelError, Pool, Problem, Schedule, message, setting};

/// What a schedule does in one pool.
#[derive(Debug, Clone)]
pub struct PoolPart<'a> {
    /// The problem as [that pool sees it](Problem::by_pool).
    pub problem: Problem,
    /// With the pool's units numbered from 0, and as if the jobs that run elsewhere were rejected.
    pub schedule: Cow<'a, Schedule>,
}

impl Problem {
    /// Whether machines that are all alike are the only thing that jobs compete for: there is one pool, open to all, and no cap.
    #[inline]
    pub fn has_one_resource(&self) -> bool {
        self.fleet().pools().len() == 1
            && self.fleet().max_power().is_none()
            && self.seating.is_plain()
    }

    /// For each pool, the problem with just that one and no cap. Not all of its jobs need [be able to run](Self::can_run).
    pub fn by_pool(&self) -> Vec<Self> {
        let (fleet, uncapped) = (self.fleet(), self.uncapped());
        let alone = |(position, pool): (usize, &Pool)| Self {
            fleet: uncapped.fleet.with_pools(vec![pool.clone()]),
            seating: Seating::new(self.jobs(), fleet, position),
            ..self.clone()
        };
        match fleet.pools() {
            [_] => vec![uncapped],
            pools => pools.iter().enumerate().map(alone).collect(),
        }
    }

    /// The problem without a cap on power.
    #[must_use]
    pub fn uncapped(&self) -> Self {
        Self { fleet: self.fleet.clone().with_max_power(None), ..self.clone() }
    }

    /// The problem with so many machines in each pool.
    ///
    /// # Errors
    /// As [`Pool::resized`] and [`Fleet::of_pools`].
    pub fn with_sizes(&self, sizes: &[usize]) -> Result<Self, ModelError> {
        let pools =
            self.fleet.pools().iter().zip(sizes).map(|(pool, &machines)| pool.resized(machines));
        let pools = Fleet::of_pools(pools.collect::<Result<_, _>>()?)?.pools().to_vec();
        Ok(Self { fleet: self.fleet.with_pools(pools), ..self.clone() })
    }

    /// Whether its [pool](Self::pool) is open to job `index`: by its class, and by where it is pinned.
    #[inline]
    pub fn admits(&self, index: usize) -> bool {
        self.seating.admits(self.jobs(), index)
    }

    /// Whether that pool is also large enough, and fast enough for its deadline.
    #[inline]
    pub fn can_run(&self, index: usize) -> bool {
        self.admits(index)
            && self.units_of(index) <= self.pool().units()
            && self.terms(index).can_run()
    }

    /// The time that job `index` takes at the pool's reference level.
    #[inline]
    pub fn reference_duration(&self, index: usize) -> f64 {
        self.jobs().works()[index] / self.power_for(index).reference_speed()
    }

    /// For one pool's problem: a problem of its own, on so many `machines`, for the jobs at these `indices`. They cost there
    /// what they cost here. It has no budget, and of the targets only the deadlines.
    ///
    /// It is `None` if there are no jobs, or they were recorded in pools that one model cannot tell apart.
    pub fn among(&self, indices: &[usize], machines: usize) -> Option<Self> {
        let home = |index: &usize| self.seating.home(self.jobs(), *index);
        let power = home(indices.first()?).map_or(self.pool().power(), |home| &home.power);
        let is_alike = |index| {
            home(index).is_none_or(|home| {
                home.power.reference_speed() == power.reference_speed()
                    && (home.elsewhere.is_none() || !self.jobs().are_measured())
            })
        };
        if !indices.iter().all(is_alike) {
            return None;
        }
        let jobs =
            self.jobs().select(indices.iter().copied()).ok()?.with_start(self.jobs().start());
        let pool =
            self.pool().with_power(power.clone()).with_classes([""; 0]).resized(machines).ok()?;
        let fleet = self.fleet.with_pools(vec![pool]).with_horizon(self.horizon());
        let applies = |class: &str| jobs.classes().iter().any(|name| name == class);
        let targets =
            self.targets().iter().filter(|it| it.is_deadline() && it.class().is_none_or(applies));
        let targets = Vec::from_iter(targets.cloned());
        let objective = match self.targets() {
            [] => self.objective().with_budget(None),
            _ => self.objective().with_qos(crate::Qos::None).with_energy_weight(1.0),
        };
        let seating = Seating::new(&jobs, &fleet, 0);
        Self { jobs, fleet, seating, objective, ..self.clone() }.with_targets(targets).ok()
    }

    /// What `schedule` does in each pool. A job belongs to the pool of its first unit.
    pub fn split<'a>(&self, schedule: &'a Schedule) -> Vec<PoolPart<'a>> {
        let fleet = self.fleet();
        let parts = self.by_pool().into_iter().zip(fleet.sections()).map(|(problem, section)| {
            let is_here = |unit: usize| fleet.section_of(unit).position == section.position;
            let schedule = match fleet.pools() {
                [_] => Cow::Borrowed(schedule),
                _ => Cow::Owned(schedule.part(is_here, section.unit)),
            };
            PoolPart { problem, schedule }
        });
        parts.collect()
    }
}

/// Checks what several pools, or a cap on power, ask of the rest of a problem.
pub(super) fn validate(jobs: &Jobs, fleet: &Fleet) -> Result<(), ModelError> {
    let pools = fleet.pools();
    Pool::check_size(fleet.machines())?;
    if_given(positive, setting::max_power, fleet.max_power())?;
    let is_capped = fleet.max_power().is_some();
    if is_capped && pools.iter().any(|pool| pool.power().mixes_levels()) {
        let fault = message!(
            "{} cannot be combined with {}; drop one",
            setting::max_power,
            setting::mix_levels
        );
        return Err(ModelError::conflict(setting::max_power, fault));
    }
    if is_capped && jobs.has_custom_costs() {
        let fault = message!("{} cannot be combined with closures; drop those", setting::max_power);
        return Err(ModelError::conflict(setting::max_power, fault));
    }
    let is_plain = pools.len() == 1 && !is_capped && pools[0].classes().is_empty();
    if pools
        .iter()
        .any(|pool| pool.is_routed() && !(is_plain && pool.power().reference_speed() == 1.0))
    {
        let fault = message!(
            "machines that share a clock, power or a switch are supported only as the one pool of a site, with no speed or classes \
             of its own and no {}; use {}, or {} without {} and {}",
            setting::max_power,
            setting::whole_machines,
            setting::own_clocks,
            setting::busy_share,
            setting::wake_energy
        );
        return Err(ModelError::conflict(setting::slots, fault));
    }
    let has_unit = |pool: &&Pool| pool.power().has_real_watts();
    if let (Some(real), Some(bare)) =
        (pools.iter().find(has_unit), pools.iter().find(|pool| !has_unit(pool)))
    {
        let fault = message!(
            "pool {} has real watts, and pool {} has none; give it a {} or a {}",
            format!("{:?}", real.name()),
            format!("{:?}", bare.name()),
            setting::power_table,
            setting::dynamic_power
        );
        return Err(ModelError::conflict("pools", fault));
    }
    Ok(())
}
