//! Rows under a table of levels: staircases, of which only the steps matter.

use crate::grid::Lookup;
use std::ops::Range;

use immstart_core::load::first_after;
use immstart_solve::{Choice, Costs};
use smallvec::SmallVec;

use super::{Context, End, Query, Row, Stay, Tabulated};
use crate::block::{Block, GROUP, Simd, set_bits};
use crate::grid::{Grid, Line};

/// (instant, cost), with instants rising and costs falling. Most levels share an instant, so most rows need no heap.
#[derive(PartialEq)]
pub(crate) struct LevelRow(SmallVec<[Step; 4]>);

#[derive(Clone, Copy, PartialEq)]
#[repr(C, packed(4))]
struct Step {
    instant: u32,
    cost: f64,
}

impl Row for LevelRow {
    const LOOKUP: Lookup = Lookup::Scan;

    fn new(costs: &Costs<'_>, instants: &[f64], stay: Stay, free_duration: f64) -> Self {
        let job = costs.job(stay.index as usize);
        let (mut steps, release) = (SmallVec::new(), job.terms.release);
        let mut last = Step { instant: stay.start, cost: job.rejection };
        // The longest duration that ends by the last step's instant.
        let window_to = |end: usize| instants.get(end).map_or(f64::INFINITY, |time| time - release);
        let mut window = window_to(stay.start as usize);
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
    fn cheapest(&self, context: &Context<'_>, Query { first, last, base, .. }: Query) -> End {
        let (mut best, mut least) = (usize::MAX, f64::INFINITY);
        let potential = context.grid.potentials_until(last);
        context.grid.for_each_node_of(
            self.0.iter().map(|step| (step.instant, step.cost)),
            #[inline(always)]
            |node, cost| {
                if node >= first
                    && let Some(potential) = potential(node)
                {
                    let value = cost + potential.above(base);
                    best = std::hint::select_unpredictable(value < least, node, best);
                    least = crate::block::min(value, least);
                }
            },
        );
        End { node: best, value: least }
    }
}

impl Tabulated for LevelRow {
    /// The node of its next step.
    const OUTLINE: usize = 1;

    #[inline(always)]
    fn free_cost(&self) -> f64 {
        self.0.last().map_or(f64::INFINITY, |step| step.cost)
    }

    #[inline(always)]
    fn tabulate<S: Simd>(
        simd: S,
        rows: &[&Self; GROUP],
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

    #[inline(always)]
    fn outline(&self, grid: &Grid<'_>, node: usize, mut set: impl FnMut(usize, f64)) {
        let next = self.0.iter().map(|step| grid.node_of(step.instant)).find(|&next| next >= node);
        set(0, next.map_or(f64::INFINITY, |next| f64::from(next as u32)));
    }

    #[inline(always)]
    fn bounds<'r, S: Simd>(
        (outlines, element): (&mut [[f64; GROUP]], usize),
        row_at: impl Fn(usize) -> &'r Self,
        context: &Context<'_>,
        nodes: &Range<usize>,
        line: &Line<Block<S>>,
    ) -> Block<S> {
        let (simd, grid) = (line.to.simd(), context.grid);
        let has_step = Block::load(simd, &outlines[0], element).below(f64::from(nodes.end as u32));
        let mut bounds = Block::splat(simd, f64::INFINITY);
        for at in set_bits(has_step.bits()) {
            let (mut least, mut next) = (f64::INFINITY, f64::INFINITY);
            for step in &row_at(element + at).0 {
                let node = grid.node_of(step.instant);
                if node >= nodes.end {
                    next = f64::from(node as u32);
                    break;
                } else if node >= nodes.start {
                    least = crate::block::min(step.cost + grid.rise(nodes.start, node), least);
                }
            }
            outlines[0][element + at] = next;
            let distance = Block::positions(simd) - f64::from(at as u32);
            bounds = (distance * distance).below(0.5).choose(least, bounds);
        }
        bounds
    }
}
