//! How the jobs stand to one pool: which may run there, and under which model of power.

use std::sync::Arc;

use crate::{Fleet, Jobs, ModelError, Pool, PowerModel, message, setting};

/// Each list is empty if it would say nothing.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Seating {
    /// For each class of the jobs, the position of its table.
    tables: Arc<[usize]>,
    /// For the jobs without a class, and then for each class.
    is_open: Arc<[bool]>,
    /// In a fleet of several pools: for the jobs that name none, and then for each that they name.
    homes: Arc<[Home]>,
}

/// The jobs that were recorded in one pool.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Home {
    /// That pool, or else the fleet's first, unless it is the one at hand.
    pub elsewhere: Option<Pool>,
    /// The model of the pool at hand, with its speeds relative to theirs.
    pub power: PowerModel,
    is_open: bool,
}

impl Seating {
    /// For the pool at this `position` in a `fleet` that is [valid](validate) for `jobs`.
    pub(super) fn new(jobs: &Jobs, fleet: &Fleet, position: usize) -> Self {
        let (pools, columns) = (fleet.pools(), jobs.columns());
        let (pool, power) = (&pools[position], pools[position].power());
        let names = Vec::from_iter(power.classes().map(|(name, _)| name));
        let table = |class: &String| names.binary_search(&class.as_str()).unwrap_or(0);
        let home = |name: Option<&str>| {
            let nth = pools.iter().position(|pool| Some(pool.name()) == name);
            let speed = power.reference_speed()
                / nth.map_or(1.0, |nth| pools[nth].power().reference_speed());
            Home {
                elsewhere: Some(nth.unwrap_or(0))
                    .filter(|&nth| nth != position)
                    .map(|nth| pools[nth].clone()),
                power: power
                    .to_builder()
                    .speed(speed)
                    .build()
                    .expect("the pools' speeds are checked"),
                is_open: !fleet.is_pinned() || nth.is_none_or(|nth| nth == position),
            }
        };
        Self {
            tables: jobs.classes().iter().take_while(|_| !names.is_empty()).map(table).collect(),
            is_open: (columns.class.slots().take_while(|_| !pool.classes().is_empty()))
                .map(|class| takes(pool, class))
                .collect(),
            homes: columns
                .recorded_pool
                .slots()
                .take_while(|_| pools.len() > 1)
                .map(home)
                .collect(),
        }
    }

    /// Whether all jobs may run in the pool, at its own speeds.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.is_open.is_empty() && self.homes.is_empty()
    }

    #[inline(always)]
    pub(super) fn home(&self, jobs: &Jobs, index: usize) -> Option<&Home> {
        if self.homes.is_empty() {
            None
        } else {
            Some(&self.homes[jobs.columns().recorded_pool.slot(index)])
        }
    }

    #[inline]
    pub(super) fn admits(&self, jobs: &Jobs, index: usize) -> bool {
        self.is_open.get(jobs.columns().class.slot(index)).is_none_or(|&is_open| is_open)
            && self.home(jobs, index).is_none_or(|home| home.is_open)
    }

    /// The model of job `index` in `pool`.
    #[inline(always)]
    pub(super) fn power_for<'a>(
        &'a self,
        jobs: &Jobs,
        pool: &'a Pool,
        index: usize,
    ) -> &'a PowerModel {
        let power = self.home(jobs, index).map_or(pool.power(), |home| &home.power);
        if self.tables.is_empty() {
            power
        } else {
            jobs.class_number(index).map_or(power, |class| power.class_at(self.tables[class]))
        }
    }

    pub(super) fn with_powers(&self, change: impl Fn(&PowerModel) -> PowerModel) -> Self {
        let changed = |home: &Home| Home { power: change(&home.power), ..home.clone() };
        Self { homes: self.homes.iter().map(changed).collect(), ..self.clone() }
    }
}

fn takes(pool: &Pool, class: Option<&str>) -> bool {
    pool.classes().is_empty() || pool.classes().iter().any(|name| Some(name.as_str()) == class)
}

/// Checks that the classes and the pools which `jobs` name are those that `fleet` knows.
pub(super) fn validate(jobs: &Jobs, fleet: &Fleet) -> Result<(), ModelError> {
    let (pools, from_column) = (fleet.pools(), |field| setting::column.to(format!("{field}=NAME")));
    for pool in pools {
        if !pool.classes().is_empty() && jobs.classes().is_empty() {
            let fault = message!(
                "pool {} takes only the classes {}, but no job has a class; take them from a column with {}",
                format!("{:?}", pool.name()),
                format!("{:?}", pool.classes()),
                from_column("class")
            );
            return Err(ModelError::conflict(setting::classes, fault));
        }
        require_tables(jobs, pool)?;
    }
    if pools.len() == 1 {
        return Ok(());
    }
    let speeds = || pools.iter().map(|pool| pool.power().reference_speed());
    if speeds().fold(0.0, f64::max) > 1e5 * speeds().fold(f64::INFINITY, f64::min) {
        return Err(ModelError::conflict(
            setting::speed,
            "the pools' speeds lie more than 100000 times apart; check their unit",
        ));
    }
    let (named, names) =
        (&jobs.columns().recorded_pool, Vec::from_iter(pools.iter().map(Pool::name)));
    if fleet.is_pinned() && named.names.is_empty() {
        let fault = message!(
            "{} needs each job's pool; take it from a column with {}",
            setting::pinned,
            from_column("pool")
        );
        return Err(ModelError::conflict(setting::pinned, fault));
    }
    let Some(stray) = named.names.iter().position(|name| !names.contains(&name.as_str())) else {
        return Ok(());
    };
    let index = (0..jobs.len())
        .find(|&index| named.number(index) == Some(stray))
        .expect("a job has each name");
    let fault = message!(
        "job {} ran in the pool {}, but the pools are {}; add that one to the site, or leave the column out with {}",
        jobs.id(index).escape_debug(),
        format!("{:?}", named.names[stray]),
        format!("{names:?}"),
        setting::column.to("pool=none")
    );
    Err(ModelError::conflict("pool", fault))
}

/// Where `pool` has a table for each class, checks that every job which may run there has one.
fn require_tables(jobs: &Jobs, pool: &Pool) -> Result<(), ModelError> {
    let names = Vec::from_iter(pool.power().classes().map(|(name, _)| name));
    if names.is_empty() {
        return Ok(());
    }
    let lacks = |class: Option<&str>| {
        takes(pool, class) && class.is_none_or(|it| names.binary_search(&it).is_err())
    };
    let is_lacking = Vec::from_iter(jobs.columns().class.slots().map(lacks));
    let Some(index) = (0..jobs.len()).find(|&index| is_lacking[jobs.columns().class.slot(index)])
    else {
        return Ok(());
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
