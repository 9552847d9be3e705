//! Prices that are nearly right, from sweeps on ever finer grids.
//!
//! A sweep corrects errors over a few nodes only. On a coarse grid a few nodes are a long time, so sweeping one of every
//! 2^l instants, interpolating, and halving the step corrects errors of every length, as in a multigrid method.

use std::ops::Range;

use immstart_core::SolveError;

use super::exact::{balance, choose_ends, errors};
use super::sweep::sweep;
use super::warm::Guess;
use super::{Congested, JobEnds};
use crate::block::vectorised;
use crate::grid::{Grid, Sample};
use crate::rows::{Row, Stay};
use crate::{Progress, Runtime};

/// Where jobs span this many instants on as many machines, many are nearly indifferent among ends far apart. One sweep then leaves errors of
/// dozens of machines, and the searches that remove them are wide.
const LONG_SPAN: usize = 400;
/// The sweeps of each grid there, from the finest on. All others get one.
const SWEEPS: [usize; 10] = [2, 3, 4, 4, 4, 4, 2, 2, 2, 2];
/// With this many jobs to an instant, many are nearly equal and sweeps stall. The grid with this shift is then
/// balanced exactly, since a search there removes an error for an eighth of the nodes.
const BURST: usize = 3;
const BALANCED_SHIFT: u32 = 3;
/// If a gap is wanted, a schedule is made on the grids with these shifts. Each about divides the last one's gap by ten.
const LOOKS: [u32; 3] = [6, 3, 0];
/// A piece's sweep begins a long job's span early, but by no more instants than this or the number of machines.
const LEAD_IN: usize = 256;

/// On a grid as coarse as a long job's span the nodes are nearly independent, and one sweep solves it. That holds well
/// enough for this many finer ones too.
const SKIPPED_GRIDS: u32 = 2;

/// A warm start whose instants are wrong by up to so many machines, on average, or only in this share of them, goes
/// straight to the searches: a sweep would upset the ties of the last optimum. One that is further off is swept, and
/// past the last it is dropped.
const SEARCHED_ERROR: f64 = 1.5;
const FEW_WRONG: f64 = 0.15;
const SWEPT_ERROR: f64 = 20.0;

/// The prices on one grid, on the way to the finest.
pub(super) struct Ascent<'a, R> {
    work: &'a Congested<'a, R>,
    /// The finest grid's instants, and so on up to this one's.
    samples: Vec<Sample>,
    top: u32,
    pub prices: Vec<f64>,
    /// Whether they need no sweep.
    is_near_enough: bool,
    /// Whether only a few instants are wrong.
    has_few_errors: bool,
    /// The jobs that hold any of this grid's instants if left alone, in order of start.
    pub jobs: Vec<JobEnds>,
    has_best_ends: bool,
    /// For every job, an instant near its best end.
    guesses: Vec<u32>,
}

impl<'a, R: Row> Ascent<'a, R> {
    /// Starts with no prices on the coarsest grid.
    pub(super) fn cold(work: &'a Congested<'a, R>) -> Self {
        let top = work.span().ilog2().saturating_sub(SKIPPED_GRIDS);
        let mut samples = vec![Sample::all(work.instants)];
        (0..top as usize).for_each(|finer| samples.push(samples[finer].halved()));
        let prices = vec![0.0; samples[top as usize].instants()];
        Self::new(work, samples, prices, None)
    }

    /// Starts from `guess` on the finest grid, unless it is so far off that the coarse ones are quicker.
    pub(super) fn warm(
        work: &'a Congested<'a, R>,
        Guess { prices, ends }: Guess,
        runtime: &Runtime,
    ) -> Option<Self> {
        let mut ascent = Self::new(work, vec![Sample::all(work.instants)], prices, ends);
        ascent.choose_ends(runtime);
        let (mean, share) = errors(work.machines(), &ascent.prices, &ascent.jobs);
        ascent.has_few_errors = share <= FEW_WRONG;
        ascent.is_near_enough = mean <= SEARCHED_ERROR || ascent.has_few_errors;
        (mean <= SWEPT_ERROR).then_some(ascent)
    }

    fn new(
        work: &'a Congested<'a, R>,
        samples: Vec<Sample>,
        prices: Vec<f64>,
        ends: Option<Vec<u32>>,
    ) -> Self {
        let likely_end = |job: &Stay| job.free_end.min(job.start + work.span() as u32);
        let guesses = ends.unwrap_or_else(|| work.stays.iter().map(likely_end).collect());
        let top = samples.len() as u32 - 1;
        let [is_near_enough, has_few_errors, has_best_ends] = [false; 3];
        let jobs = jobs_on(&samples[top as usize], work, &guesses);
        Self {
            work,
            samples,
            top,
            prices,
            is_near_enough,
            has_few_errors,
            jobs,
            has_best_ends,
            guesses,
        }
    }

    pub(super) fn sample(&self) -> &Sample {
        self.samples.last().expect("the finest grid stays")
    }

    fn choose_ends(&mut self, runtime: &Runtime) {
        if !std::mem::replace(&mut self.has_best_ends, true) {
            let sample = self.samples.last().expect("the finest grid stays");
            let grid = Grid::new(sample, 0, &self.prices, R::LOOKUP);
            choose_ends(self.work, &grid, &mut self.jobs, runtime);
        }
    }

    fn has_long_jobs(&self) -> bool {
        self.work.span().min(self.work.machines()) >= LONG_SPAN
    }

    /// Whether this coarse grid should be balanced as well as swept.
    pub(super) fn stalls(&self) -> bool {
        let is_bursty = self.work.stays.len() >= BURST * self.work.instants.len();
        R::HAS_RANKS && self.has_long_jobs() && is_bursty && self.sample().shift == BALANCED_SHIFT
    }

    /// Whether making and checking a schedule now takes much less than the rest of the solve.
    pub(super) fn is_worth_a_look(&self) -> bool {
        self.has_long_jobs() && LOOKS.contains(&self.sample().shift)
    }

    /// Sweeps this grid, and says whether there was time to.
    pub(super) fn sweep(&mut self, runtime: &Runtime) -> Result<bool, SolveError> {
        let (shift, top) = (self.sample().shift, self.top);
        runtime.control.report(Progress::new(
            "pricing",
            u64::from(top - shift),
            u64::from(top) + 2,
        ));
        let rounds =
            SWEEPS.get(shift as usize).filter(|_| self.has_long_jobs()).map_or(1, |&it| it);
        for round in 0..if self.is_near_enough { 0 } else { rounds } {
            self.has_best_ends = false;
            let sample = self.samples.last().expect("the finest grid stays");
            let grid = Grid::new(sample, 0, &self.prices, R::LOOKUP);
            let pieces = Piece::cut(self.work, sample, &mut self.jobs, round);
            let work = self.work;
            let swept = runtime.threads.each(pieces, |Piece { lead_in, nodes, mut visitors, own }| {
                let (context, jobs) = (work.context(&grid), visitors.iter_mut().chain(own));
                let prices = vectorised!(simd => sweep(simd, work, &context, jobs, lead_in..nodes.end, runtime))?;
                Ok(prices.map(|prices| (prices, nodes)))
            });
            let swept = swept.into_iter().collect::<Result<Option<Vec<_>>, SolveError>>()?;
            let Some(swept) = swept else { return Ok(false) };
            for (prices, nodes) in swept {
                self.prices[nodes.clone()].copy_from_slice(&prices[prices.len() - nodes.len()..]);
            }
        }
        Ok(true)
    }

    /// Makes this grid's prices and ends optimal, and says whether there was time to.
    pub(super) fn balance(&mut self, runtime: &Runtime) -> Result<bool, SolveError> {
        self.choose_ends(runtime);
        let sample = self.samples.last().expect("the finest grid stays");
        balance(self.work, sample, &mut self.prices, &mut self.jobs, self.has_few_errors, runtime)
    }

    /// Goes on to the grid with twice the nodes.
    pub(super) fn refine(&mut self) {
        let coarser = self.samples.pop().expect("this grid is not the finest");
        self.prices = self.sample().interpolate(&coarser, &self.prices);
        for job in std::mem::take(&mut self.jobs) {
            self.guesses[job.job as usize] = coarser.instant_of(job.end as usize);
        }
        self.jobs = jobs_on(self.sample(), self.work, &self.guesses);
        self.has_best_ends = false;
    }

    /// The finest grid's instants, with the prices so far and each job at its cheapest end.
    pub(super) fn on_finest_grid(&self, runtime: &Runtime) -> (Grid<'_>, Vec<f64>, Vec<JobEnds>) {
        let finest = &self.samples[0];
        let prices = finest.interpolate(self.sample(), &self.prices);
        let grid = Grid::new(finest, 0, &prices, R::LOOKUP);
        let mut jobs = jobs_on(finest, self.work, &self.guesses);
        choose_ends(self.work, &grid, &mut jobs, runtime);
        (grid, prices, jobs)
    }
}

fn jobs_on<R>(sample: &Sample, work: &Congested<'_, R>, guesses: &[u32]) -> Vec<JobEnds> {
    let mut jobs = vec![JobEnds::default(); work.stays.len()];
    let mut count = 0;
    for ((stay, &guess), job) in work.stays.iter().zip(guesses).zip(0..) {
        let [first, last, end] =
            [stay.start, stay.free_end, guess.clamp(stay.start, stay.free_end)]
                .map(|instant| sample.node_of(instant) as u32);
        jobs[count] = JobEnds { job, first, last, end };
        count += usize::from(first < last);
    }
    jobs.truncate(count);
    jobs
}

/// The nodes that one thread sweeps, against the old prices of all others.
///
/// Two pieces that met at a seam would both correct the jobs that cross it, and overshoot. So each starts its sweep
/// some way into the one before, and throws those prices away.
struct Piece<'j> {
    lead_in: usize,
    nodes: Range<usize>,
    /// The jobs that start before `nodes`, and may well reach the lead-in.
    visitors: Vec<JobEnds>,
    own: &'j mut [JobEnds],
}

impl<'j> Piece<'j> {
    fn cut<R>(
        work: &Congested<'_, R>,
        sample: &Sample,
        mut jobs: &'j mut [JobEnds],
        round: usize,
    ) -> Vec<Self> {
        let (nodes, span) = (sample.instants(), work.span().max(32) >> sample.shift);
        let count = work.pieces(work.instants.len()).min(1 << nodes.max(1).ilog2());
        let lead = span.min(work.machines().max(LEAD_IN) >> sample.shift) + 1;
        // Seams move from one round to the next, so that each is mended.
        let shift = [0, 2, 1][round % 3] * (nodes / count) / 16;
        let seam = |nth: usize| {
            if nth.is_multiple_of(count) {
                nodes * nth / count
            } else {
                nodes * nth / count + shift
            }
        };
        let mut pieces: Vec<Self> = (0..count)
            .map(|nth| Self {
                lead_in: seam(nth).saturating_sub(lead),
                nodes: seam(nth)..seam(nth + 1),
                visitors: Vec::new(),
                own: &mut [],
            })
            .collect();
        for nth in 0..count {
            let own = jobs.partition_point(|job| (job.first as usize) < pieces[nth].nodes.end);
            let own = jobs.split_off_mut(..own).expect("that many are left");
            for job in if nth + 1 < count { &*own } else { &[] } {
                let reach =
                    (job.last as usize).min(2 * job.end as usize - job.first as usize + span);
                let reached =
                    pieces[nth + 1..].iter_mut().take_while(|piece| piece.lead_in < reach);
                reached.for_each(|piece| piece.visitors.push(*job));
            }
            pieces[nth].own = own;
        }
        pieces
    }
}
