//! Rows of an instance in which some job has cost functions of its own.

use std::ops::Range;

use immstart_solve::{Choice, Costs};

use super::dense::DenseRow;
use super::{Context, Tabulated};
use crate::block::{self, Block, GROUP, Simd};
use crate::grid::Line;

/// Keeps the job's local minima, each of which took a search, and evaluates the window itself on demand.
#[derive(PartialEq)]
pub(crate) struct ClosureRow {
    index: usize,
    minima: Vec<Choice>,
}

impl DenseRow for ClosureRow {
    fn of(costs: &Costs<'_>, index: usize, _: f64) -> Self {
        let mut minima = Vec::new();
        costs.job(index).for_each_minimum(|choice| minima.push(choice));
        Self { index, minima }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, context: &Context<'_>, _: Block<S>, times: Block<S>) -> Block<S> {
        times.map(|time| self.at_time(context.costs, time))
    }

    /// Closures have no tangents, but the cost never rises.
    #[inline(always)]
    fn bound<S: Simd>(&self, context: &Context<'_>, lines: &Line<Block<S>>) -> Block<S> {
        self.at(context, lines.to, lines.to) + lines.left.min(lines.right)
    }
}

impl Tabulated for ClosureRow {
    fn free_cost(&self) -> f64 {
        self.minima.iter().fold(f64::INFINITY, |least, choice| block::min(choice.cost, least))
    }

    fn tabulate<S: Simd>(
        _: S,
        rows: &[&Self; GROUP],
        context: &Context<'_>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    ) {
        for (nth, node) in nodes.enumerate() {
            for (cost, row) in table[nth * stride..][..Block::<S>::WIDTH].iter_mut().zip(rows) {
                *cost = row.at_time(context.costs, context.grid.time(node));
            }
        }
    }

    #[inline(always)]
    fn bounds<'r, S: Simd>(
        (_, element): (&mut [[f64; GROUP]], usize),
        row_at: impl Fn(usize) -> &'r Self,
        context: &Context<'_>,
        _: &Range<usize>,
        line: &Line<Block<S>>,
    ) -> Block<S> {
        let cost = |at: f64| row_at(element + at as usize).at_time(context.costs, line.to.first());
        Block::positions(line.to.simd()).map(cost) + line.left.min(line.right)
    }
}

impl ClosureRow {
    fn at_time(&self, costs: &Costs<'_>, time: f64) -> f64 {
        let job = costs.job(self.index);
        let window = time - job.terms.release;
        if window <= 0.0 {
            return job.rejection;
        }
        let fits = window.is_finite() && (job.terms.shortest..=job.terms.longest).contains(&window);
        let earlier =
            self.minima.iter().filter(|choice| choice.duration <= window).map(|choice| choice.cost);
        earlier
            .chain(fits.then(|| job.at(window)))
            .fold(job.rejection, |least, cost| block::min(cost, least))
    }
}
