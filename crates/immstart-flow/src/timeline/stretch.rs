//! Successive shortest paths on one stretch.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::SolveError;
use immstart_core::cost::Costs;
use immstart_core::feasibility::first_after;

use super::presolve::{Holder, stuck};
use crate::Control;
use crate::wide::Wide;

pub(super) fn solve(
    costs: &Costs<'_>,
    times: &[f64],
    holders: &[Holder],
    offset: u32,
    control: &Control,
) -> Result<(Vec<usize>, Vec<f64>), SolveError> {
    let (jobs, machines, nodes) =
        (costs.problem().jobs(), costs.problem().fleet().machines() as i64, times.len() + 1);
    let mut rows: Vec<Vec<(usize, f64)>> = Vec::new();
    let mut at: Vec<Vec<(usize, f64)>> = vec![Vec::new(); nodes];
    let mut excess = vec![0_i64; nodes];
    for (item, holder) in holders.iter().enumerate() {
        let job = costs.job(jobs.nth_released(holder.rank as usize));
        let (start, free_end, release) = (
            (holder.start - offset) as usize,
            (holder.free_end - offset) as usize,
            job.terms.release,
        );
        let mut row = vec![(start, job.rejection)];
        job.for_each_minimum(|choice| {
            row.push((first_after(times, start, release, choice.duration), choice.cost))
        });
        if job.terms.power.law().is_some() {
            row.extend(
                (first_after(times, start, release, job.terms.shortest)..free_end)
                    .map(|end| (end, job.at(times[end] - release))),
            );
        }
        row.retain(|&(end, cost)| end <= free_end && cost.is_finite());
        let &(end, cost) = row.iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("the free optimum");
        at[end].push((item, cost));
        excess[start] -= 1;
        excess[end] += 1;
        rows.push(row);
    }
    let (mut slack, mut free, mut carried) = (vec![0_i64; nodes], machines, machines);
    for node in 0..nodes {
        free += excess[node];
        slack[node] = free.max(0);
        excess[node] += carried - slack[node];
        carried = slack[node];
    }
    let mut potential = vec![Wide::default(); nodes];
    let mut distance = vec![f64::INFINITY; nodes];
    let mut via = vec![(0, usize::MAX, 0.0); nodes];
    for source in (0..nodes.next_power_of_two())
        .map(|k| k.reverse_bits() >> (usize::BITS - nodes.next_power_of_two().ilog2()))
        .filter(|&k| k < nodes)
    {
        while excess[source] > 0 {
            control.check()?;
            let (mut heap, mut touched) =
                (BinaryHeap::from([Reverse((0_u64, source))]), vec![source]);
            distance[source] = 0.0;
            let target = loop {
                let Some(Reverse((key, node))) = heap.pop() else {
                    return Err(stuck(costs, jobs.nth_released(holders[0].rank as usize)));
                };
                let here = f64::from_bits(key);
                if here > distance[node] {
                    continue;
                }
                if excess[node] < 0 {
                    break node;
                }
                let mut relax = |next: usize, extra: f64, slot: usize, cost: f64| {
                    let far = here + (extra + potential[next].above(potential[node])).max(0.0);
                    if far < distance[next] {
                        if distance[next].is_infinite() {
                            touched.push(next);
                        }
                        (distance[next], via[next]) = (far, (node, slot, cost));
                        heap.push(Reverse((far.to_bits(), next)));
                    }
                };
                if node + 1 < nodes {
                    relax(node + 1, 0.0, usize::MAX, 0.0);
                }
                if node > 0 && slack[node - 1] > 0 {
                    relax(node - 1, 0.0, usize::MAX, 0.0);
                }
                for (slot, &(item, paid)) in at[node].iter().enumerate() {
                    rows[item].iter().for_each(|&(end, cost)| relax(end, cost - paid, slot, cost));
                }
            };
            let reach = distance[target];
            for node in touched {
                if distance[node] < reach {
                    potential[node] = potential[node] + reach - distance[node];
                }
                distance[node] = f64::INFINITY;
            }
            let mut node = target;
            while node != source {
                let (from, slot, cost) = via[node];
                if slot != usize::MAX {
                    let (item, _) = at[from].swap_remove(slot);
                    at[node].push((item, cost));
                } else if from < node {
                    slack[from] += 1;
                } else {
                    slack[node] -= 1;
                }
                node = from;
            }
            excess[source] -= 1;
            excess[target] += 1;
        }
    }
    let mut ends = vec![0; holders.len()];
    at.iter()
        .enumerate()
        .for_each(|(node, items)| items.iter().for_each(|&(item, _)| ends[item] = node));
    Ok((
        ends,
        (0..times.len())
            .map(
                |node| {
                    if slack[node] > 0 { 0.0 } else { potential[node + 1].above(potential[node]) }
                },
            )
            .collect(),
    ))
}
