//! Watts that were fitted to a meter.

use immstart_core::Jobs;

/// The mean power between two times of the jobs' clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// When it begins.
    pub from: f64,
    /// When it ends.
    pub to: f64,
    /// The watts.
    pub watts: f64,
}

impl Reading {
    /// Its length.
    pub fn seconds(&self) -> f64 {
        self.to - self.from
    }

    /// The joules of all `readings`.
    pub fn energy(readings: &[Self]) -> f64 {
        readings.iter().map(|reading| reading.watts * reading.seconds()).sum()
    }
}

/// What each machine of a pool draws, before any PUE.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct PoolWatts {
    /// Its name, if it has one.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// How many there are.
    pub machines: usize,
    /// The watts of one that runs nothing.
    pub idle_power: f64,
    /// The watts of one that is full, at speed 1.
    pub busy_power: f64,
}

/// The idle and busy watts with which the baseline comes nearest to a meter.
#[derive(Debug, Clone, PartialEq)]
pub struct Calibration {
    /// The jobs that ran.
    pub jobs: Jobs,
    /// At least one, in the fleet's order.
    pub pools: Vec<PoolWatts>,
    /// The meter's readings within the time of the jobs, in order.
    pub metered: Vec<Reading>,
    /// What the fit makes of the same times.
    pub modelled: Vec<Reading>,
    /// The share by which a fit to the earlier half overstates the later half's energy, if that half allows a fit.
    pub held_out_excess: Option<f64>,
    /// The root mean square of the fit's error in the readings, in watts.
    pub rms_error: f64,
    /// The joules of the same times by the watts that were given, if any were.
    pub given_energy: Option<f64>,
}
