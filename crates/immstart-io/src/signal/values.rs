//! The values of a signal: their column and their unit.

use std::str::FromStr;

use immstart_core::internal::setting;
use immstart_core::message;

use crate::cell::is_stamp;
use crate::error::ReadErrorKind::Ambiguous;
use crate::error::Result;
use crate::options::choose;
use crate::table::{Name, Table};
use crate::{OptionError, ReadOptions};

/// What a tariff's numbers are the price of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TariffUnit {
    /// `per-kWh`
    PerKwh,
    /// `cents-per-kWh`: hundredths, of any currency.
    CentsPerKwh,
    /// `per-MWh`
    PerMwh,
}

impl TariffUnit {
    /// The money for a kWh at this `price`.
    #[doc(hidden)]
    pub fn for_a_kwh(self, price: f64) -> f64 {
        self.scale().apply(price)
    }

    fn scale(self) -> Scale {
        match self {
            Self::PerKwh => Scale::new(1.0, 1.0, "for a kWh"),
            Self::CentsPerKwh => Scale::new(1.0, 100.0, "in cents for a kWh"),
            Self::PerMwh => Scale::new(1.0, 1000.0, "for a MWh"),
        }
    }

    fn named_in(name: &Name) -> Option<Self> {
        let has_cents = name.text.contains('¢')
            || name.words.iter().any(|word| CENTS.split(' ').any(|cents| cents == word));
        match (name.key.contains("kwh"), name.key.contains("mwh"), has_cents) {
            (true, false, false) => Some(Self::PerKwh),
            (true, false, true) => Some(Self::CentsPerKwh),
            (false, true, false) => Some(Self::PerMwh),
            _ => None,
        }
    }
}

const CENTS: &str = "c ct cts cent cents eurocent eurocents snt p pence öre øre ore rp";

impl FromStr for TariffUnit {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: &[(&[&str], Self)] = &[
            (&["per-kWh"], Self::PerKwh),
            (&["cents-per-kWh"], Self::CentsPerKwh),
            (&["per-MWh"], Self::PerMwh),
        ];
        choose(name, "a unit of prices", choices)
    }
}

/// What turns a file's numbers into money or grams for a kWh. Dividing keeps 41.88 for a MWh as near as can be.
pub(super) struct Scale {
    times: f64,
    over: f64,
    pub words: String,
}

impl Scale {
    fn new(times: f64, over: f64, words: impl Into<String>) -> Self {
        Self { times, over, words: words.into() }
    }

    pub(super) fn apply(&self, value: f64) -> f64 {
        value * self.times / self.over
    }

    fn of_carbon(name: &Name) -> Option<Self> {
        let (over, energy) = [(1.0, "kWh"), (1000.0, "MWh")]
            .into_iter()
            .find(|unit| name.key.contains(&unit.1.to_lowercase()))?;
        let masses = [
            ("kg kgco kgco2 kgco2e kgco2eq", 1000.0, "kg"),
            ("lb lbs", 453.59237, "lb"),
            ("t tco tco2 tco2e tco2eq tonne tonnes", 1e6, "t"),
        ];
        let is_named =
            |words: &str| name.words.iter().any(|word| words.split(' ').any(|mass| mass == word));
        let (_, times, mass) =
            masses.into_iter().find(|mass| is_named(mass.0)).unwrap_or(("", 1.0, "g"));
        Some(Self::new(times, over, format!("in {mass}/{energy}")))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Tariff,
    Carbon,
}

impl Quantity {
    /// That of its setting.
    pub(super) fn name(self) -> &'static str {
        if self == Self::Tariff { "tariff" } else { "carbon" }
    }

    pub(super) fn is_named(self, name: &Name) -> bool {
        let has = |parts: &[&str]| parts.iter().any(|part| name.key.contains(part));
        let has_mass = name.has_word(&["g", "kg", "lb", "lbs"]) && has(&["kwh", "mwh"]);
        let is_carbon = (has_mass
            || has(&["carbon", "intensity", "co2", "co₂", "emission", "moer"]))
            && !has(&["percent", "free", "price"]);
        is_carbon == (self == Self::Carbon)
            && (is_carbon
                || has(&["price", "tariff", "cost", "preis", "prix", "lmp", "kwh", "mwh"]))
    }

    /// The user's choice, or else the one column of numbers that has such a name, or the only one.
    pub(super) fn column(
        self,
        table: &Table,
        times: &[usize],
        options: &ReadOptions,
    ) -> Result<usize> {
        let (chosen, option) = match self {
            Self::Tariff => (&options.signals.tariff_column, "tariff_column"),
            Self::Carbon => (&options.signals.carbon_column, "carbon_column"),
        };
        if let Some(chosen) = chosen {
            return table.find(chosen);
        }
        // Loosely, so that `21.5 €` is blamed as a value.
        let is_number = |cell: &str| {
            cell.chars().take(2).any(char::is_numeric) && !cell.contains(':') && !is_stamp(cell)
        };
        let has_numbers =
            |&column: &usize| !times.contains(&column) && table.known_cells(column).any(is_number);
        let numbers: Vec<usize> = (0..table.names.len()).filter(has_numbers).collect();
        let named: Vec<usize> =
            numbers.iter().copied().filter(|&column| self.is_named(&table.names[column])).collect();
        let other = if self == Self::Tariff { Self::Carbon } else { Self::Tariff };
        match (&named[..], &numbers[..]) {
            (&[column], _) => Ok(column),
            // A file of prices is not taken for one of carbon, nor the other way round.
            ([], &[column]) if !other.is_named(&table.names[column]) => Ok(column),
            _ => Err(Ambiguous.because(message!(
                "cannot tell which column holds the {}; add {}; {}",
                self.name(),
                setting(option).to("COLUMN"),
                table.listing()
            ))),
        }
    }

    /// The unit is in the column's name, or in a column of units.
    pub(super) fn scale(
        self,
        table: &Table,
        column: usize,
        options: &ReadOptions,
    ) -> Result<Scale> {
        let units = table.names.iter().position(|name| name.has_word(&["unit", "units"]));
        let beside = units.and_then(|units| table.known_cells(units).next()).map(Name::new);
        let mut names = [&table.names[column]].into_iter().chain(&beside);
        if self == Self::Carbon {
            return Ok(names
                .find_map(Scale::of_carbon)
                .unwrap_or_else(|| Scale::new(1.0, 1.0, "as g/kWh, since it names no unit")));
        }
        options
            .signals
            .tariff_unit
            .or_else(|| names.find_map(TariffUnit::named_in))
            .map(TariffUnit::scale)
            .ok_or_else(|| {
                let [kwh, cents, mwh] = ["per-kWh", "cents-per-kWh", "per-MWh"]
                    .map(|unit| setting("tariff_unit").to(unit));
                Ambiguous.because(message!(
                    "column {} does not say what its prices are for; add {}, {} or {}",
                    table.label(column),
                    kwh,
                    cents,
                    mwh
                ))
            })
    }
}
