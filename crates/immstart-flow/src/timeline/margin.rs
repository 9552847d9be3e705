//! Bidding on a large fleet: only the jobs whose bids may be within a *margin* of the price take part.
//!
//! The rest are [`sleepers`](super::sleepers). If prices move by more than the margin, the tile is done again with a
//! wider one.

use std::ops::Range;

use super::market::{Market, Spread};
use super::sleepers::{Bidder, Ended, Holding};
use super::sweep::{Bidding, LONGEST_TILE, SHORTEST_TILE};
use crate::block::{self, Simd};
use crate::grid::Grid;
use crate::rows::{Context, Move, Query, Row, with_cubic_copy};

/// Tiles are longer only if jobs hold this many nodes.
const FAR_REACH: usize = 256;

/// The next margin is this many times what a tile needed, but at least this share of the last.
const MARGIN_FACTOR: f64 = 1.5;
const MARGIN_DECAY: f64 = 0.7;

/// After this many tries at one tile, every job wakes.
const MOST_TRIES: usize = 12;

pub(super) struct NearThePrice<'a> {
    /// The new prices, from node `from` on.
    new: Grid<'a>,
    from: usize,
    margin: f64,
    /// The jobs that start in this tile and are awake from the start, in order. They come after any that wake.
    arriving: Vec<Bidder>,
    /// For each node of this tile, the number of sleepers that start there.
    arriving_asleep: [usize; LONGEST_TILE],
    holding: Holding,
    ended: Ended,
}

/// What a tile's new prices mean for the sleepers.
#[derive(Default)]
struct Drift {
    total: f64,
    least: f64,
    /// The margin that would just have done.
    needed: f64,
}

/// A sleeper's bid may matter at some node.
struct TooNarrow {
    /// The margin that the bids of those awake call for; infinite if the sleepers alone overfill the node.
    needed: f64,
    /// The sleepers that hold it.
    held: usize,
}

impl<R: Row> Bidding<R> for NearThePrice<'_> {
    fn tile_nodes(reach: usize) -> usize {
        if reach >= FAR_REACH { 2 * SHORTEST_TILE } else { SHORTEST_TILE }
    }

    #[inline(always)]
    fn admit(&mut self, market: &mut Market<'_, R>, mut bidder: Bidder, tile: &Range<usize>) {
        let ends_far_ahead =
            bidder.ahead.is_finite() && bidder.best as usize >= tile.end + tile.len();
        if !ends_far_ahead {
            return self.arriving.push(bidder);
        }
        let (row, grid, first) =
            (&market.rows[bidder.job as usize], market.context.grid, bidder.first as usize);
        if first >= tile.start && row.allows(Move::Rejection) {
            bidder.unseen = row.cost(market.context, first) + grid.rise(tile.start, first);
        }
        self.arriving_asleep[first.saturating_sub(tile.start)] += 1;
        self.holding.add(bidder, row, grid, tile.start);
    }

    #[inline(always)]
    fn price<S: Simd>(
        &mut self,
        simd: S,
        market: &mut Market<'_, R>,
        tile: &Range<usize>,
        prices: &mut [f64],
    ) {
        let context = market.context;
        if self.holding.len() > 0 {
            with_cubic_copy!(context => self.holding.enter(simd, market.rows, context, tile));
        }
        let mut tries = 0;
        let drift = loop {
            self.wake(simd, market, tile);
            let woken = market.awake.len();
            match self.set_prices(simd, market, tile, prices) {
                Ok(drift) => break drift,
                Err(_) if tries == MOST_TRIES => self.margin = f64::INFINITY,
                Err(miss) => self.widen(market, tile, woken, &miss),
            }
            market.awake.truncate(woken);
            tries += 1;
        };
        self.leave(simd, market, tile, prices, &drift);
    }
}

impl<'a> NearThePrice<'a> {
    pub(super) fn new<R: Row>(context: &Context<'a>, piece: &Range<usize>) -> Self {
        Self {
            new: Grid::unpriced(context.grid.sample(), piece.clone(), R::LOOKUP),
            from: piece.start,
            margin: 0.0,
            arriving: Vec::new(),
            arriving_asleep: [0; LONGEST_TILE],
            holding: Holding::default(),
            ended: Ended::default(),
        }
    }

    /// Wakes the sleepers that are within the margin, and brings the values of all who are awake up to date.
    #[inline(always)]
    fn wake<R: Row, S: Simd>(&mut self, simd: S, market: &mut Market<'_, R>, tile: &Range<usize>) {
        let (rows, context, margin) = (market.rows, market.context, self.margin);
        let (rise, here) =
            (context.grid.rise(tile.start, tile.end), (&self.new, self.from, tile.start));
        self.holding.wake::<R, S>(simd, margin, here, |mut bidder| {
            if bidder.since as usize == tile.start && bidder.first as usize > tile.start {
                self.arriving_asleep[bidder.first as usize - tile.start] -= 1;
            }
            bidder.beyond = bidder.ahead - rise;
            market.awake.push(bidder);
        });
        while let Some(mut bidder) = self.ended.take(margin, here) {
            if !market.can_hold(&bidder, tile.start) {
                continue;
            }
            market.look_beyond(&mut bidder, tile.start);
            (bidder.ahead, bidder.beyond) = (bidder.beyond, bidder.beyond - rise);
            if self.ended.is_asleep_at(bidder.behind - bidder.ahead, margin) {
                self.ended.add(&bidder, tile.start);
            } else {
                bidder.unseen_from = tile.start as u32;
                market.awake.push(bidder);
            }
        }
        market.refresh(
            tile,
            #[inline(always)]
            |bidder| {
                if bidder.unseen < bidder.behind && bidder.unseen - bidder.ahead <= margin {
                    self.look_back(bidder, &rows[bidder.job as usize], context, tile.start);
                }
            },
        );
    }

    /// Takes in the ends before `node` that `bidder` slept through.
    #[inline(always)]
    fn look_back(&self, bidder: &mut Bidder, row: &impl Row, context: &Context<'_>, node: usize) {
        let (first, node) = (bidder.unseen_from as usize - self.from, node - self.from);
        if first < node {
            let query = Query::new(first, node - 1, self.new.potential(node), node);
            let unseen = row.cheapest(&Context { grid: &self.new, ..*context }, query).value;
            bidder.behind = block::min(unseen, bidder.behind);
        }
        bidder.unseen = f64::INFINITY;
    }

    #[inline(always)]
    fn set_prices<R: Row, S: Simd>(
        &self,
        simd: S,
        market: &mut Market<'_, R>,
        tile: &Range<usize>,
        prices: &mut [f64],
    ) -> Result<Drift, TooNarrow> {
        let woken = market.awake.len();
        market.awake.extend_from_slice(&self.arriving);
        market.open(simd, tile, woken);

        let greatest_ended = self.ended.greatest_lead();
        let least_holding = if self.holding.len() > 0 { self.margin } else { f64::INFINITY };
        let mut held = self.holding.len() - self.arriving_asleep[1..].iter().sum::<usize>();
        let (mut drift, mut paid) = (Drift::default(), 0.0);
        for ((node, price), starting) in tile.clone().zip(prices).zip(self.arriving_asleep) {
            held += if node > tile.start { starting } else { 0 };
            let room = market
                .machines
                .checked_sub(held)
                .ok_or(TooNarrow { needed: f64::INFINITY, held })?;
            let Spread { accepted, refused } = market.spread(simd, tile, node, room, paid);

            // The bid of a job whose lead was 0 when the tile began, and the least of one that has passed ends since.
            let old_price = market.context.grid.price(node);
            let (level, lowest_level) =
                (old_price - drift.total, old_price + (drift.least - drift.total));
            // No sleeper that holds on bids under the floor, and none that has ended bids over the ceiling.
            let (floor, ceiling) = (lowest_level + least_holding, level + greatest_ended);
            if refused > floor.max(0.0) {
                return Err(TooNarrow { needed: refused - lowest_level, held });
            }
            if accepted < ceiling {
                return Err(TooNarrow { needed: level - accepted, held });
            }

            let refused = if ceiling > refused { ceiling } else { refused };
            paid = 0.0;
            if let Some((price, width)) =
                (Spread { accepted: block::min(floor, accepted), refused }).price()
            {
                paid = price;
                drift.needed =
                    drift.needed.max(refused + width - lowest_level).max(level - refused);
            }
            *price = paid;
            drift.total += paid - old_price;
            drift.least = block::min(drift.total, drift.least);
        }
        drift.needed = drift.needed.max(-drift.least);
        Ok(drift)
    }

    #[cold]
    fn widen<R: Row>(
        &mut self,
        market: &Market<'_, R>,
        tile: &Range<usize>,
        woken: usize,
        &TooNarrow { needed, held }: &TooNarrow,
    ) {
        // The table's bids say little of the price while those near it sleep, so the margin grows by steps.
        let step = (8.0 * self.margin).max(market.context.grid.rise(tile.start, tile.end));
        let wanted = if needed.is_finite() {
            MARGIN_FACTOR * if step > 0.0 { needed.min(step) } else { needed }
        } else {
            self.holding.margin_to_wake::<R>(held.saturating_sub(market.machines) + woken / 2 + 8)
        };
        self.margin = wanted.max(2.0 * self.margin);
    }

    /// Moves on to the next tile, and lets those sleep who can.
    #[inline(always)]
    fn leave<R: Row, S: Simd>(
        &mut self,
        simd: S,
        market: &mut Market<'_, R>,
        tile: &Range<usize>,
        prices: &[f64],
        drift: &Drift,
    ) {
        let (rows, grid, node, next) =
            (market.rows, market.context.grid, tile.end, market.next(tile));
        self.new.set_prices(tile.start - self.from, prices);
        let new_rise = self.new.rise(tile.start - self.from, node - self.from);
        self.holding.leave::<R, S>(simd, grid.rise(tile.start, node), drift.least, drift.total);
        self.ended.leave(rows, drift.total, (&self.new, self.from, node));
        let last = if self.margin.is_finite() { self.margin } else { 0.0 };
        self.margin = (MARGIN_FACTOR * drift.needed).max(MARGIN_DECAY * last);
        self.arriving_asleep = [0; LONGEST_TILE];
        self.arriving.clear();
        market.leave(
            tile,
            prices[prices.len() - 1],
            #[inline(always)]
            |bidder| {
                bidder.unseen -= new_rise;
                if bidder.unseen >= bidder.behind {
                    (bidder.unseen, bidder.unseen_from) = (f64::INFINITY, node as u32);
                }
                let lead = bidder.behind - bidder.ahead;
                let has_ended = lead < -self.margin && lead.is_finite();
                let holds_on = bidder.best as usize >= next.end
                    && block::min(lead, bidder.unseen - bidder.ahead) > 2.0 * self.margin;
                if has_ended {
                    self.ended.add(bidder, node);
                } else if holds_on {
                    self.holding.add(*bidder, &rows[bidder.job as usize], grid, node);
                }
                !(has_ended || holds_on)
            },
        );
    }
}
