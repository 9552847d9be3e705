//! The machines.

use std::ops::Range;

use crate::{ModelError, Pool, PowerModel, Supply, message};

/// The machines that jobs run on: a list of [`Pool`]s, through which machines and units are numbered from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Fleet {
    pools: Vec<Pool>,
    horizon: Option<f64>,
    supply: Supply,
    max_power: Option<f64>,
    is_pinned: bool,
}

/// A pool, and where its numbers start among the fleet's.
#[derive(Debug, Clone, Copy)]
pub struct Section<'a> {
    /// Its position among the pools.
    pub position: usize,
    /// The pool.
    pub pool: &'a Pool,
    /// Its first machine.
    pub machine: usize,
    /// Its first unit.
    pub unit: usize,
    /// Its first slot.
    pub slot: usize,
}

impl Fleet {
    /// The most machines that a fleet may have, and the most slots where jobs share machines.
    pub const LIMIT: usize = 10_000_000;

    /// The most pools.
    pub const POOL_LIMIT: usize = 64;

    /// `machines` machines that are all alike.
    ///
    /// # Errors
    /// If there are none, or more than [`LIMIT`](Self::LIMIT).
    pub fn identical(machines: usize, power: PowerModel) -> Result<Self, ModelError> {
        Pool::new(machines, power).map(Self::from)
    }

    /// These `pools`, in this order.
    ///
    /// # Errors
    /// If they have no machine, or too many, or are several and lack names that tell them apart.
    pub fn of_pools(pools: Vec<Pool>) -> Result<Self, ModelError> {
        let count = pools.len();
        if count > Self::POOL_LIMIT {
            let allowed = format!("at most {}", Self::POOL_LIMIT);
            return Err(ModelError::out_of_range("the number of pools", count as f64, allowed));
        }
        for (nth, name) in pools.iter().map(Pool::name).enumerate().filter(|_| count > 1) {
            if name.is_empty() || pools[..nth].iter().any(|other| other.name() == name) {
                let fault = message!(
                    "pool {} is called {name:?}; give each pool a name of its own",
                    nth + 1
                );
                return Err(ModelError::conflict("name", fault));
            }
        }
        let fleet = Self {
            pools,
            horizon: None,
            supply: Supply::default(),
            max_power: None,
            is_pinned: false,
        };
        Pool::check_size(fleet.machines()).and(Pool::check_size(fleet.units()))?;
        Ok(fleet)
    }

    pub(super) fn with_pools(&self, pools: Vec<Pool>) -> Self {
        Self { pools, ..self.clone() }
    }

    /// Counts idle power until `horizon`, not until the last release. It constrains no job.
    #[must_use]
    pub fn with_horizon(self, horizon: impl Into<Option<f64>>) -> Self {
        Self { horizon: horizon.into(), ..self }
    }

    /// Sets what its energy costs in money and carbon, and what counts as energy.
    #[must_use]
    pub fn with_supply(self, supply: Supply) -> Self {
        Self { supply, ..self }
    }

    /// Limits the watts that it draws at any instant, with idle and off machines and the PUE.
    #[must_use]
    pub fn with_max_power(self, watts: impl Into<Option<f64>>) -> Self {
        Self { max_power: watts.into(), ..self }
    }

    /// Keeps each job in the pool in which it was [recorded](crate::Job::with_recorded_pool).
    #[must_use]
    pub fn pinned(self) -> Self {
        Self { is_pinned: true, ..self }
    }

    /// See [`with_max_power`](Self::with_max_power).
    #[inline]
    pub fn max_power(&self) -> Option<f64> {
        self.max_power
    }

    /// See [`pinned`](Self::pinned).
    pub fn is_pinned(&self) -> bool {
        self.is_pinned
    }

    /// Whether the machines of any pool can switch off.
    pub fn switches_off(&self) -> bool {
        self.pools.iter().any(|pool| pool.power().switch_off().is_some())
    }

    /// Its pools, each with where its numbers start.
    pub fn sections(&self) -> impl Iterator<Item = Section<'_>> {
        self.pools.iter().enumerate().scan([0; 3], |next, (position, pool)| {
            let [machine, unit, slot] = *next;
            *next = [
                machine + pool.machines(),
                unit + pool.units(),
                slot + pool.machines() * pool.slots(),
            ];
            Some(Section { position, pool, machine, unit, slot })
        })
    }

    /// The last section with machines that `starts` early enough.
    pub fn section_where(&self, starts: impl Fn(&Section<'_>) -> bool) -> Section<'_> {
        let stocked = self.sections().filter(|it| it.pool.machines() > 0 || self.pools.len() == 1);
        stocked.take_while(starts).last().expect("the first with machines starts at 0")
    }

    /// The section that has `unit`, or the last if there is no such unit.
    #[inline]
    pub fn section_of(&self, unit: usize) -> Section<'_> {
        self.section_where(|section| section.unit <= unit)
    }

    /// The machine that has `unit`.
    pub fn machine_of(&self, unit: usize) -> usize {
        let section = self.section_of(unit);
        section.machine + section.pool.machine_of(unit - section.unit)
    }

    /// The slots of `units`, which lie in one pool, counted through the fleet.
    pub fn slots_of(&self, units: Range<usize>) -> Range<usize> {
        let Section { pool, unit, slot, .. } = self.section_of(units.start);
        let slots = pool.slots_of(units.start - unit..units.end - unit);
        slot + slots.start..slot + slots.end
    }

    /// The units that consist of just these `slots`; `None` if they split a machine that jobs cannot share.
    pub fn units_at(&self, slots: Range<usize>) -> Option<Range<usize>> {
        let Section { pool, unit, slot, .. } = self.section_where(|it| it.slot <= slots.start);
        let units = pool.units_at(slots.start - slot..slots.end.checked_sub(slot)?)?;
        Some(unit + units.start..unit + units.end)
    }

    /// Its pools: at least one.
    #[inline(always)]
    pub fn pools(&self) -> &[Pool] {
        &self.pools
    }

    /// The number of machines in all.
    pub fn machines(&self) -> usize {
        self.pools.iter().map(Pool::machines).sum()
    }

    /// The number of units in all.
    #[inline]
    pub fn units(&self) -> usize {
        self.pools.iter().map(Pool::units).sum()
    }

    /// The horizon, if one was set.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }

    /// See [`with_supply`](Self::with_supply).
    pub fn supply(&self) -> &Supply {
        &self.supply
    }
}

impl From<Pool> for Fleet {
    fn from(pool: Pool) -> Self {
        Self {
            pools: vec![pool],
            horizon: None,
            supply: Supply::default(),
            max_power: None,
            is_pinned: false,
        }
    }
}
