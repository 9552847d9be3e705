//! The machines.

use crate::{ModelError, Pool, PowerModel, Supply};

/// The machines that jobs run on: a list of [`Pool`]s, through which machines and units are numbered from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Fleet {
    pools: Vec<Pool>,
    horizon: Option<f64>,
    supply: Supply,
}

impl Fleet {
    /// The most machines that a fleet may have, and the most slots where jobs share machines.
    pub const LIMIT: usize = 10_000_000;

    /// `machines` machines that are all alike.
    ///
    /// # Errors
    /// If there are none, or more than [`LIMIT`](Self::LIMIT).
    pub fn identical(machines: usize, power: PowerModel) -> Result<Self, ModelError> {
        Pool::new(machines, power).map(Self::from)
    }

    pub(super) fn with_pools(&self, pools: Vec<Pool>) -> Self {
        Self { pools, ..self.clone() }
    }

    /// Counts idle power until `horizon`, not until the last release. It constrains no job.
    #[must_use]
    pub fn with_horizon(self, horizon: impl Into<Option<f64>>) -> Self {
        Self { horizon: horizon.into(), ..self }
    }

    /// Sets what its energy costs in money and carbon, and what counts as energy.
    #[must_use]
    pub fn with_supply(self, supply: Supply) -> Self {
        Self { supply, ..self }
    }

    /// Its pools: at least one.
    #[inline(always)]
    pub fn pools(&self) -> &[Pool] {
        &self.pools
    }

    /// The number of machines in all.
    pub fn machines(&self) -> usize {
        self.pools.iter().map(Pool::machines).sum()
    }

    /// The number of units in all.
    #[inline]
    pub fn units(&self) -> usize {
        self.pools.iter().map(Pool::units).sum()
    }

    /// The horizon, if one was set.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }

    /// See [`with_supply`](Self::with_supply).
    pub fn supply(&self) -> &Supply {
        &self.supply
    }
}

impl From<Pool> for Fleet {
    fn from(pool: Pool) -> Self {
        Self { pools: vec![pool], horizon: None, supply: Supply::default() }
    }
}
