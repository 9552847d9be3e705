//! The optimum for each number of machines.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Latency, Problem, Solution, Status};

/// Totals that differ by less than this share are equal.
const ROUNDING: f64 = 1e-13;

/// What is known of one size of fleet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SizeStatus {
    /// Its total is the least, with a checked proof.
    Optimal,
    /// Its total is that of a valid schedule, within its gap of the least.
    Feasible,
    /// It has no schedule.
    Infeasible,
    /// No schedule that meets the targets or the budget was found, and no proof that there is none.
    Undecided,
}

impl SizeStatus {
    /// The name in files and summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => Status::Optimal.name(),
            Self::Feasible => Status::Feasible.name(),
            Self::Infeasible => "infeasible",
            Self::Undecided => "undecided",
        }
    }
}

/// One size of fleet. Every figure is `None` if it is infeasible or undecided.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FleetSize {
    /// The number of machines.
    pub machines: usize,
    /// How much is proved.
    pub status: SizeStatus,
    /// What the problem minimises, idle energy included.
    pub total: Option<f64>,
    /// The total plus what the machines cost.
    pub total_with_machines: Option<f64>,
    /// The relative gap to the checked lower bound; also `None` where there is no bound.
    pub gap: Option<f64>,
    /// The QoS of the jobs that run.
    pub qos: Option<f64>,
    /// All energy, unweighted.
    pub energy: Option<f64>,
    /// What that costs, where a tariff is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Its kilograms of CO₂, where those are known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
    /// The durations of the jobs that run.
    pub latency: Option<Latency>,
    /// The number of jobs rejected.
    pub rejected_jobs: Option<usize>,
    /// The most watts that the fleet draws at once.
    pub peak_power: Option<f64>,
    /// The share of the machine-hours that belongs to rejected jobs.
    pub rejected_share: Option<f64>,
}

#[doc(hidden)]
impl FleetSize {
    /// The figures of `solution`, on a fleet that costs `machine_cost` in all.
    pub fn of(solution: &Solution, machine_cost: f64) -> Self {
        let (totals, bill) = (solution.totals(), solution.bill());
        Self {
            machines: solution.problem().fleet().machines(),
            status: match solution.status() {
                Status::Optimal => SizeStatus::Optimal,
                Status::Feasible => SizeStatus::Feasible,
            },
            total: Some(totals.total),
            total_with_machines: Some(totals.total + machine_cost),
            gap: Some(solution.gap()).filter(|gap| gap.is_finite()),
            qos: Some(totals.qos),
            energy: Some(totals.energy),
            money: bill.money,
            carbon_kg: bill.carbon_kg,
            latency: Some(solution.latency()),
            rejected_jobs: Some(totals.rejected_jobs),
            peak_power: Some(solution.schedule().peak_power(solution.problem())),
            rejected_share: Some(solution.schedule().rejected_share(solution.problem())),
        }
    }

    /// A size of which nothing is known.
    pub fn undecided(machines: usize) -> Self {
        Self { status: SizeStatus::Undecided, ..Self::infeasible(machines) }
    }

    /// A size that has no schedule.
    pub fn infeasible(machines: usize) -> Self {
        Self {
            machines,
            status: SizeStatus::Infeasible,
            total: None,
            total_with_machines: None,
            gap: None,
            qos: None,
            energy: None,
            money: None,
            carbon_kg: None,
            latency: None,
            rejected_jobs: None,
            peak_power: None,
            rejected_share: None,
        }
    }
}

/// One problem, solved on fleets of several sizes.
#[derive(Debug, Clone)]
pub struct FleetSweep {
    problem: Problem,
    sizes: Vec<FleetSize>,
    best: Option<FleetSize>,
    fewest_for_a_policy: Option<usize>,
    is_complete: bool,
    solve_time: Duration,
}

impl FleetSweep {
    /// The sweep over `sizes`, in any order. It names a best one under targets, or if a machine has a cost or draws
    /// power at rest.
    #[doc(hidden)]
    pub fn new(problem: Problem, mut sizes: Vec<FleetSize>, machines_have_a_cost: bool) -> Self {
        sizes.sort_by_key(|size| size.machines);
        let has_best = machines_have_a_cost || problem.rest().idle.watts > 0.0;
        let costs = || sizes.iter().filter_map(|size| Some((size.total_with_machines?, *size)));
        let least = costs().map(|(cost, _)| cost).fold(f64::INFINITY, f64::min);
        // Rounding must not make a larger fleet beat an equal smaller one.
        let is_cheapest = |cost: f64| has_best && cost - least <= ROUNDING * least.abs();
        let best = costs().find(|&(cost, _)| !problem.targets().is_empty() || is_cheapest(cost));
        let best = best.map(|(_, size)| size);
        Self {
            problem,
            sizes,
            best,
            fewest_for_a_policy: None,
            is_complete: true,
            solve_time: Duration::ZERO,
        }
    }

    /// Records the answer of a simulation.
    #[doc(hidden)]
    #[must_use]
    pub fn with_fewest_for_a_policy(self, fewest_for_a_policy: Option<usize>) -> Self {
        Self { fewest_for_a_policy, ..self }
    }

    /// Under targets, the fewest machines with which running every job at top speed meets them, which takes no
    /// knowledge of the future. It is missing if there is no such number, or no top speed.
    pub fn fewest_for_a_policy(&self) -> Option<usize> {
        self.fewest_for_a_policy
    }

    /// Records whether every size that was asked for is there.
    #[doc(hidden)]
    #[must_use]
    pub fn with_complete(self, is_complete: bool) -> Self {
        Self { is_complete, ..self }
    }

    /// Records how long the sweep took.
    #[doc(hidden)]
    #[must_use]
    pub fn with_solve_time(self, solve_time: Duration) -> Self {
        Self { solve_time, ..self }
    }

    /// The jobs, power and objective. Its own number of machines plays no part.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The sizes, rising.
    pub fn sizes(&self) -> &[FleetSize] {
        &self.sizes
    }

    /// The smallest size with the least `total_with_machines`; `None` where machines cost nothing. Under targets it
    /// is the smallest that meets them.
    pub fn best(&self) -> Option<&FleetSize> {
        self.best.as_ref()
    }

    /// Whether any size's machines cost something, beyond the energy that they use.
    pub fn has_machine_costs(&self) -> bool {
        self.sizes.iter().any(|size| size.total != size.total_with_machines)
    }

    /// False if a time limit left some sizes out.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// How long the sweep took, checks included.
    pub fn solve_time(&self) -> Duration {
        self.solve_time
    }
}
