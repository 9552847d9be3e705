//! The timeline of machines that switch off: free machines flow along an "on" lane and an "off" lane.
//!
//! Every machine is charged the off power throughout, in the constant. Arcs carry what comes on top.

use immstart::Problem;
use immstart::Weights;
use immstart::solving::Costs;

use super::{Hints, Networks, TooLarge, free_optimum, useful_ends};

pub(crate) fn two_lanes(problem: &Problem, hints: Hints) -> Result<Networks, TooLarge> {
    let (weights, machines) = (Weights::of(problem, 0.0), problem.fleet().machines());
    let rest = problem.rest();
    let (idle, off) = (rest.idle, rest.off.expect("the case has a wake energy"));
    let [on_costs, off_costs] = [idle, off].map(|it| Costs::crediting(problem, &weights, it.watts));
    let idling = weights.energy() * (idle.watts - off.watts);
    let waking = weights.energy() * off.wake_energy;
    let mut times = problem.jobs().sorted_releases().into_owned();
    times.dedup();
    let (last, sink) = (times.len() - 1, 2 * times.len());
    let on = |instant: usize| 2 * instant;
    let off = |instant: usize| (2 * instant + 1).min(sink);

    let least_cost = |index| free_optimum(&off_costs.job(index)).0;
    let jobs_alone: f64 =
        problem.jobs().by_release().map(|it| off_costs.job(it).shape.base + least_cost(it)).sum();
    let mut networks = Networks::new(off_costs.empty_fleet() + jobs_alone, hints);
    networks.begin_part(sink + 1);
    networks.send(on(0), sink, machines);
    for instant in 0..=last {
        let step = times[last.min(instant + 1)] - times[instant];
        networks.add_arc(on(instant), on(instant + 1), machines, idling * step);
        networks.add_arc(on(instant), off(instant), machines, waking);
        networks.add_arc(off(instant), on(instant), machines, 0.0);
        networks.add_arc(off(instant), off(instant + 1), machines, 0.0);
    }
    for index in problem.jobs().by_release() {
        let (staying, leaving) = (on_costs.job(index), off_costs.job(index));
        let release = staying.terms.release;
        let start = times.partition_point(|&time| time < release);
        let stays = useful_ends(&staying, &times, start + 1).into_iter();
        let leaves = useful_ends(&leaving, &times, start + 1).into_iter();
        let choices = [(on(start), staying.rejection)]
            .into_iter()
            .chain(
                stays
                    .map(|(end, cost)| (on(end), cost + idling * (times[end.min(last)] - release))),
            )
            .chain(leaves.map(|(end, cost)| (off(end), cost + waking)));
        let least_cost = least_cost(index);
        networks.add_job(on(start), 1, choices.map(|(node, cost)| (node, cost - least_cost)))?;
    }
    Ok(networks)
}
