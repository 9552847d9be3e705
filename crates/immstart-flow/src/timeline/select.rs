//! The bids between which a price accepts a given number of them.
//!
//! Counting the bids above a pivot is one quick vector pass, and the old price is a good first pivot, so a few
//! counts beat a general selection.

use crate::block::{self, Block, Simd};

/// After this many counts the bids are too uneven to guess at.
const GUESSES: usize = 16;

/// How bids fall on both sides of a pivot. A bid equal to the pivot is below it.
#[derive(Clone, Copy)]
pub(super) struct Split {
    above: usize,
    least_above: f64,
    greatest_below: f64,
}

pub(super) struct Tally<S: Simd> {
    pivot: f64,
    above: Block<S>,
    least_above: Block<S>,
    greatest_below: Block<S>,
}

impl Split {
    #[inline(always)]
    pub(super) fn tally<S: Simd>(simd: S, pivot: f64) -> Tally<S> {
        let zero = Block::splat(simd, 0.0);
        Tally { pivot, above: zero, least_above: zero + f64::INFINITY, greatest_below: zero }
    }
}

impl<S: Simd> Tally<S> {
    #[inline(always)]
    pub(super) fn add(&mut self, bids: Block<S>) {
        let is_above = bids.above(self.pivot);
        self.above = is_above.choose(self.above + 1.0, self.above);
        self.least_above = is_above.choose(bids, f64::INFINITY).min(self.least_above);
        self.greatest_below = is_above.choose(0.0, bids).max(self.greatest_below);
    }

    #[inline(always)]
    pub(super) fn split(&self) -> Split {
        Split {
            above: self.above.count(),
            least_above: self.least_above.least(),
            greatest_below: self.greatest_below.greatest(),
        }
    }
}

/// A bid that bounds the answer, with the number of bids by which it misses.
type Bound = (f64, f64);

/// Remembers how far apart the bids around the last price were.
#[derive(Default)]
pub(super) struct Selector {
    spacing: f64,
}

impl Selector {
    /// The `room`-th greatest of `bids` and the next, with 0 for any that is missing. `first` is any split of theirs.
    #[inline(always)]
    pub(super) fn neighbours<S: Simd>(
        &mut self,
        simd: S,
        bids: &mut [f64],
        room: usize,
        first: Split,
    ) -> (f64, f64) {
        let (mut low, mut high): (Option<Bound>, Option<Bound>) = (None, None);
        let (mut split, mut reach) = (first, 1.0);
        for _ in 0..GUESSES {
            if split.above == room || (split.above < room && split.greatest_below == 0.0) {
                let missed = first.above.abs_diff(room);
                if missed > 2 && split.greatest_below > 0.0 {
                    self.spacing =
                        (split.greatest_below - first.greatest_below).abs() / missed as f64;
                }
                let accepted = if split.above == room { split.least_above } else { 0.0 };
                return (accepted, split.greatest_below);
            }
            let missed = f64::from(split.above.abs_diff(room) as u32) - 1.0;
            *(if split.above > room { &mut low } else { &mut high }) = Some((
                if split.above > room { split.least_above } else { split.greatest_below },
                missed,
            ));
            let pivot = match (low, high) {
                (Some((low, _)), Some((high, _))) if low >= high => return (low, low),
                (Some((low, under)), Some((high, over))) if under > 0.0 => {
                    block::min(low + (high - low) * (under / (under + over)), high.next_down())
                }
                (Some((low, under)), None) => low + under * reach * self.spacing,
                (Some((low, _)), _) => low,
                (None, Some((high, over))) => {
                    (high.next_down() - over * reach * self.spacing).max(0.0)
                }
                (None, None) => unreachable!("one bound was just set"),
            };
            reach *= 2.0;
            let mut tally = Split::tally(simd, pivot);
            for bids in bids.chunks_exact(Block::<S>::WIDTH) {
                tally.add(Block::load(simd, bids, 0));
            }
            split = tally.split();
        }
        if bids.len() <= room {
            return (0.0, 0.0);
        }
        // Floats that are not negative sort as their bits do.
        let (larger, &mut refused, _) =
            bids.select_nth_unstable_by_key(room, |bid| std::cmp::Reverse(bid.to_bits()));
        self.spacing = (refused - first.greatest_below).abs() / first.above.abs_diff(room) as f64;
        (larger.iter().fold(f64::INFINITY, |least, &bid| block::min(bid, least)), refused)
    }
}
