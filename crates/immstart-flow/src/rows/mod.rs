//! A job's row: its cost for each node at which it can end.
//!
//! Rows are the arcs of the timeline network. They never rise from one node to the next, include rejection (at the
//! job's own start), and stop at the job's free optimum. They are computed as they are read, so memory stays linear.

mod closures;
mod dense;
mod law;
mod levels;

use std::ops::Range;

pub(crate) use closures::ClosureRow;
use immstart_core::internal::Costs;
pub(crate) use law::LawRow;
pub(crate) use levels::LevelRow;

use crate::block::{PADDING, Simd};
use crate::grid::Grid;
use crate::wide::Wide;

/// A job that, left alone, holds the instants `start..free_end`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Interval {
    pub index: u32,
    pub start: u32,
    pub free_end: u32,
}

/// A node at which a job can end, and what it pays there: its cost plus the node's potential, less some base.
#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    pub node: usize,
    pub value: f64,
}

impl End {
    pub(crate) const NONE: Self = Self { node: usize::MAX, value: f64::INFINITY };
}

/// One job's row, of the type that suits the problem's kind of cost.
pub(crate) trait Row: Tabulated {
    /// The row of `interval`, where `instants` are the times that it counts in.
    fn new(costs: &Costs<'_>, instants: &[f64], interval: Interval, free_duration: f64) -> Self;

    /// The cost of ending at `node`.
    fn cost(&self, context: &Context<'_>, node: usize) -> f64;

    /// The cheapest end among `first..=last`, with each node's `penalty` (0 or infinite) added, if there are any.
    fn cheapest(
        &self,
        context: &Context<'_>,
        first: usize,
        last: usize,
        base: Wide,
        penalty: Option<&[f64]>,
    ) -> End;
}

/// A row as the sweeps read it: side by side with others.
pub(crate) trait Tabulated: Sized + Send + Sync {
    /// The cost at the free optimum, which no end betters.
    fn free_cost(&self) -> f64;

    /// Writes the costs of one block of `rows` at each of `nodes`, `stride` apart. A cost that is no less than the
    /// one before may be given as infinite.
    fn tabulate<S: Simd>(
        simd: S,
        rows: &[&Self; PADDING],
        context: &Context<'_>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    );
}

/// What all rows are read against.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub costs: &'a Costs<'a>,
    pub grid: &'a Grid,
    /// The power law's α − 1, kept at hand for the inner loops.
    exponent: f64,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub(crate) fn new(costs: &'a Costs<'a>, grid: &'a Grid) -> Self {
        Self {
            costs,
            grid,
            exponent: costs.problem().as_power_law().map_or(0.0, |law| law.alpha - 1.0),
        }
    }
}

/// Whether any job's cost can have a kink or a step at a due date.
pub(crate) fn can_be_late(costs: &Costs<'_>) -> bool {
    costs.problem().has_due_dates() || costs.problem().objective().qos().is_maximum()
}

/// Evaluates `$task` with `$row` naming the type of row that suits `$costs`.
macro_rules! with_row_type {
    ($costs:expr, $row:ident => $task:expr) => {
        if $costs.problem().has_levels() {
            type $row = $crate::rows::LevelRow;
            $task
        } else if $costs.problem().as_power_law().is_none() {
            type $row = $crate::rows::ClosureRow;
            $task
        } else if $crate::rows::can_be_late($costs) {
            type $row = $crate::rows::LawRow<1>;
            $task
        } else {
            type $row = $crate::rows::LawRow<0>;
            $task
        }
    };
}
pub(crate) use with_row_type;

/// Prices that are this many times a job's cost leave too few of its digits.
const DROWNING_RATIO: f64 = 1e4;

/// The cheapest end in `first..=last`, or `last` if none is finite.
#[inline(always)]
pub(crate) fn best_end(row: &impl Row, context: &Context<'_>, first: usize, last: usize) -> usize {
    let grid = context.grid;
    let cheapest_from = |node| {
        Some(row.cheapest(context, first, last, grid.potential(node), None))
            .filter(|best| best.value.is_finite())
    };
    let Some(best) = cheapest_from(first) else { return last };
    let rise = grid.potential(best.node).above(grid.potential(first));
    if rise <= DROWNING_RATIO * (best.value - rise).abs() {
        return best.node;
    }
    // Behind so vast a price the ends differ by less than rounding, so compare them again from there.
    cheapest_from(best.node).map_or(last, |best| best.node)
}
