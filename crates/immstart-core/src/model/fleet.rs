//! The machines.

use std::sync::Arc;

use super::range::require;
use crate::{ModelError, PowerModel};

/// The machines that jobs run on, numbered from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Fleet {
    machines: usize,
    power: Arc<PowerModel>,
    horizon: Option<f64>,
}

impl Fleet {
    /// The most machines that a fleet may have.
    pub const LIMIT: usize = 10_000_000;

    /// `machines` machines that are all alike.
    ///
    /// # Errors
    /// If there are none, or more than [`LIMIT`](Self::LIMIT).
    pub fn identical(machines: usize, power: PowerModel) -> Result<Self, ModelError> {
        Self { machines: 1, power: Arc::new(power), horizon: None }.resized(machines)
    }

    pub(super) fn resized(&self, machines: usize) -> Result<Self, ModelError> {
        Self::check_size(machines)?;
        Ok(Self { machines, ..self.clone() })
    }

    pub(super) fn check_size(machines: usize) -> Result<(), ModelError> {
        require((1..=Self::LIMIT).contains(&machines), "machines", machines as f64, || {
            format!("from 1 to {}", Self::LIMIT)
        })
    }

    /// Counts idle power until `horizon`, not until the last release. It constrains no job.
    #[must_use]
    pub fn with_horizon(self, horizon: impl Into<Option<f64>>) -> Self {
        Self { horizon: horizon.into(), ..self }
    }

    /// The number of machines.
    #[inline]
    pub fn machines(&self) -> usize {
        self.machines
    }

    /// The power model of one machine.
    ///
    /// # Panics
    /// If there is no such machine.
    #[inline]
    pub fn power_of(&self, machine: usize) -> &PowerModel {
        assert!(machine < self.machines, "the fleet has no such machine");
        &self.power
    }

    /// The power model that all machines share. What a job uses is in its profile, and what a gap takes in the
    /// problem's rest.
    #[doc(hidden)]
    #[inline]
    pub fn power(&self) -> &PowerModel {
        &self.power
    }

    /// The horizon, if one was set.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }
}
