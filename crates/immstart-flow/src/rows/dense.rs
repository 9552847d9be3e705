//! Rows with a different cost at every node, read a block at a time.

use crate::grid::Lookup;
use immstart_solve::Costs;

use super::descent::descend;
use super::{Context, End, Query, Row, Stay, Tabulated, with_cubic_copy};
use crate::block::{Block, GROUP, Scalar, Simd, vectorised};
use crate::grid::Line;

/// Up to this many ends are scanned. More are searched through the tree of lines.
const SCANNED: usize = 80;

/// A job's cost as a function of the time by which it must end.
pub(crate) trait DenseRow: Tabulated {
    fn of(costs: &Costs<'_>, index: usize, free_duration: f64) -> Self;

    /// The cost at each of `times`. It may be given as more, if that is no less than at the time `before` it.
    fn at<S: Simd>(&self, context: &Context<'_>, before: Block<S>, times: Block<S>) -> Block<S>;

    /// For each line, no more than it plus the cost at any node of its range. Rejection need not count.
    fn bound<S: Simd>(&self, context: &Context<'_>, lines: &Line<Block<S>>) -> Block<S>;
}

impl<D: DenseRow> Row for D {
    const LOOKUP: Lookup = Lookup::Lines;

    #[inline(always)]
    fn new(costs: &Costs<'_>, _: &[f64], stay: Stay, free_duration: f64) -> Self {
        Self::of(costs, stay.index as usize, free_duration)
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
pub(super) fn one_cost(row: &impl DenseRow, context: &Context<'_>, before: f64, time: f64) -> f64 {
    row.at(context, Block::splat(Scalar, before), Block::splat(Scalar, time)).first()
}

/// The least of some values that come a block at a time, and the earliest node that has it.
pub(super) struct Least<S: Simd> {
    values: Block<S>,
    nodes: Block<S>,
}

impl<S: Simd> Least<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self { values: Block::splat(simd, f64::INFINITY), nodes: Block::splat(simd, 0.0) }
    }

    /// Takes in the block of ends from `node` on, as far as they are asked for.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        row: &impl DenseRow,
        context: &Context<'_>,
        query: &Query,
        node: usize,
    ) {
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
    pub(super) fn end(&self) -> End {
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
