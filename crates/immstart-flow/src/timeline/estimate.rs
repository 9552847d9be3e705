//! Prices that are nearly right, from sweeps on ever finer grids.
//!
//! A sweep corrects errors over a few nodes only. On a coarse grid a few nodes are a long time, so sweeping every
//! 2^l-th instant, interpolating, and halving the step corrects errors of every length, as in a multigrid method.

use std::ops::Range;

use immstart_core::SolveError;

use super::Congested;
use super::sweep::sweep;
use crate::block::vectorised;
use crate::grid::{Grid, pieces};
use crate::rows::{Context, Row};
use crate::{Progress, Resources};

/// Estimates the prices of all congested instants, from nothing or from `guess`.
pub(super) fn estimate<R: Row>(
    work: &Congested<'_, R>,
    guess: Option<Vec<f64>>,
    resources: &Resources,
) -> Result<Vec<f64>, SolveError> {
    // On a grid coarser than the span of most jobs, the nodes are nearly independent and one sweep solves it.
    let top = if guess.is_some() { 0 } else { work.span().ilog2() };
    let mut grid =
        Grid::new(work.instants, top, |node| guess.as_ref().map_or(0.0, |guess| guess[node]));
    drop(guess);
    let seams = Seams::new(work, top);
    // Where jobs span thousands of instants, many are nearly indifferent among ends far apart. One sweep then leaves
    // errors of dozens of machines, which more sweeps of the coarse grids remove cheaply.
    let is_stiff = work.span() >= 4096;
    loop {
        let shift = grid.shift;
        resources.control.report(Progress::new(
            "pricing",
            u64::from(top - shift),
            u64::from(top) + 2,
        ));
        let mut prices = seams.sweep(work, &grid, resources)?;
        for _ in 1..if is_stiff { shift.min(4) } else { 1 } {
            prices = seams.sweep(
                work,
                &Grid::new(work.instants, shift, |node| prices[node]),
                resources,
            )?;
        }
        if shift == 0 {
            return Ok(prices);
        }
        grid = grid.refined(work.instants, &prices);
    }
}

/// The pieces that threads sweep, which cover the same instants on every grid.
///
/// Two pieces that met at a seam would both correct the jobs that cross it, and overshoot. So each starts its sweep
/// some way into the one before, and throws those prices away.
struct Seams(Vec<Piece>);

struct Piece {
    lead_in: usize,
    instants: Range<usize>,
    /// The jobs that start before the lead-in and can reach it.
    crossing: Vec<u32>,
}

impl Seams {
    fn new<R>(work: &Congested<'_, R>, top: u32) -> Self {
        let piece = |instants: Range<usize>| Piece {
            lead_in: instants.start.saturating_sub(work.span().max(32)) >> top << top,
            instants,
            crossing: Vec::new(),
        };
        let mut pieces: Vec<Piece> =
            pieces(work.instants.len(), work.piece_length()).into_iter().map(piece).collect();
        let mut next = 0;
        for (interval, position) in work.intervals.iter().zip(0..) {
            next += pieces[next..]
                .iter()
                .take_while(|piece| piece.lead_in <= interval.start as usize)
                .count();
            let reached = pieces[next..]
                .iter_mut()
                .take_while(|piece| piece.lead_in < interval.free_end as usize);
            reached.for_each(|piece| piece.crossing.push(position));
        }
        Self(pieces)
    }

    fn sweep<R: Row>(
        &self,
        work: &Congested<'_, R>,
        grid: &Grid,
        resources: &Resources,
    ) -> Result<Vec<f64>, SolveError> {
        let swept = resources.threads.each(self.0.iter().collect(), |Piece { lead_in, instants, crossing }| {
            let first_own = work.intervals.partition_point(|interval| (interval.start as usize) < *lead_in);
            let jobs = crossing.iter().map(|&job| job as usize).chain(first_own..work.intervals.len());
            let nodes = lead_in >> grid.shift..instants.end >> grid.shift;
            let mut prices = vec![0.0; nodes.len()];
            vectorised!(simd => sweep(simd, work, &Context::new(work.costs, grid), jobs, nodes, &mut prices, &resources.control))?;
            prices.drain(..(instants.start >> grid.shift) - (lead_in >> grid.shift));
            Ok(prices)
        });
        Ok(swept.into_iter().collect::<Result<Vec<_>, SolveError>>()?.concat())
    }
}
