//! The units that a problem's figures have.

use immstart_core::{EnergyIn, Problem, Qos};

use super::{JOULES, KILOGRAMS, Ladder, PLAIN, WATTS, cash, on_ladder};

/// Writes a problem's QoS, energy and power with the units that they have in it.
///
/// Energy and power have units only where the power model [has real watts](immstart_core::PowerModel::has_real_watts).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    pub(crate) qos: Qos,
    pub(crate) has_real_watts: bool,
    pub(crate) energy_in: EnergyIn,
}

impl Units {
    /// The units of `problem`.
    pub fn of(problem: &Problem) -> Self {
        Self {
            qos: problem.objective().qos(),
            has_real_watts: problem.pool().power().has_real_watts(),
            energy_in: problem.fleet().supply().energy_in,
        }
    }

    /// An energy: in J, kJ or kWh, or a plain number.
    pub fn energy(self, energy: f64) -> String {
        on_ladder(energy, self.energy_ladder())
    }

    /// An energy, in a sentence that does not otherwise say what it is.
    pub(crate) fn energy_in_words(self, energy: f64) -> String {
        self.energy(energy) + if self.has_real_watts { "" } else { " units of energy" }
    }

    /// An energy as the problem counts it, in a weight, a budget or a front.
    pub fn counted(self, amount: f64) -> String {
        if self.energy_in == EnergyIn::Money {
            cash(amount)
        } else {
            on_ladder(amount, self.counted_ladder())
        }
    }

    /// What that is called.
    pub fn counted_name(self) -> &'static str {
        match self.energy_in {
            EnergyIn::Money => "money",
            EnergyIn::Carbon => "CO₂",
            _ => "energy",
        }
    }

    /// The unit that it is counted in, if it has one.
    pub fn counted_unit(self) -> Option<&'static str> {
        match self.energy_in {
            EnergyIn::Money => Some("unit of money"),
            EnergyIn::Carbon => Some("kg"),
            _ => self.has_real_watts.then_some("J"),
        }
    }

    /// The unit of an energy weight, such as "s per J".
    pub fn weight_unit(self) -> Option<String> {
        Some(format!("{}per {}", if self.qos.is_time() { "s " } else { "" }, self.counted_unit()?))
    }

    /// A power: in W, kW or MW, or a plain number.
    pub fn power(self, power: f64) -> String {
        on_ladder(power, if self.has_real_watts { WATTS } else { PLAIN })
    }

    /// A QoS. A time stays in seconds, as it counts in the total.
    pub fn qos(self, qos: f64) -> String {
        on_ladder(qos, self.qos_ladder())
    }

    pub(crate) fn energy_ladder(self) -> Ladder {
        if self.has_real_watts { JOULES } else { PLAIN }
    }

    pub(crate) fn counted_ladder(self) -> Ladder {
        match self.energy_in {
            EnergyIn::Money => PLAIN,
            EnergyIn::Carbon => KILOGRAMS,
            _ => self.energy_ladder(),
        }
    }

    pub(crate) fn qos_ladder(self) -> Ladder {
        if self.qos.is_time() { &[(0.0, (1.0, "s"))] } else { PLAIN }
    }
}
