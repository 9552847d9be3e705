//! Keeps the searches for a short store near the shortage.
//!
//! Where the store has machines to spare, the off lane is one plateau, which every search would flood from end to
//! end. So all that lies to one side of a window counts as a single node, and its potentials move together. That keeps
//! every reduced cost valid. Only a path that cuts through such a side is false, and the excess that it leaves there
//! is mended in a wider window.

use std::ops::Range;

use crate::rows::Holder;

/// Some consecutive positions of both lanes.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Window {
    /// Where arcs are as they really are.
    pub open: Range<usize>,
    /// That with a rim on each side, which holds every end of every job that can end in `open`. A rim stands for all
    /// that lies beyond it, and its nodes are joined at no cost.
    pub whole: Range<usize>,
}

impl Window {
    pub(super) fn everything(positions: usize) -> Self {
        Self { open: 0..positions, whole: 0..positions }
    }
}

/// How far the jobs that can end at each position reach to either side.
pub(super) struct Reach {
    /// The last end of any job that starts at or before each position.
    furthest: Vec<u32>,
}

impl Reach {
    pub(super) fn new<'a>(positions: usize, holders: impl Iterator<Item = &'a Holder>) -> Self {
        let mut furthest: Vec<u32> = (0..positions as u32).collect();
        for holder in holders {
            let end = &mut furthest[holder.start as usize];
            *end = holder.free_end.max(*end);
        }
        for position in 1..positions {
            furthest[position] = furthest[position].max(furthest[position - 1]);
        }
        Self { furthest }
    }

    /// `range` with every end of the jobs that can end in it, and `margin` more positions on each side.
    fn around(&self, range: &Range<usize>, margin: usize) -> Range<usize> {
        let first = self.furthest.partition_point(|&end| (end as usize) < range.start);
        let last = self.furthest[range.end - 1] as usize;
        first.saturating_sub(margin)..self.furthest.len().min(last + 1 + margin)
    }

    /// Disjoint windows, from left to right, that hold all the excess of the lanes, and each as much as it lacks.
    pub(super) fn windows(&self, [on, off]: [&[i32]; 2], margin: usize) -> Vec<Window> {
        let mut windows: Vec<Window> = Vec::new();
        let mut unmatched = 0;
        for position in (0..on.len()).filter(|&position| (on[position], off[position]) != (0, 0)) {
            let open = self.around(&(position..position + 1), margin);
            let whole = self.around(&open, 1);
            match windows.last_mut() {
                Some(last) if unmatched != 0 || whole.start < last.whole.end => {
                    (last.open.end, last.whole.end) = (open.end, whole.end);
                }
                _ => windows.push(Window { open, whole }),
            }
            unmatched += on[position] + off[position];
        }
        windows
    }
}
