//! One pass of coordinate ascent on the prices, from left to right.
//!
//! With all other prices fixed, each job that could hold an instant has a bid for it: its cheapest end up to there,
//! less its cheapest end after. The best price lies between the m-th bid and the next. Taking the middle, not an end,
//! leaves no job indifferent, which is what keeps the ascent from stalling.
//!
//! The sweep goes a tile of nodes at a time, with one job in each element of a block. It only estimates, so pieces of
//! the timeline may be swept at once, each against the others' old prices.

use std::ops::Range;

use immstart_core::SolveError;

use super::Congested;
use super::select::{Selector, Split};
use crate::Control;
use crate::block::{self, Block, PADDING, Simd};
use crate::rows::{Context, Row};

/// A job that may hold an instant of the current tile.
#[derive(Clone, Copy)]
struct Bidder {
    job: u32,
    first: u32,
    last: u32,
    /// Its part of [`Tile::outlook`].
    outlook_from: u32,
    outlook_to: u32,
}

#[derive(Default)]
struct Tile {
    bidders: Vec<Bidder>,
    /// For each bidder, its cheapest end so far less the prices since: the most that holding on may cost it.
    behind: Vec<f64>,
    bids: Vec<f64>,
    /// For each node and then each bidder: the cost of ending there, and the least that it pays for ending later.
    costs: Vec<f64>,
    ahead: Vec<f64>,
    stride: usize,
    /// For each bidder and each of the next few tiles, the nearest last: the least that it pays for ending there or later.
    outlook: Vec<f64>,
    outlook_limit: usize,
}

/// Sets the new `prices` of the nodes `piece`. `jobs` are the positions of the jobs that
/// may hold any, in order of start.
#[inline(always)]
pub(super) fn sweep<R: Row, S: Simd>(
    simd: S,
    work: &Congested<'_, R>,
    context: &Context<'_>,
    jobs: impl Iterator<Item = usize>,
    piece: Range<usize>,
    prices: &mut [f64],
    control: &Control,
) -> Result<(), SolveError> {
    let (grid, machines) = (context.grid, context.costs.problem().fleet().units());
    // Longer tiles waste elements on jobs that have ended; shorter ones load each job more often.
    let horizon = (2 * work.reach()) >> grid.shift;
    let tile_nodes = horizon.clamp(8, 32);
    let (mut tile, mut selector, mut jobs) =
        (Tile::default(), Selector::default(), jobs.peekable());
    for (from, prices) in piece.step_by(tile_nodes).zip(prices.chunks_mut(tile_nodes)) {
        control.check()?;
        let nodes = from..from + prices.len();
        while let Some(job) =
            jobs.next_if(|&job| grid.node_of(work.intervals[job].start) < nodes.end)
        {
            let (first, last) = (
                grid.node_of(work.intervals[job].start),
                grid.node_of(work.intervals[job].free_end),
            );
            if last > first.max(from) {
                // Only a job from before the piece has ends behind it already.
                let behind = if first < from {
                    work.rows[job]
                        .cheapest(context, first, from - 1, grid.potential(from), None)
                        .value
                } else {
                    f64::INFINITY
                };
                tile.bidders.push(Bidder {
                    job: job as u32,
                    first: first as u32,
                    last: last as u32,
                    outlook_from: 0,
                    outlook_to: 0,
                });
                tile.behind.push(behind);
            }
        }
        tile.look_ahead(simd, work.rows, context, &nodes, horizon);

        let (mut started, mut paid) = (0, 0.0);
        for (node, price) in nodes.clone().zip(prices) {
            started +=
                tile.bidders[started..].partition_point(|bidder| bidder.first as usize <= node);
            let elements = started.next_multiple_of(Block::<S>::WIDTH);
            let split = tile.collect_bids(simd, node - from, elements, paid, grid.price(node));
            *price = selector.clearing_price(simd, &mut tile.bids[..elements], machines, split);
            paid = *price;
        }
        tile.dismiss(work.rows, nodes.end, paid);
    }
    Ok(())
}

impl Bidder {
    /// The least that it pays for ending after `tile`. Its row is read once for many tiles to come: at least `horizon`
    /// nodes, and as many as it has already passed.
    fn beyond(
        &mut self,
        row: &impl Row,
        context: &Context<'_>,
        tile: &Range<usize>,
        horizon: usize,
        outlook: &mut Vec<f64>,
    ) -> f64 {
        if self.outlook_from == self.outlook_to {
            let (grid, last) = (context.grid, self.last as usize);
            let horizon = horizon.max(64).max(tile.end.saturating_sub(self.first as usize));
            let mut from = tile.end + (last - tile.end).min(horizon) / tile.len() * tile.len();
            let (mut to, mut least) = (last, f64::INFINITY);
            self.outlook_from = outlook.len() as u32;
            loop {
                let base = grid.potential(from);
                least = block::min(row.cheapest(context, from, to, base, None).value, least);
                outlook.push(least);
                if from == tile.end {
                    break;
                }
                (from, to) = (from - tile.len(), from - 1);
                least += base.above(grid.potential(from));
            }
            self.outlook_to = outlook.len() as u32;
        }
        self.outlook_to -= 1;
        outlook[self.outlook_to as usize]
    }
}

impl Tile {
    /// Fills the tables from right to left, at the old prices.
    #[inline(always)]
    fn look_ahead<R: Row, S: Simd>(
        &mut self,
        simd: S,
        rows: &[R],
        context: &Context<'_>,
        nodes: &Range<usize>,
        horizon: usize,
    ) {
        let (grid, width) = (context.grid, Block::<S>::WIDTH);
        // An odd number of cache lines, so that a walk across the nodes does not keep evicting itself.
        self.stride = (self.bidders.len().div_ceil(PADDING) | 1) * PADDING;
        self.behind.resize(self.stride, f64::INFINITY);
        self.bids.resize(self.stride, 0.0);
        if self.costs.len() < self.stride * nodes.len() {
            self.costs.resize(self.stride * nodes.len(), 0.0);
            self.ahead.resize(self.stride * nodes.len(), 0.0);
        }

        for (group, bidders) in self.bidders.chunks_mut(width).enumerate() {
            let (mut firsts, mut aheads) = ([f64::INFINITY; PADDING], [f64::INFINITY; PADDING]);
            let mut members = [&rows[bidders[0].job as usize]; PADDING];
            for (element, bidder) in bidders.iter_mut().enumerate() {
                (members[element], firsts[element]) =
                    (&rows[bidder.job as usize], f64::from(bidder.first));
                if bidder.last as usize >= nodes.end {
                    aheads[element] =
                        bidder.beyond(members[element], context, nodes, horizon, &mut self.outlook);
                }
            }

            let begin = nodes.start.max(bidders[0].first as usize);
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

    /// Takes the first `elements` bids for the tile's `nth` node, where holding the node before cost `paid`.
    #[inline(always)]
    fn collect_bids<S: Simd>(
        &mut self,
        simd: S,
        nth: usize,
        elements: usize,
        paid: f64,
        old_price: f64,
    ) -> Split {
        let (costs, ahead) = (
            &self.costs[nth * self.stride..][..elements],
            &self.ahead[nth * self.stride..][..elements],
        );
        let (behind, bids) = (&mut self.behind[..elements], &mut self.bids[..elements]);
        let mut tally = Split::tally(simd, old_price);
        for element in (0..elements).step_by(Block::<S>::WIDTH) {
            let least =
                Block::load(simd, costs, element).min(Block::load(simd, behind, element) - paid);
            least.store(behind, element);
            let bid = (least - Block::load(simd, ahead, element)).max(0.0);
            bid.store(bids, element);
            tally.add(bid);
        }
        tally.split()
    }

    /// Drops the bidders that would not hold on past `node` even if all later instants were free.
    fn dismiss(&mut self, rows: &[impl Row], node: usize, paid: f64) {
        let mut kept = 0;
        for position in 0..self.bidders.len() {
            let (bidder, behind) =
                (self.bidders[position], block::min(self.behind[position] - paid, f64::INFINITY));
            (self.bidders[kept], self.behind[kept]) = (bidder, behind);
            kept += usize::from(
                (bidder.last as usize > node) & (behind > rows[bidder.job as usize].free_cost()),
            );
        }
        self.bidders.truncate(kept);
        self.behind.truncate(kept);
        if self.outlook.len() > self.outlook_limit {
            let mut live = Vec::with_capacity(self.outlook.len());
            for bidder in &mut self.bidders {
                let from = std::mem::replace(&mut bidder.outlook_from, live.len() as u32);
                live.extend_from_slice(&self.outlook[from as usize..bidder.outlook_to as usize]);
                bidder.outlook_to = live.len() as u32;
            }
            (self.outlook_limit, self.outlook) = (2 * live.len() + 4 * kept + 1024, live);
        }
    }
}
