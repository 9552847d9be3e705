//! The nodes of a timeline with their potentials.

use std::ops::Range;

use crate::block::{Block, PADDING, Simd};
use crate::wide::Wide;

/// Every `2^shift`-th instant as a node, and one last node that comes after them all.
///
/// Potentials never fall along the nodes. The rise from a node to the next is the price of holding its instant.
pub(crate) struct Grid {
    pub shift: u32,
    pub nodes: usize,
    skipped: usize,
    /// Padded, like the potentials, so that a block can be read from any node.
    times: Vec<f64>,
    high: Vec<f64>,
    low: Vec<f64>,
}

impl Grid {
    /// The last instant of each whole group of `2^shift`, at the price that `price` gives its node.
    pub(crate) fn new(instants: &[f64], shift: u32, price: impl FnMut(usize) -> f64) -> Self {
        Self::part(instants, shift, 0..instants.len() >> shift, price)
    }

    /// The nodes `kept` of that grid and the one after them, numbered from 0.
    pub(crate) fn part(
        instants: &[f64],
        shift: u32,
        kept: Range<usize>,
        mut price: impl FnMut(usize) -> f64,
    ) -> Self {
        let nodes = kept.len() + 1;
        let mut times = Vec::with_capacity(nodes + PADDING);
        times.extend(
            instants.iter().skip(((kept.start + 1) << shift) - 1).step_by(1 << shift).take(nodes),
        );
        times.resize(nodes + PADDING, f64::INFINITY);
        let (high, low) = (vec![0.0; nodes + PADDING], vec![0.0; nodes + PADDING]);
        let mut grid = Self { shift, nodes, skipped: kept.start, times, high, low };
        let mut potential = Wide::default();
        for node in 1..nodes {
            potential = potential + price(node - 1);
            grid.set_potential(node, potential);
        }
        grid
    }

    /// The first node at or after the instant with this number.
    #[inline(always)]
    pub(crate) fn node_of(&self, instant: u32) -> usize {
        (instant >> self.shift) as usize - self.skipped
    }

    #[inline(always)]
    pub(crate) fn time(&self, node: usize) -> f64 {
        self.times[node]
    }

    #[inline(always)]
    pub(crate) fn times<S: Simd>(&self, simd: S, node: usize) -> Block<S> {
        Block::load(simd, &self.times, node)
    }

    #[inline(always)]
    pub(crate) fn potential(&self, node: usize) -> Wide {
        Wide { high: self.high[node], low: self.low[node] }
    }

    #[inline(always)]
    pub(crate) fn set_potential(&mut self, node: usize, potential: Wide) {
        (self.high[node], self.low[node]) = (potential.high, potential.low);
    }

    /// The potentials from `node` on, less `base`.
    #[inline(always)]
    pub(crate) fn potentials_above<S: Simd>(&self, simd: S, node: usize, base: Wide) -> Block<S> {
        (Block::load(simd, &self.high, node) - base.high)
            + (Block::load(simd, &self.low, node) - base.low)
    }

    #[inline(always)]
    pub(crate) fn price(&self, node: usize) -> f64 {
        self.potential(node + 1).above(self.potential(node))
    }

    /// The grid with twice the nodes, its potentials interpolated in time between this one's, which has `prices`.
    pub(crate) fn refined(&self, instants: &[f64], prices: &[f64]) -> Self {
        let shift = self.shift - 1;
        Self::new(instants, shift, |node| {
            // Odd nodes are the coarse ones. The price of each is shared with the new node after it.
            let Some(coarse) = node.checked_sub(1).map(|before| before / 2) else { return 0.0 };
            let (from, to) = (self.time(coarse), self.time(coarse + 1));
            let between = instants.get(((2 * coarse + 3) << shift) - 1).filter(|_| to.is_finite());
            let own_share = between.map_or(1.0, |between| (between - from) / (to - from));
            prices[coarse] * if node % 2 == 1 { own_share } else { 1.0 - own_share }
        })
    }
}

/// Cuts `0..length` into ranges for threads: of at least `shortest`, and few enough that seams cost little.
pub(crate) fn pieces(length: usize, shortest: usize) -> Vec<Range<usize>> {
    let count = (length / shortest.max(1)).clamp(1, 64);
    // A power of two shares out evenly among the usual numbers of threads.
    let count = 1 << count.ilog2();
    (0..count).map(|nth| length * nth / count..length * (nth + 1) / count).collect()
}
