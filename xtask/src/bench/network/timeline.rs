//! The presolved timeline: a node for each congested instant, with the free machines flowing along them.

use immstart::Problem;
use immstart::Weights;
use immstart::solving::Costs;

use super::{Hints, Networks, TooLarge, free_optimum, useful_ends};

/// For each distinct release, its time and the machines that are busy then if each job takes its free optimum.
pub(crate) fn loads_at_free_optimum(problem: &Problem) -> Vec<(f64, usize)> {
    let (costs, releases) =
        (Costs::new(problem, &Weights::of(problem, 0.0)), problem.jobs().sorted_releases());
    let loads = problem.loads(|index| free_optimum(&costs.job(index)).1);
    let all: Vec<(f64, usize)> = releases.iter().copied().zip(loads).collect();
    all.chunk_by(|a, b| a.0 == b.0).map(|tied| tied[tied.len() - 1]).collect()
}

/// A job whose free optimum holds a machine at the congested instants `first..end`.
struct Crowding {
    index: usize,
    first: usize,
    end: usize,
    least_cost: f64,
}

/// The timeline network of `problem`: whole, or `split` into stretches that no job spans.
pub(crate) fn timeline(problem: &Problem, hints: Hints, split: bool) -> Result<Networks, TooLarge> {
    let (costs, machines) =
        (Costs::new(problem, &Weights::of(problem, 0.0)), problem.fleet().machines());
    let congested = loads_at_free_optimum(problem).into_iter().filter(|&(_, load)| load > machines);
    let times: Vec<f64> = congested.map(|(time, _)| time).collect();

    let (mut constant, mut crowding) = (costs.empty_fleet(), Vec::new());
    for index in problem.jobs().by_release() {
        let job = costs.job(index);
        let (least_cost, duration) = free_optimum(&job);
        constant += job.shape.base + least_cost;
        let first = times.partition_point(|&time| time < job.terms.release);
        let end = duration
            .map_or(first, |it| immstart::load::first_after(&times, first, job.terms.release, it));
        if end > first {
            crowding.push(Crowding { index, first, end, least_cost });
        }
    }

    let mut networks = Networks::new(constant, hints);
    let mut reach = 0;
    let is_same_stretch = |earlier: &Crowding, later: &Crowding| {
        reach = reach.max(earlier.end);
        !split || later.first < reach
    };
    for stretch in crowding.chunk_by(is_same_stretch) {
        let start = stretch[0].first;
        let instants = stretch.iter().map(|job| job.end - start).max().unwrap_or(0);
        networks.begin_part(instants + 1);
        networks.send(0, instants, machines);
        (0..instants).for_each(|node| networks.add_arc(node, node + 1, machines, 0.0));
        for &Crowding { index, first, least_cost, .. } in stretch {
            let job = costs.job(index);
            let runs =
                useful_ends(&job, &times, first).into_iter().filter(|run| run.1 < job.rejection);
            let choices = [(first, job.rejection)].into_iter().chain(runs);
            networks.add_job(
                first - start,
                job.terms.units,
                choices.map(|(end, cost)| (end - start, cost - least_cost)),
            )?;
        }
    }
    Ok(networks)
}
