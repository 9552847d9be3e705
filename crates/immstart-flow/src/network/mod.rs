//! Network H of Theorems 2 and 4: the paper's method, kept as a reference for the fast engine.
//!
//! A unit of flow is a machine. It leaves the source, passes through the arc A_j → B_j of each job that it runs, and
//! reaches the sink. The arc from B_j to the next job carries the cost of j within that window.
//!
//! Two things differ from the paper. A job that must run earns a reward of a higher rank than any cost, since a finite
//! M would drop jobs dearer than itself. And the last job's window is its deadline less its release.

mod dot;
mod duals;
mod paths;

use immstart_core::internal::{Costs, Weights, require_feasible};
use immstart_core::{Certificate, Obstacle, Problem, Run, Schedule, SolveError};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Control;
use crate::refusal::{not_finite, require_weighted_sum};
use crate::steps::Steps;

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
        require_weighted_sum(
            problem,
            "network H stands for a weighted sum; drop the budget, and use a summed kind of QoS",
        )?;
        Self::weighted(&Costs::new(problem, &Weights::of(problem, 0.0)))
    }

    pub(crate) fn weighted(costs: &Costs<'_>) -> Result<Self, SolveError> {
        let (problem, jobs) = (costs.problem(), costs.problem().jobs());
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
        let (steps, first_release) = (Steps::new(costs), jobs.first_release());
        let mut graph = DiGraph::new();
        let source = graph.add_node(Node::Source);
        let pairs: Vec<(usize, NodeIndex, NodeIndex)> = jobs
            .by_release()
            .map(|index| {
                (index, graph.add_node(Node::Start(index)), graph.add_node(Node::Finish(index)))
            })
            .collect();
        let sink = graph.add_node(Node::Sink);

        graph.add_edge(source, sink, steps.rest(problem.horizon() - first_release));
        for (rank, &(index, start, finish)) in pairs.iter().enumerate() {
            let job = costs.job(index);
            graph.add_edge(source, start, steps.rest(job.terms.release - first_release));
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
        control: &Control,
    ) -> Result<(Schedule, Certificate), SolveError> {
        require_feasible(costs)?;
        let (jobs, steps) = (self.problem.jobs(), Steps::new(costs));
        let machines =
            paths::least_cost_flow(&self.graph, self.problem.fleet().machines(), control)?;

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
        let certificate = duals::certificate(costs, &steps, &machines, &schedule, control)?;
        Ok((schedule, certificate))
    }
}
