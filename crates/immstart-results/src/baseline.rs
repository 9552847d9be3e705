//! The trace as it was recorded.

use crate::FleetState;
use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use crate::{Usage, recorded};
use immstart_core::{Problem, Schedule, check};

/// Every job at speed 1, the reference level, on machines that stay on. The figures are given even where that is not allowed.
/// Where it matters which jobs share a machine, each goes to the emptiest. Among pools it takes [its own](crate::recorded_runs).
///
/// ```
/// use immstart_results::model::{Instance, Job, Jobs};
/// use immstart_results::Baseline;
///
/// let instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 3.0)])?);
/// let baseline = Baseline::of(&instance.problem_on(1)?);
/// assert_eq!((baseline.qos, baseline.energy, baseline.feasible), (5.0, 5.0, false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// Whether speed 1 exists, meets every deadline and fits on the fleet.
    pub feasible: bool,
    /// Its QoS.
    pub qos: f64,
    /// Its energy, idle energy included.
    pub energy: f64,
    /// The most watts that the fleet draws at once.
    #[serde(default)]
    pub peak_power: f64,
    /// What that costs, where a tariff is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Its kilograms of CO₂, where those are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
    /// Its energy as the problem [counts](immstart_core::EnergyIn) it, unless that is in joules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counted_energy: Option<f64>,
}

impl Baseline {
    /// The baseline of `problem`.
    pub fn of(problem: &Problem) -> Self {
        let problem = &problem.as_recorded();
        let recorded = recorded::baseline(problem, |_| true);
        let baseline = Self::as_counted(&problem.in_joules(), &recorded);
        let Usage { money, carbon_kg, .. } = Usage::of(problem, &recorded, baseline.energy);
        let peak_power = FleetState::peak_power(problem, &recorded);
        Self {
            feasible: baseline.feasible
                && problem.fleet().max_power().is_none_or(|cap| peak_power <= cap * (1.0 + 1e-12)),
            peak_power,
            money,
            carbon_kg,
            counted_energy: problem
                .is_metered()
                .then(|| Self::as_counted(problem, &recorded).energy),
            ..baseline
        }
    }

    /// Its schedule, which need not fit, and names machines only as far as they matter.
    pub fn schedule(problem: &Problem) -> Schedule {
        recorded::baseline(problem, |_| true)
    }

    /// Its energy as the problem counts it, which is what a budget limits.
    pub fn traded_energy(&self) -> f64 {
        self.counted_energy.unwrap_or(self.energy)
    }

    /// The baseline of the jobs that run in `recorded`, with no bill or peak, and its energy as `problem` counts it.
    pub(super) fn as_counted(problem: &Problem, recorded: &Schedule) -> Self {
        let parts = problem.unmixed().split(recorded);
        let both = |a: Self, b: Self| Self {
            feasible: a.feasible && b.feasible,
            qos: a.qos + b.qos,
            energy: a.energy + b.energy,
            ..a
        };
        parts
            .iter()
            .map(|it| Self::in_one_pool(&it.problem, &it.schedule))
            .reduce(both)
            .expect("a fleet has a pool")
    }

    fn in_one_pool(problem: &Problem, recorded: &Schedule) -> Self {
        let (mut qos, mut running, mut busy) = (Sum::default(), Sum::default(), Sum::default());
        let mut worst = f64::NEG_INFINITY;
        let mut allowed = true;
        let peak = problem.machines_for(|index| {
            let duration = recorded.run(index)?.duration;
            let terms = problem.terms(index);
            let job_qos = terms.qos(duration);
            qos.add(job_qos);
            worst = worst.max(job_qos);
            let alone = problem.reference_duration(index);
            running.add(terms.energy(alone));
            busy.add(terms.units as f64 * problem.rest().gap(terms.release, 0.0, alone));
            allowed &=
                problem.admits(index) && terms.profile().can_take(alone) && alone <= terms.deadline;
            Some(alone)
        });
        let idle_time = (problem.machine_time() - busy.value()).max(0.0);
        let (feasible, energy) = match problem.counted_per_joule().filter(|_| problem.is_routed()) {
            Some(scale) => (
                check::evaluate(problem, recorded).is_ok(),
                scale * recorded::joules(problem, recorded),
            ),
            None => (
                allowed && peak <= problem.fleet().machines(),
                running.value() + problem.rest().idle.energy(idle_time),
            ),
        };
        Self {
            feasible,
            peak_power: 0.0,
            money: None,
            carbon_kg: None,
            counted_energy: None,
            qos: if problem.objective().qos().is_maximum() { worst } else { qos.value() },
            energy,
        }
    }
}
