//! The two-lane engine, for machines that switch off.
//!
//! # Notation
//!
//! Instants, ends and rows are those of the [`timeline`]. A gap of length g costs φ(g) = min(idle·g, wake + off·g).
//! A *lane* is one of these two ways to rest: on, or off. Its *rate* is its weighted power.
//!
//! # Problem
//!
//! A least-cost flow of m machines on two copies of the timeline. Free machines travel along either lane at its rate,
//! switch off for nothing, and pay the wake energy to get back on. A job takes a machine from the on lane and returns it
//! to either. Within a lane the cost of a gap is linear, so a job has one ordinary row for each, credited with that
//! lane's power. As with the timeline, every path of network H is a path here at the same cost.
//!
//! # Optimality condition
//!
//! No residual arc has a negative reduced cost. So each job takes its cheapest end in either lane, a machine that is on
//! is worth between nothing and one wake more than one that is off, and machines rest only where their lane has no price.
//! The on lane's potentials are the certificate.
//!
//! # Steps
//!
//! 1. The timeline engine, for machines that rest at the off power and wake for nothing, gives first prices.
//! 2. With the off lane taken to hold any number of machines, short searches decide which gaps are spent idle.
//! 3. Where that took more machines from the off lane than it had, or left some at a price, searches in [`windows`]
//!    mend it.
//!
//! # Cost
//!
//! Memory is O(n). Steps 2 and 3 take up to one Dijkstra search for each job, and searches grow with the number of
//! machines that are on at once.
//!
//! # Sources
//!
//! Switching off is not in the paper. Irani, Shukla and Gupta, *Algorithms for power savings* (2007), have this cost of
//! a gap. The searches are those of [`paths`](crate::paths).

mod machines;
mod network;
mod rounds;
mod windows;

use immstart_core::load::first_after;
use immstart_core::{Certificate, SolveError};
use immstart_solve::Costs;

use self::network::{Lanes, OFF, ON, Rows};
use crate::Runtime;
use crate::grid::Sample;
use crate::refusal::usable;
use crate::repair::{duration_by, end_early, fill_windows};
use crate::rows::{Row, Stay, with_row_type};
use crate::steps::Steps;
use crate::timeline::{self, WarmStart};
use immstart_solve::Plan;

pub(crate) fn solve(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    runtime: &Runtime,
) -> Result<Plan, SolveError> {
    with_row_type!(costs, R => solve_with::<R>(costs, warm_start, runtime))
}

fn solve_with<R: Row>(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    runtime: &Runtime,
) -> Result<Plan, SolveError> {
    let (steps, times) = (Steps::new(costs), costs.problem().jobs().instants());
    let congestion = timeline::prices(&steps.lanes[OFF].costs, warm_start, runtime)?;
    let (stopwatch, sample) = (&runtime.stopwatch, Sample::all(&times));
    let rows_in = |lane: usize| {
        stopwatch.time("presolve", || rows::<R>(&steps.lanes[lane].costs, &times, runtime))
    };
    let rows = [rows_in(ON)?, rows_in(OFF)?];
    let mut lanes = Lanes::new(&steps, (&times, &sample), &rows, &congestion);

    let mut good_enough = None;
    let (ends, is_optimal) = stopwatch.time("switching off", || {
        let mut ends = lanes.best_ends(&runtime.threads);
        let is_optimal = rounds::optimise(&mut lanes, &mut ends, runtime, |lanes, ends| {
            good_enough = runtime.within_gap(costs.problem(), || repaired(costs, lanes, ends))?;
            Ok(good_enough.is_some())
        });
        is_optimal.map(|is_optimal| (ends, is_optimal))
    })?;
    if !is_optimal {
        return good_enough
            .map_or_else(|| stopwatch.time("repairing", || repaired(costs, &lanes, &ends)), Ok);
    }
    let schedule = stopwatch.time("placing", || machines::assign(&lanes, &ends));
    Ok(Plan::finished(schedule, Certificate::values(lanes.values())))
}

/// A valid schedule near `ends`, with the values so far.
fn repaired<R: Row>(
    costs: &Costs<'_>,
    lanes: &Lanes<'_, R>,
    ends: &[u32],
) -> Result<Plan, SolveError> {
    let Rows { stays, rows } = &lanes.rows[OFF];
    let mut ends: Vec<u32> = ends.iter().map(|&end| lanes.locate(end as usize).1 as u32).collect();
    let context = lanes.context(OFF);
    end_early(&context, stays, rows, &mut ends)?;
    let mut durations = vec![f64::NAN; ends.len()];
    for (job, end) in stays.iter().zip(ends) {
        let index = job.index as usize;
        durations[index] = duration_by(context.costs, index, context.grid.time(end as usize));
    }
    Ok(Plan::cut_short(fill_windows(costs, durations), Certificate::values(lanes.values())))
}

/// Every job's row in one lane, in order of release. Every release is a node: even a quiet one decides a gap.
fn rows<R: Row>(
    costs: &Costs<'_>,
    times: &[f64],
    runtime: &Runtime,
) -> Result<Rows<R>, SolveError> {
    let jobs = costs.problem().jobs();
    let mut start = 0;
    let free = jobs.by_release().map(|index| {
        let job = costs.job(index);
        start += usize::from(times[start] < job.terms.release);
        let duration =
            usable(costs, index, job.best_within(f64::INFINITY))?.map(|free| free.duration);
        let free_end = duration
            .map_or(start, |duration| first_after(times, start, job.terms.release, duration));
        Ok((
            Stay { index: index as u32, start: start as u32, free_end: free_end as u32 },
            duration.unwrap_or(0.0),
        ))
    });
    let (stays, durations): (Vec<Stay>, Vec<f64>) = free.collect::<Result<_, SolveError>>()?;
    let rows = runtime
        .threads
        .collect(stays.len(), |rank| R::new(costs, times, stays[rank], durations[rank]));
    Ok(Rows { stays, rows })
}
