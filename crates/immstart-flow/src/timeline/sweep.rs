//! One pass of coordinate ascent on the prices, from left to right.
//!
//! With all other prices fixed, each job that could hold an instant has a bid for it: its cheapest end up to there,
//! less its cheapest end after. The best price lies between the m-th bid and the next. Taking the middle, not an end,
//! leaves no job indifferent, which is what keeps the ascent from stalling.
//!
//! The sweep goes a *tile* of nodes at a time. Only the jobs whose bids may be within a *margin* of the price enter the
//! tile's [`table`](super::table), and the rest are [`sleepers`](super::sleepers). If prices move by more than the margin,
//! the tile is done again with a wider one.

use std::ops::Range;

use immstart_core::SolveError;

use super::select::Selector;
use super::sleepers::{Bidder, Ended, Holding};
use super::table::Table;
use super::{Congested, JobEnds};
use crate::Resources;
use crate::block::{self, Block, Simd};
use crate::grid::Grid;
use crate::rows::{Context, DROWNING_RATIO, Move, Query, Row, with_cubic_copy};

const SHORTEST_TILE: usize = 8;
const LONGEST_TILE: usize = 32;
/// Where jobs sleep, tiles are longer only if jobs hold this many nodes.
const FAR_REACH: usize = 256;
/// The next margin is this many times what a tile needed, but at least this share of the last.
const MARGIN_FACTOR: f64 = 1.5;
const MARGIN_DECAY: f64 = 0.7;
/// After this many tries at one tile, every job wakes.
const MOST_TRIES: usize = 12;

struct Sweep<'a, R> {
    rows: &'a [R],
    machines: usize,
    /// The old prices.
    context: &'a Context<'a>,
    /// The new prices, from node `from` until node `to`.
    new: Grid<'a>,
    from: usize,
    to: usize,
    can_sleep: bool,
    margin: f64,
    awake: Vec<Bidder>,
    /// The jobs that start in this tile and are awake from the start, in order. They come after any that wake.
    arriving: Vec<Bidder>,
    /// For each node of this tile, the number of sleepers that start there.
    arriving_asleep: [usize; LONGEST_TILE],
    holding: Holding,
    ended: Ended,
    table: Table,
    selector: Selector,
}

/// What a tile's new prices mean for the sleepers.
struct Drift {
    total: f64,
    least: f64,
    /// The margin that would just have done.
    needed: f64,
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
    resources: &Resources,
) -> Result<Option<Vec<f64>>, SolveError> {
    let (sample, can_sleep) = (context.grid.sample(), work.is_large());
    // Longer tiles waste elements on jobs that are far from ending; shorter ones load each job more often.
    let reach = work.reach() >> sample.shift;
    let tile_nodes = match can_sleep {
        true if reach >= FAR_REACH => 2 * SHORTEST_TILE,
        true => SHORTEST_TILE,
        false => (2 * reach).clamp(SHORTEST_TILE, LONGEST_TILE),
    };
    let mut sweep = Sweep {
        rows: work.rows,
        machines: work.machines(),
        context,
        new: Grid::unpriced(
            sample,
            piece.start..if can_sleep { piece.end } else { piece.start },
            R::IS_DENSE,
        ),
        from: piece.start,
        to: piece.end,
        can_sleep,
        margin: 0.0,
        awake: Vec::new(),
        arriving: Vec::new(),
        arriving_asleep: [0; LONGEST_TILE],
        holding: Holding::default(),
        ended: Ended::default(),
        table: Table::default(),
        selector: Selector::default(),
    };
    let (mut prices, mut jobs) = (vec![0.0; piece.len()], jobs.peekable());
    for (first, prices) in piece.step_by(tile_nodes).zip(prices.chunks_mut(tile_nodes)) {
        if resources.must_stop()? {
            return Ok(None);
        }
        let tile = first..first + prices.len();
        while let Some(job) = jobs.next_if(|job| (job.first as usize) < tile.end) {
            sweep.admit(job, &tile);
        }
        if sweep.holding.len() > 0 {
            with_cubic_copy!(context => sweep.holding.enter(simd, work.rows, context, &tile));
        }
        let mut tries = 0;
        let drift = loop {
            sweep.wake(simd, &tile);
            match sweep.set_prices(simd, &tile, prices) {
                Ok(drift) => break drift,
                Err(_) if tries == MOST_TRIES => sweep.margin = f64::INFINITY,
                Err(wider) => sweep.margin = wider,
            }
            tries += 1;
        };
        sweep.leave(simd, &tile, prices, &drift);
    }
    Ok(Some(prices))
}

impl<R: Row> Sweep<'_, R> {
    #[inline(always)]
    fn admit(&mut self, job: &mut JobEnds, tile: &Range<usize>) {
        if job.last as usize <= tile.start {
            return;
        }
        let (row, grid, first) =
            (&self.rows[job.job as usize], self.context.grid, job.first as usize);
        let [mut behind, ahead, beyond, unseen] = [f64::INFINITY; 4];
        if first < tile.start {
            let query =
                Query::new(first, tile.start - 1, grid.potential(tile.start), job.end as usize);
            behind = row.cheapest(self.context, query).value;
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
        if self.can_sleep
            && bidder.ahead.is_finite()
            && bidder.best as usize >= tile.end + tile.len()
        {
            if first >= tile.start && row.allows(Move::Rejection) {
                bidder.unseen = row.cost(self.context, first) + grid.rise(tile.start, first);
            }
            self.arriving_asleep[first.saturating_sub(tile.start)] += 1;
            self.holding.add(bidder, row, grid, tile.start);
        } else {
            if self.can_sleep { &mut self.arriving } else { &mut self.awake }.push(bidder);
        }
    }

    /// Finds the cheapest end from `node` on.
    #[inline(always)]
    fn look_beyond(&self, bidder: &mut Bidder, node: usize) {
        (bidder.best, bidder.beyond) = if (bidder.last as usize) < node {
            (u32::MAX, f64::INFINITY)
        } else {
            let base = self.context.grid.potential(node);
            let query = Query::new(node, bidder.last as usize, base, bidder.best as usize);
            let end = self.rows[bidder.job as usize].cheapest(self.context, query);
            (if end.value < f64::INFINITY { end.node as u32 } else { u32::MAX }, end.value)
        };
    }

    /// Wakes the sleepers that are within the margin, and brings the values of all who are awake up to date.
    #[inline(always)]
    fn wake<S: Simd>(&mut self, simd: S, tile: &Range<usize>) {
        let (grid, margin) = (self.context.grid, self.margin);
        if self.can_sleep {
            let Self { awake, arriving_asleep, .. } = self;
            let rise = grid.rise(tile.start, tile.end);
            self.holding.wake::<R, S>(
                simd,
                margin,
                (&self.new, self.from, tile.start),
                |mut bidder| {
                    if bidder.since as usize == tile.start && bidder.first as usize > tile.start {
                        arriving_asleep[bidder.first as usize - tile.start] -= 1;
                    }
                    bidder.beyond = bidder.ahead - rise;
                    awake.push(bidder);
                },
            );
            while let Some(mut bidder) = self.ended.take(margin, (&self.new, self.from, tile.start))
            {
                if !self.can_hold(&bidder, tile.start) {
                    continue;
                }
                self.look_beyond(&mut bidder, tile.start);
                (bidder.ahead, bidder.beyond) = (bidder.beyond, bidder.beyond - rise);
                if self.ended.is_asleep_at(bidder.behind - bidder.ahead, margin) {
                    self.ended.add(&bidder, tile.start);
                } else {
                    bidder.unseen_from = tile.start as u32;
                    self.awake.push(bidder);
                }
            }
        }
        let mut awake = std::mem::take(&mut self.awake);
        for bidder in &mut awake {
            if bidder.unseen < bidder.behind && bidder.unseen - bidder.ahead <= margin {
                let (first, node) =
                    (bidder.unseen_from as usize - self.from, tile.start - self.from);
                if first < node {
                    let query = Query::new(first, node - 1, self.new.potential(node), node);
                    let context = Context { grid: &self.new, ..*self.context };
                    let unseen = self.rows[bidder.job as usize].cheapest(&context, query).value;
                    bidder.behind = block::min(unseen, bidder.behind);
                }
                bidder.unseen = f64::INFINITY;
            }
            if (bidder.best as usize) < tile.end {
                self.look_beyond(bidder, tile.end);
            }
        }
        self.awake = awake;
    }

    /// Whether it would hold `node` if that and all later instants were free.
    #[inline(always)]
    fn can_hold(&self, bidder: &Bidder, node: usize) -> bool {
        (bidder.last as usize > node) & (bidder.behind > self.rows[bidder.job as usize].free_cost())
    }

    /// Sets the tile's `prices`, unless that takes the wider margin that is returned.
    #[inline(always)]
    fn set_prices<S: Simd>(
        &mut self,
        simd: S,
        tile: &Range<usize>,
        prices: &mut [f64],
    ) -> Result<Drift, f64> {
        let (grid, sorted_from) =
            (self.context.grid, if self.can_sleep { self.awake.len() } else { 0 });
        self.awake.extend_from_slice(&self.arriving);
        self.table.fill(simd, self.rows, self.context, tile, (&self.awake, sorted_from));

        let greatest_ended = self.ended.greatest_lead();
        let least_holding = if self.holding.len() > 0 { self.margin } else { f64::INFINITY };
        let mut held = self.holding.len() - self.arriving_asleep[1..].iter().sum::<usize>();
        let (mut started, mut paid) = (sorted_from, 0.0);
        let mut drift = Drift { total: 0.0, least: 0.0, needed: 0.0 };
        for (nth, (node, price)) in tile.clone().zip(prices).enumerate() {
            held += if nth > 0 { self.arriving_asleep[nth] } else { 0 };
            started +=
                self.awake[started..].partition_point(|bidder| bidder.first as usize <= node);
            let (count, old_price) =
                (started.next_multiple_of(Block::<S>::WIDTH), grid.price(node));
            let split = self.table.collect_bids(simd, nth, count, paid, old_price);
            let (accepted, refused) = match self.machines.checked_sub(held) {
                Some(room) => {
                    self.selector.neighbours(simd, &mut self.table.bids[..count], room, split)
                }
                None => (f64::INFINITY, f64::INFINITY),
            };
            // The bid of a job whose lead was 0 when the tile began, and the least of one that has passed ends since.
            let (level, lowest_level) =
                (old_price - drift.total, old_price + (drift.least - drift.total));
            let (floor, ceiling) = (lowest_level + least_holding, level + greatest_ended);
            let needed = if refused > floor.max(0.0) {
                Some(refused - lowest_level)
            } else {
                (accepted < ceiling).then_some(level - accepted)
            };
            if let Some(needed) = needed {
                self.awake.truncate(sorted_from);
                return Err(self.wider_margin(needed, held, grid.rise(tile.start, tile.end)));
            }
            let (accepted, refused) =
                (block::min(floor, accepted), if ceiling > refused { ceiling } else { refused });
            paid = 0.0;
            if refused > 0.0 && refused < f64::INFINITY {
                // The accepted bid may be vast, and a price far above the total cost would drown it in rounding.
                let spread = block::min(accepted - refused, refused);
                paid = refused + 0.5 * if spread > 0.0 { spread } else { 0.0 };
                drift.needed =
                    drift.needed.max(refused + spread - lowest_level).max(level - refused);
            }
            *price = paid;
            drift.total += paid - old_price;
            drift.least = block::min(drift.total, drift.least);
        }
        drift.needed = drift.needed.max(-drift.least);
        Ok(drift)
    }

    #[cold]
    fn wider_margin(&self, needed: f64, held: usize, old_rise: f64) -> f64 {
        // The table's bids say little of the price while those near it sleep, so the margin grows by steps.
        let step = (8.0 * self.margin).max(old_rise);
        let wanted = if needed.is_finite() {
            MARGIN_FACTOR * if step > 0.0 { needed.min(step) } else { needed }
        } else {
            self.holding
                .margin_to_wake::<R>(held.saturating_sub(self.machines) + self.awake.len() / 2 + 8)
        };
        wanted.max(2.0 * self.margin)
    }

    /// Moves on to the next tile, and lets those sleep who can.
    #[inline(always)]
    fn leave<S: Simd>(&mut self, simd: S, tile: &Range<usize>, prices: &[f64], drift: &Drift) {
        let (grid, node) = (self.context.grid, tile.end);
        let next = node..(node + tile.len()).min(self.to);
        let (next_rise, paid) = (grid.rise(node, next.end), prices[prices.len() - 1]);
        let mut new_rise = 0.0;
        if self.can_sleep {
            self.new.set_prices(tile.start - self.from, prices);
            new_rise = self.new.rise(tile.start - self.from, node - self.from);
            self.holding.leave::<R, S>(simd, grid.rise(tile.start, node), drift.least, drift.total);
            self.ended.leave(self.rows, drift.total, (&self.new, self.from, node));
            let last = if self.margin.is_finite() { self.margin } else { 0.0 };
            self.margin = (MARGIN_FACTOR * drift.needed).max(MARGIN_DECAY * last);
            self.arriving_asleep = [0; LONGEST_TILE];
        }
        self.arriving.clear();
        let (mut awake, mut kept) = (std::mem::take(&mut self.awake), 0);
        for position in 0..awake.len() {
            awake[kept] = awake[position];
            let bidder = &mut awake[kept];
            bidder.behind = block::min(self.table.behind[position] - paid, f64::INFINITY);
            (bidder.ahead, bidder.beyond) = (bidder.beyond, bidder.beyond - next_rise);
            let mut stays = self.can_hold(bidder, node);
            if self.can_sleep && stays {
                bidder.unseen -= new_rise;
                if bidder.unseen >= bidder.behind {
                    (bidder.unseen, bidder.unseen_from) = (f64::INFINITY, node as u32);
                }
                let lead = bidder.behind - bidder.ahead;
                if lead < -self.margin && lead.is_finite() {
                    self.ended.add(bidder, node);
                    stays = false;
                } else if bidder.best as usize >= next.end
                    && block::min(lead, bidder.unseen - bidder.ahead) > 2.0 * self.margin
                {
                    self.holding.add(*bidder, &self.rows[bidder.job as usize], grid, node);
                    stays = false;
                }
            }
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
