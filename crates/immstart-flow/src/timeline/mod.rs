//! The timeline engine, for machines that stay on.
//!
//! # Notation
//!
//! t_0 < t_1 < … are the *instants*: the distinct releases. Job j is released at t_s(j). It picks an *end* e > s(j), the
//! first instant by which it has finished, and so holds a machine at the instants s(j) to e − 1. The end s(j) rejects it.
//! Its *row* c_j(e) is its least cost within the window t_e − t_s(j) (Theorem 1), or its fee if that is less.
//! y_k ≥ 0 is the *price* of instant k, and the *potential* Y_e is the sum of the prices before e.
//!
//! # Problem
//!
//! Choose ends that minimise Σ c_j(e_j), such that at most m jobs hold any instant.
//!
//! This is network H with its n²/2 arcs shared. There a machine goes from job j straight to a later job k, at a cost
//! that depends on k only through its release. So let it go from j to the *instant* e, pass from instant to instant for
//! nothing, and start any job that is released where it stands. The paths and their costs are the same. A job now has
//! one arc for each instant up to its free optimum, since a longer window saves it nothing.
//!
//! # Optimality condition
//!
//! With a price on each instant the jobs choose alone: each takes the end with the least c_j(e) + Y_e. The optimum is a
//! set of prices under which no instant is overfull and every priced one is full. That is complementary slackness, and
//! the prices are the certificate.
//!
//! # Steps
//!
//! 1. [`presolve`] finds the instants that can need a price.
//! 2. [`estimate`] brings the prices near the optimum, by coordinate ascent from a coarse grid to the finest.
//! 3. [`exact`] removes what error is left, by successive shortest paths.
//! 4. [`place_on_fewest`] puts the jobs on machines.
//!
//! Only step 3 decides the total. It has no tolerance, and among equally good schedules the choice is the same on every
//! run, though it may change between versions.
//!
//! # Cost
//!
//! Memory is O(n), since rows are computed as they are read. Step 2 takes about m operations for each congested instant.
//! Step 3 takes one Dijkstra search for each unit of excess that step 2 leaves. Most settle a few nodes; at worst each
//! reads every row.
//!
//! # Sources
//!
//! Arkin and Silverberg, *Scheduling jobs with fixed start and end times* (1987), for intervals as a flow along time.
//! Ahuja, Magnanti and Orlin, *Network Flows* (1993), section 9.7, for successive shortest paths. Their potentials have
//! the opposite sign: here an arc from u to v has the reduced cost c + Y_v − Y_u.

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

use self::exact::Pseudoflow;
use self::presolve::{BATCH, Presolved, presolve};
use crate::rows::{Interval, Row, with_row_type};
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
    let mut presolved =
        resources.stopwatch.time("presolve", || presolve(costs, &resources.threads))?;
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
) -> Result<Pseudoflow, SolveError> {
    let Presolved { durations, instants, intervals } = presolved;
    let rows = resources.threads.collect(intervals.len(), |position| {
        R::new(costs, instants, intervals[position], durations[intervals[position].index as usize])
    });
    let lengths = intervals.iter().map(|interval| u128::from(interval.free_end - interval.start));
    let (held, squares) =
        lengths.fold((0, 0), |(held, squares), length| (held + length, squares + length * length));
    let (mean_row, long_row) =
        ((held / intervals.len() as u128) as usize, (squares / held) as usize);
    let work = Congested { costs, instants, intervals, rows: &rows, mean_row, long_row };
    let estimate =
        resources.stopwatch.time("pricing", || estimate::estimate(&work, guess, resources))?;
    resources.control.report(Progress::new("balancing", 0, 1));
    let mut flow = Pseudoflow::new(&work, estimate, resources);
    resources.stopwatch.time("balancing", || flow.optimise(&work, resources))?;
    Ok(flow)
}

/// Gives each job that ends before its free optimum its best duration until then, or rejects it.
fn shorten(costs: &Costs<'_>, presolved: &mut Presolved, ends: &[u32], resources: &Resources) {
    let Presolved { durations, instants, intervals } = presolved;
    let shortened = resources.threads.each(
        intervals.chunks(BATCH).zip(ends.chunks(BATCH)).collect(),
        |(intervals, ends)| {
            let cut_short =
                intervals.iter().zip(ends).filter(|&(interval, &end)| end < interval.free_end);
            let durations = cut_short.map(|(interval, &end)| {
                let job = costs.job(interval.index as usize);
                let best = job
                    .best_within(instants[end as usize] - job.terms.release)
                    .filter(|best| is_worth_running(*best, job.rejection));
                (interval.index, best.map_or(f64::NAN, |best| best.duration))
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
    intervals: &'a [Interval],
    rows: &'a [R],
    /// The mean number of instants that a job holds if left alone.
    mean_row: usize,
    /// That mean as an instant sees it, to which long jobs count for more.
    long_row: usize,
}

impl<R> Congested<'_, R> {
    fn machines(&self) -> usize {
        self.costs.problem().fleet().units()
    }

    /// About the mean number of instants that a job holds at the optimum.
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

    fn only(&self, intervals: Range<usize>) -> Self {
        Self { intervals: &self.intervals[intervals.clone()], rows: &self.rows[intervals], ..*self }
    }
}
