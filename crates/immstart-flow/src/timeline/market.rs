//! The jobs that bid for the nodes of one tile, and the price that their bids set.

use std::ops::Range;

use super::JobEnds;
use super::select::Selector;
use super::sleepers::Bidder;
use super::table::Table;
use crate::block::{self, Block, Simd};
use crate::rows::{Context, DROWNING_RATIO, Query, Row};

pub(super) struct Market<'a, R> {
    pub rows: &'a [R],
    pub machines: usize,
    /// The old prices.
    pub context: &'a Context<'a>,
    /// The node at which the sweep ends.
    to: usize,
    pub awake: Vec<Bidder>,
    /// The number of them that have started by the node at hand.
    started: usize,
    table: Table,
    selector: Selector,
}

/// The lowest bid that gets a machine, and the highest that does not.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub accepted: f64,
    pub refused: f64,
}

impl Spread {
    /// The price, and twice its distance from the refused bid; `None` if the node needs no price.
    #[inline(always)]
    pub(super) fn price(self) -> Option<(f64, f64)> {
        let Self { accepted, refused } = self;
        // The accepted bid may be vast, and a price far above the total cost would drown it in rounding.
        let width = block::min(accepted - refused, refused);
        (refused > 0.0 && refused < f64::INFINITY)
            .then_some((refused + 0.5 * if width > 0.0 { width } else { 0.0 }, width))
    }
}

impl<'a, R: Row> Market<'a, R> {
    pub(super) fn new(rows: &'a [R], machines: usize, context: &'a Context<'a>, to: usize) -> Self {
        let (table, selector) = (Table::default(), Selector::default());
        Self { rows, machines, context, to, awake: Vec::new(), started: 0, table, selector }
    }

    /// The bidder for a `job` that the sweep has just reached, unless that is over. Its end becomes its cheapest ahead.
    #[inline(always)]
    pub(super) fn bidder(&self, job: &mut JobEnds, tile: &Range<usize>) -> Option<Bidder> {
        if job.last as usize <= tile.start {
            return None;
        }
        let (grid, first) = (self.context.grid, job.first as usize);
        let [mut behind, ahead, beyond, unseen] = [f64::INFINITY; 4];
        if first < tile.start {
            let query =
                Query::new(first, tile.start - 1, grid.potential(tile.start), job.end as usize);
            behind = self.rows[job.job as usize].cheapest(self.context, query).value;
        }
        let mut bidder = Bidder {
            job: job.job,
            first: job.first,
            last: job.last,
            best: job.end,
            behind,
            ahead,
            beyond,
            unseen,
            unseen_from: job.first.max(tile.start as u32),
            since: 0,
        };
        self.look_beyond(&mut bidder, tile.end);
        bidder.ahead = bidder.beyond + grid.rise(tile.start, tile.end);
        job.end = bidder.best.min(job.last);
        Some(bidder)
    }

    /// Finds the cheapest end from `node` on.
    #[inline(always)]
    pub(super) fn look_beyond(&self, bidder: &mut Bidder, node: usize) {
        (bidder.best, bidder.beyond) = if (bidder.last as usize) < node {
            (u32::MAX, f64::INFINITY)
        } else {
            let base = self.context.grid.potential(node);
            let query = Query::new(node, bidder.last as usize, base, bidder.best as usize);
            let end = self.rows[bidder.job as usize].cheapest(self.context, query);
            (if end.value < f64::INFINITY { end.node as u32 } else { u32::MAX }, end.value)
        };
    }

    /// Whether it would hold `node` if that and all later instants were free.
    #[inline(always)]
    pub(super) fn can_hold(&self, bidder: &Bidder, node: usize) -> bool {
        (bidder.last as usize > node) & (bidder.behind > self.rows[bidder.job as usize].free_cost())
    }

    /// Brings the bidders' values after `tile` up to date, once `prepare` has seen each.
    #[inline(always)]
    pub(super) fn refresh(&mut self, tile: &Range<usize>, mut prepare: impl FnMut(&mut Bidder)) {
        let mut awake = std::mem::take(&mut self.awake);
        for bidder in &mut awake {
            prepare(bidder);
            if (bidder.best as usize) < tile.end {
                self.look_beyond(bidder, tile.end);
            }
        }
        self.awake = awake;
    }

    /// Begins the bidding for `tile`. The bidders before `sorted_from` have started, and the rest are in order of start.
    #[inline(always)]
    pub(super) fn open<S: Simd>(&mut self, simd: S, tile: &Range<usize>, sorted_from: usize) {
        self.table.fill(simd, self.rows, self.context, tile, (&self.awake, sorted_from));
        self.started = sorted_from;
    }

    /// The bids for `node` on either side of `room` machines, after the node before it cost `paid`.
    #[inline(always)]
    pub(super) fn spread<S: Simd>(
        &mut self,
        simd: S,
        tile: &Range<usize>,
        node: usize,
        room: usize,
        paid: f64,
    ) -> Spread {
        self.started +=
            self.awake[self.started..].partition_point(|bidder| bidder.first as usize <= node);
        let count = self.started.next_multiple_of(Block::<S>::WIDTH);
        let split = self.table.collect_bids(
            simd,
            node - tile.start,
            count,
            paid,
            self.context.grid.price(node),
        );
        let (accepted, refused) =
            self.selector.neighbours(simd, &mut self.table.bids[..count], room, split);
        Spread { accepted, refused }
    }

    /// The tile after `tile`.
    #[inline(always)]
    pub(super) fn next(&self, tile: &Range<usize>) -> Range<usize> {
        tile.end..(tile.end + tile.len()).min(self.to)
    }

    /// Leaves `tile`, whose last node cost `paid`, with the bidders that can hold on and that `stays_awake` keeps.
    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        tile: &Range<usize>,
        paid: f64,
        mut stays_awake: impl FnMut(&mut Bidder) -> bool,
    ) {
        let next_rise = self.context.grid.rise(tile.end, self.next(tile).end);
        let (mut awake, mut kept) = (std::mem::take(&mut self.awake), 0);
        for position in 0..awake.len() {
            awake[kept] = awake[position];
            let bidder = &mut awake[kept];
            bidder.behind = block::min(self.table.behind[position] - paid, f64::INFINITY);
            (bidder.ahead, bidder.beyond) = (bidder.beyond, bidder.beyond - next_rise);
            let stays = self.can_hold(bidder, tile.end) && stays_awake(bidder);
            // Behind a vast price the value has lost its digits, so it must be looked up again.
            if next_rise > DROWNING_RATIO * bidder.beyond.abs() {
                bidder.best = 0;
            }
            kept += usize::from(stays);
        }
        awake.truncate(kept);
        self.awake = awake;
    }
}
