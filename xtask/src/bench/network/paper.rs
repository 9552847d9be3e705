//! The paper's network H: an arc from each job to every later one.
//!
//! The arc through a job has become a demand at its start and a supply at its end, which needs no huge constant.

use immstart::Problem;
use immstart::Weights;
use immstart::solving::Costs;

use super::{Hints, Networks, TooLarge, free_optimum};

pub(crate) fn network_h(problem: &Problem, hints: Hints) -> Result<Networks, TooLarge> {
    let costs = Costs::new(problem, &Weights::of(problem, 0.0));
    let (jobs, machines) = (problem.jobs(), problem.fleet().machines());
    let alone = |index| costs.job(index).shape.base + free_optimum(&costs.job(index)).0;
    let mut networks =
        Networks::new(costs.empty_fleet() + jobs.by_release().map(alone).sum::<f64>(), hints);
    let (sink, source) = (jobs.len(), jobs.len() + 1);
    networks.begin_part(jobs.len() + 2);
    networks.send(source, sink, machines);
    networks.add_arc(source, sink, machines, 0.0);

    let starts: Vec<f64> = jobs.sorted_releases().iter().copied().chain([f64::INFINITY]).collect();
    for (rank, index) in jobs.by_release().enumerate() {
        networks.add_arc(source, rank, 1, 0.0);
        let job = costs.job(index);
        let least_cost = free_optimum(&job).0;
        let followed_by =
            |next: usize| Some((next, job.best_within(starts[next] - starts[rank])?.cost));
        let choices =
            [(rank, job.rejection)].into_iter().chain((rank + 1..=sink).filter_map(followed_by));
        networks.add_job(rank, 1, choices.map(|(node, cost)| (node, cost - least_cost)))?;
    }
    Ok(networks)
}
