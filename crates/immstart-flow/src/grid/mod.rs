//! The nodes of a timeline with their potentials.

mod lines;
mod sample;

use std::ops::Range;

use lines::Lines;
pub(crate) use lines::{Line, Siblings, TIER_BITS, WIDEST_START};
pub(crate) use sample::Sample;

use crate::block::{Block, GROUP, Simd};
use crate::precise::Precise;

/// Some consecutive nodes of a [`Sample`], numbered from 0.
///
/// Potentials never fall along the nodes. The rise from a node to the next is the price of holding its instant.
/// A search *hides* the nodes that it has settled, which gives them an infinite potential.
pub(crate) struct Grid<'a> {
    pub nodes: usize,
    sample: &'a Sample,
    skipped: usize,
    /// From the node before the first on.
    times: &'a [f64],
    /// Padded, so that a block can be read from any node.
    high: Vec<f64>,
    low: Vec<f64>,
    /// Under all nodes but the last, whose time may be infinite. Empty unless rows are dense.
    lines: Lines,
    /// A bit for each node, where there are lines.
    hidden: Vec<u64>,
    /// Scratch space for the ranges whose lines must be fitted again.
    stale: Vec<u32>,
}

impl<'a> Grid<'a> {
    /// The nodes of `sample` from `skipped` on that have these `prices`, and the one after them.
    pub(crate) fn new(sample: &'a Sample, skipped: usize, prices: &[f64], lookup: Lookup) -> Self {
        let mut grid = Self::unpriced(sample, skipped..skipped + prices.len(), lookup);
        grid.set_prices(0, prices);
        grid
    }

    /// A grid that has yet to be given its prices, from left to right.
    pub(crate) fn unpriced(sample: &'a Sample, instants: Range<usize>, lookup: Lookup) -> Self {
        let (skipped, nodes) = (instants.start, instants.len() + 1);
        Self {
            nodes,
            sample,
            skipped,
            times: sample.times_around(skipped),
            high: vec![0.0; nodes + GROUP],
            low: vec![0.0; nodes + GROUP],
            lines: if lookup == Lookup::Lines { Lines::new(nodes) } else { Lines::default() },
            hidden: vec![0; if lookup == Lookup::Lines { nodes / 64 + 1 } else { 0 }],
            stale: Vec::new(),
        }
    }

    /// Sets the prices from node `first` on, and fits the lines that this completes.
    pub(crate) fn set_prices(&mut self, first: usize, prices: &[f64]) {
        let mut potential = self.potential(first);
        for (node, &price) in (first + 1..).zip(prices) {
            potential = potential.plus_lazily(price);
            self.set_potential(node, potential);
        }
        self.fit_lines(first..first + prices.len());
    }

    /// Fits the lines of the ranges whose last node is among `nodes`.
    pub(crate) fn fit_lines(&mut self, nodes: Range<usize>) {
        for tier in 0..self.lines.0.len() {
            let length = GROUP << (tier * TIER_BITS);
            let is_to_the_end = nodes.end + 1 >= self.nodes;
            let end =
                if is_to_the_end { (self.nodes - 1).div_ceil(length) } else { nodes.end / length };
            (nodes.start / length..end).for_each(|range| self.fit(tier, range));
        }
    }

    fn fit(&mut self, tier: usize, range: usize) {
        let children = (self.nodes - 1).div_ceil(1 << (tier * TIER_BITS));
        let (first, count) = (range * GROUP, GROUP.min(children.saturating_sub(range * GROUP)));
        match (count, tier) {
            (0, _) => {}
            (GROUP, 0) => self.lines.set(0, range, self.high[first], self.under(first, GROUP, 0.0)),
            (_, 0) => self.lines.set(0, range, self.high[first], self.under(first, count, 0.0)),
            _ => self.lines.fit_to_children(tier, range, count),
        }
    }

    #[inline(always)]
    fn under(&self, first: usize, count: usize, low_base: f64) -> Line {
        let (high, low) = (&self.high[first..][..count], &self.low[first..][..count]);
        let times = &self.times[first + 1..][..count];
        let point = |at: usize| (times[at], (high[at] - high[0]) + (low[at] - low_base));
        Line::under(self.times[first], (0..count).map(point))
    }

    /// A line under the potentials of `nodes`, above that of the first.
    #[inline(always)]
    pub(crate) fn line_under(&self, nodes: &Range<usize>) -> Line {
        self.under(nodes.start, nodes.len(), self.low[nodes.start])
    }

    pub(crate) fn sample(&self) -> &'a Sample {
        self.sample
    }

    /// The lines of one tier of the tree.
    #[inline(always)]
    pub(crate) fn tier(&self, tier: usize) -> &[Siblings] {
        &self.lines.0[tier]
    }

    /// The first node at or after the instant with this number. One before the grid wraps around to a vast number.
    #[inline(always)]
    pub(crate) fn node_of(&self, instant: u32) -> usize {
        self.sample.node_of(instant).wrapping_sub(self.skipped)
    }

    /// Visits [`node_of`](Self::node_of) each instant, with what comes with it.
    #[inline(always)]
    pub(crate) fn for_each_node_of<T>(
        &self,
        instants: impl Iterator<Item = (u32, T)>,
        mut visit: impl FnMut(usize, T),
    ) {
        if self.sample.shift == 0 {
            instants
                .for_each(|(instant, it)| visit((instant as usize).wrapping_sub(self.skipped), it));
        } else {
            instants.for_each(|(instant, it)| visit(self.node_of(instant), it));
        }
    }

    #[inline(always)]
    pub(crate) fn time(&self, node: usize) -> f64 {
        self.times[node + 1]
    }

    #[inline(always)]
    pub(crate) fn time_before(&self, node: usize) -> f64 {
        self.times[node]
    }

    /// The times of the nodes from the one before `node` on, and of those from `node` on.
    #[inline(always)]
    pub(crate) fn times<S: Simd>(&self, simd: S, node: usize) -> [Block<S>; 2] {
        let times = &self.times[node..][..=Block::<S>::WIDTH];
        [Block::load(simd, times, 0), Block::load(simd, times, 1)]
    }

    #[inline(always)]
    pub(crate) fn potential(&self, node: usize) -> Precise {
        Precise { high: self.high[node], low: self.low[node] }
    }

    /// The potential of any node up to `last`.
    #[inline(always)]
    pub(crate) fn potentials_until(&self, last: usize) -> impl Fn(usize) -> Option<Precise> {
        let (high, low) = (&self.high[..=last], &self.low[..=last]);
        move |node| Some(Precise { high: *high.get(node)?, low: low[node] })
    }

    /// Lines stay valid while potentials rise. After a fall they must be [fitted](Self::fit_lines) again.
    #[inline(always)]
    pub(crate) fn set_potential(&mut self, node: usize, potential: Precise) {
        (self.high[node], self.low[node]) = (potential.high, potential.low);
    }

    /// The potentials from `node` on, less `base`.
    #[inline(always)]
    pub(crate) fn potentials_above<S: Simd>(
        &self,
        simd: S,
        node: usize,
        base: Precise,
    ) -> Block<S> {
        (Block::load(simd, &self.high, node) - base.high)
            + (Block::load(simd, &self.low, node) - base.low)
    }

    /// The sum of the prices from node `from` until node `to`.
    #[inline(always)]
    pub(crate) fn rise(&self, from: usize, to: usize) -> f64 {
        self.potential(to).above(self.potential(from))
    }

    #[inline(always)]
    pub(crate) fn price(&self, node: usize) -> f64 {
        self.rise(node, node + 1)
    }

    #[inline(always)]
    pub(crate) fn is_hidden(&self, node: usize) -> bool {
        self.high[node] == f64::INFINITY
    }

    /// Hides `node`, and returns the potential that it had.
    #[inline]
    pub(crate) fn hide(&mut self, node: usize) -> Precise {
        let potential = self.potential(node);
        self.high[node] = f64::INFINITY;
        if let Some(word) = self.hidden.get_mut(node / 64) {
            *word |= 1 << (node % 64);
            if word.to_le_bytes()[node % 64 / GROUP] == u8::MAX {
                self.lines.hide(node / GROUP);
            }
        }
        potential
    }

    /// Gives a hidden node a potential again, no lower than before. Call [`refit`](Self::refit) after the last.
    #[inline]
    pub(crate) fn reveal(&mut self, node: usize, potential: Precise) {
        self.set_potential(node, potential);
        if let Some(word) = self.hidden.get_mut(node / 64) {
            let range = u64::from(u8::MAX) << (node % 64 / GROUP * GROUP);
            // One or two raised nodes leave their range's line nearly as good as a new one.
            if (*word & range).count_ones() > 2 {
                self.stale.push((node / GROUP) as u32);
            }
            *word &= !range;
        }
    }

    pub(crate) fn refit(&mut self) {
        let mut stale = std::mem::take(&mut self.stale);
        stale.sort_unstable();
        for tier in 0..self.lines.0.len() {
            stale.dedup();
            for range in &mut stale {
                self.fit(tier, *range as usize);
                *range >>= TIER_BITS;
            }
        }
        stale.clear();
        self.stale = stale;
    }

    /// `from..=to`, which may be cut to its first and last node that are not hidden. `None` if that leaves none.
    #[inline(always)]
    pub(crate) fn visible_between(&self, from: usize, to: usize) -> Option<(usize, usize)> {
        if self.hidden.is_empty() {
            return (from <= to).then_some((from, to));
        }
        let from = self.first_visible(from, to)?;
        Some((from, self.last_visible(from, to)?))
    }

    /// The first node in `from..=to` that is not hidden.
    #[inline(always)]
    pub(crate) fn first_visible(&self, mut from: usize, to: usize) -> Option<usize> {
        while from <= to {
            match !self.hidden[from / 64] >> (from % 64) {
                0 => from = (from | 63) + 1,
                bits => return Some(from + bits.trailing_zeros() as usize).filter(|&at| at <= to),
            }
        }
        None
    }

    /// The last node in `from..=to` that is not hidden.
    #[inline(always)]
    pub(crate) fn last_visible(&self, from: usize, mut to: usize) -> Option<usize> {
        while from <= to {
            match !self.hidden[to / 64] << (63 - to % 64) {
                0 => to = (to & !63).checked_sub(1)?,
                bits => return Some(to - bits.leading_zeros() as usize).filter(|&at| at >= from),
            }
        }
        None
    }
}

/// How rows find their cheapest end on a grid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lookup {
    /// They have few ends, and try each.
    Scan,
    /// They have one at every node, and need the tree of lines.
    Lines,
}
