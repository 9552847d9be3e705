//! Rows with a different cost at every node, read a block at a time.

use std::ops::Range;

use immstart_core::cost::Costs;

use super::{Context, Holder, Offer, Row};
use crate::block::{Block, PADDING, Scalar, Simd};
use crate::wide::Wide;

/// Ranges up to this long are scanned. Longer ones are halved, and pruned where they cannot win.
const SCANNED: usize = 128;

/// A job's least cost as a function of the time by which it must end.
pub(crate) trait Curve: Sized + Send + Sync {
    fn of(costs: &Costs<'_>, index: usize, free_duration: f64) -> Self;

    /// The cost at each of `times`. `exponent` is the power law's α − 1.
    fn at<S: Simd>(&self, costs: &Costs<'_>, exponent: f64, times: Block<S>) -> Block<S>;

    /// See [`Row::free_cost`].
    fn least(&self) -> f64;

    /// See [`Row::tabulate`].
    fn tabulate<S: Simd>(
        rows: &[&Self; PADDING],
        context: &Context<'_, S>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    );
}

#[inline(always)]
fn offers<S: Simd>(
    curve: &impl Curve,
    context: &Context<'_, S>,
    node: usize,
    base: Wide,
) -> Block<S> {
    let Context { simd, costs, grid, exponent } = *context;
    curve.at(costs, exponent, grid.times(simd, node)) + grid.tolls(simd, node, base)
}

/// The least offer in `first..=last`, the earliest among equals.
#[inline(always)]
fn scan<S: Simd>(
    curve: &impl Curve,
    context: &Context<'_, S>,
    first: usize,
    last: usize,
    base: Wide,
    penalty: Option<&[f64]>,
) -> Offer {
    let (simd, width) = (context.simd, Block::<S>::WIDTH);
    let mut place = Block::positions(simd);
    let (mut least, mut least_place) = (Block::splat(simd, f64::INFINITY), place);
    let (mut node, last_place) = (first, (last - first) as u32);
    while node <= last {
        let mut values = offers(curve, context, node, base);
        if let Some(penalty) = penalty {
            values = values + Block::load(simd, penalty, node);
        }
        let values = place.above(f64::from(last_place)).choose(f64::INFINITY, values);
        least_place = values.below(least).choose(place, least_place);
        least = values.min(least);
        (node, place) = (node + width, place + width as f64);
    }
    let value = least.least();
    Offer {
        node: first + least.above(value).choose(f64::INFINITY, least_place).least() as u32 as usize,
        value,
    }
}

impl<C: Curve> Row for C {
    #[inline(always)]
    fn new(costs: &Costs<'_>, _: &[f64], holder: Holder, free_duration: f64) -> Self {
        Self::of(costs, holder.index as usize, free_duration)
    }

    #[inline(always)]
    fn cost(&self, context: &Context<'_, impl Simd>, node: usize) -> f64 {
        self.at(context.costs, context.exponent, Block::splat(Scalar, context.grid.time(node)))
            .least()
    }

    #[inline(always)]
    fn cheapest(
        &self,
        context: &Context<'_, impl Simd>,
        first: usize,
        last: usize,
        base: Wide,
        penalty: Option<&[f64]>,
    ) -> Offer {
        if last - first < SCANNED {
            scan(self, context, first, last, base, penalty)
        } else {
            branch_and_bound(self, context, first, last, base, penalty)
        }
    }

    #[inline(always)]
    fn free_cost(&self) -> f64 {
        self.least()
    }

    #[inline(always)]
    fn tabulate<S: Simd>(
        rows: &[&Self; PADDING],
        context: &Context<'_, S>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    ) {
        <Self as Curve>::tabulate(rows, context, nodes, table, stride);
    }
}

/// Costs never rise and potentials never fall, so a range's last cost plus its first toll bounds all its offers.
#[inline(always)]
fn branch_and_bound(
    curve: &impl Curve,
    context: &Context<'_, impl Simd>,
    first: usize,
    last: usize,
    base: Wide,
    penalty: Option<&[f64]>,
) -> Offer {
    let toll = |node| context.grid.potential(node).above(base);
    let mut best = Offer::NONE;
    // (first, last, the cost at last). Each halving adds one entry, and a row has fewer than 2^32 nodes.
    let mut pending = [(first as u32, last as u32, curve.cost(context, last)); 28];
    let mut depth = 1;
    while depth > 0 {
        depth -= 1;
        let (first, last, cost) = pending[depth];
        if cost + toll(first as usize) >= best.value {
            continue;
        }
        if ((last - first) as usize) < SCANNED {
            let offer = scan(curve, context, first as usize, last as usize, base, penalty);
            best = if offer.value < best.value { offer } else { best };
            continue;
        }
        let middle = first.midpoint(last);
        let (left, right) =
            ((first, middle, curve.cost(context, middle as usize)), (middle + 1, last, cost));
        let left_is_likelier = left.2 + toll(first as usize) <= cost + toll(middle as usize + 1);
        (pending[depth], pending[depth + 1]) =
            if left_is_likelier { (right, left) } else { (left, right) };
        depth += 2;
    }
    best
}
