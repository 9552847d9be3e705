//! A job's row: its cost for each node at which it can end.
//!
//! Rows are the arcs of the timeline network. They include rejection, at the job's own start, and stop at the job's free
//! optimum. A node that saves nothing over an earlier one need have no arc, since the machine can pass on to it for
//! nothing. Rows are computed as they are read, so memory stays linear.

mod closures;
mod dense;
mod descent;
mod law;
mod levels;

use crate::grid::Lookup;
use std::ops::Range;

pub(crate) use closures::ClosureRow;
use immstart_solve::Costs;
pub(crate) use law::LawRow;
pub(crate) use levels::LevelRow;

use crate::block::{Block, GROUP, Simd};
use crate::grid::{Grid, Line};
use crate::precise::Precise;

/// A job that, left alone, holds the instants `start..free_end`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stay {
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

/// Asks for a job's cheapest end among the nodes `first..=last`, with potentials counted from `base`.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub first: usize,
    pub last: usize,
    pub base: Precise,
    /// A guess at the answer, which only saves time.
    pub near: usize,
    /// Ends that cost more than this may be overlooked.
    pub limit: f64,
}

impl Query {
    #[inline(always)]
    pub(crate) fn new(first: usize, last: usize, base: Precise, near: usize) -> Self {
        Self { first, last, base, near, limit: f64::INFINITY }
    }
}

/// Where a job can go from its present end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    Earlier = 1,
    Later = 2,
    /// To its own start, which is one of the earlier ends.
    Rejection = 4,
}

/// One job's row, of the type that suits the problem's kind of cost.
pub(crate) trait Row: Tabulated {
    /// Whether its grids need a tree of lines.
    const LOOKUP: Lookup;

    /// The row of `stay`, where `instants` are the times that it counts in.
    fn new(costs: &Costs<'_>, instants: &[f64], stay: Stay, free_duration: f64) -> Self;

    /// The least cost of ending at or before `node`.
    fn cost(&self, context: &Context<'_>, node: usize) -> f64;

    /// The cheapest end that is not hidden. Its value is infinite if there is none.
    fn cheapest(&self, context: &Context<'_>, query: Query) -> End;
}

/// A row as it is read side by side with others.
pub(crate) trait Tabulated: Sized + Send + Sync + PartialEq {
    /// The number of floats in its [`outline`](Self::outline).
    const OUTLINE: usize = 0;
    /// Whether [`rank`](Self::rank) is worth asking.
    const HAS_RANKS: bool = false;

    /// The cost at the free optimum, which no end betters.
    fn free_cost(&self) -> f64;

    /// Writes the costs of one block of `rows` at each of `nodes`, `stride` apart. A cost that is no less than the
    /// one before may be given as infinite.
    fn tabulate<S: Simd>(
        simd: S,
        rows: &[&Self; GROUP],
        context: &Context<'_>,
        nodes: Range<usize>,
        table: &mut [f64],
        stride: usize,
    );

    /// Sets each field that [`bounds`](Self::bounds) needs to know of its ends from `node` on.
    fn outline(&self, _grid: &Grid<'_>, _node: usize, _set: impl FnMut(usize, f64)) {}

    /// For one block of a group of `outlines`, from `element` on: no more than each row's cheapest end among `nodes`,
    /// with potentials counted from the first. `line` lies under those. Calls for one row go from left to right.
    fn bounds<'r, S: Simd>(
        outlines: (&mut [[f64; GROUP]], usize),
        row_at: impl Fn(usize) -> &'r Self,
        context: &Context<'_>,
        nodes: &Range<usize>,
        line: &Line<Block<S>>,
    ) -> Block<S>
    where
        Self: 'r;

    /// Whether `kind` is a move that it can make at all.
    fn allows(&self, _kind: Move) -> bool {
        true
    }

    /// Its rank for moves of this `kind` from `node`.
    fn rank(&self, _kind: Move, _context: &Context<'_>, _node: usize) -> Rank {
        UNRANKED
    }
}

/// Of two jobs that end at one node, one *dominates* the other if no part of its rank is greater. Every move of the
/// rank's kind then costs it no more.
pub(crate) type Rank = [f64; 8];
pub(crate) const UNRANKED: Rank = [f64::NAN; 8];

/// What all rows are read against.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub costs: &'a Costs<'a>,
    pub grid: &'a Grid<'a>,
    /// The power law's α − 1, kept at hand for the inner loops.
    pub exponent: f64,
}

/// The exponent for a [`Context`].
pub(crate) fn exponent(costs: &Costs<'_>) -> f64 {
    costs.problem().as_power_law().map_or(0.0, |law| law.alpha - 1.0)
}

/// Evaluates `$task` in a copy for the usual cubic law, and in one for all others. The call to a general power makes a
/// loop keep its values in memory, even where it is never made.
macro_rules! with_cubic_copy {
    ($context:ident => $task:expr) => {
        if $context.exponent == 2.0 {
            let $context = &Context { exponent: 2.0, ..*$context };
            $task
        } else {
            $task
        }
    };
}
pub(crate) use with_cubic_copy;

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
pub(crate) const DROWNING_RATIO: f64 = 1e4;

/// A job leaves its end for another only to gain more than this share of its cost. Less is rounding.
pub(crate) const LEAST_GAIN: f64 = 1e-13;

/// The cheapest end in `first..=last`, which is likely `near` some node, and is that one in a tie; `last` if none is
/// finite.
#[inline(always)]
pub(crate) fn best_end(
    row: &impl Row,
    context: &Context<'_>,
    (first, last): (usize, usize),
    near: usize,
) -> usize {
    let cheapest_from = |node| {
        let best =
            row.cheapest(context, Query::new(first, last, context.grid.potential(node), near));
        best.value.is_finite().then_some(best)
    };
    let Some(best) = cheapest_from(first) else { return last };
    let paid = context.grid.rise(first, best.node);
    let cost = (best.value - paid).abs();
    if paid <= DROWNING_RATIO * cost {
        let only_near = Query::new(near, near, context.grid.potential(first), near);
        let is_tie = best.node != near
            && row.cheapest(context, only_near).value - best.value <= LEAST_GAIN * cost;
        return if is_tie { near } else { best.node };
    }
    // Behind so vast a price the ends differ by less than rounding, so compare them again from there.
    cheapest_from(best.node).map_or(last, |best| best.node)
}
