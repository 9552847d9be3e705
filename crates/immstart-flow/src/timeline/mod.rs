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
//! 2. [`ascent`] brings the prices near the optimum, by coordinate ascent from a coarse grid to the finest.
//! 3. [`exact`] removes what error is left, by successive shortest paths.
//! 4. [`place_on_fewest`] puts the jobs on machines.
//!
//! Only step 3 decides the total. It has no tolerance, and among equally good schedules the choice is the same on every
//! run, though it may change between versions. A time limit or a wanted gap can end step 2 or 3, and
//! [`repair`](crate::repair) then makes a valid schedule from the prices so far.
//!
//! # Cost
//!
//! Memory is O(n), since rows are computed as they are read. A job's cheapest end takes about log(row length) vector
//! steps, through the tree of lines of a [`Grid`]. Step 2 has about log m grids, and a sweep of one takes a few such
//! look-ups for each job. Step 3 takes one Dijkstra search for each unit of excess that step 2 leaves. Most settle a few
//! nodes; at worst each reads every row.
//!
//! # Sources
//!
//! Arkin and Silverberg, *Scheduling jobs with fixed start and end times* (1987), for stays as a flow along time.
//! Ahuja, Magnanti and Orlin, *Network Flows* (1993), section 9.7, for successive shortest paths. Their potentials have
//! the opposite sign: here an arc from u to v has the reduced cost c + Y_v − Y_u.

mod ascent;
mod exact;
mod margin;
mod market;
mod part;
mod presolve;
mod select;
mod sleepers;
mod sweep;
mod table;
mod warm;

use immstart_core::{Certificate, SolveError};
use immstart_solve::{Costs, place_on_fewest};
pub(crate) use warm::WarmStart;

use self::ascent::Ascent;
use self::presolve::{BATCH, Presolved, presolve};
use crate::grid::Grid;
use crate::repair::{duration_by, end_early, fill_windows};
use crate::rows::{Context, Row, Stay, exponent, with_row_type};
use crate::{Progress, Runtime};
use immstart_solve::Plan;

/// From this many machines on, it pays to let jobs sleep in sweeps and to look for dominated ones in searches.
const LARGE_FLEET: usize = 100;
/// A piece of the timeline for one thread has at least this many instants, and is as long as this many long jobs, so
/// that few cross a seam. Only the first few pieces may be as short as one.
const SHORTEST_PIECE: usize = 2048;
const SPANS_IN_PIECE: usize = 12;
const FEW_PIECES: usize = 4;
const MOST_PIECES: usize = 256;

/// (time, price) for the instants that have one.
type Prices = Vec<(f64, f64)>;

/// The ends that a job has on one grid, `first..=last`, and the one that it takes or is likely to.
#[derive(Clone, Copy, Default)]
struct JobEnds {
    /// Its position among the congested jobs.
    job: u32,
    first: u32,
    last: u32,
    end: u32,
}

/// Where the search for prices stopped.
enum Reached {
    /// The optimum: its prices, and each congested job's end.
    Optimum(Prices, Vec<JobEnds>),
    Limit(Box<Plan>),
}

pub(crate) fn solve(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    runtime: &Runtime,
) -> Result<Plan, SolveError> {
    let mut presolved = runtime.stopwatch.time("presolve", || presolve(costs, &runtime.threads))?;
    let reached = with_row_type!(costs, R => with_work::<R, _>(costs, &presolved, runtime, |work| {
        compete(work, &presolved, warm_start, runtime)
    }))?;
    let (prices, jobs) = match reached {
        Some(Reached::Limit(plan)) => return Ok(*plan),
        Some(Reached::Optimum(prices, jobs)) => (prices, jobs),
        None => Default::default(),
    };
    let mut durations = std::mem::take(&mut presolved.durations);
    let schedule = runtime.stopwatch.time("placing", || {
        shorten(costs, &presolved, |job| jobs[job].end, &mut durations, runtime);
        place_on_fewest(costs.problem().jobs(), &durations)
    });
    *warm_start = Some(WarmStart::new(costs, &prices, durations));
    Ok(Plan::finished(schedule, Certificate::prices(prices)))
}

/// The optimal prices alone, or as good ones as there is time for.
pub(crate) fn prices(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    runtime: &Runtime,
) -> Result<Prices, SolveError> {
    let presolved = runtime.stopwatch.time("presolve", || presolve(costs, &runtime.threads))?;
    let prices = with_row_type!(costs, R => with_work::<R, _>(costs, &presolved, runtime, |work| {
        let (mut ascent, _) = ascend(work, warm_start, runtime, |_| Ok(false))?;
        while ascent.sample().shift > 0 {
            ascent.refine();
        }
        Ok(work.dated(&ascent.prices))
    }))?;
    let prices = prices.unwrap_or_default();
    *warm_start = Some(WarmStart::new(costs, &prices, Vec::new()));
    Ok(prices)
}

/// What `task` makes of the congested jobs and their rows, if there are any.
fn with_work<R: Row, T>(
    costs: &Costs<'_>,
    presolved: &Presolved,
    runtime: &Runtime,
    task: impl FnOnce(&Congested<'_, R>) -> Result<T, SolveError>,
) -> Result<Option<T>, SolveError> {
    let Presolved { durations, instants, stays } = presolved;
    if instants.is_empty() {
        return Ok(None);
    }
    let row =
        |job: usize| R::new(costs, instants, stays[job], durations[stays[job].index as usize]);
    let rows = runtime.stopwatch.time("presolve", || runtime.threads.collect(stays.len(), row));
    let lengths = stays.iter().map(|stay| f64::from(stay.free_end - stay.start));
    let (held, squares) = lengths
        .fold((0.0, 0.0), |(held, squares), length| (held + length, squares + length * length));
    let (mean_row, long_row) = ((held / stays.len() as f64) as usize, (squares / held) as usize);
    task(&Congested {
        costs,
        instants,
        stays,
        rows: &rows,
        exponent: exponent(costs),
        mean_row,
        long_row,
    })
    .map(Some)
}

fn compete<R: Row>(
    work: &Congested<'_, R>,
    presolved: &Presolved,
    warm_start: &Option<WarmStart>,
    runtime: &Runtime,
) -> Result<Reached, SolveError> {
    let repaired = |ascent: &Ascent<'_, R>| {
        runtime.stopwatch.time("repairing", || {
            let (grid, prices, jobs) = ascent.on_finest_grid(runtime);
            let mut ends: Vec<u32> = jobs.iter().map(|job| job.end).collect();
            end_early(&work.context(&grid), work.stays, work.rows, &mut ends)?;
            let mut durations = presolved.durations.clone();
            shorten(work.costs, presolved, |job| ends[job], &mut durations, runtime);
            let certificate = Certificate::prices(work.dated(&prices));
            Ok(Plan::cut_short(fill_windows(work.costs, durations), certificate))
        })
    };
    let mut good_enough = None;
    let (ascent, is_optimal) = ascend(work, warm_start, runtime, |ascent| {
        good_enough = runtime.within_gap(work.costs.problem(), || repaired(ascent))?;
        Ok(good_enough.is_some())
    })?;
    if is_optimal {
        return Ok(Reached::Optimum(work.dated(&ascent.prices), ascent.jobs));
    }
    good_enough.map_or_else(|| repaired(&ascent), Ok).map(|plan| Reached::Limit(plan.into()))
}

/// Goes from the coarsest grid to the finest, until time is up or the prices are `good_enough`, and says whether it
/// reached the optimum.
fn ascend<'a, R: Row>(
    work: &'a Congested<'a, R>,
    warm_start: &Option<WarmStart>,
    runtime: &Runtime,
    mut good_enough: impl FnMut(&Ascent<'a, R>) -> Result<bool, SolveError>,
) -> Result<(Ascent<'a, R>, bool), SolveError> {
    let stopwatch = &runtime.stopwatch;
    let guess = warm_start.as_ref().and_then(|last| last.guess(work));
    let mut ascent = stopwatch.time("pricing", || {
        guess
            .and_then(|guess| Ascent::warm(work, guess, runtime))
            .unwrap_or_else(|| Ascent::cold(work))
    });
    loop {
        if !stopwatch.time("pricing", || ascent.sweep(runtime))?
            || (ascent.is_worth_a_look() && good_enough(&ascent)?)
        {
            return Ok((ascent, false));
        }
        let is_finest = ascent.sample().shift == 0;
        if is_finest {
            runtime.control.report(Progress::new("balancing", 0, 1));
        }
        if is_finest || ascent.stalls() {
            let is_balanced = stopwatch.time("balancing", || ascent.balance(runtime))?;
            if is_finest || !is_balanced {
                return Ok((ascent, is_balanced));
            }
        }
        stopwatch.time("pricing", || ascent.refine());
    }
}

/// Gives each job whose `end` comes before its free optimum its best duration until then, or rejects it.
fn shorten(
    costs: &Costs<'_>,
    Presolved { instants, stays, .. }: &Presolved,
    end: impl Fn(usize) -> u32 + Sync,
    durations: &mut [f64],
    runtime: &Runtime,
) {
    let batches = stays.chunks(BATCH).zip((0..).step_by(BATCH)).collect();
    let shortened = runtime.threads.each(batches, |(stays, first): (&[Stay], usize)| {
        let cut_short =
            stays.iter().zip((first..).map(&end)).filter(|&(job, end)| end < job.free_end);
        let duration =
            |index: u32, end: u32| duration_by(costs, index as usize, instants[end as usize]);
        cut_short.map(|(job, end)| (job.index, duration(job.index, end))).collect::<Vec<_>>()
    });
    shortened
        .into_iter()
        .flatten()
        .for_each(|(index, duration)| durations[index as usize] = duration);
}

/// The instants that can carry a price, and the jobs that compete for them, in order of start.
struct Congested<'a, R> {
    costs: &'a Costs<'a>,
    instants: &'a [f64],
    stays: &'a [Stay],
    rows: &'a [R],
    exponent: f64,
    /// The mean number of instants that a job holds if left alone.
    mean_row: usize,
    /// That mean as an instant sees it, to which long jobs count for more.
    long_row: usize,
}

impl<R> Congested<'_, R> {
    #[inline(always)]
    fn context<'g>(&'g self, grid: &'g Grid<'g>) -> Context<'g> {
        Context { costs: self.costs, grid, exponent: self.exponent }
    }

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

    fn is_large(&self) -> bool {
        self.machines() >= LARGE_FLEET
    }

    /// The number of pieces for threads into which to cut this many `instants`.
    fn pieces(&self, instants: usize) -> usize {
        let fitting = |spans: usize| instants / (spans * self.span()).max(SHORTEST_PIECE);
        let count = fitting(SPANS_IN_PIECE).max(fitting(1).min(FEW_PIECES));
        // Each piece has a copy of the nodes that its jobs can reach.
        let most = (FEW_PIECES * self.instants.len() / self.long_row).min(MOST_PIECES);
        // A power of two shares out evenly among the usual numbers of threads.
        1 << count.min(most).max(1).ilog2()
    }

    fn dated(&self, prices: &[f64]) -> Prices {
        let prices = self.instants.iter().copied().zip(prices.iter().copied());
        prices.filter(|&(_, price)| price > 0.0).collect()
    }
}
