//! One pass of coordinate ascent on the prices, from left to right.
//!
//! With all other prices fixed, each job that could hold an instant has a bid for it: its cheapest end up to there,
//! less its cheapest end after. The best price lies between the m-th bid and the next. Taking the middle, not an end,
//! leaves no job indifferent, which is what keeps the ascent from stalling.
//!
//! The sweep goes a *tile* of nodes at a time, through a [`Market`]. On a small fleet every job bids. On a large one
//! only those [near the price](super::margin) do.

use std::ops::Range;

use immstart_core::SolveError;
use immstart_solve::Runtime;

use super::margin::NearThePrice;
use super::market::Market;
use super::sleepers::Bidder;
use super::{Congested, JobEnds};
use crate::block::Simd;
use crate::rows::{Context, Row};

pub(super) const SHORTEST_TILE: usize = 8;
pub(super) const LONGEST_TILE: usize = 32;

/// Who bids for a tile.
pub(super) trait Bidding<R: Row> {
    /// The nodes in a tile, if jobs hold about `reach` nodes. Longer tiles waste elements on jobs that are far from
    /// ending; shorter ones load each job more often.
    fn tile_nodes(reach: usize) -> usize;

    /// Takes in a job that starts by the end of `tile`.
    fn admit(&mut self, market: &mut Market<'_, R>, bidder: Bidder, tile: &Range<usize>);

    /// Sets the `prices` of `tile`, and moves on to the next.
    fn price<S: Simd>(
        &mut self,
        simd: S,
        market: &mut Market<'_, R>,
        tile: &Range<usize>,
        prices: &mut [f64],
    );
}

/// New prices for the nodes `piece`, or `None` if time ran out. `jobs` are those that may hold any, in order of start,
/// and their ends are brought nearer to the best. Nodes before the piece keep their old prices.
#[inline(always)]
pub(super) fn sweep<'j, R: Row, S: Simd>(
    simd: S,
    work: &Congested<'_, R>,
    context: &Context<'_>,
    jobs: impl Iterator<Item = &'j mut JobEnds>,
    piece: Range<usize>,
    runtime: &Runtime,
) -> Result<Option<Vec<f64>>, SolveError> {
    if work.is_large() {
        sweep_by(NearThePrice::new::<R>(context, &piece), simd, work, context, jobs, piece, runtime)
    } else {
        sweep_by(Everyone, simd, work, context, jobs, piece, runtime)
    }
}

#[inline(always)]
fn sweep_by<'j, R: Row, S: Simd, B: Bidding<R>>(
    mut bidding: B,
    simd: S,
    work: &Congested<'_, R>,
    context: &Context<'_>,
    jobs: impl Iterator<Item = &'j mut JobEnds>,
    piece: Range<usize>,
    runtime: &Runtime,
) -> Result<Option<Vec<f64>>, SolveError> {
    let tile_nodes = B::tile_nodes(work.reach() >> context.grid.sample().shift);
    let mut market = Market::new(work.rows, work.machines(), context, piece.end);
    let (mut prices, mut jobs) = (vec![0.0; piece.len()], jobs.peekable());
    for (first, prices) in piece.step_by(tile_nodes).zip(prices.chunks_mut(tile_nodes)) {
        if runtime.must_stop()? {
            return Ok(None);
        }
        let tile = first..first + prices.len();
        while let Some(job) = jobs.next_if(|job| (job.first as usize) < tile.end) {
            if let Some(bidder) = market.bidder(job, &tile) {
                bidding.admit(&mut market, bidder, &tile);
            }
        }
        bidding.price(simd, &mut market, &tile, prices);
    }
    Ok(Some(prices))
}

struct Everyone;

impl<R: Row> Bidding<R> for Everyone {
    fn tile_nodes(reach: usize) -> usize {
        (2 * reach).clamp(SHORTEST_TILE, LONGEST_TILE)
    }

    #[inline(always)]
    fn admit(&mut self, market: &mut Market<'_, R>, bidder: Bidder, _: &Range<usize>) {
        market.awake.push(bidder);
    }

    #[inline(always)]
    fn price<S: Simd>(
        &mut self,
        simd: S,
        market: &mut Market<'_, R>,
        tile: &Range<usize>,
        prices: &mut [f64],
    ) {
        market.refresh(tile, |_| ());
        market.open(simd, tile, 0);
        let mut paid = 0.0;
        for (node, price) in tile.clone().zip(prices) {
            let spread = market.spread(simd, tile, node, market.machines, paid);
            paid = spread.price().map_or(0.0, |(price, _)| price);
            *price = paid;
        }
        market.leave(tile, paid, |_| true);
    }
}
