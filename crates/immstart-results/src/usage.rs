//! What a schedule's energy comes to in money and in carbon.

use std::ops::Sub;

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use crate::draws::{Running, wake_energies};
use crate::{Baseline, FleetState};
use immstart_core::{EnergyIn, Problem, Schedule, Signal, Solution};

/// An energy, or the difference of two, with its money and carbon. Each is there if the fleet's [`Supply`](immstart_core::Supply) has its signal. Negative prices count as they are.
///
/// ```
/// use immstart_results::Baseline;
/// use immstart_results::model::{Instance, Job, Jobs, PowerModel, Signal};
///
/// // A kilowatt for two hours, of which the second is the dirtier.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 7200.0)])?);
/// instance.power = PowerModel::builder().dynamic_power(1000.0).build()?;
/// instance.supply.carbon = Some(Signal::new([(0.0, 100.0), (3600.0, 400.0)])?);
/// assert_eq!(Baseline::of(&instance.problem_on(1)?).carbon_kg, Some(0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    /// The joules.
    pub energy: f64,
    /// The money.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// The kilograms of CO₂.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
}

impl Usage {
    /// These three.
    pub fn new(energy: f64, money: Option<f64>, carbon_kg: Option<f64>) -> Self {
        Self { energy, money, carbon_kg }
    }
}

impl From<&Solution> for Usage {
    fn from(solution: &Solution) -> Self {
        Self::of(solution.problem(), solution.schedule(), solution.totals().energy)
    }
}

impl From<&Baseline> for Usage {
    fn from(baseline: &Baseline) -> Self {
        Self::new(baseline.energy, baseline.money, baseline.carbon_kg)
    }
}

/// Two sums that differ only by rounding differ by 0.
impl Sub for Usage {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        const ROUNDING: f64 = 1e-12;
        let less =
            |(a, b): (f64, f64)| if (a - b).abs() <= ROUNDING * a.abs() { 0.0 } else { a - b };
        let (money, carbon_kg) = (self.money.zip(other.money), self.carbon_kg.zip(other.carbon_kg));
        Self::new(less((self.energy, other.energy)), money.map(less), carbon_kg.map(less))
    }
}

impl Usage {
    /// The bill of a `schedule` that uses so many `joules`. It need not fit: the joules that its jobs and wake-ups leave
    /// are priced at the times when machines rest.
    pub fn of(problem: &Problem, schedule: &Schedule, joules: f64) -> Self {
        let [money, carbon_kg] = [EnergyIn::Money, EnergyIn::Carbon].map(|unit| {
            let signal = problem.fleet().supply().signal(unit)?;
            Some(match signal.as_constant() {
                Some(value) => unit.of(joules, value),
                None => unit.of(priced(&problem.in_joules(), schedule, joules, signal), 1.0),
            })
        });
        Self { energy: joules, money, carbon_kg }
    }

    /// The bill for `joules` that may be used at any time, which only constant signals can give.
    pub fn at_any_time(problem: &Problem, joules: f64) -> Self {
        let priced = |unit: EnergyIn| {
            Some(unit.of(joules, problem.fleet().supply().signal(unit)?.as_constant()?))
        };
        Self { energy: joules, money: priced(EnergyIn::Money), carbon_kg: priced(EnergyIn::Carbon) }
    }
}

/// The `joules` of `schedule`, each times the `signal` when it is used.
fn priced(problem: &Problem, schedule: &Schedule, joules: f64, signal: &Signal) -> f64 {
    let (first, last) = (problem.jobs().start(), problem.jobs().last_release());
    let waking = Sum::of(wake_energies(problem, schedule).map(|it| it.1));
    let (mut active, mut resting) = (Priced::default(), Priced::default());
    active.add(waking, signal.mean(first, last));
    for Running { start, duration, joules, .. } in Running::all_of(problem, schedule) {
        active.add(joules, signal.integral(start, duration) / duration);
    }
    FleetState::for_each(problem, schedule, |state| {
        let length = state.to - state.from;
        resting.add(
            state.resting_watts * length,
            signal.integral(first + state.from, length) / length,
        );
    });
    let left = (joules - active.joules.value()).max(0.0);
    let rests = resting.joules.value();
    active.bill.value() + if rests > 0.0 { left * resting.bill.value() / rests } else { 0.0 }
}

#[derive(Default)]
struct Priced {
    joules: Sum,
    bill: Sum,
}

impl Priced {
    fn add(&mut self, joules: f64, price: f64) {
        self.joules.add(joules);
        self.bill.add(joules * price);
    }
}
