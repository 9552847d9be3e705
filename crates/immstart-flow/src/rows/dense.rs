//! Rows with a different cost at every node, read a block at a time.

use immstart_core::internal::Costs;

use super::{Context, End, Interval, Row, Tabulated};
use crate::block::{Block, Scalar, Simd, vectorised};
use crate::wide::Wide;

/// Ranges up to this long are scanned. Longer ones are halved, and pruned where they cannot win.
const SCANNED: usize = 128;

/// A job's least cost as a function of the time by which it must end.
pub(crate) trait DenseRow: Tabulated {
    fn of(costs: &Costs<'_>, index: usize, free_duration: f64) -> Self;

    /// The cost at each of `times`. `exponent` is the power law's α − 1.
    fn at<S: Simd>(&self, costs: &Costs<'_>, exponent: f64, times: Block<S>) -> Block<S>;
}

#[inline(always)]
fn values_at<S: Simd>(
    simd: S,
    row: &impl DenseRow,
    context: &Context<'_>,
    node: usize,
    base: Wide,
) -> Block<S> {
    let Context { costs, grid, exponent } = *context;
    row.at(costs, exponent, grid.times(simd, node)) + grid.potentials_above(simd, node, base)
}

/// The cheapest end in `first..=last`, the earliest among equals.
#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    row: &impl DenseRow,
    context: &Context<'_>,
    first: usize,
    last: usize,
    base: Wide,
    penalty: Option<&[f64]>,
) -> End {
    let width = Block::<S>::WIDTH;
    let mut place = Block::positions(simd);
    let (mut least, mut least_place) = (Block::splat(simd, f64::INFINITY), place);
    let (mut node, last_place) = (first, (last - first) as u32);
    while node <= last {
        let mut values = values_at(simd, row, context, node, base);
        if let Some(penalty) = penalty {
            values = values + Block::load(simd, penalty, node);
        }
        let values = place.above(f64::from(last_place)).choose(f64::INFINITY, values);
        least_place = values.below(least).choose(place, least_place);
        least = values.min(least);
        (node, place) = (node + width, place + width as f64);
    }
    let value = least.least();
    End {
        node: first + least.above(value).choose(f64::INFINITY, least_place).least() as u32 as usize,
        value,
    }
}

impl<C: DenseRow> Row for C {
    #[inline(always)]
    fn new(costs: &Costs<'_>, _: &[f64], interval: Interval, free_duration: f64) -> Self {
        Self::of(costs, interval.index as usize, free_duration)
    }

    fn cost(&self, context: &Context<'_>, node: usize) -> f64 {
        self.at(context.costs, context.exponent, Block::splat(Scalar, context.grid.time(node)))
            .least()
    }

    fn cheapest(
        &self,
        context: &Context<'_>,
        first: usize,
        last: usize,
        base: Wide,
        penalty: Option<&[f64]>,
    ) -> End {
        let scan = |first, last| scan_vectorised(self, context, first, last, base, penalty);
        if last - first < SCANNED {
            return scan(first, last);
        }
        let potential = |node| context.grid.potential(node).above(base);
        let mut best = End::NONE;
        branch_and_bound(
            &(scan, |node| self.cost(context, node), potential),
            (first, last, self.cost(context, last)),
            &mut best,
        );
        best
    }
}

#[inline(never)]
fn scan_vectorised(
    row: &impl DenseRow,
    context: &Context<'_>,
    first: usize,
    last: usize,
    base: Wide,
    penalty: Option<&[f64]>,
) -> End {
    vectorised!(simd => scan(simd, row, context, first, last, base, penalty))
}

/// Improves `best` from the nodes `first..=last`, where the row's cost at `last` is `cost`.
///
/// Costs never rise and potentials never fall, so a range's last cost plus its first potential bounds all its ends.
fn branch_and_bound(
    row @ (scan, cost_at, potential): &(
        impl Fn(usize, usize) -> End,
        impl Fn(usize) -> f64,
        impl Fn(usize) -> f64,
    ),
    (first, last, cost): (usize, usize, f64),
    best: &mut End,
) {
    if cost + potential(first) >= best.value {
        return;
    }
    if last - first < SCANNED {
        let end = scan(first, last);
        *best = if end.value < best.value { end } else { *best };
        return;
    }
    let middle = first.midpoint(last);
    let (left, right) = ((first, middle, cost_at(middle)), (middle + 1, last, cost));
    let left_is_likelier = left.2 + potential(first) <= cost + potential(middle + 1);
    for half in if left_is_likelier { [left, right] } else { [right, left] } {
        branch_and_bound(row, half, best);
    }
}
