//! Rows under a power law, in a form without branches.

use std::ops::Range;

use immstart_core::internal::Costs;

use super::dense::DenseRow;
use super::{Context, Tabulated};
use crate::block::{Block, PADDING, Simd};

/// Below its free optimum a job fills its window, at the cost of [`JobCost::at`](immstart_core::internal::JobCost::at).
///
/// `DUE` is 1 if jobs can be charged for lateness, and otherwise 0, which leaves a row one cache line.
#[derive(Clone, Copy)]
pub(crate) struct LawRow<const DUE: usize, T = f64> {
    release: T,
    work: T,
    /// The cost of dynamic energy at speed 1.
    dynamic: T,
    /// No window reaches past the horizon, so the idle credit is part of the slope.
    slope: T,
    shortest: T,
    free_duration: T,
    free_cost: T,
    rejection: T,
    lateness: [Lateness<T>; DUE],
}

#[derive(Clone, Copy)]
struct Lateness<T> {
    due: T,
    slope: T,
    step: T,
    /// The cost of finishing just on time, which a longer window still allows.
    on_time: T,
}

/// A row of blocks, each made by `$block!(path to the field)`.
macro_rules! in_blocks {
    ($block:ident) => {
        LawRow::<DUE, Block<S>> {
            release: $block!(release),
            work: $block!(work),
            dynamic: $block!(dynamic),
            slope: $block!(slope),
            shortest: $block!(shortest),
            free_duration: $block!(free_duration),
            free_cost: $block!(free_cost),
            rejection: $block!(rejection),
            lateness: [match DUE.checked_sub(1) {
                Some(only) => Lateness {
                    due: $block!(lateness[only].due),
                    slope: $block!(lateness[only].slope),
                    step: $block!(lateness[only].step),
                    on_time: $block!(lateness[only].on_time),
                },
                None => Lateness {
                    due: $block!(work),
                    slope: $block!(work),
                    step: $block!(work),
                    on_time: $block!(work),
                },
            }; DUE],
        }
    };
}

impl<const DUE: usize, S: Simd> LawRow<DUE, Block<S>> {
    #[inline(always)]
    fn by(&self, times: Block<S>, exponent: f64) -> Block<S> {
        let window = times - self.release;
        let speed = self.work / window;
        let effort = match exponent {
            2.0 => speed * speed,
            1.5 => speed * speed.sqrt(),
            1.0 => speed,
            _ => speed.power(exponent),
        };
        let mut cost = effort * self.dynamic + window * self.slope;
        for lateness in &self.lateness {
            let late = cost + lateness.step + (window - lateness.due) * lateness.slope;
            cost = window.above(lateness.due).choose(late.min(lateness.on_time), cost);
        }
        let cost = window.below(self.free_duration).choose(cost, self.free_cost);
        window.below(self.shortest).choose(self.rejection, cost.min(self.rejection))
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
            dynamic: law.dynamic_power * terms.work,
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
    fn at<S: Simd>(&self, _: &Costs<'_>, exponent: f64, times: Block<S>) -> Block<S> {
        macro_rules! repeated {
            ($($field:tt)+) => { times.filled_with(self.$($field)+) };
        }
        in_blocks!(repeated).by(times, exponent)
    }
}

impl<const DUE: usize> Tabulated for LawRow<DUE> {
    #[inline(always)]
    fn free_cost(&self) -> f64 {
        self.free_cost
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
        macro_rules! side_by_side {
            ($($field:tt)+) => {{
                let mut elements = [0.0; PADDING];
                for element in 0..Block::<S>::WIDTH {
                    elements[element] = rows[element].$($field)+;
                }
                Block::load(simd, &elements, 0)
            }};
        }
        let rows = in_blocks!(side_by_side);
        for (nth, node) in nodes.enumerate() {
            rows.by(Block::splat(simd, context.grid.time(node)), context.exponent)
                .store(table, nth * stride);
        }
    }
}

#[cfg(test)]
mod tests {
    use immstart_core::internal::{Costs, Weights};
    use immstart_testkit::{Mix, assert_close, random_problem};

    use super::{DenseRow, LawRow};
    use crate::block::{Block, Scalar};

    /// The kernel restates the cost of a job, which `JobCost` owns.
    #[test]
    fn a_row_is_the_least_cost_within_each_window() {
        let mut compared = 0;
        for seed in 0..400 {
            let problem = random_problem(seed, Mix::SMALL);
            let Some(law) = problem.as_power_law() else { continue };
            let costs = Costs::new(&problem, &Weights::of(&problem, 0.0));
            for index in 0..problem.jobs().len() {
                let job = costs.job(index);
                let Some(free) = job.best_within(f64::INFINITY) else { continue };
                let row = LawRow::<1>::of(&costs, index, free.duration);
                for &time in problem.jobs().releases() {
                    let best = job.best_within(time - job.terms.release);
                    let expected = best.map_or(job.rejection, |best| best.cost.min(job.rejection));
                    let cost = row.at(&costs, law.alpha - 1.0, Block::splat(Scalar, time)).least();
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
