//! Confines a search to the part of the timeline around its excess.
//!
//! Where some machines are off, they can pass along the off lane in both directions at no reduced cost. A search that
//! reaches such a stretch would settle all of it before it looked at anything dearer. So all that lies to one side of a
//! window is contracted to a single node, whose potentials move together, and jobs move only within the window. That is
//! a guess. Afterwards a few jobs may find a cheaper end across the border, and the excess that they make by taking it
//! is mended in a wider window.

use std::ops::Range;

/// Some consecutive positions of both lanes.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Window {
    /// Where arcs are as they really are.
    pub open: Range<usize>,
    /// That with a *border* on each side: one position that stands for all beyond it, whose lanes are joined at no cost.
    pub whole: Range<usize>,
}

impl Window {
    pub(super) fn everything(positions: usize) -> Self {
        Self { open: 0..positions, whole: 0..positions }
    }

    /// Disjoint windows, from left to right, that hold all the excess of the lanes with a `margin` on both sides, and
    /// each as much as it lacks.
    pub(super) fn around([on, off]: [&[i32]; 2], margin: usize) -> Vec<Self> {
        let mut windows: Vec<Self> = Vec::new();
        let mut unmatched = 0;
        for position in (0..on.len()).filter(|&position| (on[position], off[position]) != (0, 0)) {
            let [open, whole] = [margin, margin + 1]
                .map(|margin| position.saturating_sub(margin)..on.len().min(position + 1 + margin));
            match windows.last_mut() {
                Some(last) if unmatched != 0 || whole.start < last.whole.end => {
                    (last.open.end, last.whole.end) = (open.end, whole.end);
                }
                _ => windows.push(Self { open, whole }),
            }
            unmatched += on[position] + off[position];
        }
        windows
    }
}
