//! From estimated prices to the optimum.
//!
//! Stretches that no job joins are balanced apart, on any thread. A long stretch is first cut into pieces, in which
//! searches give up when they reach anything that another piece shares; what they leave is done on the whole.

use std::ops::Range;

use immstart_core::SolveError;

use super::Congested;
use crate::Resources;
use crate::chain::{Chain, passing};
use crate::grid::{Grid, pieces};
use crate::paths::{Residual, Search};
use crate::refusal::stuck;
use crate::rows::{Context, End, Row, best_end};

/// Prices, with each job at its cheapest end. Instants may still be overfull, or priced and not full.
pub(super) struct Pseudoflow {
    pub prices: Vec<f64>,
    pub ends: Vec<u32>,
    /// The machines that no job holds at each instant; negative where too many do.
    unheld: Vec<i32>,
}

/// Some consecutive instants, and the jobs that start at them.
#[derive(Clone)]
struct Part {
    instants: Range<usize>,
    intervals: Range<usize>,
}

impl Pseudoflow {
    pub(super) fn new<R: Row>(
        work: &Congested<'_, R>,
        prices: Vec<f64>,
        resources: &Resources,
    ) -> Self {
        let grid = Grid::new(work.instants, 0, |node| prices[node]);
        let context = Context::new(work.costs, &grid);
        let ends = resources.threads.collect(work.intervals.len(), |job| {
            let interval = work.intervals[job];
            best_end(&work.rows[job], &context, interval.start as usize, interval.free_end as usize)
                as u32
        });
        let mut flow = Self { unheld: vec![0; prices.len() + 1], prices, ends };
        flow.count_unheld(work);
        flow
    }

    fn count_unheld<R>(&mut self, work: &Congested<'_, R>) {
        self.unheld.fill(0);
        for (interval, &end) in work.intervals.iter().zip(&self.ends) {
            self.unheld[interval.start as usize] -= 1;
            self.unheld[end as usize] += 1;
        }
        let mut unheld = work.machines() as i32;
        for change in &mut self.unheld {
            unheld += *change;
            *change = unheld;
        }
    }

    /// Changes prices and ends until they are optimal.
    pub(super) fn optimise<R: Row>(
        &mut self,
        work: &Congested<'_, R>,
        resources: &Resources,
    ) -> Result<(), SolveError> {
        let stretches = self.stretches(work);
        let shortest = work.piece_length();
        let long = stretches.iter().filter(|stretch| stretch.instants.len() >= 2 * shortest);
        let pieces: Vec<Part> =
            long.flat_map(|stretch| self.cut(work, stretch, shortest)).collect();
        if !pieces.is_empty() {
            let fenced = self.fences(work, &pieces);
            self.balance_each(work, &pieces, Some(&fenced), resources)?;
            self.count_unheld(work);
        }
        self.balance_each(work, &stretches, None, resources)
    }

    fn stretches<R>(&self, work: &Congested<'_, R>) -> Vec<Part> {
        let mut stretches: Vec<Part> = Vec::new();
        for (position, interval) in work.intervals.iter().enumerate() {
            let (first, last) = (interval.start as usize, interval.free_end as usize);
            match stretches.last_mut() {
                Some(stretch) if first < stretch.instants.end => {
                    (stretch.instants.end, stretch.intervals.end) =
                        (stretch.instants.end.max(last), position + 1);
                }
                _ => stretches
                    .push(Part { instants: first..last, intervals: position..position + 1 }),
            }
        }
        stretches
    }

    fn cut<R>(&self, work: &Congested<'_, R>, stretch: &Part, shortest: usize) -> Vec<Part> {
        let intervals = &work.intervals[stretch.intervals.clone()];
        let first_from = |node| {
            stretch.intervals.start
                + intervals.partition_point(|interval| (interval.start as usize) < node)
        };
        let parts = pieces(stretch.instants.len(), shortest).into_iter().map(|piece| {
            let instants = stretch.instants.start + piece.start..stretch.instants.start + piece.end;
            Part { intervals: first_from(instants.start)..first_from(instants.end), instants }
        });
        parts.collect()
    }

    /// The nodes that a search within a piece must not raise: the seams, and the ends of jobs that can cross one.
    fn fences<R>(&self, work: &Congested<'_, R>, pieces: &[Part]) -> Vec<bool> {
        let mut fenced = vec![false; self.unheld.len()];
        for piece in pieces {
            (fenced[piece.instants.start], fenced[piece.instants.end]) = (true, true);
            for position in piece.intervals.clone() {
                fenced[self.ends[position] as usize] |=
                    work.intervals[position].free_end as usize > piece.instants.end;
            }
        }
        fenced
    }

    fn balance_each<R: Row>(
        &mut self,
        work: &Congested<'_, R>,
        parts: &[Part],
        fenced: Option<&[bool]>,
        resources: &Resources,
    ) -> Result<(), SolveError> {
        let is_wrong =
            |node: usize| self.unheld[node] != passing(self.unheld[node], self.prices[node]);
        let parts: Vec<&Part> =
            parts.iter().filter(|part| part.instants.clone().any(is_wrong)).collect();
        let prices = disjoint(&mut self.prices, parts.iter().map(|part| part.instants.clone()));
        let ends = disjoint(&mut self.ends, parts.iter().map(|part| part.intervals.clone()));
        let outcomes = resources.threads.each(
            parts.iter().zip(prices.zip(ends)).collect(),
            |(part, (prices, ends))| {
                let (first, nodes) = (part.instants.start, part.instants.len() + 1);
                let mut chain =
                    Chain::empty(Grid::part(work.instants, 0, part.instants.clone(), |node| {
                        prices[node]
                    }));
                let mut excess = chain.pass(&self.unheld[part.instants.clone()]);
                let (work, fenced) = (
                    &work.only(part.intervals.clone()),
                    fenced.map(|fenced| &fenced[first..first + nodes]),
                );

                ends.iter_mut().for_each(|end| *end -= first as u32);
                let is_balanced = Search::new(nodes, ends).balance(
                    &mut Timeline { work, chain: &mut chain, fenced },
                    0..nodes,
                    &mut excess,
                    ends,
                    &resources.control,
                )?;
                ends.iter_mut().for_each(|end| *end += first as u32);
                for (node, price) in prices.iter_mut().enumerate() {
                    *price = chain.price(node);
                }
                if is_balanced || fenced.is_some() {
                    Ok(())
                } else {
                    Err(stuck(work.costs, work.intervals[0].index as usize))
                }
            },
        );
        outcomes.into_iter().collect()
    }
}

/// The slices at `ranges`, which rise and do not overlap.
fn disjoint<T>(
    mut rest: &mut [T],
    ranges: impl Iterator<Item = Range<usize>>,
) -> impl Iterator<Item = &mut [T]> {
    let mut passed = 0;
    ranges.map(move |range| {
        let taken =
            rest.split_off_mut(..range.end - passed).expect("the ranges lie within the slice");
        &mut taken[range.start - std::mem::replace(&mut passed, range.end)..]
    })
}

/// Part of the timeline as a flow network. A job takes a machine at its start and returns it at its end.
struct Timeline<'a, R> {
    work: &'a Congested<'a, R>,
    chain: &'a mut Chain,
    fenced: Option<&'a [bool]>,
}

impl<R: Row> Residual for Timeline<'_, R> {
    fn for_each_arc(&self, node: usize, visit: impl FnMut(usize, f64)) {
        self.chain.for_each_arc(node, visit);
    }

    fn send(&mut self, from: usize, to: usize) {
        self.chain.send(from, to);
    }

    fn best_move(&self, job: usize, node: usize, penalty: &[f64]) -> End {
        let (interval, row) = (self.work.intervals[job], &self.work.rows[job]);
        let (first, last) =
            (self.chain.grid.node_of(interval.start), self.chain.grid.node_of(interval.free_end));
        let context = Context::new(self.work.costs, &self.chain.grid);
        let best =
            row.cheapest(&context, first, last, self.chain.grid.potential(node), Some(penalty));
        End { value: best.value - row.cost(&context, node), ..best }
    }

    fn raise(&mut self, node: usize, reach: f64, distance: f64) {
        self.chain.raise(node, reach, distance);
    }

    fn is_fenced(&self, node: usize) -> bool {
        self.fenced.is_some_and(|fenced| fenced[node])
    }
}
