//! The cheapest end of a long dense row, through the grid's tree of lines.

use super::dense::{DenseRow, Least, one_cost};
use super::{Context, End, Query, Row, with_cubic_copy};
use crate::block::{Block, GROUP, Simd, vectorised};
use crate::grid::{TIER_BITS, WIDEST_START};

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

#[inline(never)]
pub(super) fn descend(row: &impl DenseRow, context: &Context<'_>, query: &Query) -> End {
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
    let mut descent = Descent { row, context, query, best: End::NONE };
    let Some(nodes) = descent.guess_and_narrow() else { return Some(End::NONE) };
    let mut top = 0;
    while nodes.ranges(top)[1] - nodes.ranges(top)[0] >= WIDEST_START {
        top += 1;
    }
    let mut queue = Queue::of(nodes.ranges(top + 1));
    for tier in (0..top + 1).rev() {
        let this_tier = queue.next_tier();
        // A poor guess lets in a long run of ranges, and the best end is about in its middle.
        if this_tier.len() > MANY_GROUPS {
            let group = queue.groups[this_tier.start.midpoint(this_tier.end)] as usize;
            descent.guess((group << ((tier + 2) * TIER_BITS)).clamp(nodes.first, nodes.last));
        }
        for at in this_tier {
            let group = queue.groups[at] as usize;
            queue
                .push(group, nodes.members_of(tier, group) & !descent.dearer(simd, tier, group))?;
        }
    }
    let (mut least, leaves) = (Least::new(simd), queue.next_tier());
    for &group in &queue.groups[leaves] {
        for element in (0..GROUP).step_by(Block::<S>::WIDTH) {
            least.add(row, context, query, group as usize * GROUP + element);
        }
    }
    let least = least.end();
    Some(if least.value <= descent.best.value { least } else { descent.best })
}

struct Descent<'a, D> {
    row: &'a D,
    context: &'a Context<'a>,
    query: &'a Query,
    /// The end to beat.
    best: End,
}

impl<D: DenseRow> Descent<'_, D> {
    #[inline(always)]
    fn guess(&mut self, node: usize) {
        let grid = self.context.grid;
        let cost = one_cost(self.row, self.context, grid.time_before(node), grid.time(node));
        let end = End { node, value: cost + grid.potential(node).above(self.query.base) };
        self.best = std::hint::select_unpredictable(end.value < self.best.value, end, self.best);
    }

    /// Tries the likely ends, and returns those that may still beat them; `None` if all are hidden.
    #[inline(always)]
    fn guess_and_narrow(&mut self) -> Option<Nodes> {
        let (grid, &Query { first, last, base, .. }) = (self.context.grid, self.query);
        let near = self.query.near.clamp(first, last);
        let (left, right) = (grid.last_visible(first, near), grid.first_visible(near, last));
        let any = left.or(right)?;
        self.guess(any);
        self.guess(right.unwrap_or(any));
        // Bounds cover neither rejection nor the grid's last node.
        if self.row.allows(super::Move::Rejection) {
            self.guess(first);
        }
        if last + 1 == grid.nodes {
            self.guess(last);
        }
        let (first, last) = (left.map_or(any, |_| first), right.map_or(any, |_| last));
        // A row may reach the end of the log, where the prices alone soon outweigh all that the job can save.
        let far = right.unwrap_or(any) + near.saturating_sub(first) + FAR;
        let is_past_all_gain = far < last
            && !grid.is_hidden(far)
            && self.row.free_cost() + grid.potential(far).above(base) > self.best.value;
        Some(Nodes { first, last: if is_past_all_gain { far } else { last } })
    }

    /// A bit for each range of `group` in which no end can beat the best.
    #[inline(always)]
    fn dearer<S: Simd>(&self, simd: S, tier: usize, group: usize) -> u32 {
        let to_beat = crate::block::min(self.best.value, self.query.limit.min(f64::MAX));
        let (siblings, mut dearer) = (&self.context.grid.tier(tier)[group], 0);
        for element in (0..GROUP).step_by(Block::<S>::WIDTH) {
            let bounds =
                self.row.bound(self.context, &siblings.block(simd, element, self.query.base));
            dearer |= bounds.above(to_beat).bits() << element;
        }
        dearer
    }
}

/// The nodes from `first` to `last`.
#[derive(Clone, Copy)]
struct Nodes {
    first: usize,
    last: usize,
}

impl Nodes {
    /// The first and last range of `tier` that has any of them.
    #[inline(always)]
    fn ranges(self, tier: usize) -> [usize; 2] {
        [self.first, self.last].map(|node| node >> ((tier + 1) * TIER_BITS))
    }

    /// A bit for each such range in `group`.
    #[inline(always)]
    fn members_of(self, tier: usize, group: usize) -> u32 {
        let ([lowest, highest], eldest) = (self.ranges(tier), group * GROUP);
        (u32::MAX << lowest.saturating_sub(eldest)) & ((2 << (highest - eldest).min(GROUP - 1)) - 1)
    }
}

/// The groups of siblings to look at, tier after tier, and in the end the groups of nodes.
struct Queue {
    groups: [u32; QUEUE + GROUP],
    done: usize,
    queued: usize,
}

impl Queue {
    #[inline(always)]
    fn of([first, last]: [usize; 2]) -> Self {
        let mut queue = Self { groups: [0; QUEUE + GROUP], done: 0, queued: last + 1 - first };
        (0..GROUP).for_each(|nth| queue.groups[nth] = (first + nth) as u32);
        queue
    }

    /// The positions that were queued since the last call.
    #[inline(always)]
    fn next_tier(&mut self) -> std::ops::Range<usize> {
        std::mem::replace(&mut self.done, self.queued)..self.queued
    }

    /// Adds these `members` of `group`; `None` if there is no room.
    #[inline(always)]
    fn push(&mut self, group: usize, members: u32) -> Option<()> {
        let tail = self.groups.get_mut(self.queued..self.queued + GROUP)?;
        for (place, one) in tail.iter_mut().zip(&ONES[usize::from(members as u8)]) {
            *place = (group * GROUP) as u32 + one;
        }
        self.queued += (members as u8).count_ones() as usize;
        Some(())
    }
}
