//! The jobs that a sweep need not look at, because their bids are far from the price.
//!
//! In a large fleet nearly every job is either sure to hold on, or sure to have ended. Such a job *sleeps*, and is at
//! most counted. What decides is its *lead*: its cheapest end behind the sweep, at the new prices, less its cheapest end
//! ahead, at the old ones. That is how far its bid would lie above the old price. It falls as the job passes its ends,
//! and moves against the *drift*: the sum of the changes that the sweep makes to prices.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::block::{self, Block, GROUP, Simd, set_bits};
use crate::grid::Grid;
use crate::precise::Precise;
use crate::rows::{Context, Row};

/// A job that may hold an instant of the current tile. Its values count potentials from the tile's first node.
#[derive(Clone, Copy)]
pub(super) struct Bidder {
    pub job: u32,
    pub first: u32,
    pub last: u32,
    /// The end that has the value `beyond`. Once the tile reaches it, both are out of date.
    pub best: u32,
    /// Its cheapest end before the tile, among those that it was awake for.
    pub behind: f64,
    /// Its cheapest end from the tile on.
    pub ahead: f64,
    /// Its cheapest end after the tile, with potentials counted from there.
    pub beyond: f64,
    /// No more than any end that it slept through, and the first of those.
    pub unseen: f64,
    pub unseen_from: u32,
    /// While it sleeps, the node from which `behind` counts.
    pub since: u32,
}

impl Bidder {
    #[inline(always)]
    fn catch_up(&mut self, new: &Grid<'_>, from: usize, node: usize) {
        self.behind -= new.rise(self.since as usize - from, node - from);
    }
}

/// The fields of a sleeper that holds on, which come before its row's outline.
/// No more than its lead over the ends that it has passed.
const LEAD: usize = 0;
const AHEAD: usize = 1;
const BEST: usize = 2;
/// No more than its lead over the ends in the current tile, without that tile's drift.
const LEAD_IN_TILE: usize = 3;
const FIELDS: usize = 4;

/// The sleepers that hold on. One vector pass for each tile finds those that might not.
#[derive(Default)]
pub(super) struct Holding {
    bidders: Vec<Bidder>,
    /// For each group of them, each field.
    fields: Vec<[f64; GROUP]>,
    woken: Vec<u32>,
}

impl Holding {
    pub(super) fn len(&self) -> usize {
        self.bidders.len()
    }

    #[inline(always)]
    pub(super) fn add<R: Row>(
        &mut self,
        mut bidder: Bidder,
        row: &R,
        grid: &Grid<'_>,
        node: usize,
    ) {
        let (stride, at) = (FIELDS + R::OUTLINE, self.len() % GROUP);
        let group = self.len() / GROUP * stride;
        if self.fields.len() == group {
            self.fields.resize(group + stride, [f64::INFINITY; GROUP]);
        }
        let fields = &mut self.fields[group..][..stride];
        fields[LEAD][at] = block::min(bidder.behind, bidder.unseen) - bidder.ahead;
        (fields[AHEAD][at], fields[BEST][at]) = (bidder.ahead, f64::from(bidder.best));
        row.outline(grid, node, |place, field| fields[FIELDS + place][at] = field);
        bidder.since = node as u32;
        self.bidders.push(bidder);
    }

    /// Bounds each one's lead over the ends in the tile `nodes`.
    #[inline(always)]
    pub(super) fn enter<R: Row, S: Simd>(
        &mut self,
        simd: S,
        rows: &[R],
        context: &Context<'_>,
        nodes: &Range<usize>,
    ) {
        let line = context.grid.line_under(nodes).repeated(simd);
        let groups = self.fields.chunks_exact_mut(FIELDS + R::OUTLINE);
        for (fields, bidders) in groups.zip(self.bidders.chunks(GROUP)) {
            let (fields, outlines) = fields.split_at_mut(FIELDS);
            let row_at = |at: usize| &rows[bidders[at.min(bidders.len() - 1)].job as usize];
            for at in (0..GROUP).step_by(Block::<S>::WIDTH) {
                let bound = R::bounds((outlines, at), row_at, context, nodes, &line);
                let lead = bound - Block::load(simd, &fields[AHEAD], at);
                // Rounding must not let a job sleep through its best end.
                let is_due =
                    Block::load(simd, &fields[BEST], at).below(f64::from(nodes.end as u32));
                is_due.choose(0.0, lead).store(&mut fields[LEAD_IN_TILE], at);
            }
        }
    }

    /// Wakes those whose lead may be within `margin` in the tile that begins at `node`. `new` begins at node `from`.
    #[inline(always)]
    pub(super) fn wake<R: Row, S: Simd>(
        &mut self,
        simd: S,
        margin: f64,
        (new, from, node): (&Grid<'_>, usize, usize),
        mut visit: impl FnMut(Bidder),
    ) {
        let (stride, count) = (FIELDS + R::OUTLINE, self.len());
        for (fields, eldest) in self.fields.chunks_exact(stride).zip((0..count).step_by(GROUP)) {
            let mut sleeps_on = 0;
            for at in (0..GROUP).step_by(Block::<S>::WIDTH) {
                let lead = Block::load(simd, &fields[LEAD], at);
                let lead = lead.min(Block::load(simd, &fields[LEAD_IN_TILE], at));
                sleeps_on |= lead.above(margin).bits() << at;
            }
            for at in set_bits(!sleeps_on & ((1 << GROUP.min(count - eldest)) - 1)) {
                self.woken.push((eldest + at) as u32);
            }
        }
        while let Some(position) = self.woken.pop() {
            let (position, last) = (position as usize, self.len() - 1);
            let (group, at) = (position / GROUP * stride, position % GROUP);
            let mut bidder = self.bidders.swap_remove(position);
            bidder.catch_up(new, from, node);
            bidder.ahead = self.fields[group + AHEAD][at];
            bidder.unseen = bidder.ahead + self.fields[group + LEAD][at];
            visit(bidder);
            for field in 0..stride {
                let moved = &mut self.fields[last / GROUP * stride + field][last % GROUP];
                self.fields[group + field][at] = std::mem::replace(moved, f64::INFINITY);
            }
        }
    }

    /// A margin that wakes at least `count` more.
    #[cold]
    pub(super) fn margin_to_wake<R: Row>(&self, count: usize) -> f64 {
        let groups = self.fields.chunks_exact(FIELDS + R::OUTLINE);
        let leads =
            groups.flat_map(|it| (0..GROUP).map(|at| it[LEAD][at].min(it[LEAD_IN_TILE][at])));
        let mut leads: Vec<f64> = leads.take(self.len()).collect();
        let Some(last) = leads.len().checked_sub(1) else { return 0.0 };
        *leads.select_nth_unstable_by(count.min(last), f64::total_cmp).1
    }

    /// Passes a tile whose old prices sum to `old_rise`, and in which the drift fell as low as `least_drift`.
    #[inline(always)]
    pub(super) fn leave<R: Row, S: Simd>(
        &mut self,
        simd: S,
        old_rise: f64,
        least_drift: f64,
        drift: f64,
    ) {
        let groups = self.bidders.len().div_ceil(GROUP);
        for fields in self.fields.chunks_exact_mut(FIELDS + R::OUTLINE).take(groups) {
            for at in (0..GROUP).step_by(Block::<S>::WIDTH) {
                let passed = Block::load(simd, &fields[LEAD_IN_TILE], at) + least_drift;
                let lead = passed.min(Block::load(simd, &fields[LEAD], at)) - drift;
                lead.store(&mut fields[LEAD], at);
                (Block::load(simd, &fields[AHEAD], at) - old_rise).store(&mut fields[AHEAD], at);
            }
        }
    }
}

/// The sleepers that have ended, unless prices fall. Their leads only fall otherwise, so an old one is a bound.
#[derive(Default)]
pub(super) struct Ended {
    /// The drift since the sweep began.
    drift: Precise,
    heap: BinaryHeap<EndedJob>,
    /// The size at which those that can never hold on again are next cleared out.
    crowded: usize,
}

struct EndedJob {
    /// Its lead plus the drift, when it fell asleep.
    key: Precise,
    behind: f64,
    job: u32,
    last: u32,
    best: u32,
    since: u32,
}

impl Ended {
    /// No lead among them is greater.
    #[inline(always)]
    pub(super) fn greatest_lead(&self) -> f64 {
        self.heap.peek().map_or(f64::NEG_INFINITY, |top| top.key.above(self.drift))
    }

    /// Whether a job with this `lead` would stay asleep. The answer rounds as [`take`](Self::take) does.
    pub(super) fn is_asleep_at(&self, lead: f64, margin: f64) -> bool {
        (self.drift + lead).above(self.drift) < -margin
    }

    pub(super) fn add(&mut self, bidder: &Bidder, node: usize) {
        let &Bidder { job, last, best, behind, ahead, .. } = bidder;
        let key = self.drift + (behind - ahead);
        self.heap.push(EndedJob { key, behind, job, last, best, since: node as u32 });
    }

    /// Takes one whose lead may be within `margin` at `node`. Its values ahead are left to be looked up.
    pub(super) fn take(
        &mut self,
        margin: f64,
        (new, from, node): (&Grid<'_>, usize, usize),
    ) -> Option<Bidder> {
        if self.greatest_lead() < -margin {
            return None;
        }
        let EndedJob { behind, job, last, best, since, .. } = self.heap.pop()?;
        let [ahead, beyond, unseen] = [f64::INFINITY; 3];
        let mut bidder = Bidder {
            job,
            first: 0,
            last,
            best,
            behind,
            ahead,
            beyond,
            unseen,
            unseen_from: 0,
            since,
        };
        bidder.catch_up(new, from, node);
        Some(bidder)
    }

    /// Passes a tile with this `drift`, to `node`.
    pub(super) fn leave(
        &mut self,
        rows: &[impl Row],
        drift: f64,
        (new, from, node): (&Grid<'_>, usize, usize),
    ) {
        self.drift = self.drift + drift;
        if self.heap.len() > self.crowded {
            self.heap.retain(|it| {
                let behind = || it.behind - new.rise(it.since as usize - from, node - from);
                it.last as usize > node && behind() > rows[it.job as usize].free_cost()
            });
            self.crowded = 2 * self.heap.len() + 1024;
        }
    }
}

impl Ord for EndedJob {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.partial_cmp(&other.key).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for EndedJob {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for EndedJob {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for EndedJob {}
