//! Rows under a power law, in a form without branches.

use std::ops::Range;

use immstart_solve::Costs;

use super::dense::DenseRow;
use super::{Context, Move, Rank, Row, Tabulated, UNRANKED, with_cubic_copy};
use crate::block::{Block, GROUP, Simd};
use crate::grid::{Grid, Line};

/// Below its free optimum a job fills its window, at the cost of [`JobCost::at`](immstart_solve::JobCost::at).
///
/// `DUE` is 1 if jobs can be charged for lateness, and otherwise 0, which leaves a row one cache line.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LawRow<const DUE: usize, T = f64> {
    release: T,
    work: T,
    /// The cost of a second of dynamic power at speed 1.
    dynamic: T,
    /// No window reaches past the horizon, so the idle credit is part of the slope.
    slope: T,
    shortest: T,
    free_duration: T,
    free_cost: T,
    rejection: T,
    lateness: [Lateness<T>; DUE],
}

#[derive(Clone, Copy, PartialEq)]
struct Lateness<T> {
    due: T,
    slope: T,
    step: T,
    /// The cost of finishing just on time, which a longer window still allows.
    on_time: T,
}

/// A row of blocks, each made by `$block!(its place in the outline, path to the field)`. A field that bounds do not
/// need is not in the outline, and has place 0.
macro_rules! in_blocks {
    ($block:ident) => {
        LawRow::<DUE, Block<S>> {
            release: $block!(0, release),
            work: $block!(1, work),
            dynamic: $block!(2, dynamic),
            slope: $block!(3, slope),
            shortest: $block!(4, shortest),
            free_duration: $block!(5, free_duration),
            free_cost: $block!(0, free_cost),
            rejection: $block!(0, rejection),
            lateness: [match DUE.checked_sub(1) {
                Some(_only) => Lateness {
                    due: $block!(6, lateness[_only].due),
                    slope: $block!(7, lateness[_only].slope),
                    step: $block!(8, lateness[_only].step),
                    on_time: $block!(0, lateness[_only].on_time),
                },
                None => Lateness {
                    due: $block!(1, work),
                    slope: $block!(1, work),
                    step: $block!(1, work),
                    on_time: $block!(1, work),
                },
            }; DUE],
        }
    };
}

impl<const DUE: usize, S: Simd> LawRow<DUE, Block<S>> {
    /// The cost of dynamic energy at `speed`.
    #[inline(always)]
    fn dynamic_cost(&self, speed: Block<S>, exponent: f64) -> Block<S> {
        let effort = match exponent {
            2.0 => speed * speed,
            1.5 => speed * speed.sqrt(),
            1.0 => speed,
            _ => speed.power(exponent),
        };
        effort * (self.dynamic * self.work)
    }

    /// Rejecting the job, or finishing it just on time, counts only at the first time that allows it.
    #[inline(always)]
    fn by(&self, before: Block<S>, times: Block<S>, exponent: f64) -> Block<S> {
        let window = times - self.release;
        let mut cost = self.dynamic_cost(self.work / window, exponent) + window * self.slope;
        for lateness in &self.lateness {
            let late = cost + lateness.step + (window - lateness.due) * lateness.slope;
            let was_late = (before - self.release).above(lateness.due);
            let late = late.min(was_late.choose(f64::INFINITY, lateness.on_time));
            cost = window.above(lateness.due).choose(late, cost);
        }
        let cost = window.below(self.free_duration).choose(cost, self.free_cost);
        let rejection = before.below(self.release).choose(self.rejection, f64::INFINITY);
        window.below(self.shortest).choose(rejection, cost.min(rejection))
    }

    /// The cost's tangent at the middle of a range plus the range's line is linear, and so is least at one end.
    #[inline(always)]
    fn under(&self, lines: &Line<Block<S>>, exponent: f64) -> Block<S> {
        let (from, to) = (lines.from - self.release, lines.to - self.release);
        let middle = ((from.max(self.shortest) + to) * 0.5).min(self.free_duration);
        let rate = middle.filled_with(1.0) / middle;
        let dynamic = self.dynamic_cost(self.work * rate, exponent);
        let mut cost = dynamic + middle * self.slope;
        let mut slope = self.slope - dynamic * (rate * exponent);
        for lateness in &self.lateness {
            // A range that the due date falls in is bounded as if the job were never late.
            let is_late = (lines.before - self.release).min(middle).above(lateness.due);
            let late = cost + lateness.step + (middle - lateness.due) * lateness.slope;
            cost = is_late.choose(late, cost);
            slope = is_late.choose(slope + lateness.slope, slope);
        }
        // Past the free optimum the cost is flat.
        let slope = slope.min(0.0);
        let least = (lines.left + slope * (from - middle)).min(lines.right + slope * (to - middle));
        to.below(self.shortest).choose(f64::INFINITY, cost + least)
    }
}

impl<const DUE: usize> LawRow<DUE> {
    #[inline(always)]
    fn repeated<S: Simd>(&self, simd: S) -> LawRow<DUE, Block<S>> {
        macro_rules! repeated {
            ($place:literal, $($field:tt)+) => { Block::splat(simd, self.$($field)+) };
        }
        in_blocks!(repeated)
    }
}

impl<const DUE: usize> DenseRow for LawRow<DUE> {
    #[inline(always)]
    fn of(costs: &Costs<'_>, index: usize, free_duration: f64) -> Self {
        let job = costs.job(index);
        let (terms, shape) = (&job.terms, &job.shape);
        let law = job.law.expect("these rows are only for problems under a power law");
        let can_be_on_time = shape.due >= terms.shortest && shape.due < free_duration;
        let on_time = if can_be_on_time { job.at(shape.due) } else { f64::INFINITY };
        Self {
            release: terms.release,
            work: terms.work,
            dynamic: law.dynamic_power,
            slope: shape.slope + law.static_power - job.credit_rate,
            shortest: terms.shortest.max(f64::MIN_POSITIVE),
            free_duration,
            free_cost: job.at(free_duration),
            rejection: job.rejection,
            lateness: [Lateness {
                due: shape.due,
                slope: shape.late_slope,
                step: shape.late_step,
                on_time,
            }; DUE],
        }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, context: &Context<'_>, before: Block<S>, times: Block<S>) -> Block<S> {
        self.repeated(times.simd()).by(before, times, context.exponent)
    }

    #[inline(always)]
    fn bound<S: Simd>(&self, context: &Context<'_>, lines: &Line<Block<S>>) -> Block<S> {
        self.repeated(lines.to.simd()).under(lines, context.exponent)
    }
}

impl<const DUE: usize> Tabulated for LawRow<DUE> {
    const OUTLINE: usize = 6 + 3 * DUE;
    const HAS_RANKS: bool = true;

    #[inline(always)]
    fn free_cost(&self) -> f64 {
        self.free_cost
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
        macro_rules! side_by_side {
            ($place:literal, $($field:tt)+) => {{
                let mut elements = [0.0; GROUP];
                for element in 0..Block::<S>::WIDTH {
                    elements[element] = rows[element].$($field)+;
                }
                Block::load(simd, &elements, 0)
            }};
        }
        let rows = in_blocks!(side_by_side);
        with_cubic_copy!(context => for (nth, node) in nodes.enumerate() {
            let before = Block::splat(simd, context.grid.time_before(node));
            let times = Block::splat(simd, context.grid.time(node));
            rows.by(before, times, context.exponent).store(table, nth * stride);
        });
    }

    #[inline(always)]
    fn outline(&self, _: &Grid<'_>, _: usize, mut set: impl FnMut(usize, f64)) {
        let Self { release, work, dynamic, slope, shortest, free_duration, .. } = *self;
        let fields = [release, work, dynamic, slope, shortest, free_duration];
        for (place, field) in fields.into_iter().enumerate() {
            set(place, field);
        }
        if let Some(late) = self.lateness.first() {
            for (place, field) in (fields.len()..).zip([late.due, late.slope, late.step]) {
                set(place, field);
            }
        }
    }

    #[inline(always)]
    fn bounds<'r, S: Simd>(
        (outlines, element): (&mut [[f64; GROUP]], usize),
        _: impl Fn(usize) -> &'r Self,
        context: &Context<'_>,
        _: &Range<usize>,
        line: &Line<Block<S>>,
    ) -> Block<S> {
        macro_rules! outlined {
            ($place:literal, $($field:tt)+) => {
                Block::load(line.to.simd(), &outlines[$place], element)
            };
        }
        in_blocks!(outlined).under(line, context.exponent)
    }

    #[inline(always)]
    fn allows(&self, kind: Move) -> bool {
        kind != Move::Rejection || self.rejection.is_finite()
    }

    /// A second more saves a job `dynamic · (α − 1) · speed^α − slope`. The job that is faster now, and has more work,
    /// is faster at every later end too. The job that is slower now, and was released first, is slower at every earlier one.
    #[inline(always)]
    fn rank(&self, kind: Move, context: &Context<'_>, node: usize) -> Rank {
        let Self { release, work, dynamic, slope, shortest, free_duration, .. } = *self;
        let (time, free_until) = (context.grid.time(node), release + free_duration);
        let late = self.lateness.first().filter(|late| late.slope != 0.0);
        let (late_slope, due) =
            late.map_or((0.0, f64::INFINITY), |late| (late.slope, release + late.due));
        // At its own start a job may be rejected, and a step for lateness is not convex.
        let is_running = context.grid.time_before(node) >= release
            || self.rejection.is_infinite()
            || self.cost(context, node) < self.rejection;
        let is_on_its_curve = is_running && self.lateness.iter().all(|late| late.step == 0.0);
        // The last bits of a quotient are rounding, which must not tell apart two jobs at their free optimum.
        let pace = crate::block::min(time - release, free_duration) / work;
        let pace = f64::from_bits((pace.to_bits() + 8) & !15);
        match kind {
            Move::Rejection => {
                [self.rejection - self.cost(context, node), release, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
            }
            _ if !is_on_its_curve => UNRANKED,
            Move::Later => {
                [pace, -work, -free_until, -dynamic, slope, late_slope, -due.max(time), 0.0]
            }
            Move::Earlier => {
                [-pace, release, free_until, dynamic, -slope, -late_slope, due, release + shortest]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use immstart_core::Weights;
    use immstart_solve::Costs;
    use immstart_testkit::{Mix, assert_close, random_problem};

    use super::{DenseRow, LawRow};
    use crate::grid::{Grid, Sample};
    use crate::rows::{Context, Row, exponent};

    /// The kernel restates the cost of a job, which `JobCost` owns.
    #[test]
    fn a_row_is_the_least_cost_within_each_window() {
        let mut compared = 0;
        for seed in 0..400 {
            let problem = random_problem(seed, Mix::SMALL);
            if problem.has_levels() {
                continue;
            }
            let costs = Costs::new(&problem, &Weights::of(&problem, 0.0));
            let times = costs.problem().jobs().instants();
            let sample = Sample::all(&times);
            let grid = Grid::unpriced(&sample, 0..times.len(), crate::grid::Lookup::Scan);
            for index in 0..problem.jobs().len() {
                let job = costs.job(index);
                let Some(free) = job.best_within(f64::INFINITY) else { continue };
                let row = LawRow::<1>::of(&costs, index, free.duration);
                for (node, &time) in times.iter().enumerate() {
                    let best = job.best_within(time - job.terms.release);
                    let expected = best.map_or(job.rejection, |best| best.cost.min(job.rejection));
                    let cost = row.cost(
                        &Context { costs: &costs, grid: &grid, exponent: exponent(&costs) },
                        node,
                    );
                    if expected.is_finite() {
                        assert_close(cost + 1.0, expected + 1.0, 1e-11, (seed, index, time));
                        compared += 1;
                    } else {
                        assert_eq!(cost, expected, "seed {seed}, job {index} by {time}");
                    }
                }
            }
        }
        assert!(compared > 1000);
    }
}
