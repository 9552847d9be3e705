//! The optimum for each number of machines.

use crate::Figures;
use std::time::Duration;

use serde::Serialize;

use crate::{Latency, ReplayVerdict};
use immstart_core::load::least_machines;
use immstart_core::{Fleet, Problem, Solution, Status};

/// Totals that differ by less than this share are equal.
const ROUNDING: f64 = 1e-13;

/// What is known of one size of fleet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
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
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FleetSize {
    /// The number of machines.
    pub machines: usize,
    /// The name of each pool with its number, where the pools have names.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_a_map")]
    pub pools: Vec<(String, usize)>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Its kilograms of CO₂, where those are known.
    #[serde(skip_serializing_if = "Option::is_none")]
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

fn as_a_map<S: serde::Serializer>(
    pools: &[(String, usize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pools.iter().map(|(name, machines)| (name, machines)))
}

impl FleetSize {
    /// The figures of `solution`, on a fleet that costs `machine_cost` in all.
    pub fn of(solution: &Solution, machine_cost: f64) -> Self {
        let totals = solution.totals();
        let Figures { usage: bill, peak_power, rejected_share, latency } = solution.into();
        Self {
            machines: solution.problem().fleet().machines(),
            pools: Vec::new(),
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
            latency: Some(latency),
            rejected_jobs: Some(totals.rejected_jobs),
            peak_power: Some(peak_power),
            rejected_share: Some(rejected_share),
        }
    }

    /// The same, with the names and the sizes of the pools of `fleet`.
    #[must_use]
    pub fn in_pools_of(self, fleet: &Fleet) -> Self {
        let named = fleet.pools().iter().filter(|pool| !pool.name().is_empty());
        Self { pools: named.map(|pool| (pool.name().into(), pool.machines())).collect(), ..self }
    }

    /// A size of which nothing is known.
    pub fn undecided(machines: usize) -> Self {
        Self { status: SizeStatus::Undecided, ..Self::infeasible(machines) }
    }

    /// A size that has no schedule.
    pub fn infeasible(machines: usize) -> Self {
        Self {
            machines,
            pools: Vec::new(),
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

/// The fewest machines on which running every job at top speed meets the targets.
#[derive(Debug, Clone, PartialEq)]
pub struct Fewest {
    /// That number.
    pub machines: usize,
    /// What fails on one fewer, unless that is none.
    pub on_one_fewer: Option<ReplayVerdict>,
}

/// One problem, solved on fleets of several sizes.
#[derive(Debug, Clone)]
pub struct FleetSweep {
    problem: Problem,
    sizes: Vec<FleetSize>,
    best: Option<FleetSize>,
    for_a_policy: Option<Fewest>,
    with_a_queue: Option<Fewest>,
    ruled_out: usize,
    is_complete: bool,
    solve_time: Duration,
}

impl FleetSweep {
    /// The sweep over `sizes`, in any order. It names a best one under targets, or if the `dearest_fleet` costs
    /// anything, or machines draw power at rest.
    pub fn new(problem: Problem, mut sizes: Vec<FleetSize>, dearest_fleet: f64) -> Self {
        sizes.sort_by_key(|size| size.machines);
        if let [pool] = problem.fleet().pools()
            && !pool.name().is_empty()
        {
            sizes
                .iter_mut()
                .for_each(|size| size.pools = vec![(pool.name().into(), size.machines)]);
        }
        let has_best = dearest_fleet > 0.0 || problem.rest().idle.watts > 0.0;
        let costs = || sizes.iter().filter_map(|size| Some((size.total_with_machines?, size)));
        let least = costs().map(|(cost, _)| cost).fold(f64::INFINITY, f64::min);
        // Rounding must not make a larger fleet beat an equal smaller one.
        let is_cheapest = |cost: f64| has_best && cost - least <= ROUNDING * least.abs();
        let best = costs().find(|&(cost, _)| !problem.targets().is_empty() || is_cheapest(cost));
        let best = best.map(|(_, size)| size.clone());
        Self {
            problem,
            sizes,
            best,
            for_a_policy: None,
            with_a_queue: None,
            ruled_out: 0,
            is_complete: true,
            solve_time: Duration::ZERO,
        }
    }

    /// The sweep over `mixes` of the pools of `problem`, of which one may be the `best`. So many others were `ruled_out` unsolved.
    pub fn of_mixes(
        problem: Problem,
        mut mixes: Vec<FleetSize>,
        best: Option<FleetSize>,
        ruled_out: usize,
    ) -> Self {
        mixes.sort_by(|a, b| a.pools.cmp(&b.pools));
        Self { best, ruled_out, ..Self::new(problem, mixes, 0.0) }
    }

    /// The number of mixes that were not solved, since a bound or another mix shows that they cannot win.
    pub fn ruled_out(&self) -> usize {
        self.ruled_out
    }

    /// The row of the fleet as the problem has it.
    pub fn as_given(&self) -> Option<&FleetSize> {
        let given = FleetSize::infeasible(self.problem.fleet().machines())
            .in_pools_of(self.problem.fleet());
        self.sizes
            .iter()
            .find(|size| (size.machines, &size.pools) == (given.machines, &given.pools))
    }

    /// Records the answers of simulations.
    #[must_use]
    pub fn with_fewest(self, for_a_policy: Option<Fewest>, with_a_queue: Option<Fewest>) -> Self {
        Self { for_a_policy, with_a_queue, ..self }
    }

    /// Under targets, the fleet that meets them with no knowledge of the future, and no job waiting. It is missing if
    /// there is none, or no top speed.
    pub fn fewest_for_a_policy(&self) -> Option<&Fewest> {
        self.for_a_policy.as_ref()
    }

    /// Likewise, if jobs may wait.
    pub fn fewest_with_a_queue(&self) -> Option<&Fewest> {
        self.with_a_queue.as_ref()
    }

    /// Records that a time limit left some sizes out.
    #[must_use]
    pub fn cut_short(self) -> Self {
        Self { is_complete: false, ..self }
    }

    /// Records how long the sweep took.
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

    /// Whether `size` is the smallest that was tried, though a smaller fleet could hold the jobs.
    pub fn may_need_fewer_than(&self, size: &FleetSize) -> bool {
        self.problem.has_one_resource()
            && self.sizes.first() == Some(size)
            && size.machines > least_machines(&self.problem)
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
