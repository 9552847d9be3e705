//! A certificate for network H's schedule.
//!
//! Each choice that the schedule made must be the cheapest at the potentials, which gives one difference constraint
//! for each alternative. An optimal schedule leaves no positive cycle among them, so their least solution exists,
//! and Bellman–Ford finds it.

use immstart_core::load::first_after;
use immstart_core::{Certificate, Schedule, SolveError};
use immstart_solve::Costs;

use crate::Runtime;
use crate::precise::Precise;
use crate::steps::Steps;

/// The share by which each constraint is loosened. Rounding can leave a cycle of ties slightly positive, and potentials
/// would then rise around it for ever.
const TIE_TOLERANCE: f64 = 1e-14;

/// `potential[to] ≥ potential[from] + gain`.
type Constraint = (usize, f64);

pub(super) fn certificate(
    costs: &Costs<'_>,
    steps: &Steps<'_>,
    machines: &[Vec<usize>],
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Certificate, SolveError> {
    let (problem, jobs) = (costs.problem(), costs.problem().jobs());
    let switches_off = problem.rest().off.is_some();
    let times = costs.problem().jobs().instants();
    let node_of = |index: usize| times.partition_point(|&time| time < jobs.releases()[index]);
    let time_at = |node: usize| times.get(node).copied().unwrap_or(f64::INFINITY);

    // With prices a job pays only while it runs. With values it pays until its machine is next used.
    let mut ends: Vec<usize> = (0..jobs.len()).map(node_of).collect();
    for path in machines {
        for (position, &index) in path.iter().enumerate() {
            ends[index] = match schedule.run(index) {
                Some(run) if !switches_off => {
                    first_after(&times, ends[index], jobs.releases()[index], run.duration)
                }
                _ => path.get(position + 1).map_or(times.len(), |&next| node_of(next)),
            };
        }
    }

    let mut from_node: Vec<Vec<Constraint>> = vec![Vec::new(); times.len() + 1];
    let mut keep_cheapest = |chosen: usize, first: usize, row: &[f64]| {
        let others = (first..).zip(row).filter(|(_, cost)| cost.is_finite());
        from_node[chosen].extend(others.map(|(node, cost)| (node, row[chosen - first] - cost)));
    };
    for (index, &end) in ends.iter().enumerate() {
        let mut row = vec![costs.job(index).rejection];
        for node in node_of(index) + 1..=times.len() {
            row.push(steps.best(index, time_at(node))?.map_or(f64::INFINITY, |(_, cost)| cost));
        }
        keep_cheapest(end, node_of(index), &row);
    }
    if switches_off {
        let row: Vec<f64> =
            (0..=times.len()).map(|node| steps.rest(times[0], time_at(node))).collect();
        let unused = (machines.len() < problem.fleet().units()).then_some(times.len());
        machines
            .iter()
            .map(|path| node_of(path[0]))
            .chain(unused)
            .for_each(|first| keep_cheapest(first, 0, &row));
    } else {
        let mut load_at = vec![0; times.len()];
        for (index, load) in jobs
            .by_release()
            .zip(problem.loads(|index| schedule.run(index).map(|run| run.duration)))
        {
            load_at[node_of(index)] = load;
        }
        for (node, load) in load_at.into_iter().enumerate() {
            from_node[node].push((node + 1, 0.0));
            if load < problem.fleet().units() {
                from_node[node + 1].push((node, 0.0));
            }
        }
    }

    let potential = least_solution(&from_node, runtime)?;
    let nodes = times.iter().copied().enumerate();
    Ok(if switches_off {
        Certificate::values(
            nodes
                .map(|(node, time)| (time, potential[node].above(potential[times.len()])))
                .collect(),
        )
    } else {
        let prices = nodes.map(|(node, time)| (time, potential[node + 1].above(potential[node])));
        Certificate::prices(prices.filter(|&(_, price)| price > 0.0).collect())
    })
}

fn least_solution(
    from_node: &[Vec<Constraint>],
    runtime: &Runtime,
) -> Result<Vec<Precise>, SolveError> {
    let nodes = from_node.len();
    let mut potential = vec![Precise::default(); nodes];
    let mut raised = vec![true; nodes];
    for _ in 0..nodes {
        runtime.require_time()?;
        for node in (0..nodes).chain((0..nodes).rev()) {
            if !std::mem::take(&mut raised[node]) {
                continue;
            }
            for &(other, gain) in &from_node[node] {
                let needed = potential[node] + (gain - TIE_TOLERANCE * gain.abs());
                if needed > potential[other] {
                    (potential[other], raised[other]) = (needed, true);
                }
            }
        }
        if !raised.contains(&true) {
            break;
        }
    }
    Ok(potential)
}
