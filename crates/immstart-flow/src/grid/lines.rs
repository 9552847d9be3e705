//! A tree of lines under the potentials, by which a search of a long row skips most of it.
//!
//! The lowest tier cuts the nodes into *ranges* of eight, and each higher tier joins eight ranges of the one below.
//! A range keeps the chord of its potentials over time, lowered until it lies under them all. That line plus a tangent
//! of a job's convex cost bounds what the job pays anywhere in the range. Near the job's best end the two slopes cancel,
//! so the bound is tight just where it is needed.

use crate::block::{Block, GROUP, Simd};
use crate::precise::Precise;

/// Each tier has `2^TIER_BITS` times fewer ranges.
pub(crate) const TIER_BITS: usize = GROUP.ilog2() as usize;
/// A search starts in the lowest tier in which it spans fewer ranges than this.
pub(crate) const WIDEST_START: usize = 3 * GROUP;

/// A line under the potentials of the nodes from time `from` to time `to`.
#[derive(Clone, Copy)]
pub(crate) struct Line<T = f64> {
    /// The time of the node before them.
    pub before: T,
    pub from: T,
    pub to: T,
    /// Its height at `from` and at `to`, above some base.
    pub left: T,
    pub right: T,
}

/// The lines of eight neighbouring ranges, side by side.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Siblings {
    lines: Line<[f64; GROUP]>,
    /// Each line's base: a potential in its range, so that vast ones elsewhere cost it no digits. It is ∞ if the range
    /// is hidden, and −∞ until it has a line.
    bases: [f64; GROUP],
}

/// The tiers, lowest first.
#[derive(Default)]
pub(super) struct Lines(pub Vec<Vec<Siblings>>);

impl Line {
    /// The line under `points`, which are (time, height) by rising time.
    #[inline(always)]
    pub(super) fn under(
        before: f64,
        points: impl DoubleEndedIterator<Item = (f64, f64)> + Clone,
    ) -> Self {
        let (from, first) = points.clone().next().expect("a range has a node");
        let (to, last) = points.clone().next_back().expect("a range has a node");
        let slope = Some((last - first) / (to - from)).filter(|slope| slope.is_finite());
        let slope = slope.unwrap_or(0.0);
        let heights = points.map(|(time, height)| height - slope * (time - from));
        let rise = slope * (to - from);
        // The last term allows for the rounding of the others.
        let left = heights.fold(f64::INFINITY, crate::block::min) - 4.0 * f64::EPSILON * rise.abs();
        Self { before, from, to, left, right: left + rise }
    }

    #[inline(always)]
    pub(crate) fn repeated<S: Simd>(self, simd: S) -> Line<Block<S>> {
        Line {
            before: Block::splat(simd, self.before),
            from: Block::splat(simd, self.from),
            to: Block::splat(simd, self.to),
            left: Block::splat(simd, self.left),
            right: Block::splat(simd, self.right),
        }
    }
}

impl Siblings {
    /// One block of the lines, from `element` on, with their heights above `base`.
    #[inline(always)]
    pub(crate) fn block<S: Simd>(&self, simd: S, element: usize, base: Precise) -> Line<Block<S>> {
        let lift = (Block::load(simd, &self.bases, element) - base.high) - base.low;
        Line {
            before: Block::load(simd, &self.lines.before, element),
            from: Block::load(simd, &self.lines.from, element),
            to: Block::load(simd, &self.lines.to, element),
            left: Block::load(simd, &self.lines.left, element) + lift,
            right: Block::load(simd, &self.lines.right, element) + lift,
        }
    }
}

impl Lines {
    /// The tree for `nodes`, with no lines yet.
    pub(super) fn new(nodes: usize) -> Self {
        let zeros = [0.0; GROUP];
        // Times that leave every job room, so that a range without a line is never ruled out.
        let lines =
            Line { before: zeros, from: zeros, to: [f64::MAX; GROUP], left: zeros, right: zeros };
        let unfitted = Siblings { lines, bases: [f64::NEG_INFINITY; GROUP] };
        let (mut tiers, mut last_range) = (Vec::new(), nodes >> TIER_BITS);
        loop {
            tiers.push(vec![unfitted; (last_range >> TIER_BITS) + 1]);
            if last_range < WIDEST_START {
                return Self(tiers);
            }
            last_range >>= TIER_BITS;
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, tier: usize, range: usize, base: f64, line: Line) {
        let (Siblings { lines, bases }, at) = (&mut self.0[tier][range / GROUP], range % GROUP);
        (lines.before[at], lines.from[at], lines.to[at]) = (line.before, line.from, line.to);
        (bases[at], lines.left[at], lines.right[at]) = (base, line.left, line.right);
    }

    /// Fits the line of `range` under those of its first `count` children.
    pub(super) fn fit_to_children(&mut self, tier: usize, range: usize, count: usize) {
        let Siblings { lines, bases } = &self.0[tier - 1][range];
        let mut points = [(0.0, 0.0); 2 * GROUP];
        for at in 0..GROUP {
            let (child, lift) = (at.min(count - 1), bases[at.min(count - 1)] - bases[0]);
            points[2 * at] = (lines.from[child], lift + lines.left[child]);
            points[2 * at + 1] = (lines.to[child], lift + lines.right[child]);
        }
        let line = Line::under(lines.before[0], points.iter().copied());
        self.set(tier, range, bases[0], line);
    }

    /// Hides `range` of the lowest tier, and each range above it of which nothing is then left.
    pub(super) fn hide(&mut self, mut range: usize) {
        for tier in &mut self.0 {
            let bases = &mut tier[range / GROUP].bases;
            bases[range % GROUP] = f64::INFINITY;
            if *bases != [f64::INFINITY; GROUP] {
                break;
            }
            range /= GROUP;
        }
    }
}
