//! What flags and keywords say, and the problem that they make of an instance.

pub(crate) mod defaults;
mod definition;
mod doubts;
mod setup;
mod site;
mod supply;
mod table;
pub mod value;

use std::ffi::OsStr;
use std::path::Path;

pub use definition::Definition;
use immstart_core::internal::setting;
use immstart_core::{ModelError, message};
use immstart_flow::{Control, Solver};
use immstart_io::{ReadOptions, Widths};
pub use setup::Setup;
pub use supply::Rate;
pub use table::Settings;
use value::Moment;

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
            ModelError::conflict(name, message!("{} is {typed:?}: {expected}", setting(name)))
        })
    }

    /// The files that these settings name, where `-` is standard input.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let schedules = self.schedule.iter().map(|(_, file)| &**file);
        let signals = [&self.tariff, &self.carbon].into_iter().flatten().filter_map(Rate::file);
        let site = self.site_file.as_ref().map(|site| &*site.path).or(self.site.as_deref());
        self.power_table.as_deref().into_iter().chain(site).chain(schedules).chain(signals)
    }

    /// How they read files.
    pub fn read_options(&self) -> ReadOptions {
        let options =
            self.column.iter().cloned().fold(ReadOptions::new(), ReadOptions::with_column);
        let options =
            self.power_column.iter().cloned().fold(options, ReadOptions::with_power_column);
        let options =
            self.tariff_where.iter().cloned().fold(options, ReadOptions::with_tariff_where);
        let options =
            self.carbon_where.iter().cloned().fold(options, ReadOptions::with_carbon_where);
        (self.power_where.iter().cloned().fold(options, ReadOptions::with_power_where))
            .given(self.format, ReadOptions::with_format)
            .given(self.delimiter.clone(), ReadOptions::with_delimiter)
            .given(self.release, ReadOptions::with_release)
            .given(self.time_unit, ReadOptions::with_time_unit)
            .given(self.work_from.clone(), ReadOptions::with_work_from)
            .given(self.parallel.then_some(Widths::Required), ReadOptions::with_widths)
            .given(self.serial.then_some(Widths::Serial), ReadOptions::with_widths)
            .given(self.slots, ReadOptions::with_slots)
            .given(self.trim_to, ReadOptions::with_trim_to)
            .given(self.first, ReadOptions::with_first)
            .given(self.from, |options, from| match from {
                Moment::Seconds(time) => options.with_from(time),
                Moment::Date(date) => options.with_from_date(date),
            })
            .given(self.to, |options, to| match to {
                Moment::Seconds(time) => options.with_to(time),
                Moment::Date(date) => options.with_to_date(date),
            })
            .given(self.trace_start, ReadOptions::with_trace_start)
            .given(self.signal_zone.clone(), ReadOptions::with_signal_zone)
            .given(self.tariff_unit, ReadOptions::with_tariff_unit)
            .given(self.trace_zone.clone(), ReadOptions::with_trace_zone)
            .given(self.carbon_unit.clone(), ReadOptions::with_carbon_unit)
            .given(self.tariff_times, ReadOptions::with_tariff_times)
            .given(self.carbon_times, ReadOptions::with_carbon_times)
            .given(self.tariff_column.clone(), ReadOptions::with_tariff_column)
            .given(self.carbon_column.clone(), ReadOptions::with_carbon_column)
            .given(self.date_order, ReadOptions::with_date_order)
            .given(self.decimal, ReadOptions::with_decimal_mark)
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

    fn is_given(&self, name: &str) -> bool {
        Definition::named(name).is_some_and(|it| (it.is_given)(self))
    }

    /// Refuses two settings that contradict each other, whatever the jobs are.
    pub(crate) fn require_consistent(&self) -> Result<(), ModelError> {
        for &(name, excluded) in table::EXCLUSIVE.iter().filter(|entry| self.is_given(entry.0)) {
            if let Some(other) = excluded.iter().find(|other| self.is_given(other)) {
                let fault =
                    message!("{} cannot be used with {}; drop one", setting(name), setting(other));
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
