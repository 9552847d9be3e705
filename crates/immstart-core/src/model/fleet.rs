//! The machines.

use std::ops::Range;
use std::sync::Arc;

use super::range::{count, require};
use crate::{ModelError, PowerModel, Supply};

/// The machines that jobs run on, numbered from 0.
///
/// A machine may have several slots, such as cores. Jobs then share it, each slot at a speed of its own and with an
/// equal part of the machine's watts, unless they take [whole machines](Self::with_whole_machines). What jobs hold,
/// and what a [`Schedule`](crate::Schedule) counts, is a *unit*: a slot where machines are shared, and else a machine.
///
/// ```
/// use immstart_core::{Fleet, PowerModel};
///
/// let nodes = Fleet::identical(10, PowerModel::default())?.with_slots(8)?;
/// assert_eq!((nodes.units(), nodes.machine_of(17)), (80, 2));
/// assert_eq!(nodes.with_whole_machines(true)?.units(), 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Fleet {
    machines: usize,
    slots: usize,
    whole_machines: bool,
    power: Arc<PowerModel>,
    horizon: Option<f64>,
    supply: Supply,
    /// The number of slots in a unit, and its share of a machine.
    unit: (usize, f64),
}

impl Fleet {
    /// The most machines that a fleet may have, and the most slots where jobs share machines.
    pub const LIMIT: usize = 10_000_000;

    /// `machines` machines that are all alike.
    ///
    /// # Errors
    /// If there are none, or more than [`LIMIT`](Self::LIMIT).
    pub fn identical(machines: usize, power: PowerModel) -> Result<Self, ModelError> {
        let (power, unit) = (Arc::new(power), (1, 1.0));
        Self {
            machines,
            slots: 1,
            whole_machines: false,
            power,
            horizon: None,
            supply: Supply::default(),
            unit,
        }
        .checked()
    }

    pub(super) fn resized(&self, machines: usize) -> Result<Self, ModelError> {
        Self { machines, ..self.clone() }.checked()
    }

    /// Gives each machine this many slots. A job holds as many as its width.
    ///
    /// # Errors
    /// If there are none, or shared machines would have more than [`LIMIT`](Self::LIMIT) in all.
    pub fn with_slots(self, slots: usize) -> Result<Self, ModelError> {
        Self { slots, ..self }.checked()
    }

    /// Sets whether a job takes machines to itself: its width over the slots, rounded up. It draws all their watts.
    ///
    /// # Errors
    /// As [`with_slots`](Self::with_slots).
    pub fn with_whole_machines(self, whole_machines: bool) -> Result<Self, ModelError> {
        Self { whole_machines, ..self }.checked()
    }

    pub(super) fn check_size(machines: usize) -> Result<(), ModelError> {
        require((1..=Self::LIMIT).contains(&machines), "machines", machines as f64, || {
            format!("from 1 to {}", Self::LIMIT)
        })
    }

    fn checked(self) -> Result<Self, ModelError> {
        count("slots", self.slots as f64)?;
        let shared = if self.whole_machines { 1 } else { self.slots };
        Self::check_size(self.machines)?;
        let most = Self::LIMIT / self.machines;
        require(shared <= most, "slots", shared as f64, || {
            format!(
                "at most {most}, since {} shared machines may have {} in all",
                self.machines,
                Self::LIMIT
            )
        })?;
        Ok(Self { unit: (self.slots / shared, (shared as f64).recip()), ..self })
    }

    /// The fleet with `block` units taken as one, and without those that are left over.
    pub(super) fn in_blocks(&self, block: usize) -> Self {
        Self { unit: (self.unit.0 * block, self.unit.1 * block as f64), ..self.clone() }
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

    /// See [`with_supply`](Self::with_supply).
    pub fn supply(&self) -> &Supply {
        &self.supply
    }

    /// The number of machines.
    #[inline]
    pub fn machines(&self) -> usize {
        self.machines
    }

    /// The number of slots in each machine.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Whether jobs take machines to themselves.
    pub fn whole_machines(&self) -> bool {
        self.whole_machines
    }

    /// The number of units: slots where jobs share machines, and else machines.
    #[inline]
    pub fn units(&self) -> usize {
        match self.unit.0 {
            1 => self.machines * self.slots,
            slots => self.machines * self.slots / slots,
        }
    }

    /// The machine that has `unit`.
    pub fn machine_of(&self, unit: usize) -> usize {
        unit.saturating_mul(self.unit.0) / self.slots
    }

    /// The power model of one machine.
    ///
    /// # Panics
    /// If there is no such machine.
    #[inline]
    pub fn power_of(&self, machine: usize) -> &PowerModel {
        assert!(machine < self.machines, "the fleet has no such machine");
        &self.power
    }

    /// The power model that all machines share. What a job uses is in its profile, and what a gap takes in the
    /// problem's rest.
    #[doc(hidden)]
    #[inline]
    pub fn power(&self) -> &PowerModel {
        &self.power
    }

    /// The horizon, if one was set.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }
}

#[doc(hidden)]
impl Fleet {
    /// The units that a job of this `width` holds.
    #[inline(always)]
    pub fn units_for(&self, width: usize) -> usize {
        if width == 1 { 1 } else { width.div_ceil(self.unit.0) }
    }

    /// The fewest machines that have so many `units`.
    pub fn machines_for(&self, units: usize) -> usize {
        (units * self.unit.0).div_ceil(self.slots)
    }

    /// The share of a machine's watts that a unit draws.
    #[inline(always)]
    pub(crate) fn unit_share(&self) -> f64 {
        self.unit.1
    }

    /// The slots of `units`, counted through the fleet.
    pub fn slots_of(&self, units: Range<usize>) -> Range<usize> {
        units.start * self.unit.0..units.end * self.unit.0
    }

    /// The units that consist of just these `slots`; `None` if they split a machine that jobs cannot share.
    pub fn units_at(&self, slots: Range<usize>) -> Option<Range<usize>> {
        let units = slots.start / self.unit.0..slots.end / self.unit.0;
        Some(units).filter(|units| self.slots_of(units.clone()) == slots)
    }
}
