//! Rows under a table of levels: staircases, of which only the steps matter.

use std::ops::Range;

use immstart_core::internal::{Choice, Costs, first_after};
use smallvec::SmallVec;

use super::{Context, End, Interval, Row, Tabulated};
use crate::block::{Block, PADDING, Simd};
use crate::wide::Wide;

/// (instant, cost), with instants rising and costs falling. Most levels share an instant, so most rows need no heap.
pub(crate) struct LevelRow(SmallVec<[Step; 4]>);

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Step {
    instant: u32,
    cost: f64,
}

impl Row for LevelRow {
    fn new(costs: &Costs<'_>, instants: &[f64], interval: Interval, free_duration: f64) -> Self {
        let job = costs.job(interval.index as usize);
        let (mut steps, release) = (SmallVec::new(), job.terms.release);
        let mut last = Step { instant: interval.start, cost: job.rejection };
        // The longest duration that ends by the last step's instant.
        let window_to = |end: usize| instants.get(end).map_or(f64::INFINITY, |time| time - release);
        let mut window = window_to(interval.start as usize);
        job.for_each_minimum(
            #[inline(always)]
            |Choice { duration, cost, .. }| {
                if cost < last.cost && duration <= free_duration {
                    if duration > window {
                        if last.cost.is_finite() {
                            steps.push(last);
                        }
                        let end = first_after(instants, last.instant as usize, release, duration);
                        (window, last.instant) = (window_to(end), end as u32);
                    }
                    last.cost = cost;
                }
            },
        );
        steps.push(last);
        Self(steps)
    }

    #[inline(always)]
    fn cost(&self, context: &Context<'_>, node: usize) -> f64 {
        let reached = self.0.iter().rfind(|step| context.grid.node_of(step.instant) <= node);
        reached.map_or(f64::INFINITY, |step| step.cost)
    }

    #[inline(always)]
    fn cheapest(
        &self,
        context: &Context<'_>,
        first: usize,
        last: usize,
        base: Wide,
        penalty: Option<&[f64]>,
    ) -> End {
        let mut best = End::NONE;
        for step in &self.0 {
            let node = context.grid.node_of(step.instant);
            let value = step.cost
                + context.grid.potential(node).above(base)
                + penalty.map_or(0.0, |penalty| penalty[node]);
            best = std::hint::select_unpredictable(
                (value < best.value) & (first <= node) & (node <= last),
                End { node, value },
                best,
            );
        }
        best
    }
}

impl Tabulated for LevelRow {
    #[inline(always)]
    fn free_cost(&self) -> f64 {
        self.0.last().map_or(f64::INFINITY, |step| step.cost)
    }

    #[inline(always)]
    fn tabulate<S: Simd>(
        simd: S,
        rows: &[&Self; PADDING],
        context: &Context<'_>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    ) {
        for nth in 0..nodes.len() {
            Block::splat(simd, f64::INFINITY).store(table, nth * stride);
        }
        for (element, row) in rows[..Block::<S>::WIDTH].iter().enumerate() {
            for step in &row.0 {
                let nth = context.grid.node_of(step.instant).wrapping_sub(nodes.start);
                if nth < nodes.len() {
                    table[nth * stride + element] = step.cost;
                }
            }
        }
    }
}
