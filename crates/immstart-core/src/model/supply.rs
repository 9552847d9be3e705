//! What a kWh costs in money and in carbon, and which of the three a problem counts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::range::require;
use crate::setting;
use crate::{Fleet, Jobs, ModelError, Pool, PowerModel, Signal, message};

const JOULES_PER_KWH: f64 = 3.6e6;

/// What the energy weight, an energy budget, a front and the total count energy in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&'static str")]
pub enum EnergyIn {
    /// Energy itself.
    #[default]
    Joules,
    /// Money, by the tariff.
    Money,
    /// Kilograms of CO₂.
    Carbon,
}

impl EnergyIn {
    /// All three.
    pub const ALL: &[Self] = &[Self::Joules, Self::Money, Self::Carbon];

    /// The name in flags and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Joules => "joules",
            Self::Money => "money",
            Self::Carbon => "carbon",
        }
    }

    /// What `joules` come to at this `value` of its signal.
    pub fn of(self, joules: f64, value: f64) -> f64 {
        match self {
            Self::Joules => joules,
            Self::Money => joules / JOULES_PER_KWH * value,
            Self::Carbon => joules / JOULES_PER_KWH * value / 1000.0,
        }
    }
}

/// The power supply of a fleet. Whatever it has is accounted for, and [`energy_in`](Self::energy_in) is minimised.
///
/// A wake-up is priced at a signal's mean from the first release to the last. Where a signal is negative, the
/// minimised figure counts it as 0, so that nothing is burned for money.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Supply {
    /// The money for a kWh.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tariff: Option<Signal>,
    /// The grams of CO₂ for a kWh.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon: Option<Signal>,
    /// What counts as energy.
    pub energy_in: EnergyIn,
    /// The power usage effectiveness, which multiplies all that the machines draw. Without one it is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pue: Option<f64>,
}

impl Supply {
    /// The joules that the site draws for each that its machines do.
    pub fn overhead(&self) -> f64 {
        self.pue.unwrap_or(1.0)
    }

    /// The signal that turns energy into `unit`, if there is one.
    pub fn signal(&self, unit: EnergyIn) -> Option<&Signal> {
        match unit {
            EnergyIn::Joules => None,
            EnergyIn::Money => self.tariff.as_ref(),
            EnergyIn::Carbon => self.carbon.as_ref(),
        }
    }
}

/// Turns watts and seconds into the energy that a problem counts.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Meter {
    /// What a watt counts for each second, or for each unit of the signal's integral.
    pub scale: f64,
    /// The signal, never negative, if it varies.
    pub signal: Option<Signal>,
    /// Its mean from the first release to the last, or else 1.
    pub mean: f64,
}

impl Meter {
    pub(super) fn of_joules(supply: &Supply) -> Self {
        Self { scale: supply.overhead(), signal: None, mean: 1.0 }
    }

    pub(super) fn new(fleet: &Fleet, jobs: &Jobs) -> Result<Self, ModelError> {
        let (supply, powers) = (fleet.supply(), || fleet.pools().iter().map(Pool::power));
        let pue = supply.overhead();
        require((1.0..=10.0).contains(&pue), setting::pue, pue, || "from 1 to 10")?;
        let (first, unit) = (jobs.start(), supply.energy_in);
        for (name, signal) in [(setting::tariff, &supply.tariff), (setting::carbon, &supply.carbon)]
        {
            let varying = signal.as_ref().filter(|signal| signal.steps().len() > 1);
            if let Some((start, _)) =
                varying.and_then(|signal| signal.steps().next()).filter(|step| step.0 > first)
            {
                let fault =
                    message!("{} starts at {start}, after the first release, {first}", name);
                return Err(ModelError::conflict(name, fault));
            }
        }
        let counting = setting::energy_in.to(unit);
        let signal = match supply.signal(unit) {
            Some(signal) => signal.between(first, f64::INFINITY).without_negatives(),
            None if unit == EnergyIn::Joules => return Ok(Self::of_joules(supply)),
            None => {
                let needed =
                    if unit == EnergyIn::Money { setting::tariff } else { setting::carbon };
                return Err(ModelError::conflict(
                    setting::energy_in,
                    message!("{} needs {}", counting, needed),
                ));
            }
        };
        if let Some(value) = signal.as_constant() {
            return Ok(Self { scale: unit.of(pue, value), ..Self::of_joules(supply) });
        }
        if powers().any(|power| power.law().is_some()) {
            let fault = message!(
                "{} with a signal that varies needs speed levels; give a {}, or leave it out to have {unit} \
                 reported and not minimised",
                counting,
                setting::power_table
            );
            return Err(ModelError::conflict(setting::energy_in, fault));
        }
        if powers().any(PowerModel::mixes_levels) {
            let fault = message!(
                "{} with a signal that varies cannot be combined with {}; drop one",
                counting,
                setting::mix_levels
            );
            return Err(ModelError::conflict(setting::mix_levels, fault));
        }
        let mean = signal.mean(first, jobs.last_release());
        Ok(Self { scale: unit.of(pue, 1.0), signal: Some(signal), mean })
    }
}

impl fmt::Display for EnergyIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for EnergyIn {
    type Err = ModelError;

    fn from_str(name: &str) -> Result<Self, ModelError> {
        let unit = Self::ALL.iter().find(|unit| unit.name().eq_ignore_ascii_case(name.trim()));
        let unknown =
            || format!("{name:?} is nothing to count energy in; use joules, money or carbon");
        unit.copied().ok_or_else(|| ModelError::conflict(setting::energy_in, unknown()))
    }
}

impl TryFrom<String> for EnergyIn {
    type Error = ModelError;

    fn try_from(name: String) -> Result<Self, ModelError> {
        name.parse()
    }
}

impl From<EnergyIn> for &'static str {
    fn from(unit: EnergyIn) -> Self {
        unit.name()
    }
}
