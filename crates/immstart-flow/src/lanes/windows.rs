//! Confines a search to the part of the timeline around its excess.
//!
//! Where some machines are off, they can pass along the off lane in both directions at no reduced cost. A search that
//! reaches such a stretch would settle all of it before it looked at anything dearer. So all that lies to one side of a
//! window is contracted to a single node, whose potentials move together, which keeps every reduced cost valid. A path
//! through such a node may not exist in the real network. It then leaves an excess there, which a wider window mends.

use std::ops::Range;

use crate::rows::Interval;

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
    pub(super) fn new<'a>(positions: usize, intervals: impl Iterator<Item = &'a Interval>) -> Self {
        let mut furthest: Vec<u32> = (0..positions as u32).collect();
        for interval in intervals {
            let end = &mut furthest[interval.start as usize];
            *end = interval.free_end.max(*end);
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
