//! Rows of an instance in which some job has cost functions of its own.

use std::ops::Range;

use immstart_core::internal::{Choice, Costs};

use super::dense::DenseRow;
use super::{Context, Tabulated};
use crate::block::{self, Block, PADDING, Simd};

/// Keeps the job's local minima, each of which took a search, and evaluates the window itself on demand.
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
    fn at<S: Simd>(&self, costs: &Costs<'_>, _: f64, times: Block<S>) -> Block<S> {
        times.map(|time| self.at_time(costs, time))
    }
}

impl Tabulated for ClosureRow {
    fn free_cost(&self) -> f64 {
        self.minima.iter().fold(f64::INFINITY, |least, choice| block::min(choice.cost, least))
    }

    fn tabulate<S: Simd>(
        _: S,
        rows: &[&Self; PADDING],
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
