//! Tariffs and carbon, from their settings to an instance's supply.

use crate::setting;
use immstart_io::Note;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use immstart_core::{EnergyIn, Instance, ModelError, Signal, message};
use immstart_io::TariffUnit;

use super::Settings;
use super::definition::{AnyPath, Parser};
use super::value;

/// What a kWh costs, in money or in carbon.
#[derive(Debug, Clone, PartialEq)]
pub enum Rate {
    /// The same at all times.
    Constant(f64),
    /// As in a table of times and values.
    File(PathBuf),
}

impl Rate {
    pub(crate) fn file(&self) -> Option<&Path> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

/// The parser of a [`Rate`].
pub(super) struct NumberOrFile;

impl Parser<Rate> for NumberOrFile {
    fn parse_typed(self, typed: &OsStr) -> Result<Rate, String> {
        // A number with a decimal comma is a mistake, and no file's name.
        match typed.to_str().filter(|text| text.trim().replace(',', ".").parse::<f64>().is_ok()) {
            Some(number) => value::not_negative(number).map(Rate::Constant),
            None => AnyPath.parse_typed(typed).map(Rate::File),
        }
    }
}

impl Settings {
    /// Overrides the supply of `instance`, whose power is settled. Signals from files must be in it already.
    pub(super) fn set_supply(
        &self,
        instance: &mut Instance,
        notes: &mut Vec<Note>,
    ) -> Result<(), ModelError> {
        let (jobs, supply) = (&instance.jobs, &mut instance.supply);
        if let Some(every) = self.every {
            // Now, and not after the solve.
            every.cuts(jobs, jobs.last_release(), &self.signal_zone.clone().unwrap_or_default())?;
        }
        if let Some(Rate::Constant(price)) = self.tariff {
            supply.tariff = Some(Signal::constant(
                self.tariff_unit.unwrap_or(TariffUnit::PerKwh).for_a_kwh(price),
            )?);
        }
        if let Some(Rate::Constant(carbon)) = self.carbon {
            let grams = self.carbon_unit.as_ref().map_or(carbon, |unit| unit.for_a_kwh(carbon));
            supply.carbon = Some(Signal::constant(grams)?);
        }
        supply.pue = self.pue.or(supply.pue);
        supply.energy_in = self.energy_in.unwrap_or(supply.energy_in);
        if !instance.power.has_real_watts() && supply.energy_in == EnergyIn::Joules {
            let signals = [
                (setting::tariff, "tariff-unused", self.tariff.is_some(), &mut supply.tariff),
                (setting::carbon, "carbon-unused", self.carbon.is_some(), &mut supply.carbon),
            ];
            for (name, kind, _, signal) in signals.into_iter().filter(|signal| signal.2) {
                *signal = None;
                let text = message!(
                    "{} plays no part, since energy has no unit here; give real watts with {} or {}",
                    name,
                    setting::power_table,
                    setting::dynamic_power
                );
                notes.push(Note::new(kind, text));
            }
        }
        let last_end =
            jobs.releases().iter().zip(jobs.works()).map(|(release, work)| release + work);
        let met = supply
            .tariff
            .as_ref()
            .map(|tariff| tariff.between(jobs.first_release(), last_end.fold(f64::MIN, f64::max)));
        let negative = met.map_or(0, |tariff| tariff.steps().filter(|step| step.1 < 0.0).count());
        if negative > 0 {
            let search = if supply.energy_in == EnergyIn::Money {
                ", but the search and the total count them as 0, so that nothing is burned for money"
            } else {
                ""
            };
            let text = format!(
                "the tariff is negative in {negative} of its steps during the trace; money counts them as they are{search}"
            );
            notes.push(Note::new("negative-prices", text));
        }
        Ok(())
    }
}
