//! The plane of QoS and energy, which budgets and fronts both explore through weighted solves.

mod cycles;
mod draft;
mod probe;
mod scale;

pub(crate) use cycles::cycles;
pub(crate) use draft::Draft;
use immstart_core::internal::Weights;
pub(crate) use probe::{End, Probe};
pub(crate) use scale::{
    SLOWEST, has_ceiling, instant_qos, reference_speed, typical_energy_weight, typical_exponent,
};

/// One of the two things that a schedule is judged by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Criterion {
    /// QoS, with rejection fees.
    Qos,
    Energy,
}

impl Criterion {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Qos => Self::Energy,
            Self::Energy => Self::Qos,
        }
    }

    /// The weights that count this criterion once and the other `price` times.
    pub(crate) fn weights(self, price: f64) -> Weights {
        match self {
            Self::Qos => Weights::new(1.0, price),
            Self::Energy => Weights::new(price, 1.0),
        }
    }

    /// What a unit of the other criterion is worth in this one, at `energy_weight`.
    pub(crate) fn price_at(self, energy_weight: f64) -> f64 {
        match self {
            Self::Qos => energy_weight,
            Self::Energy => energy_weight.recip(),
        }
    }
}

/// A value of each criterion.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Score {
    pub qos: f64,
    pub energy: f64,
}

impl Score {
    pub(crate) fn of(self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Qos => self.qos,
            Criterion::Energy => self.energy,
        }
    }
}
