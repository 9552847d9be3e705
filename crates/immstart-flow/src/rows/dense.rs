//! Rows with a different cost at every node, read a block at a time.

use immstart_core::internal::Costs;

use super::{Context, End, Interval, Query, Row, Tabulated, with_cubic_copy};
use crate::block::{Block, GROUP, Scalar, Simd, vectorised};
use crate::grid::{Line, TIER_BITS, WIDEST_START};

/// Up to this many ends are scanned. More are searched through the tree of lines.
const SCANNED: usize = 80;

/// A descent first tries to rule out all ends past twice the guess and this many more.
const FAR: usize = 256;
/// With more groups in one tier, a descent looks for a better guess.
const MANY_GROUPS: usize = 3;
/// The most groups that one descent looks at.
const QUEUE: usize = 128;
/// For each byte, the positions of its ones. Queueing ranges by this table takes no branch.
const ONES: [[u32; GROUP]; 256] = {
    let (mut table, mut byte) = ([[0; GROUP]; 256], 0);
    while byte < 256 {
        let (mut left, mut nth) = (byte, 0);
        while left != 0 {
            table[byte][nth] = left.trailing_zeros();
            (left, nth) = (left & (left - 1), nth + 1);
        }
        byte += 1;
    }
    table
};

/// A job's cost as a function of the time by which it must end.
pub(crate) trait DenseRow: Tabulated {
    fn of(costs: &Costs<'_>, index: usize, free_duration: f64) -> Self;

    /// The cost at each of `times`. It may be given as more, if that is no less than at the time `before` it.
    fn at<S: Simd>(&self, context: &Context<'_>, before: Block<S>, times: Block<S>) -> Block<S>;

    /// For each line, no more than it plus the cost at any node of its range. Rejection need not count.
    fn bound<S: Simd>(&self, context: &Context<'_>, lines: &Line<Block<S>>) -> Block<S>;
}

impl<D: DenseRow> Row for D {
    const IS_DENSE: bool = true;

    #[inline(always)]
    fn new(costs: &Costs<'_>, _: &[f64], interval: Interval, free_duration: f64) -> Self {
        Self::of(costs, interval.index as usize, free_duration)
    }

    #[inline]
    fn cost(&self, context: &Context<'_>, node: usize) -> f64 {
        one_cost(self, context, f64::NEG_INFINITY, context.grid.time(node))
    }

    #[inline(always)]
    fn cheapest(&self, context: &Context<'_>, query: Query) -> End {
        if query.last - query.first < SCANNED {
            scan(self, context, &query)
        } else {
            descend(self, context, &query)
        }
    }
}

#[inline(always)]
fn one_cost(row: &impl DenseRow, context: &Context<'_>, before: f64, time: f64) -> f64 {
    row.at(context, Block::splat(Scalar, before), Block::splat(Scalar, time)).first()
}

/// The least of some values that come a block at a time, and the earliest node that has it.
struct Least<S: Simd> {
    values: Block<S>,
    nodes: Block<S>,
}

impl<S: Simd> Least<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { values: Block::splat(simd, f64::INFINITY), nodes: Block::splat(simd, 0.0) }
    }

    /// Takes in the block of ends from `node` on, as far as they are asked for.
    #[inline(always)]
    fn add(&mut self, row: &impl DenseRow, context: &Context<'_>, query: &Query, node: usize) {
        let (simd, grid) = (self.values.simd(), context.grid);
        let [before, times] = grid.times(simd, node);
        let values = row.at(context, before, times) + grid.potentials_above(simd, node, query.base);
        let nodes = Block::positions(simd) + f64::from(node as u32);
        let values = nodes.above(f64::from(query.last as u32)).choose(f64::INFINITY, values);
        let values = nodes.below(f64::from(query.first as u32)).choose(f64::INFINITY, values);
        self.nodes = values.below(self.values).choose(nodes, self.nodes);
        self.values = values.min(self.values);
    }

    #[inline(always)]
    fn end(&self) -> End {
        let value = self.values.least();
        let is_dearer = self.values.above(value);
        let cheapest = !is_dearer.bits() & ((1 << Block::<S>::WIDTH) - 1);
        let node = if cheapest.is_power_of_two() {
            let mut nodes = [0.0; GROUP];
            self.nodes.store(&mut nodes, 0);
            nodes[cheapest.trailing_zeros() as usize % GROUP]
        } else {
            is_dearer.choose(f64::INFINITY, self.nodes).least()
        };
        End { node: node as u32 as usize, value }
    }
}

#[inline(never)]
fn scan(row: &impl DenseRow, context: &Context<'_>, query: &Query) -> End {
    #[inline(always)]
    fn scan<S: Simd>(simd: S, row: &impl DenseRow, context: &Context<'_>, query: &Query) -> End {
        let (mut least, mut node) = (Least::new(simd), query.first);
        while node <= query.last {
            least.add(row, context, query, node);
            node += Block::<S>::WIDTH;
        }
        least.end()
    }
    vectorised!(simd => with_cubic_copy!(context => scan(simd, row, context, query)))
}

#[inline(never)]
fn descend(row: &impl DenseRow, context: &Context<'_>, query: &Query) -> End {
    let found =
        vectorised!(simd => with_cubic_copy!(context => descend_with(simd, row, context, query)));
    found.unwrap_or_else(|| {
        let middle = query.first.midpoint(query.last);
        let left = row.cheapest(context, Query { last: middle, ..*query });
        let limit = query.limit.min(left.value);
        let right = row.cheapest(context, Query { first: middle + 1, limit, ..*query });
        if right.value < left.value { right } else { left }
    })
}

/// Takes the ends around the guess as the ones to beat, and goes down the tree a tier at a time, into every range
/// whose bound does. Breadth first, the divisions of one tier overlap. `None` if too many do.
#[inline(always)]
fn descend_with<S: Simd>(
    simd: S,
    row: &impl DenseRow,
    context: &Context<'_>,
    query: &Query,
) -> Option<End> {
    let (grid, &Query { first, last, base, .. }) = (context.grid, query);
    let near = query.near.clamp(first, last);
    let (left, right) = (grid.last_visible(first, near), grid.first_visible(near, last));
    let Some(any) = left.or(right) else { return Some(End::NONE) };
    let mut best = End::NONE;
    macro_rules! guess {
        ($node:expr) => {{
            let cost = one_cost(row, context, grid.time_before($node), grid.time($node));
            let end = End { node: $node, value: cost + grid.potential($node).above(base) };
            best = std::hint::select_unpredictable(end.value < best.value, end, best);
        }};
    }
    guess!(any);
    guess!(right.unwrap_or(any));
    // Bounds cover neither rejection nor the grid's last node.
    if row.allows(super::Move::Rejection) {
        guess!(first);
    }
    if last + 1 == grid.nodes {
        guess!(last);
    }
    let (first, last) = (left.map_or(any, |_| first), right.map_or(any, |_| last));
    // A row may reach the end of the log, where the prices alone soon outweigh all that the job can save.
    let far = right.unwrap_or(any) + near.saturating_sub(first) + FAR;
    let is_past_all_gain = |node: usize| {
        !grid.is_hidden(node) && row.free_cost() + grid.potential(node).above(base) > best.value
    };
    let last = if far < last && is_past_all_gain(far) { far } else { last };

    let ranges = |tier: usize| [first, last].map(|node| node >> ((tier + 1) * TIER_BITS));
    let mut top = 0;
    while ranges(top)[1] - ranges(top)[0] >= WIDEST_START {
        top += 1;
    }
    // The groups of siblings to look at, tier after tier, and in the end the groups of nodes.
    let mut queue = [0; QUEUE + GROUP];
    let [from, to] = ranges(top + 1);
    (0..GROUP).for_each(|nth| queue[nth] = (from + nth) as u32);
    let (mut done, mut queued) = (0, to + 1 - from);
    for tier in (0..top + 1).rev() {
        let ([lowest, highest], siblings) = (ranges(tier), grid.tier(tier));
        let this_tier = std::mem::replace(&mut done, queued)..queued;
        // A poor guess lets in a long run of ranges, and the best end is about in its middle.
        if this_tier.len() > MANY_GROUPS {
            let group = queue[this_tier.start.midpoint(this_tier.end)] as usize;
            guess!((group << ((tier + 2) * TIER_BITS)).clamp(first, last));
        }
        let to_beat = crate::block::min(best.value, query.limit.min(f64::MAX));
        for at in this_tier {
            let (group, mut is_dearer) = (queue[at] as usize, 0);
            for element in (0..GROUP).step_by(Block::<S>::WIDTH) {
                let bounds = row.bound(context, &siblings[group].block(simd, element, base));
                is_dearer |= bounds.above(to_beat).bits() << element;
            }
            let eldest = group * GROUP;
            let is_asked_for = (u32::MAX << lowest.saturating_sub(eldest))
                & ((2 << (highest - eldest).min(GROUP - 1)) - 1);
            let passed = (is_asked_for & !is_dearer) as u8;
            let tail = queue.get_mut(queued..queued + GROUP)?;
            for (place, one) in tail.iter_mut().zip(&ONES[usize::from(passed)]) {
                *place = eldest as u32 + one;
            }
            queued += passed.count_ones() as usize;
        }
    }
    let mut least = Least::new(simd);
    for &group in &queue[done..queued] {
        for element in (0..GROUP).step_by(Block::<S>::WIDTH) {
            least.add(row, context, query, group as usize * GROUP + element);
        }
    }
    let least = least.end();
    Some(if least.value <= best.value { least } else { best })
}
