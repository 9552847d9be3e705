//! The plane of QoS and energy, which budgets and fronts both explore through weighted solves.

mod cycles;
mod draft;
mod probe;
mod scale;

pub(crate) use cycles::cycles;
pub(crate) use draft::Draft;
pub(crate) use immstart_core::Criterion;
pub(crate) use probe::{End, Probe, TIE_BREAKERS};
pub(crate) use scale::{
    SLOWEST, has_ceiling, instant_qos, reference_speed, typical_energy_weight, typical_exponent,
};

/// What a unit of the other criterion is worth in `minimised`, at `energy_weight`.
pub(crate) fn price_at(minimised: Criterion, energy_weight: f64) -> f64 {
    match minimised {
        Criterion::Qos => energy_weight,
        Criterion::Energy => energy_weight.recip(),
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
