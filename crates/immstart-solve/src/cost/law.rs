//! The closed forms of a power law. The checker has its own.

use immstart_core::PowerLaw;
use immstart_opt1d::power_plus_line;

/// What follows from a [`PowerLaw`] by calculus.
pub trait ClosedForms {
    /// The dynamic energy that a job at speed 1 saves for each further second.
    fn steepness(&self) -> f64;

    /// The energy that a job at `speed` saves for each further second.
    fn marginal_saving(&self, speed: f64) -> f64;

    /// The seconds for each unit of work at which the [saving](Self::marginal_saving) is just worth the `rate` that
    /// a second costs otherwise; infinite if it is always worth more.
    fn best_pace(&self, rate: f64) -> f64;
}

impl ClosedForms for PowerLaw {
    #[inline(always)]
    fn steepness(&self) -> f64 {
        (self.alpha - 1.0) * self.dynamic_power
    }

    #[inline(always)]
    fn marginal_saving(&self, speed: f64) -> f64 {
        self.steepness() * speed * self.effort(speed) - self.static_power
    }

    #[inline]
    fn best_pace(&self, rate: f64) -> f64 {
        power_plus_line(self.dynamic_power, self.alpha - 1.0, self.static_power + rate)
    }
}
