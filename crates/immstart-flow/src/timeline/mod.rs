//! The fast engine for machines that stay on.
//!
//! A job released at an instant picks an end: a later instant by which it has finished, or its own to be rejected.
//! At most m jobs may hold each instant. With a price on each, the jobs choose alone, and the optimum is a set of
//! prices under which no instant is overfull and every priced one is full.
//!
//! 1. [`presolve`] finds the instants that can need a price.
//! 2. [`estimate`] brings the prices near the optimum, by coordinate ascent from a coarse grid to the finest.
//! 3. [`exact`] removes what error is left, by successive shortest paths.
//! 4. [`place_on_fewest`] puts the jobs on machines.
//!
//! Only step 3 decides the total. No step has a tolerance, and among equally good schedules the choice is the same
//! on every run, though it may change between versions.

mod estimate;
mod exact;
mod presolve;
mod select;
mod sweep;
mod warm;

use std::ops::Range;

use immstart_core::internal::{Costs, place_on_fewest};
use immstart_core::{Certificate, Schedule, SolveError};
pub(crate) use warm::WarmStart;

use self::exact::Seating;
use self::presolve::{BATCH, Presolved, presolve};
use crate::rows::{Holder, Row, with_row_type};
use crate::steps::is_worth_running;
use crate::{Progress, Resources};

pub(crate) fn solve(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    resources: &Resources,
) -> Result<(Schedule, Certificate), SolveError> {
    let (durations, prices) = optimum(costs, warm_start, resources)?;
    Ok((place_on_fewest(costs.problem().jobs(), &durations), Certificate::prices(prices)))
}

/// (time, price) for the instants that have one.
type Prices = Vec<(f64, f64)>;

/// Each job's duration at the optimum (NaN if it is rejected), and the prices.
pub(crate) fn optimum(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    resources: &Resources,
) -> Result<(Vec<f64>, Prices), SolveError> {
    let mut presolved = presolve(costs, &resources.threads)?;
    let mut prices = Vec::new();
    if !presolved.instants.is_empty() {
        immstart_core::internal::require_feasible(costs)?;
        let guess = warm_start.as_ref().and_then(|last| last.guess(costs, &presolved.instants));
        let optimum =
            with_row_type!(costs, R => compete::<R>(costs, &presolved, guess, resources))?;
        prices.extend(
            presolved
                .instants
                .iter()
                .copied()
                .zip(optimum.prices)
                .filter(|&(_, price)| price > 0.0),
        );
        shorten(costs, &mut presolved, &optimum.ends, resources);
    }
    *warm_start = Some(WarmStart::new(costs, &prices));
    Ok((presolved.durations, prices))
}

fn compete<R: Row>(
    costs: &Costs<'_>,
    presolved: &Presolved,
    guess: Option<Vec<f64>>,
    resources: &Resources,
) -> Result<Seating, SolveError> {
    let Presolved { durations, instants, holders } = presolved;
    let rows = resources.threads.collect(holders.len(), |position| {
        R::new(costs, instants, holders[position], durations[holders[position].index as usize])
    });
    let lengths = holders.iter().map(|holder| u128::from(holder.free_end - holder.start));
    let (held, squares) =
        lengths.fold((0, 0), |(held, squares), length| (held + length, squares + length * length));
    let (mean_row, long_row) = ((held / holders.len() as u128) as usize, (squares / held) as usize);
    let work = Congested { costs, instants, holders, rows: &rows, mean_row, long_row };
    let estimate = estimate::estimate(&work, guess, resources)?;
    resources.control.report(Progress::new("balancing", 0, 1));
    let mut seating = Seating::new(&work, estimate, resources);
    seating.optimise(&work, resources)?;
    Ok(seating)
}

/// Gives each job that ends before its free optimum its best duration until then, or rejects it.
fn shorten(costs: &Costs<'_>, presolved: &mut Presolved, ends: &[u32], resources: &Resources) {
    let Presolved { durations, instants, holders } = presolved;
    let shortened = resources.threads.each(
        holders.chunks(BATCH).zip(ends.chunks(BATCH)).collect(),
        |(holders, ends)| {
            let cut_short =
                holders.iter().zip(ends).filter(|&(holder, &end)| end < holder.free_end);
            let durations = cut_short.map(|(holder, &end)| {
                let job = costs.job(holder.index as usize);
                let best = job
                    .best_within(instants[end as usize] - job.terms.release)
                    .filter(|best| is_worth_running(*best, job.rejection));
                (holder.index, best.map_or(f64::NAN, |best| best.duration))
            });
            durations.collect::<Vec<_>>()
        },
    );
    shortened
        .into_iter()
        .flatten()
        .for_each(|(index, duration)| durations[index as usize] = duration);
}

/// The instants that can carry a price, and the jobs that compete for them, in order of release.
struct Congested<'a, R> {
    costs: &'a Costs<'a>,
    instants: &'a [f64],
    holders: &'a [Holder],
    rows: &'a [R],
    /// The mean number of instants that a holder holds if left alone.
    mean_row: usize,
    /// That mean as an instant sees it, to which long jobs count for more.
    long_row: usize,
}

impl<R> Congested<'_, R> {
    fn machines(&self) -> usize {
        self.costs.problem().fleet().machines()
    }

    /// About the mean number of instants that a holder holds at the optimum.
    fn reach(&self) -> usize {
        self.mean_row.min(self.machines())
    }

    /// About the number of instants that a long job holds at the optimum.
    fn span(&self) -> usize {
        self.long_row.min(16 * self.machines())
    }

    /// The fewest instants in a piece for a thread, such that few jobs cross its seams.
    fn piece_length(&self) -> usize {
        (12 * self.mean_row.max(self.span())).max(2048)
    }

    fn only(&self, holders: Range<usize>) -> Self {
        Self { holders: &self.holders[holders.clone()], rows: &self.rows[holders], ..*self }
    }
}
