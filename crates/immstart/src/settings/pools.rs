//! From the settings of each pool to the machines of an instance.

use immstart_core::{Instance, ModelError, Pool, Setting, message};
use immstart_io::{HostKind, Note, PowerTable};

use super::Settings;
use super::defaults::Defaults;
use super::value::Machines;
use crate::{Error, setting};

/// What tells pools apart, and so cannot be set for all at once.
const OF_ONE_POOL: &[Setting] = &[
    setting::machines,
    setting::sizes,
    setting::machine_cost,
    setting::machine_costs,
    setting::power_table,
    setting::alpha,
    setting::dynamic_power,
    setting::static_power,
    setting::busy_power,
    setting::reference_level,
    setting::name,
    setting::speed,
    setting::classes,
];

/// All the settings for one pool, and what its power table holds.
#[derive(Debug, Clone)]
pub(crate) struct PoolSettings {
    pub settings: Settings,
    pub table: Option<PowerTable>,
}

impl PoolSettings {
    /// The pool, or if its table is a platform with several kinds of host, one for each.
    pub(crate) fn expanded(self, notes: &mut Vec<Note>) -> Result<Vec<Self>, Error> {
        let Some(table) = self.table.as_ref().filter(|table| !table.hosts().is_empty()) else {
            return Ok(vec![self]);
        };
        let Settings { machines, sizes, machine_costs, .. } = &self.settings;
        if machines.is_some() || sizes.is_some() || machine_costs.is_some() {
            let fault = message!(
                "the platform has {} kinds of host, and each is a pool with its own number; leave out {} and {}, or keep \
                 one kind with {}",
                table.hosts().len(),
                setting::machines,
                setting::sizes,
                setting::power_where.to(format!("host={}", table.hosts()[0].name))
            );
            return Err(self.settings.blame(ModelError::conflict(setting::machines, fault)));
        }
        notes.extend(table.notes().last().cloned());
        let of_kind = |kind: &HostKind| {
            let mut settings = self.settings.clone();
            (settings.name, settings.machines) =
                (Some(kind.name.clone()), Some(Machines::Count(kind.machines)));
            settings.speed = Some(kind.speed * settings.speed.unwrap_or(1.0));
            Self { settings, table: Some(kind.table.clone()) }
        };
        Ok(table.hosts().iter().map(of_kind).collect())
    }

    /// The seconds that its machines take to boot. A platform's own count only where they are let to switch off.
    pub(crate) fn boot_time(&self) -> Option<f64> {
        let of_table = self.table.as_ref().and_then(PowerTable::boot_time);
        self.settings.boot_time.or(of_table.filter(|_| self.settings.wake_energy.is_some()))
    }

    /// Overrides the first pool of `instance`, but for its number of machines.
    pub(super) fn describe(
        &self,
        instance: &mut Instance,
        defaults: &mut Defaults<'_>,
    ) -> Result<(), ModelError> {
        let settings = &self.settings;
        let busy_power = settings.busy_power.or(defaults.busy_power(settings, instance));
        let power = settings.power(
            &instance.power,
            self.table.as_ref(),
            busy_power,
            &mut defaults.notes,
        )?;
        let power = defaults.capped(settings, power)?;
        if power != instance.power {
            instance.jobs = immstart_io::mend_touches(instance.jobs.clone(), &power, 0.0);
        }
        instance.power = power;
        settings.set_sharing(instance, defaults.purpose)?;
        if let Some(name) = &settings.name {
            instance.name.clone_from(name);
        }
        if !settings.classes.is_empty() {
            instance.classes.clone_from(&settings.classes);
        }
        Ok(())
    }

    /// What it makes of `pool`, or of a new one, beside others.
    fn among_others(
        &self,
        pool: Option<&Pool>,
        all: &mut Instance,
        defaults: &mut Defaults<'_>,
    ) -> Result<Pool, ModelError> {
        let bare = Instance::new(all.jobs.clone());
        let mut own = pool.map_or(bare.clone(), |pool| bare.with_pools(pool, &[]));
        self.describe(&mut own, defaults)?;
        own.boot_time = self.boot_time().or(own.boot_time);
        all.jobs = own.jobs.clone();
        let machines = match self.settings.machines {
            Some(Machines::Count(count)) => Some(count),
            Some(Machines::Peak) => None,
            None => own.machines.or(self.settings.sizes.as_ref().map(|sizes| *sizes.0.end())),
        };
        let fault = || {
            message!(
                "the pool {} needs a number of machines, as each of several does",
                format!("{:?}", own.name)
            )
        };
        own.first_pool(machines.ok_or_else(|| ModelError::conflict(setting::machines, fault()))?)
    }
}

impl Settings {
    /// Gives `instance` the machines of several `described` pools, or overrides each of its own by the one there is.
    pub(super) fn set_pools(
        &self,
        instance: &mut Instance,
        described: &[PoolSettings],
        defaults: &mut Defaults<'_>,
    ) -> Result<(), Error> {
        let mut own = Vec::new();
        if described.len() == 1 {
            self.require_fit_for_all(instance.further_pools.len() + 1)?;
            own.push(instance.first_pool(instance.machines.unwrap_or(0))?);
            own.extend_from_slice(&instance.further_pools);
        }
        let all = described.iter().cycle().take(described.len().max(own.len())).enumerate();
        let pools = all.map(|(nth, it)| {
            it.among_others(own.get(nth), instance, defaults)
                .map_err(|error| it.settings.blame(error))
        });
        let pools = pools.collect::<Result<Vec<_>, _>>()?;
        *instance = instance.clone().with_pools(&pools[0], &pools[1..]);
        Ok(())
    }

    /// Refuses a setting that cannot hold for all of so many `pools`.
    pub(super) fn require_fit_for_all(&self, pools: usize) -> Result<(), ModelError> {
        let Some(&name) = OF_ONE_POOL.iter().find(|&&name| self.is_given(name)) else {
            return Ok(());
        };
        let fault = message!(
            "{} is for one pool, and there are {pools}; set it in a pool of the site",
            name
        );
        Err(ModelError::conflict(name, fault))
    }
}
