//! Rows under a table of levels: staircases, of which only the steps matter.

use std::ops::Range;

use immstart_core::cost::Costs;
use immstart_core::feasibility::first_after;

use super::{Context, Holder, Offer, Row};
use crate::block::{Block, PADDING, Simd};
use crate::wide::Wide;

/// (instant, cost), with instants rising and costs falling.
pub(crate) struct LevelRow(Box<[Step]>);

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Step {
    instant: u32,
    cost: f64,
}

impl Row for LevelRow {
    fn new(costs: &Costs<'_>, instants: &[f64], holder: Holder, free_duration: f64) -> Self {
        let job = costs.job(holder.index as usize);
        let mut steps = Vec::with_capacity(job.terms.power.levels().len() + 1);
        let mut last = Step { instant: holder.start, cost: job.rejection };
        job.for_each_minimum(|choice| {
            if choice.cost < last.cost && choice.duration <= free_duration {
                let instant = first_after(
                    instants,
                    last.instant as usize,
                    job.terms.release,
                    choice.duration,
                ) as u32;
                if instant > last.instant && last.cost.is_finite() {
                    steps.push(last);
                }
                last = Step { instant, cost: choice.cost };
            }
        });
        steps.push(last);
        Self(steps.into_boxed_slice())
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
    ) -> Offer {
        let mut best = Offer::NONE;
        for step in &self.0 {
            let node = context.grid.node_of(step.instant);
            let value = step.cost
                + context.grid.potential(node).above(base)
                + penalty.map_or(0.0, |penalty| penalty[node]);
            best = std::hint::select_unpredictable(
                (value < best.value) & (first <= node) & (node <= last),
                Offer { node, value },
                best,
            );
        }
        best
    }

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
        for (lane, row) in rows[..Block::<S>::WIDTH].iter().enumerate() {
            for step in &row.0 {
                let nth = context.grid.node_of(step.instant).wrapping_sub(nodes.start);
                if nth < nodes.len() {
                    table[nth * stride + lane] = step.cost;
                }
            }
        }
    }
}
