//! The fast engine for machines that switch off.
//!
//! Free machines travel along the releases in an "on" lane or an "off" lane, and pay the wake energy to get from off to
//! on. A job takes a machine from the on lane and returns it to either. Within a lane the cost of a gap is linear, so
//! a job has one ordinary row for each, credited with that lane's power.
//!
//! 1. Machines that rest at the off power and wake for nothing give a first price for congestion.
//! 2. With the off lane taken as a bottomless store, short searches decide which gaps are spent idle.
//! 3. Where that took more machines from the store than it had, or left some at a price, searches in [`windows`]
//!    mend it.

mod machines;
mod network;
mod rounds;
mod windows;

use immstart_core::internal::{Costs, first_after};
use immstart_core::{Certificate, Schedule, SolveError};

use self::network::{Lanes, OFF, ON, Rows};
use crate::Resources;
use crate::refusal::{stuck, usable};
use crate::rows::{Holder, Row, with_row_type};
use crate::steps::{Steps, instants};
use crate::timeline::{self, WarmStart};

pub(crate) fn solve(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    resources: &Resources,
) -> Result<(Schedule, Certificate), SolveError> {
    with_row_type!(costs, R => solve_with::<R>(costs, warm_start, resources))
}

fn solve_with<R: Row>(
    costs: &Costs<'_>,
    warm_start: &mut Option<WarmStart>,
    resources: &Resources,
) -> Result<(Schedule, Certificate), SolveError> {
    let (steps, times) = (Steps::new(costs), instants(costs));
    let (_, congestion) = timeline::optimum(&steps.lanes[OFF].costs, warm_start, resources)?;
    let rows = [
        rows::<R>(&steps.lanes[ON].costs, &times, resources)?,
        rows(&steps.lanes[OFF].costs, &times, resources)?,
    ];
    let mut lanes = Lanes::new(&steps, &times, &rows, &congestion);

    let mut ends = lanes.best_ends(&resources.threads);
    if !rounds::optimise(&mut lanes, &mut ends, &resources.control)? {
        return Err(stuck(costs, 0));
    }
    Ok((machines::assign(&lanes, &ends), Certificate::values(lanes.values())))
}

/// Every job's row in one lane, in order of release. Every release is a node: even a quiet one decides a gap.
fn rows<R: Row>(
    costs: &Costs<'_>,
    times: &[f64],
    resources: &Resources,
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
            Holder { index: index as u32, start: start as u32, free_end: free_end as u32 },
            duration.unwrap_or(0.0),
        ))
    });
    let (holders, durations): (Vec<Holder>, Vec<f64>) = free.collect::<Result<_, SolveError>>()?;
    let rows = resources
        .threads
        .collect(holders.len(), |rank| R::new(costs, times, holders[rank], durations[rank]));
    Ok(Rows { holders, rows })
}
