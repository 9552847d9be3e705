//! From estimated prices to the optimum.
//!
//! Searches run side by side in parts of the timeline. Most parts end where no job can cross, and are networks of their
//! own. A long stretch is also split where jobs do cross. A search there still sees all of a job's ends, but gives up if
//! it would settle a node beyond the border. That is safe, since potentials only rise, so that an old one only makes an
//! end look cheaper. Only where a wide search has raised a whole side of the timeline must the jobs then choose again.
//! What is left is done in parts with other borders, and in the end on the whole stretch.

use std::ops::Range;

use immstart_core::SolveError;

use super::part::Part;
use super::{Congested, JobEnds};
use crate::Runtime;
use crate::chain::passing;
use crate::grid::{Grid, Sample};
use crate::rows::{Row, best_end};

/// Shorter stretches are joined, to save setting up a part for each. Joining longer ones lets searches stray.
const SHORTEST_PART: usize = 16;
/// Jobs are shared among threads in batches of this many.
const BATCH: usize = 1024;

/// Gives each job its cheapest end.
pub(super) fn choose_ends<R: Row>(
    work: &Congested<'_, R>,
    grid: &Grid<'_>,
    jobs: &mut [JobEnds],
    runtime: &Runtime,
) {
    let context = work.context(grid);
    runtime.threads.each(jobs.chunks_mut(BATCH).collect(), |jobs| {
        for JobEnds { job, first, last, end } in jobs {
            let ends = (*first as usize, *last as usize);
            *end = best_end(&work.rows[*job as usize], &context, ends, *end as usize) as u32;
        }
    });
}

/// Changes `prices`, and the ends of `jobs` that are at their cheapest, until both are optimal. Says whether there was
/// time to. Errors that `are_few` are not worth the setting up of pieces.
pub(super) fn balance<R: Row>(
    work: &Congested<'_, R>,
    sample: &Sample,
    prices: &mut [f64],
    jobs: &mut [JobEnds],
    are_few: bool,
    runtime: &Runtime,
) -> Result<bool, SolveError> {
    let stretches = stretches(jobs, prices.len());
    let pieces = |instants: usize| if are_few { 1 } else { work.pieces(instants << sample.shift) };
    for round in [Round::Pieces, Round::AcrossSeams, Round::Whole] {
        let mut parts: Vec<Part> = (stretches.iter())
            .flat_map(|stretch| round.cut(stretch, pieces(stretch.len())))
            .collect();
        if parts.is_empty() {
            continue;
        }
        let unheld = unheld(work.machines(), prices.len(), jobs);
        parts.retain(|part| part.instants.clone().any(|at| error(unheld[at], prices[at]) != 0));
        deal(jobs, &mut parts);
        let balanced = runtime.threads.each(parts.iter().collect(), |part| {
            part.balance(work, sample, (&*prices, &unheld, &*jobs), runtime)
        });
        let mut is_upset = false;
        for (part, plan) in parts.iter().zip(balanced) {
            let plan = plan?;
            prices[part.instants.clone()].copy_from_slice(&plan.prices);
            plan.ends.into_iter().for_each(|(at, end)| jobs[at as usize].end = end);
            is_upset |= plan.upsets_others;
        }
        if runtime.must_stop()? {
            return Ok(false);
        }
        if is_upset {
            choose_ends(work, &Grid::new(sample, 0, prices, R::LOOKUP), jobs, runtime);
        }
    }
    Ok(true)
}

#[derive(Clone, Copy)]
enum Round {
    Pieces,
    /// Parts that have the seams of the pieces in their middles.
    AcrossSeams,
    Whole,
}

impl Round {
    fn cut(self, stretch: &Range<usize>, pieces: usize) -> Vec<Part> {
        let half_pieces = |count: usize| stretch.start + stretch.len() * count / (2 * pieces);
        let cuts: Vec<usize> = match self {
            Self::Whole => return vec![Part::whole(stretch.clone())],
            _ if pieces == 1 => Vec::new(),
            Self::Pieces => (0..=2 * pieces).step_by(2).map(half_pieces).collect(),
            Self::AcrossSeams => (1..2 * pieces).step_by(2).map(half_pieces).collect(),
        };
        cuts.array_windows().map(|&[from, to]| Part::fenced(from..to)).collect()
    }
}

/// Cuts the instants into ranges that no job joins.
fn stretches(jobs: &[JobEnds], instants: usize) -> Vec<Range<usize>> {
    let (mut stretches, mut from, mut to) = (Vec::new(), 0, 0);
    for job in jobs {
        if job.first as usize >= to && to >= from + SHORTEST_PART {
            stretches.push(std::mem::replace(&mut from, to)..to);
        }
        to = to.max(job.last as usize);
    }
    stretches.push(from..instants);
    stretches
}

/// The mean size of the instants' [`error`]s, and the share that have any.
pub(super) fn errors(machines: usize, prices: &[f64], jobs: &[JobEnds]) -> (f64, f64) {
    let instants = unheld(machines, prices.len(), jobs).into_iter().zip(prices);
    let sizes = instants.map(|(unheld, &price)| f64::from(error(unheld, price).abs()));
    let (sum, wrong) = sizes.fold((0.0, 0.0), |(sum, wrong), it| (sum + it, wrong + it.min(1.0)));
    (sum / prices.len() as f64, wrong / prices.len() as f64)
}

/// The machines by which an instant is wrong: overfull, or priced but not full.
fn error(unheld: i32, price: f64) -> i32 {
    unheld - passing(unheld, price)
}

/// The machines that no job holds at each instant; negative where too many do.
fn unheld(machines: usize, instants: usize, jobs: &[JobEnds]) -> Vec<i32> {
    let mut changes = vec![0; instants + 1];
    for job in jobs {
        changes[job.first as usize] -= 1;
        changes[job.end as usize] += 1;
    }
    let mut unheld = machines as i32;
    for change in &mut changes {
        unheld += *change;
        *change = unheld;
    }
    changes
}

/// Gives each job to the part with the last instant that it holds, or with its first if it holds none.
fn deal(jobs: &[JobEnds], parts: &mut [Part]) {
    let mut passed = 0;
    for (job, position) in jobs.iter().zip(0..) {
        while parts.get(passed).is_some_and(|part| part.instants.end <= job.first as usize) {
            passed += 1;
        }
        let instant = job.end.saturating_sub(1).max(job.first) as usize;
        let part = parts[passed..].iter_mut().find(|part| instant < part.instants.end);
        if let Some(part) = part.filter(|part| part.instants.start <= instant) {
            part.jobs.push(position);
        }
    }
}
