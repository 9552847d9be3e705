//! The labels of a search that are still open.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// A way to reach a node, packed so that labels sort by distance in one comparison.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PackedLabel(u128);

/// The last step to a node.
#[derive(Clone, Copy)]
pub(super) enum Via {
    /// A fixed arc from the settled node at this position.
    Arc(u32),
    /// The mover at this position.
    Mover(u32),
    /// None: the node lies in a [closed side](super::sides), and need not be settled before the label's distance.
    Side,
    /// The same, for the block of nodes that it begins.
    Block,
}

impl PackedLabel {
    const BY_MOVER: u32 = 1 << 31;
    const BY_SIDE: u32 = u32::MAX - 1;
    const BY_BLOCK: u32 = u32::MAX;

    /// Floats that are not negative sort as their bits do.
    #[inline(always)]
    pub(super) fn new(distance: f64, node: usize, via: Via) -> Self {
        let via = match via {
            Via::Arc(tail) => tail,
            Via::Mover(mover) => mover | Self::BY_MOVER,
            Via::Side => Self::BY_SIDE,
            Via::Block => Self::BY_BLOCK,
        };
        Self(u128::from(distance.to_bits()) << 64 | u128::from(node as u32) << 32 | u128::from(via))
    }

    #[inline(always)]
    pub(super) fn distance(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    #[inline(always)]
    pub(super) fn node(self) -> usize {
        (self.0 >> 32) as u32 as usize
    }

    #[inline(always)]
    pub(super) fn via(self) -> Via {
        match self.0 as u32 {
            tail @ ..Self::BY_MOVER => Via::Arc(tail),
            Self::BY_SIDE => Via::Side,
            Self::BY_BLOCK => Via::Block,
            mover => Via::Mover(mover - Self::BY_MOVER),
        }
    }
}

#[derive(Default)]
pub(super) struct Frontier {
    /// The distance of the last label taken.
    pub reached: f64,
    /// The least distance of a label at a deficit. No further one matters.
    pub limit: f64,
    /// Labels at the distance reached, which need no sorting. Runs of unpriced instants make them common.
    ties: VecDeque<PackedLabel>,
    further: BinaryHeap<Reverse<PackedLabel>>,
}

impl Frontier {
    #[inline]
    pub(super) fn start_at(&mut self, source: usize) {
        self.ties.clear();
        self.further.clear();
        (self.reached, self.limit) = (0.0, f64::INFINITY);
        self.ties.push_back(PackedLabel::new(0.0, source, Via::Arc(0)));
    }

    #[inline(always)]
    pub(super) fn has_ties(&self) -> bool {
        !self.ties.is_empty()
    }

    /// Labels `node` at this `distance`. Rounding can leave that just below the one reached.
    #[inline(always)]
    pub(super) fn add(&mut self, distance: f64, node: usize, via: Via, excess: &[i32]) {
        if distance <= self.reached {
            self.ties.push_back(PackedLabel::new(self.reached, node, via));
        } else if distance < self.limit {
            self.further.push(Reverse(PackedLabel::new(distance, node, via)));
            if excess[node] < 0 {
                self.limit = distance;
            }
        }
    }

    /// Adds a label that is no way to its node. It waits for all ties, among which a real path may be.
    pub(super) fn defer(&mut self, distance: f64, node: usize, via: Via) {
        if distance < self.limit {
            self.further.push(Reverse(PackedLabel::new(distance.max(self.reached), node, via)));
        }
    }

    #[inline(always)]
    pub(super) fn take_nearest(&mut self) -> Option<PackedLabel> {
        let label = self.ties.pop_front().or_else(|| Some(self.further.pop()?.0))?;
        self.reached = label.distance();
        Some(label)
    }
}
