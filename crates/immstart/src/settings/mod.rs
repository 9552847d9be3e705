//! What flags and keywords say, and the problem that they make of an instance.

pub(crate) mod defaults;
mod definition;
mod doubts;
mod pools;
mod saved_site;
mod setup;
mod sharing;
mod site;
mod supply;
mod table;
pub mod value;

use immstart_core::Setting;
use std::ffi::OsStr;
use std::path::Path;

pub use definition::Definition;
use immstart_core::{ModelError, message};
use immstart_flow::{Control, Solver};
use immstart_io::{ReadOptions, Widths};
pub(crate) use pools::PoolSettings;
pub use setup::Setup;
pub use supply::Rate;
pub use table::Settings;

impl Settings {
    /// Gives the setting `name` a value as its flag takes it. A list, such as `column`, gains it.
    ///
    /// ```
    /// let mut settings = immstart::Settings::default();
    /// settings.set("wake_energy", "20kJ")?;
    /// assert_eq!(settings.wake_energy, Some(20_000.0));
    /// # Ok::<(), immstart::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such setting, or it does not take such a value.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<(), ModelError> {
        let Some(&Definition { name, set, .. }) = Definition::named(name) else {
            return Err(ModelError::conflict("settings", format!("{name:?} is not a setting")));
        };
        let typed = value.as_ref();
        set(self, typed).map_err(|expected| {
            ModelError::conflict(
                Setting(name),
                message!("{} is {typed:?}: {expected}", Setting(name)),
            )
        })
    }

    /// The files that these settings name, where `-` is standard input.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let schedules = self.schedule.iter().map(|(_, file)| &**file);
        let signals = [&self.tariff, &self.carbon].into_iter().flatten().filter_map(Rate::file);
        let site = self.site_file.as_ref().map(|site| &*site.path).or(self.site.as_deref());
        self.power_table
            .as_deref()
            .into_iter()
            .chain(self.pools.iter().filter_map(|pool| pool.power_table.as_deref()))
            .chain(self.meter.as_deref())
            .chain(site)
            .chain(schedules)
            .chain(signals)
    }

    /// How they read files.
    pub fn read_options(&self) -> ReadOptions {
        let widths = match (self.serial, self.parallel) {
            (true, _) => Widths::Serial,
            (_, true) => Widths::Required,
            _ => Widths::Detected,
        };
        let slots = self.pools.iter().map(|pool| pool.slots).fold(self.slots, Option::max);
        let whole_machines =
            self.whole_machines || self.pools.iter().any(|pool| pool.whole_machines);
        ReadOptions { widths, slots, whole_machines, ..self.named_read_options() }
    }

    /// A solver under `control`, whose time limit runs from now.
    pub(crate) fn solver(&self, control: Control) -> Solver {
        Solver::new()
            .given(self.engine, Solver::with_engine)
            .given(self.threads, Solver::with_threads)
            .with_control(
                control
                    .given(self.time_limit, Control::with_time_limit)
                    .given(self.gap, Control::with_gap),
            )
    }

    fn is_given(&self, Setting(name): Setting) -> bool {
        Definition::named(name).is_some_and(|it| (it.is_given)(self))
    }

    /// Refuses two settings that contradict each other, whatever the jobs are.
    pub(crate) fn require_consistent(&self) -> Result<(), ModelError> {
        for &(name, excluded) in table::EXCLUSIVE.iter().filter(|entry| self.is_given(entry.0)) {
            if let Some(other) = excluded.iter().find(|other| self.is_given(**other)) {
                let fault = message!("{} cannot be used with {}; drop one", name, other);
                return Err(ModelError::conflict(name, fault));
            }
        }
        Ok(())
    }
}

/// Calls a builder's method only for a setting that was given.
pub trait Given: Sized {
    /// `set(self, value)` if there is a value.
    fn given<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Given for T {}
