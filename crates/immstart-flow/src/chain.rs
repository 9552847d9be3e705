//! Free machines, passing from each node of a timeline to the next.

use crate::grid::Grid;

/// A grid with a flow on the arcs between its nodes. Only an instant without a price can have free machines.
pub(crate) struct Chain<'a> {
    pub grid: Grid<'a>,
    pub free: Vec<i32>,
}

/// How many of the `unheld` machines may pass an instant with this `price`.
#[inline]
pub(crate) fn passing(unheld: i32, price: f64) -> i32 {
    if price > 0.0 { 0 } else { unheld.max(0) }
}

impl<'a> Chain<'a> {
    /// `grid` with no flow.
    pub(crate) fn empty(grid: Grid<'a>) -> Self {
        Self { free: vec![0; grid.nodes - 1], grid }
    }

    /// Lets as many of each instant's `unheld` machines pass as may, and returns the excess that leaves at each node.
    pub(crate) fn pass(&mut self, unheld: &[i32]) -> Vec<i32> {
        for (node, (free, &unheld)) in self.free.iter_mut().zip(unheld).enumerate() {
            *free = passing(unheld, self.grid.price(node));
        }
        let error = |node: usize| self.free.get(node).map_or(0, |free| unheld[node] - free);
        (0..self.grid.nodes).map(|node| error(node) - error(node.wrapping_sub(1))).collect()
    }

    /// The price of the instant at `node`, without the rounding that potentials gather.
    #[inline]
    pub(crate) fn price(&self, node: usize) -> f64 {
        if self.free[node] > 0 { 0.0 } else { self.grid.price(node).max(0.0) }
    }

    /// See [`Residual::for_each_arc`](crate::paths::Residual::for_each_arc).
    #[inline]
    pub(crate) fn for_each_arc(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        if node > 0 && self.free[node - 1] > 0 {
            visit(node - 1, 0.0);
        }
        if node < self.free.len() {
            visit(node + 1, self.price(node));
        }
    }

    #[inline]
    pub(crate) fn send(&mut self, from: usize, to: usize) {
        self.free[from.min(to)] += if to > from { 1 } else { -1 };
    }
}
