//! Part of the timeline as a flow network. A job takes a machine at its start and returns it at its end.

use crate::paths::Dominance;
use std::num::NonZero;
use std::ops::Range;

use immstart_core::SolveError;

use super::{Congested, JobEnds};
use crate::Runtime;
use crate::chain::Chain;
use crate::grid::{Grid, Sample};
use crate::paths::{Leeway, Mover, PathSearch, Residual, Timeline};
use crate::precise::Precise;
use crate::refusal::stuck;
use crate::rows::{Context, End, Move, Query, Rank, Row};

/// Some consecutive instants, and the positions of the jobs that end among them.
pub(super) struct Part {
    pub instants: Range<usize>,
    pub jobs: Vec<u32>,
    /// Whether jobs may cross its borders, so that searches must stay inside them.
    is_fenced: bool,
}

/// What the searches made of a part.
pub(super) struct Balanced {
    pub prices: Vec<f64>,
    /// The position and new end of each of its jobs.
    pub ends: Vec<(u32, u32)>,
    /// Whether the jobs of other parts may have cheaper ends at these prices.
    pub upsets_others: bool,
}

struct PartNetwork<'a, R> {
    work: &'a Congested<'a, R>,
    /// Its ends are not kept up to date.
    jobs: Vec<JobEnds>,
    chain: Chain<'a>,
    unfenced: Range<usize>,
    /// The nodes to which jobs may move.
    open: Range<usize>,
}

impl Part {
    /// A part that no job leaves.
    pub(super) fn whole(instants: Range<usize>) -> Self {
        Self { instants, jobs: Vec::new(), is_fenced: false }
    }

    pub(super) fn fenced(instants: Range<usize>) -> Self {
        Self { is_fenced: true, ..Self::whole(instants) }
    }

    pub(super) fn balance<R: Row>(
        &self,
        work: &Congested<'_, R>,
        sample: &Sample,
        (prices, unheld, jobs): (&[f64], &[i32], &[JobEnds]),
        runtime: &Runtime,
    ) -> Result<Balanced, SolveError> {
        let is_large = work.is_large();
        let mut jobs: Vec<JobEnds> = self.jobs.iter().map(|&at| jobs[at as usize]).collect();
        let mut order = Vec::from_iter(0..jobs.len() as u32);
        let mut twins = Vec::new();
        if is_large {
            // A search meets jobs by their ends, and would otherwise mostly wait for memory.
            order
                .sort_unstable_by_key(|&at| u64::from(jobs[at as usize].end) << 32 | u64::from(at));
            let groups = twin_groups(work, &jobs);
            twins = order.iter().map(|&at| groups[at as usize]).collect();
            jobs = order.iter().map(|&at| jobs[at as usize]).collect();
        }
        let from = jobs.iter().map(|job| job.first as usize).fold(self.instants.start, usize::min);
        let to = jobs.iter().map(|job| job.last as usize).fold(self.instants.end, usize::max);
        for JobEnds { first, last, end, .. } in &mut jobs {
            [first, last, end].into_iter().for_each(|node| *node -= from as u32);
        }
        let mut ends: Vec<u32> = jobs.iter().map(|job| job.end).collect();
        let mut chain = Chain::empty(Grid::new(sample, from, &prices[from..to], R::LOOKUP));
        let mut excess = chain.pass(&unheld[from..to]);

        let own = self.instants.start - from..self.instants.end - from;
        let unfenced = if self.is_fenced { own.start + 1..own.end } else { own.start..own.end + 1 };
        let dominance =
            if R::HAS_RANKS && is_large { Dominance::Known } else { Dominance::Unknown };
        let mut search = PathSearch::new(excess.len(), &ends, dominance, twins);
        let mut network =
            PartNetwork { work, jobs, chain, unfenced: unfenced.clone(), open: 0..excess.len() };
        let is_balanced =
            search.balance(&mut network, unfenced, &mut excess, &mut ends, runtime)?;
        if !(is_balanced || self.is_fenced || runtime.must_stop()?) {
            let job = network.jobs.first().map_or(0, |job| job.job as usize);
            return Err(stuck(work.costs, work.stays[job].index as usize));
        }
        let ends =
            order.iter().zip(ends).map(|(&at, end)| (self.jobs[at as usize], end + from as u32));
        Ok(Balanced {
            prices: own.map(|node| network.chain.price(node)).collect(),
            ends: ends.collect(),
            upsets_others: self.is_fenced && search.has_raised_a_side(),
        })
    }
}

/// For each job in an unbroken run of jobs with one row, the number of that run.
fn twin_groups<R: Row>(work: &Congested<'_, R>, jobs: &[JobEnds]) -> Vec<Option<NonZero<u32>>> {
    let row = |job: &JobEnds| (job.first, job.last, &work.rows[job.job as usize]);
    let (mut groups, mut count) = (Vec::with_capacity(jobs.len()), 0);
    for run in jobs.chunk_by(|a, b| row(a) == row(b)) {
        count += u32::from(run.len() > 1);
        groups.extend(run.iter().map(|_| NonZero::new(count).filter(|_| run.len() > 1)));
    }
    groups
}

impl<R: Row> PartNetwork<'_, R> {
    #[inline(always)]
    fn row(&self, job: usize) -> &R {
        &self.work.rows[self.jobs[job].job as usize]
    }

    #[inline(always)]
    fn context(&self) -> Context<'_> {
        self.work.context(&self.chain.grid)
    }
}

impl<R: Row> Residual for PartNetwork<'_, R> {
    #[inline(always)]
    fn for_each_arc(&self, node: usize, visit: impl FnMut(usize, f64)) {
        self.chain.for_each_arc(node, visit);
    }

    fn send(&mut self, from: usize, to: usize) {
        self.chain.send(from, to);
    }

    #[inline(always)]
    fn cost(&self, job: usize, node: usize) -> f64 {
        self.row(job).cost(&self.context(), node)
    }

    #[inline(always)]
    fn best_move(&self, mover: &Mover, node: usize, base: Precise, limit: f64) -> End {
        let (JobEnds { first, last, .. }, row) =
            (self.jobs[mover.job as usize], self.row(mover.job as usize));
        let cheapest = |first: usize, last: usize| {
            let (first, last) = (first.max(self.open.start), last.min(self.open.end - 1));
            let Some((first, last)) = self.chain.grid.visible_between(first, last) else {
                return End::NONE;
            };
            row.cheapest(&self.context(), Query { first, last, base, near: node, limit })
        };
        let (start, has) = (first as usize, |kind| mover.moves.has(kind));
        let first = if has(Move::Earlier) { start } else { node };
        let best = cheapest(first, if has(Move::Later) { last as usize } else { node });
        if has(Move::Rejection) && !has(Move::Earlier) {
            return std::cmp::min_by(cheapest(start, start), best, |a, b| {
                a.value.total_cmp(&b.value)
            });
        }
        best
    }

    #[inline(always)]
    fn hide(&mut self, node: usize) -> Precise {
        self.chain.grid.hide(node)
    }

    #[inline(always)]
    fn is_hidden(&self, node: usize) -> bool {
        self.chain.grid.is_hidden(node)
    }

    #[inline(always)]
    fn reveal(&mut self, node: usize, potential: Precise) {
        self.chain.grid.reveal(node, potential);
    }

    fn refit(&mut self) {
        self.chain.grid.refit();
    }

    fn is_fenced(&self, node: usize) -> bool {
        !self.unfenced.contains(&node)
    }

    #[inline(always)]
    fn allows(&self, job: usize, kind: Move, node: usize) -> bool {
        let JobEnds { first, last, .. } = self.jobs[job];
        node != if kind == Move::Later { last } else { first } as usize
            && self.row(job).allows(kind)
    }

    #[inline(always)]
    fn rank(&self, job: usize, kind: Move, node: usize) -> Rank {
        self.row(job).rank(kind, &self.context(), node)
    }

    #[inline(always)]
    fn as_timeline(&mut self) -> Option<&mut dyn Timeline> {
        Some(self)
    }
}

impl<R: Row> Timeline for PartNetwork<'_, R> {
    fn potential(&self, node: usize) -> Precise {
        self.chain.grid.potential(node)
    }

    fn leeway(&self, job: usize, node: usize) -> Leeway {
        let JobEnds { first, last, .. } = self.jobs[job];
        Leeway { first, last, saving: self.cost(job, node) - self.row(job).free_cost() }
    }

    fn confine(&mut self, nodes: Range<usize>) {
        self.open = nodes;
    }

    fn lift(&mut self, nodes: Range<usize>, rise: Precise) {
        let grid = &mut self.chain.grid;
        nodes.clone().for_each(|node| grid.set_potential(node, grid.potential(node) + rise));
        grid.fit_lines(nodes);
    }
}
