//! The jobs that end at each node, and which of them a search need move.
//!
//! Hundreds of nearly equal jobs can end at one node. If one of them makes every move of some kind at no more cost than
//! another, no shortest path needs the other's. So each node keeps, for each kind, the jobs that no other dominates.

use super::Residual;
use crate::paths::Dominance;
use crate::rows::{Move, Rank, UNRANKED};

pub(super) const NONE: u32 = u32::MAX;
const KINDS: [Move; 3] = [Move::Earlier, Move::Later, Move::Rejection];
/// With fewer jobs at a node, comparing them costs more than it saves.
const FEWEST_COMPARED: usize = 3;
/// In order of rank, a job is compared with only this many of the last that were kept. Where jobs share one shape of
/// cost, the very last decides.
const RIVALS: usize = 3;

/// A set of [`Move`]s.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Moves(u8);

impl Moves {
    const ALL: Self = Self(7);
    const EMPTY: Self = Self(0);

    #[inline(always)]
    pub(crate) fn has(self, kind: Move) -> bool {
        self.0 & kind as u8 != 0
    }
}

/// The jobs at each node form a list. Those with moves come first.
pub(super) struct Arrivals {
    first: Vec<u32>,
    links: Vec<Link>,
    /// Whether the moves of each node's jobs are up to date; empty if rows cannot be compared.
    is_pruned: Vec<bool>,
    jobs: Vec<u32>,
    ranks: Vec<Rank>,
    /// The first two parts of each rank, and then its position.
    order: Vec<u128>,
}

#[derive(Clone, Copy)]
struct Link {
    next: u32,
    moves: Moves,
}

impl Arrivals {
    pub(super) fn new(nodes: usize, ends: &[u32], dominance: Dominance) -> Self {
        let mut first = vec![NONE; nodes];
        let link = |(&end, job)| Link {
            next: std::mem::replace(&mut first[end as usize], job),
            moves: Moves::ALL,
        };
        let links = ends.iter().zip(0..).map(link).collect();
        let is_pruned = vec![false; if dominance == Dominance::Known { nodes } else { 0 }];
        Self { first, links, is_pruned, jobs: Vec::new(), ranks: Vec::new(), order: Vec::new() }
    }

    /// The jobs at `node`.
    pub(super) fn at(&self, node: usize) -> impl Iterator<Item = usize> {
        let job = |job: u32| (job != NONE).then_some(job as usize);
        std::iter::successors(job(self.first[node]), move |&last| job(self.links[last].next))
    }

    /// Visits each job at `node` that has moves worth trying.
    #[inline(always)]
    pub(super) fn for_each_mover(
        &mut self,
        network: &impl Residual,
        node: usize,
        mut visit: impl FnMut(u32, Moves),
    ) {
        if self.first[node] != NONE && self.is_pruned.get(node) == Some(&false) {
            self.prune(network, node);
        }
        let mut job = self.first[node];
        while let Some(link) = self.links.get(job as usize).filter(|it| it.moves != Moves::EMPTY) {
            visit(job, link.moves);
            job = link.next;
        }
    }

    fn prune(&mut self, network: &impl Residual, node: usize) {
        let Self { first, links, is_pruned, jobs, ranks, order } = self;
        is_pruned[node] = true;
        jobs.clear();
        let mut job = first[node];
        while let Some(link) = links.get(job as usize) {
            jobs.push(job);
            job = link.next;
        }
        let moves = if jobs.len() < FEWEST_COMPARED { Moves::ALL } else { Moves::EMPTY };
        jobs.iter().for_each(|&job| links[job as usize].moves = moves);
        if moves == Moves::ALL {
            return;
        }
        ranks.resize(ranks.len().max(jobs.len()), UNRANKED);
        for kind in KINDS {
            order.clear();
            for (position, &job) in jobs.iter().enumerate() {
                if !network.allows(job as usize, kind, node) {
                    continue;
                }
                let rank = network.rank(job as usize, kind, node);
                let key =
                    u128::from(sortable(rank[0])) << 64 | u128::from(sortable(rank[1]) >> 32 << 32);
                order.push(key | position as u128);
                ranks[position] = rank;
            }
            order.sort_unstable();
            let mut rivals = [&UNRANKED; RIVALS];
            for position in order.iter().map(|&key| key as u32 as usize) {
                let (job, rank) = (jobs[position], &ranks[position]);
                let dominates = |rival: &&Rank| {
                    rival[1] <= rank[1]
                        && rival.iter().zip(rank).fold(true, |all, (a, b)| all & (a <= b))
                };
                if !rivals.iter().any(dominates) {
                    rivals = [rank, rivals[0], rivals[1]];
                    links[job as usize].moves.0 |= kind as u8;
                }
            }
        }
        first[node] = NONE;
        for has_moves in [false, true] {
            for &job in jobs.iter().rev() {
                let link = &mut links[job as usize];
                if (link.moves != Moves::EMPTY) == has_moves {
                    link.next = std::mem::replace(&mut first[node], job);
                }
            }
        }
    }

    pub(super) fn move_job(&mut self, job: u32, from: usize, to: usize) {
        let next = std::mem::replace(&mut self.first[to], job);
        let after = std::mem::replace(&mut self.links[job as usize].next, next);
        if !self.is_pruned.is_empty() {
            // One newcomer with all its moves does no harm.
            self.links[job as usize].moves = Moves::ALL;
            self.is_pruned[from] = false;
            self.is_pruned[to] &=
                self.links.get(next as usize).is_none_or(|it| it.moves != Moves::ALL);
        }
        let mut before = self.first[from];
        if before == job {
            self.first[from] = after;
            return;
        }
        while self.links[before as usize].next != job {
            before = self.links[before as usize].next;
        }
        self.links[before as usize].next = after;
    }
}

/// An integer that sorts as `value` does.
fn sortable(value: f64) -> u64 {
    let bits = value.to_bits();
    if value.is_sign_negative() { !bits } else { bits | 1 << 63 }
}
