//! Seeded synthetic instances.
//!
//! Only raw ChaCha bits, IEEE arithmetic and `libm` are used, so a seed gives the same bytes on every platform.

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

use immstart_core::{Fleet, Instance, Job, Jobs, ModelError, PowerModel};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// How a [`Workload`]'s jobs arrive and how long they are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Poisson arrivals and log-normal work.
    #[default]
    Poisson,
    /// Bursts of about four jobs a machine, at ten times the mean rate, with pauses between them.
    Bursts,
    /// As `Poisson`, but the first jobs (one for every four machines, from 1 to 8) last the whole trace.
    Spanning,
    /// Equal jobs at equal gaps.
    Equal,
    /// As `Poisson`, with work stretched so that at speed 1 every arrival finds all machines busy.
    Congested,
}

impl Shape {
    /// Every shape.
    pub const ALL: &[Self] =
        &[Self::Poisson, Self::Bursts, Self::Spanning, Self::Equal, Self::Congested];

    /// The name in flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Poisson => "poisson",
            Self::Bursts => "bursts",
            Self::Spanning => "spanning",
            Self::Equal => "equal",
            Self::Congested => "congested",
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Shape {
    type Err = ModelError;

    fn from_str(name: &str) -> Result<Self, ModelError> {
        let shape = Self::ALL.iter().find(|shape| shape.name().eq_ignore_ascii_case(name));
        shape.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|shape| shape.name()).collect();
            ModelError::conflict(
                "shape",
                format!("{name:?} is no shape; use one of {}", names.join(", ")),
            )
        })
    }
}

/// The recipe for a synthetic instance: jobs arrive at rate load · machines, with a mean work of 1.
///
/// No two jobs share a release, so without a speed ceiling the instance is feasible on any fleet.
///
/// ```
/// use immstart::{Inspection, Workload};
///
/// let instance = Workload::new(10_000, 16).with_load(1.25).with_seed(7).generate()?;
/// let inspection = Inspection::of(&instance)?;
/// assert_eq!((inspection.jobs, inspection.largest_tie), (10_000, 1));
/// assert!((inspection.mean_load - 20.0).abs() < 1.0);
/// # Ok::<(), immstart::ModelError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Workload {
    jobs: usize,
    machines: usize,
    load: f64,
    sigma: f64,
    seed: u64,
    shape: Shape,
}

/// Work is a whole number of microseconds, so that files stay short and readable.
const WORK_TICKS: f64 = 1e6;

impl Workload {
    /// `jobs` Poisson arrivals for `machines` machines, at load 1, with σ = 1 and seed 1.
    pub fn new(jobs: usize, machines: usize) -> Self {
        Self { jobs, machines, load: 1.0, sigma: 1.0, seed: 1, shape: Shape::Poisson }
    }

    /// Sets the work that arrives each second, for each machine.
    #[must_use]
    pub fn with_load(self, load: f64) -> Self {
        Self { load, ..self }
    }

    /// Sets the standard deviation of the logarithm of the work.
    #[must_use]
    pub fn with_sigma(self, sigma: f64) -> Self {
        Self { sigma, ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the shape.
    #[must_use]
    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Makes the instance, with its number of machines and the default power and objective.
    ///
    /// # Errors
    /// If there are no jobs or machines, or too many; or the load or σ is out of range.
    pub fn generate(&self) -> Result<Instance, ModelError> {
        self.validate()?;
        let mut instance = Instance::new(Jobs::new(self.jobs())?);
        instance.machines = Some(self.machines);
        Ok(instance)
    }

    /// That instance as a document, whose jobs are made as they are written, so that any number fits in memory.
    ///
    /// # Errors
    /// As [`generate`](Self::generate).
    #[cfg(feature = "io")]
    pub fn document(&self) -> Result<impl immstart_io::Document, ModelError> {
        self.validate()?;
        Ok(immstart_io::streamed_instance(self.machines, || self.jobs()))
    }

    fn jobs(&self) -> impl Iterator<Item = Job> {
        // The release that a job must outlast: the last one, or that of the job which would need its machine.
        let ahead = if self.shape == Shape::Spanning { self.jobs } else { self.machines };
        let mut later_releases = self.releases().skip(ahead.min(self.jobs - 1));
        let (mut dice, mut later) = (Dice::new(self.seed, 1), 0.0);
        self.releases().enumerate().map(move |(index, release)| {
            let drawn = libm::exp(self.sigma * (dice.normal() - self.sigma / 2.0));
            let mut outlasting = || {
                later = later_releases.next().unwrap_or(later);
                later - release + self.mean_gap()
            };
            let work = match self.shape {
                Shape::Equal => 1.0,
                Shape::Spanning if index < (self.machines / 4).clamp(1, 8) => outlasting(),
                Shape::Congested => drawn.max(outlasting()),
                _ => drawn,
            };
            Job::new(release, (work * WORK_TICKS).ceil().max(1.0) / WORK_TICKS)
        })
    }

    fn validate(&self) -> Result<(), ModelError> {
        Fleet::identical(self.machines, PowerModel::default())?;
        if self.jobs == 0 {
            return Err(ModelError::NoJobs);
        }
        if self.jobs > Jobs::LIMIT {
            return Err(ModelError::TooManyJobs);
        }
        for (name, value, low, high) in
            [(setting::load, self.load, 1e-6, 1e6), (setting::sigma, self.sigma, 0.0, 5.0)]
        {
            if !(low..=high).contains(&value) {
                return Err(ModelError::out_of_range(name, value, format!("from {low} to {high}")));
            }
        }
        Ok(())
    }

    fn mean_gap(&self) -> f64 {
        1.0 / (self.load * self.machines as f64)
    }

    /// Releases on a decimal grid far finer than the mean gap, and at least one tick apart.
    fn releases(&self) -> impl Iterator<Item = f64> {
        let mut ticks_per_second = 1.0;
        while self.mean_gap() * ticks_per_second < 1e5 {
            ticks_per_second *= 10.0;
        }
        let mut dice = Dice::new(self.seed, 0);
        let mut ticks = 0.0;
        (0..self.jobs).map(move |_| {
            let release = ticks / ticks_per_second;
            ticks += (self.gap(&mut dice) * self.mean_gap() * ticks_per_second).round().max(1.0);
            release
        })
    }

    /// The time to the next arrival, with mean 1.
    fn gap(&self, dice: &mut Dice) -> f64 {
        match self.shape {
            Shape::Equal => 1.0,
            Shape::Bursts => {
                let size = 4.0 * self.machines as f64;
                let pause = if dice.uniform() * size < 1.0 { dice.exponential() } else { 0.0 };
                0.1 * dice.exponential() + 0.9 * size * pause
            }
            _ => dice.exponential(),
        }
    }
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn new(seed: u64, stream: u64) -> Self {
        let mut bits = ChaCha8Rng::seed_from_u64(seed);
        bits.set_stream(stream);
        Self(bits)
    }

    /// Between 0 and 1, both excluded.
    fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// By the Box–Muller transform.
    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(TAU * self.uniform())
    }
}

mod setting {
    immstart_core::settings! { load, sigma }
}
