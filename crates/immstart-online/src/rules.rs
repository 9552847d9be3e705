//! Policies that need no hindsight, to deploy or to build on.

use immstart_results::{AgeStep, Routing, SpeedStep};

use crate::{Arrival, Decision, Freed, Policy};

/// The same decision for every job.
impl Policy for Decision {
    fn decide(&mut self, _: &Arrival<'_>) -> Decision {
        *self
    }
}

/// Gives each job what would be best for it alone: [`Arrival::own_best`].
#[derive(Debug, Clone, Copy, Default)]
pub struct OwnBest;

impl Policy for OwnBest {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        arrival.own_best()
    }
}

/// Picks the speed by the number of busy machines, and raises it as [`Arrival::at_least`] does. Its speeds are
/// relative to the reference level of the pool that a job takes.
///
/// ```
/// use immstart_online::model::{Instance, Job, Jobs, SpeedStep};
/// use immstart_online::{SpeedTable, simulate};
///
/// // The second job finds a machine busy, and runs at speed 2.
/// let problem = Instance::new(Jobs::new([Job::new(0.0, 4.0), Job::new(1.0, 4.0)])?).problem_on(2)?;
/// let mut table = SpeedTable::new([SpeedStep::new(0, 1.0), SpeedStep::new(1, 2.0)]);
/// assert_eq!(simulate(&problem, &mut table).totals()?.qos, 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SpeedTable {
    steps: Vec<SpeedStep>,
    weighs_fees: bool,
}

impl SpeedTable {
    /// The table with these rows, in any order. Below the first row a job keeps its recorded speed.
    pub fn new(steps: impl IntoIterator<Item = SpeedStep>) -> Self {
        let mut steps: Vec<SpeedStep> = steps.into_iter().collect();
        steps.sort_by_key(|step| step.busy);
        Self { steps, weighs_fees: false }
    }

    /// One speed, however many machines are busy.
    pub fn constant(speed: f64) -> Self {
        Self::new([SpeedStep::new(0, speed)])
    }

    #[inline]
    pub(crate) fn speed(&self, arrival: &Arrival<'_>) -> f64 {
        let busy = arrival.busy();
        let reached = &self.steps[..self.steps.partition_point(|step| step.busy <= busy)];
        reached.last().map_or(1.0, |step| step.speed) * arrival.power().reference_speed()
    }

    /// Also turns away a job that costs more at its speed than its fee: [`Arrival::unless_fee_is_less`].
    #[must_use]
    pub fn weighing_fees(self) -> Self {
        Self { weighs_fees: true, ..self }
    }
}

impl Policy for SpeedTable {
    #[inline]
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        let decision = arrival.at_least(self.speed(arrival));
        if self.weighs_fees { arrival.unless_fee_is_less(decision) } else { decision }
    }
}

/// Another policy's speeds, on machines that switch off after a fixed time without a job.
///
/// ```
/// use immstart_online::model::{Instance, Job, Jobs, PowerModel};
/// use immstart_online::{Decision, WithTimeout, simulate};
///
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 10.0), Job::new(110.0, 10.0)])?);
/// instance.power = PowerModel::builder().levels([(1.0, 100.0)]).idle_power(50.0).wake_energy(1000.0).build()?;
/// let totals = simulate(&instance.problem_on(1)?, &mut WithTimeout::new(Decision::Speed(1.0), 20.0)).totals()?;
/// assert_eq!((totals.idle_energy, totals.wake_energy), (1000.0, 1000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct WithTimeout<P> {
    speeds: P,
    seconds: f64,
}

impl<P: Policy> WithTimeout<P> {
    /// The decisions of `speeds`, with a timeout of `seconds`.
    pub fn new(speeds: P, seconds: f64) -> Self {
        Self { speeds, seconds }
    }
}

impl<P: Policy> Policy for WithTimeout<P> {
    #[inline]
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        self.speeds.decide(arrival)
    }

    fn timeout(&mut self, _: Freed) -> f64 {
        self.seconds
    }

    fn fixed_timeout(&self) -> Option<f64> {
        Some(self.seconds)
    }

    fn moves_jobs(&self) -> bool {
        self.speeds.moves_jobs()
    }

    fn speed_by_age(&self) -> &[AgeStep] {
        self.speeds.speed_by_age()
    }

    fn routing(&self) -> Routing {
        self.speeds.routing()
    }

    fn time_limit(&self) -> f64 {
        self.speeds.time_limit()
    }
}
