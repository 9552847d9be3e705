//! What a schedule's energy comes to in money and in carbon.

use std::ops::Sub;

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use crate::Baseline;
use immstart_core::{EnergyIn, Problem, Schedule, Solution};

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

/// Some power, drawn from `start` for `duration`, beyond what the fleet draws when all of it idles.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub start: f64,
    pub duration: f64,
    pub watts: f64,
    /// The machines that are busy for it, and that are on for it.
    pub busy: f64,
    pub on: f64,
}

/// Visits all that `schedule` draws but for wake-ups: first the whole fleet's idling, and then every change to that.
pub(super) fn for_each_draw(problem: &Problem, schedule: &Schedule, mut visit: impl FnMut(Draw)) {
    let problem = &problem.in_joules();
    let (rest, share, horizon) = (problem.rest(), problem.pool().unit_share(), problem.horizon());
    let resting = |start, duration, units: f64, watts| Draw {
        start,
        duration,
        watts: units * watts,
        busy: 0.0,
        on: units * share,
    };
    let first = problem.jobs().first_release();
    visit(resting(first, horizon - first, problem.fleet().units() as f64, rest.idle.watts));
    for (index, run) in schedule.runs().enumerate() {
        let Some(duration) = run.map(|run| run.duration) else { continue };
        let terms = problem.terms(index);
        let (start, units) = (terms.release, terms.units as f64);
        let (watts, busy) = (terms.energy(duration) / duration, units * share);
        visit(Draw { start, duration, watts, busy, on: busy });
        visit(resting(start, duration.min(horizon - start), -units, rest.idle.watts));
    }
    for period in schedule.off_periods() {
        let saved = rest.idle.watts - rest.off.map_or(0.0, |off| off.watts);
        visit(resting(period.from, period.to - period.from, -(period.machines as f64), saved));
    }
}

impl Usage {
    /// The bill of a valid `schedule` that uses so many `joules`.
    pub fn of(problem: &Problem, schedule: &Schedule, joules: f64) -> Self {
        let (jobs, wake) = (problem.jobs(), problem.pool().power().switch_off());
        let wakes = schedule.off_periods().iter().map(|period| period.machines as f64).sum::<f64>();
        let waking = wakes * wake.map_or(0.0, |off| off.wake_energy);
        let [money, carbon_kg] = [EnergyIn::Money, EnergyIn::Carbon].map(|unit| {
            let signal = problem.fleet().supply().signal(unit)?;
            if let Some(value) = signal.as_constant() {
                return Some(unit.of(joules, value));
            }
            let mut sum = Sum::default();
            sum.add(waking * signal.mean(jobs.first_release(), jobs.last_release()));
            for_each_draw(problem, schedule, |draw| {
                sum.add(draw.watts * signal.integral(draw.start, draw.duration))
            });
            Some(unit.of(sum.value(), 1.0))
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
