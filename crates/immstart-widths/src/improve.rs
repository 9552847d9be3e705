//! Better selections from a good one.

use immstart_solve::Control;

use crate::beam;
use crate::packing::{Contender, Packing};
use crate::payments::Cumulative;
use immstart_solve::climbing::scramble;

/// A retry fixes one job in so many.
const FIXED_ONE_IN: u64 = 4;

/// Takes over from `other` wherever that is cheaper. Both fit, so a choice between them fits in each run of instants
/// on which they differ.
pub(crate) fn merge(packing: &Packing, selection: &mut [u32], other: &[u32]) {
    let differing = (0..selection.len()).filter(|&index| selection[index] != other[index]);
    let between = |index: usize| {
        let [own, other] = [selection[index], other[index]].map(|end| packing.ends[end as usize]);
        (own.min(other), own.max(other), index)
    };
    let mut changes: Vec<(u32, u32, usize)> = differing.map(between).collect();
    changes.sort_unstable();
    let mut reach = 0;
    let overlaps = |a: &(u32, u32, usize), b: &(u32, u32, usize)| {
        reach = reach.max(a.1);
        b.0 < reach
    };
    for run in changes.chunk_by(overlaps) {
        let change = |index: usize| {
            packing.costs[other[index] as usize] - packing.costs[selection[index] as usize]
        };
        if run.iter().map(|job| change(job.2)).sum::<f64>() < 0.0 {
            run.iter().for_each(|job| selection[job.2] = other[job.2]);
        }
    }
}

/// Solves again with a random part of the jobs fixed, at `prices`, and keeps what is better. Fixing them leaves the
/// others less room, which the bottlenecks then show.
pub(crate) fn retry(
    packing: &Packing,
    selection: &mut [u32],
    prices: &[f64],
    breadth: usize,
    seed: u64,
    control: &Control,
) {
    let allowed =
        packing.jobs.iter().zip(&*selection).zip(seed << 32..).map(|((&job, &end), seed)| {
            let is_fixed = scramble(seed).is_multiple_of(FIXED_ONE_IN);
            if is_fixed { Contender { earliest: end, latest: end, ..job } } else { job }
        });
    let mut allowed: Vec<Contender> = allowed.collect();
    let part = packing.restrict(&mut allowed);
    let paid = Cumulative::of(&part.at_its_instants(prices));
    let mut other: Vec<u32> = allowed.iter().map(|job| job.latest).collect();
    part.lift(&beam::search(&part.packing, &paid, breadth, control), &mut other);
    merge(packing, selection, &other);
}
