//! The instants that a grid has as its nodes: all of them, or one of every 2, 4, 8 and so on.

use crate::block::GROUP;

/// One instant out of each run of `2^shift`, and a last node that comes after them all.
pub(crate) struct Sample {
    pub shift: u32,
    /// The number of each node's instant; empty where all are kept.
    kept: Vec<u32>,
    /// −∞, the nodes' times, and then ∞ for the last node and for as far as a group can reach past it.
    times: Vec<f64>,
}

impl Sample {
    /// Every one of `instants`.
    pub(crate) fn all(instants: &[f64]) -> Self {
        let times = [&[f64::NEG_INFINITY], instants, &[f64::INFINITY; 1 + GROUP]].concat();
        Self { shift: 0, kept: Vec::new(), times }
    }

    /// Of each pair of instants, the one with the longer gap after it. That one ends a burst, and so is the fuller.
    pub(crate) fn halved(&self) -> Self {
        let gap_after = |node| self.time(node + 1) - self.time(node);
        let chosen = (0..self.instants()).step_by(2).map(|node| {
            node + usize::from(node + 1 < self.instants() && gap_after(node + 1) >= gap_after(node))
        });
        let (mut kept, times): (Vec<u32>, Vec<f64>) =
            chosen.map(|node| (self.instant_of(node), self.time(node))).unzip();
        kept.push(u32::MAX);
        Self { shift: self.shift + 1, kept, ..Self::all(&times) }
    }

    /// The number of nodes before the last.
    pub(crate) fn instants(&self) -> usize {
        self.times.len() - 2 - GROUP
    }

    #[inline(always)]
    pub(crate) fn time(&self, node: usize) -> f64 {
        self.times[node + 1]
    }

    /// The times from the node before `node` on.
    pub(super) fn times_around(&self, node: usize) -> &[f64] {
        &self.times[node..]
    }

    /// The first node at or after the instant with this number.
    #[inline(always)]
    pub(crate) fn node_of(&self, instant: u32) -> usize {
        let run = (instant >> self.shift) as usize;
        run + usize::from(self.kept.get(run).is_some_and(|&kept| kept < instant))
    }

    /// The number of the instant at `node`. For a coarse sample's last node it is past them all.
    #[inline(always)]
    pub(crate) fn instant_of(&self, node: usize) -> u32 {
        self.kept.get(node).copied().unwrap_or(node as u32)
    }

    /// Prices for these nodes, such that potentials are linear in time between those of `coarser`, which has `prices`.
    pub(crate) fn interpolate(&self, coarser: &Self, prices: &[f64]) -> Vec<f64> {
        let mut spread = vec![0.0; self.instants()];
        for (coarse, &price) in prices.iter().enumerate().filter(|&(_, &price)| price > 0.0) {
            let first = self.node_of(coarser.instant_of(coarse));
            let until = coarser.time(coarse + 1);
            if until.is_infinite() {
                spread[first] = price;
                break;
            }
            let length = until - self.time(first);
            for node in (first..).take_while(|&node| self.time(node) < until) {
                spread[node] = price * ((self.time(node + 1) - self.time(node)) / length);
            }
        }
        spread
    }
}
