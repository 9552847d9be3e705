//! The bids of the jobs that are awake, for each node of a tile, with one job in each element of a block.

use std::ops::Range;

use super::select::Split;
use super::sleepers::Bidder;
use crate::block::{Block, GROUP, Simd};
use crate::rows::{Context, Row};

#[derive(Default)]
pub(super) struct Table {
    /// For each bidder, its cheapest end so far less the prices since: the most that holding on may cost it.
    pub behind: Vec<f64>,
    pub bids: Vec<f64>,
    /// For each node and then each bidder: the cost of ending there, and the least that it pays for ending later.
    costs: Vec<f64>,
    ahead: Vec<f64>,
    stride: usize,
}

impl Table {
    /// Fills the table from right to left, at the old prices. From `sorted_from` on, bidders are in order of start.
    #[inline(always)]
    pub(super) fn fill<R: Row, S: Simd>(
        &mut self,
        simd: S,
        rows: &[R],
        context: &Context<'_>,
        nodes: &Range<usize>,
        (bidders, sorted_from): (&[Bidder], usize),
    ) {
        let (grid, width) = (context.grid, Block::<S>::WIDTH);
        // An odd number of cache lines, so that a walk across the nodes does not keep evicting itself.
        self.stride = (bidders.len().div_ceil(GROUP) | 1) * GROUP;
        self.behind.clear();
        self.behind.extend(bidders.iter().map(|bidder| bidder.behind));
        self.behind.resize(self.stride, f64::INFINITY);
        self.bids.resize(self.stride, 0.0);
        if self.costs.len() < self.stride * nodes.len() {
            self.costs.resize(self.stride * nodes.len(), 0.0);
            self.ahead.resize(self.stride * nodes.len(), 0.0);
        }

        for (group, bidders) in bidders.chunks(width).enumerate() {
            let (mut firsts, mut aheads) = ([f64::INFINITY; GROUP], [f64::INFINITY; GROUP]);
            let mut members = [&rows[bidders[0].job as usize]; GROUP];
            for (element, bidder) in bidders.iter().enumerate() {
                members[element] = &rows[bidder.job as usize];
                (firsts[element], aheads[element]) = (f64::from(bidder.first), bidder.beyond);
            }
            let is_sorted = group * width >= sorted_from;
            let begin = nodes.start.max(if is_sorted { bidders[0].first as usize } else { 0 });
            let offset = (begin - nodes.start) * self.stride + group * width;
            let (costs, ahead) = (&mut self.costs[offset..], &mut self.ahead[offset..]);
            R::tabulate(simd, &members, context, begin..nodes.end, costs, self.stride);
            let (firsts, mut least) =
                (Block::load(simd, &firsts, 0), Block::load(simd, &aheads, 0));
            for node in (begin..nodes.end).rev() {
                // An element that has not started gets two infinities, and so a bid of NaN, which counts as none.
                let (at, is_early) =
                    ((node - begin) * self.stride, firsts.above(f64::from(node as u32)));
                let cost = is_early.choose(f64::INFINITY, Block::load(simd, costs, at));
                cost.store(costs, at);
                is_early.choose(f64::INFINITY, least).store(ahead, at);
                least = cost.min(least + grid.price(node));
            }
        }
    }

    /// Takes the first `count` bids for the tile's `nth` node, where holding the node before cost `paid`.
    #[inline(always)]
    pub(super) fn collect_bids<S: Simd>(
        &mut self,
        simd: S,
        nth: usize,
        count: usize,
        paid: f64,
        old_price: f64,
    ) -> Split {
        let at = nth * self.stride;
        let (costs, ahead) = (&self.costs[at..][..count], &self.ahead[at..][..count]);
        let (behind, bids) = (&mut self.behind[..count], &mut self.bids[..count]);
        let mut tally = Split::tally(simd, old_price);
        for at in (0..count).step_by(Block::<S>::WIDTH) {
            let least = Block::load(simd, costs, at).min(Block::load(simd, behind, at) - paid);
            least.store(behind, at);
            let bid = (least - Block::load(simd, ahead, at)).max(0.0);
            bid.store(bids, at);
            tally.add(bid);
        }
        tally.split()
    }
}
