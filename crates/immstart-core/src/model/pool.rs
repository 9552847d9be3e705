//! Machines of one kind.

use std::ops::Range;
use std::sync::Arc;

use super::range::{count, not_negative, require};
use crate::{Fleet, ModelError, PowerModel, message, setting};

/// How jobs use a machine that has several slots.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Sharing {
    /// Jobs share it. Each slot has a speed of its own, and an equal part of the machine's watts.
    #[default]
    OwnClocks,
    /// Jobs share it, and all run at its level, which may change at any time, as on a GPU. Each fits within one machine.
    OneClock,
    /// A job takes its width over the slots, rounded up, in machines to itself, and draws all their watts.
    WholeMachines,
}

/// Machines that are all alike.
///
/// What jobs hold, and what a [`Schedule`](crate::Schedule) counts, is a *unit*: a slot where machines are shared, and
/// else a machine.
///
/// ```
/// use immstart_core::{Pool, PowerModel, Sharing};
///
/// let nodes = Pool::new(10, PowerModel::default())?;
/// assert_eq!(nodes.clone().with_slots(8, Sharing::OwnClocks)?.units(), 80);
/// assert_eq!(nodes.with_slots(8, Sharing::WholeMachines)?.units(), 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Pool {
    name: String,
    classes: Vec<String>,
    boot_time: Option<f64>,
    machines: usize,
    slots: usize,
    sharing: Sharing,
    power: Arc<PowerModel>,
    slots_in_unit: usize,
    /// The share of a machine's watts that a unit draws.
    unit_share: f64,
    busy_share: f64,
    slot_slowdown: f64,
    /// Whether each slot rests and wakes alone, which only a bound assumes.
    has_separate_slots: bool,
}

impl Pool {
    /// So many `machines`, of one slot each.
    ///
    /// # Errors
    /// If there are none, or more than [`Fleet::LIMIT`].
    pub fn new(machines: usize, power: PowerModel) -> Result<Self, ModelError> {
        let (sharing, power) = (Sharing::default(), Arc::new(power));
        Self::check_size(machines)?;
        Self {
            name: String::new(),
            classes: Vec::new(),
            boot_time: None,
            machines,
            slots: 1,
            sharing,
            power,
            slots_in_unit: 1,
            unit_share: 1.0,
            busy_share: 0.0,
            slot_slowdown: 0.0,
            has_separate_slots: false,
        }
        .checked()
    }

    /// Names it, as each of several must be.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Lets only jobs of these `classes` run in it. With none, all may.
    #[must_use]
    pub fn with_classes(self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { classes: classes.into_iter().map(Into::into).collect(), ..self }
    }

    /// Gives its machines a time to boot of their own, for a replay in which jobs may wait.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn with_boot_time(self, seconds: f64) -> Result<Self, ModelError> {
        not_negative(setting::boot_time, seconds)?;
        Ok(Self { boot_time: Some(seconds), ..self })
    }

    /// Gives each machine this many slots, such as cores. A job holds as many as its width.
    ///
    /// # Errors
    /// If there are none, or shared machines would have more than [`Fleet::LIMIT`] in all.
    pub fn with_slots(self, slots: usize, sharing: Sharing) -> Result<Self, ModelError> {
        // A clock that changes at any time mixes levels already.
        let (pool, busy_share) = match sharing {
            Sharing::OneClock => (self.with_power(self.power.unmixed()), 1.0),
            _ => (self, 0.0),
        };
        Self { slots, sharing, busy_share, slot_slowdown: 0.0, ..pool }.checked()
    }

    /// Makes a shared machine draw this `share` of its watts above idle as soon as one slot is busy. The rest grows
    /// with the busy slots. The default is 1 with one clock, and else 0.
    ///
    /// # Errors
    /// If it is not from 0 to 1, or jobs take whole machines.
    pub fn with_busy_share(self, share: f64) -> Result<Self, ModelError> {
        require((0.0..=1.0).contains(&share), setting::busy_share, share, || "from 0 to 1")?;
        if self.sharing == Sharing::WholeMachines {
            let fault = message!(
                "{} is for machines that jobs share; drop it, or {}",
                setting::busy_share,
                setting::whole_machines
            );
            return Err(ModelError::conflict(setting::busy_share, fault));
        }
        Ok(Self { busy_share: share, ..self })
    }

    /// Makes each further busy slot add this `share` to the time that work takes.
    ///
    /// # Errors
    /// If it is not from 0 to 1000, or above 0 without one clock.
    pub fn with_slot_slowdown(self, share: f64) -> Result<Self, ModelError> {
        require((0.0..=1e3).contains(&share), setting::slot_slowdown, share, || "from 0 to 1000")?;
        if share > 0.0 && !self.has_one_clock() {
            let fault = message!("{} needs {}", setting::slot_slowdown, setting::one_clock);
            return Err(ModelError::conflict(setting::slot_slowdown, fault));
        }
        Ok(Self { slot_slowdown: share, ..self })
    }

    pub(super) fn in_separate_slots(&self) -> Self {
        let mixed = || {
            Arc::new(self.power.to_builder().mix_levels().build().expect("one clock has a table"))
        };
        Self {
            power: if self.has_one_clock() { mixed() } else { self.power.clone() },
            sharing: Sharing::OwnClocks,
            busy_share: 0.0,
            slot_slowdown: 0.0,
            has_separate_slots: true,
            ..self.clone()
        }
    }

    /// The same kind of machine in another number. Beside other pools that may be 0.
    ///
    /// # Errors
    /// If there are more than [`Fleet::LIMIT`] machines, or slots of shared ones.
    pub fn resized(&self, machines: usize) -> Result<Self, ModelError> {
        Self { machines, ..self.clone() }.checked()
    }

    /// The same machines under another model of `power`.
    #[must_use]
    pub fn with_power(&self, power: PowerModel) -> Self {
        Self { power: Arc::new(power), ..self.clone() }
    }

    pub(super) fn check_size(machines: usize) -> Result<(), ModelError> {
        require((1..=Fleet::LIMIT).contains(&machines), setting::machines, machines as f64, || {
            format!("from 1 to {}", Fleet::LIMIT)
        })
    }

    fn checked(self) -> Result<Self, ModelError> {
        count(setting::slots, self.slots as f64)?;
        Self::check_size(self.machines.max(1))?;
        let units_in_machine = match self.sharing {
            Sharing::OwnClocks | Sharing::OneClock => self.slots,
            Sharing::WholeMachines => 1,
        };
        let (machines, most) = (self.machines, Fleet::LIMIT / self.machines.max(1));
        require(units_in_machine <= most, setting::slots, units_in_machine as f64, || {
            format!(
                "at most {most}, since {machines} shared machines may have {} in all",
                Fleet::LIMIT
            )
        })?;
        Ok(Self {
            slots_in_unit: self.slots / units_in_machine,
            unit_share: (units_in_machine as f64).recip(),
            ..self
        })
    }

    /// The pool with `block` units taken as one, and without those that are left over.
    pub(super) fn in_blocks(&self, block: usize) -> Self {
        Self {
            slots_in_unit: self.slots_in_unit * block,
            unit_share: self.unit_share * block as f64,
            ..self.clone()
        }
    }

    /// Its name; empty if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// See [`with_classes`](Self::with_classes).
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// See [`with_boot_time`](Self::with_boot_time).
    pub fn boot_time(&self) -> Option<f64> {
        self.boot_time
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

    /// How jobs use them.
    pub fn sharing(&self) -> Sharing {
        self.sharing
    }

    /// Whether all the jobs on a machine run at its level.
    #[inline]
    pub fn has_one_clock(&self) -> bool {
        self.sharing == Sharing::OneClock
    }

    /// Whether it matters which jobs share a machine: for their speed, for its watts, or for when it can switch off.
    #[inline]
    pub fn is_routed(&self) -> bool {
        let switches_off = || self.power.switch_off().is_some() && !self.has_separate_slots;
        match self.sharing {
            Sharing::OneClock => true,
            Sharing::OwnClocks => self.slots > 1 && (self.busy_share > 0.0 || switches_off()),
            Sharing::WholeMachines => false,
        }
    }

    /// See [`with_busy_share`](Self::with_busy_share).
    pub fn busy_share(&self) -> f64 {
        self.busy_share
    }

    /// See [`with_slot_slowdown`](Self::with_slot_slowdown).
    pub fn slot_slowdown(&self) -> f64 {
        self.slot_slowdown
    }

    /// The share of its watts above idle that a shared machine draws with so many `busy` slots, at least one.
    #[inline]
    pub fn drawn_share(&self, busy: usize) -> f64 {
        self.busy_share + (1.0 - self.busy_share) * busy as f64 * self.unit_share
    }

    /// What its speed is then divided by.
    #[inline]
    pub fn slowdown(&self, busy: usize) -> f64 {
        1.0 + self.slot_slowdown * busy.saturating_sub(1) as f64
    }

    /// The power model of each machine.
    #[inline]
    pub fn power(&self) -> &PowerModel {
        &self.power
    }

    /// The number of units.
    #[inline]
    pub fn units(&self) -> usize {
        match self.slots_in_unit {
            1 => self.machines * self.slots,
            slots => self.machines * self.slots / slots,
        }
    }

    /// The share of a machine's watts that a unit draws.
    #[inline(always)]
    pub fn unit_share(&self) -> f64 {
        self.unit_share
    }

    /// The units that a job of this `width` holds.
    #[inline(always)]
    pub fn units_for(&self, width: usize) -> usize {
        if self.slots_in_unit == 1 { width } else { width.div_ceil(self.slots_in_unit) }
    }

    /// The fewest machines that have so many `units`.
    pub fn machines_for(&self, units: usize) -> usize {
        (units * self.slots_in_unit).div_ceil(self.slots)
    }

    /// The machine that has `unit`.
    pub fn machine_of(&self, unit: usize) -> usize {
        unit.saturating_mul(self.slots_in_unit) / self.slots
    }

    /// The slots of `units`, counted through the pool.
    pub fn slots_of(&self, units: Range<usize>) -> Range<usize> {
        units.start * self.slots_in_unit..units.end * self.slots_in_unit
    }

    /// The units that consist of just these `slots`; `None` if they split a machine that jobs cannot share.
    pub fn units_at(&self, slots: Range<usize>) -> Option<Range<usize>> {
        let units = slots.start / self.slots_in_unit..slots.end / self.slots_in_unit;
        Some(units).filter(|units| self.slots_of(units.clone()) == slots)
    }
}
