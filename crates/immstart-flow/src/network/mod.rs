//! Network H: the method of Theorems 2 and 4, kept as a reference for the fast engines.
//!
//! # Notation
//!
//! There are n jobs and m machines. Job j has the release r_j, the fee δ_j (∞ if it must run) and the weighted cost
//! Z_j(p) at the duration p. G_j(w) is the least Z_j(p) over the allowed p ≤ w. By Theorem 1 that is what j costs if the
//! next job on its machine is released w after it. Times are in seconds, and costs in the objective's unit.
//!
//! # Problem
//!
//! Send m units of flow from s to t at the least cost. A unit is a machine, and its path lists the jobs that it runs.
//!
//! |Arc|Capacity|Cost|
//! |-|-|-|
//! |s → A_j|1|the rest before the machine's first job|
//! |A_j → B_j|1|−δ_j: running the job saves its fee|
//! |B_j → A_k, for r_k > r_j|1|G_j(r_k − r_j), with the rest between the two jobs|
//! |B_j → t|1|G_j(∞), with the rest after it|
//! |s → t|m|the rest of a machine that runs nothing|
//!
//! # Optimality condition
//!
//! A flow is optimal if there are node potentials under which no arc of its residual network has a negative reduced cost.
//!
//! # Steps
//!
//! 1. Build the network, as a `petgraph` graph that can be drawn.
//! 2. [`paths`]: for each machine, send one unit along a shortest residual path. That keeps the condition true.
//! 3. [`duals`]: find the prices or values that let the checker prove the result.
//!
//! # Cost
//!
//! The network has about n²/2 arcs and each search reads them all, so steps 1 and 2 take O(m·n²) time and O(n²) memory.
//! Step 3 is Bellman–Ford on as many arcs: a few passes in practice, and n at worst.
//!
//! # Sources
//!
//! Shioura, Shakhlevich, Strusevich and Primas, *Models and algorithms for energy-efficient scheduling with immediate
//! start of jobs* (2018), Theorems 2 and 4. Ahuja, Magnanti and Orlin, *Network Flows* (1993), section 9.7.
//!
//! Two things differ from the paper. A job that must run earns a reward of a higher rank than any cost, since a finite
//! M would drop jobs dearer than itself. And the last job's window is its deadline less its release.

mod dot;
mod duals;
mod paths;

use immstart_core::load::require_feasible;
use immstart_core::{Certificate, Obstacle, Problem, Run, Schedule, SolveError, Weights};
use immstart_solve::Costs;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Runtime;
use crate::refusal::not_finite;
use crate::steps::Steps;
use immstart_solve::require_sum;

/// The paper's network for one problem, to draw. [`Engine::Network`](crate::Engine::Network) solves it.
///
/// ```
/// use immstart_flow::Network;
/// use immstart_flow::model::{Instance, Job, Jobs};
///
/// // Each job has an arc from s, one of its own and one to t. One more joins the jobs, and one is for unused machines.
/// let problem = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?).problem_on(1)?;
/// assert_eq!(Network::new(&problem)?.dot().to_string().matches("->").count(), 8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Network {
    problem: Problem,
    /// Arcs hold their cost; −∞ marks the arc of a job that must run. Nodes are in topological order.
    graph: DiGraph<Node, f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Node {
    Source,
    /// A_j, with the job's index.
    Start(usize),
    /// B_j.
    Finish(usize),
    Sink,
}

impl Network {
    /// The most jobs: the network has about n²/2 arcs.
    pub const JOB_LIMIT: usize = 4000;

    /// The network for `problem`'s weighted sum.
    ///
    /// # Errors
    /// If there are more than [`JOB_LIMIT`](Self::JOB_LIMIT) jobs, or the problem has a budget or a maximum objective.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        require_sum(
            problem,
            "network H stands for one, so drop any budget or target, and use a summed kind of QoS",
        )?;
        Self::weighted(&Costs::new(problem, &Weights::of(problem, 0.0)))
    }

    pub(crate) fn weighted(costs: &Costs<'_>) -> Result<Self, SolveError> {
        let (problem, jobs) = (costs.problem(), costs.problem().jobs());
        if problem.is_wide() {
            let message = "network H has one path for each machine, so no job may hold several; \
                           solve with the timeline engine";
            return Err(SolveError::unsupported(Obstacle::Widths, message));
        }
        if jobs.len() > Self::JOB_LIMIT {
            return Err(SolveError::unsupported(
                Obstacle::Size,
                format!(
                    "network H takes at most {} jobs, and these {} would give it {} arcs; \
                 solve with the timeline engine, or take fewer jobs",
                    Self::JOB_LIMIT,
                    jobs.len(),
                    (jobs.len() as u64).pow(2) / 2
                ),
            ));
        }
        let (steps, opening) = (Steps::new(costs), jobs.start());
        let mut graph = DiGraph::new();
        let source = graph.add_node(Node::Source);
        let pairs: Vec<(usize, NodeIndex, NodeIndex)> = jobs
            .by_release()
            .map(|index| {
                (index, graph.add_node(Node::Start(index)), graph.add_node(Node::Finish(index)))
            })
            .collect();
        let sink = graph.add_node(Node::Sink);

        graph.add_edge(source, sink, steps.rest(opening, f64::INFINITY));
        for (rank, &(index, start, finish)) in pairs.iter().enumerate() {
            let job = costs.job(index);
            graph.add_edge(source, start, steps.rest(opening, job.terms.release));
            graph.add_edge(start, finish, -(job.rejection + job.shape.base));
            let later =
                pairs[rank + 1..].iter().map(|&(next, start, _)| (start, jobs.releases()[next]));
            for (next, until) in later.chain([(sink, f64::INFINITY)]) {
                if let Some((_, cost)) = steps.best(index, until)? {
                    graph.add_edge(finish, next, cost + job.shape.base);
                }
            }
        }
        Ok(Self { problem: problem.clone(), graph })
    }

    pub(crate) fn solve(
        &self,
        costs: &Costs<'_>,
        runtime: &Runtime,
    ) -> Result<(Schedule, Certificate), SolveError> {
        require_feasible(costs.problem(), costs.weights())?;
        let (jobs, steps) = (self.problem.jobs(), Steps::new(costs));
        let machines = paths::least_cost_flow(&self.graph, self.problem.fleet().units(), runtime)?;

        let mut runs = vec![None; jobs.len()];
        for (machine, path) in machines.iter().enumerate() {
            let mut until = f64::INFINITY;
            for &index in path.iter().rev() {
                runs[index] =
                    steps.best(index, until)?.map(|(duration, _)| Run::new(machine, duration));
                until = jobs.releases()[index];
            }
        }
        // The instance is feasible, so only an overflow can have kept a job out.
        if let Some(index) = (0..jobs.len())
            .find(|&index| runs[index].is_none() && costs.job(index).rejection.is_infinite())
        {
            return Err(not_finite(costs, index));
        }
        let schedule = Schedule::new(runs);
        let certificate = duals::certificate(costs, &steps, &machines, &schedule, runtime)?;
        Ok((schedule, certificate))
    }
}
