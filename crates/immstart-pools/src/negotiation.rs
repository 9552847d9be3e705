//! From prices to modes that fit, by negotiation.
//!
//! Ending a job sooner raises its power in the past, and another pool moves all of it, so no single pass from left to
//! right will do. Instead the jobs choose again and again, in random order. Each pays a share of the prices, and a
//! penalty for what it overuses, which grows wherever an instant stays overfull.

use immstart_solve::Control;
use immstart_solve::climbing::scramble;

use crate::board::{Board, Claim};
use crate::menu::{Entry, Mode};
use crate::tariff::Tariff;

const MOST_PASSES: usize = 400;
/// In so many passes every job chooses, and after them only those near an overfull instant.
const OPEN_PASSES: usize = 8;
/// In each pass an overfull instant's penalty grows by this factor, and by this share of the typical price.
const GROWTH: (f64, f64) = (1.3, 0.02);
/// The first penalty has this share of the typical price.
const FIRST_PENALTY: f64 = 0.01;
/// The share of its penalties that one round leaves to the next.
const MEMORY: f64 = 0.3;
/// The shares of the prices that jobs pay in turn while they take up spare room.
const FILLING_SHARES: [f64; 3] = [0.5, 0.0, 0.0];

pub(crate) struct Negotiation<'a> {
    pub board: Board<'a>,
    /// For each resource and instant, in the tariff's scale.
    penalties: Vec<Vec<f64>>,
    /// For each job, the last end among its modes.
    reaches: Vec<u32>,
    draws: u64,
}

impl<'a> Negotiation<'a> {
    pub(crate) fn new(board: Board<'a>) -> Self {
        let menu = board.menu;
        let reach = |job| menu.modes_of(job).map(|(_, mode)| mode.end).max().unwrap_or(0);
        let penalties = vec![vec![0.0; menu.times.len()]; menu.capacities.len()];
        Self { board, penalties, reaches: menu.jobs.iter().map(reach).collect(), draws: 0 }
    }

    /// Lets jobs that pay this `share` of the prices choose until all fit, and then take up spare room.
    ///
    /// # Errors
    /// With the ranks of some jobs without which the others fit.
    pub(crate) fn round(
        &mut self,
        tariff: &Tariff<'_>,
        typical: &[Vec<f64>],
        share: f64,
        control: &Control,
    ) -> Result<(), Vec<usize>> {
        for (nth, penalties) in self.penalties.iter_mut().enumerate() {
            for ((penalty, price), typical) in
                penalties.iter_mut().zip(&tariff.duals.prices[nth]).zip(&typical[nth])
            {
                *penalty = (MEMORY * *penalty).max((1.0 - share) * price + FIRST_PENALTY * typical);
            }
        }
        let mut choosing = Vec::from_iter(0..self.reaches.len());
        for pass in 1..=MOST_PASSES {
            self.shuffle(&mut choosing);
            for ranks in choosing.chunks(1024).take_while(|_| !control.should_stop()) {
                ranks.iter().for_each(|&rank| self.choose_again(rank, tariff, share));
            }
            let overfull_before = self.raise_penalties(typical);
            if overfull_before.last() == Some(&0) || control.should_stop() {
                break;
            }
            if pass >= OPEN_PASSES {
                let jobs = &self.board.menu.jobs;
                let is_near = |&rank: &usize| {
                    overfull_before[jobs[rank].start as usize]
                        < overfull_before[self.reaches[rank] as usize]
                };
                choosing = (0..jobs.len()).filter(is_near).collect();
            }
        }
        self.evict(tariff)?;
        let mut order = Vec::from_iter(0..self.reaches.len());
        self.shuffle(&mut order);
        for share in FILLING_SHARES.into_iter().take_while(|_| !control.should_stop()) {
            for &rank in &order {
                let (menu, board) = (self.board.menu, &mut self.board);
                let (job, now) = (&menu.jobs[rank], menu.mode(board.picks[rank]));
                let cost = |mode: &Mode| tariff.priced(share, job, mode);
                if let Some(pick) = board.best_fit(job, Some(now), cost(now), cost) {
                    board.change(rank, pick);
                }
            }
        }
        Ok(())
    }

    fn shuffle(&mut self, ranks: &mut [usize]) {
        for last in (1..ranks.len()).rev() {
            self.draws += 1;
            ranks.swap(last, (scramble(self.draws) % (last as u64 + 1)) as usize);
        }
    }

    #[inline]
    fn choose_again(&mut self, rank: usize, tariff: &Tariff<'_>, share: f64) {
        let menu = self.board.menu;
        let (job, mut best) = (&menu.jobs[rank], self.board.picks[rank]);
        let (present, now) = (best, menu.mode(best));
        let mut least = tariff.priced(share, job, now)
            + tariff.scale * self.penalty(job, now, now, f64::INFINITY);
        for (position, mode) in menu.modes_of(job).filter(|it| it.0 != present) {
            let cost = tariff.priced(share, job, mode);
            if cost < least {
                let cost = cost
                    + tariff.scale * self.penalty(job, now, mode, (least - cost) / tariff.scale);
                if cost < least {
                    (best, least) = (position, cost);
                }
            }
        }
        self.board.change(rank, best);
    }

    /// What `job` pays for overuse if it moves from `now` to `mode`, or some of it that is `enough`.
    #[inline]
    fn penalty(&self, job: &Entry, now: &Mode, mode: &Mode, enough: f64) -> f64 {
        let mut sum = 0.0;
        for Claim { resource, instants, amount, room, .. } in
            self.board.claims(job, Some(now), mode)
        {
            let loads = self.board.loads[resource][instants.clone()].chunks(64);
            for (loads, penalties) in loads.zip(self.penalties[resource][instants].chunks(64)) {
                // Most have room, which is quick to see.
                if loads.iter().fold(false, |is_over, &load| is_over | (load > room)) {
                    let overuse = |load: &f64| (load - room).max(0.0).min(amount);
                    sum += loads
                        .iter()
                        .zip(penalties)
                        .map(|(load, it)| it * overuse(load))
                        .sum::<f64>();
                    if sum >= enough {
                        return sum;
                    }
                }
            }
        }
        sum
    }

    /// Returns, for each instant and the end, the number of overflows before it.
    fn raise_penalties(&mut self, typical: &[Vec<f64>]) -> Vec<u32> {
        let menu = self.board.menu;
        let mut counts = vec![0; menu.times.len() + 1];
        for (nth, loads) in self.board.loads.iter().enumerate() {
            for (instant, _) in loads.iter().enumerate().filter(|it| *it.1 > menu.capacities[nth]) {
                let penalty = &mut self.penalties[nth][instant];
                *penalty = *penalty * GROWTH.0 + GROWTH.1 * typical[nth][instant];
                counts[instant + 1] += 1;
            }
        }
        (1..counts.len()).for_each(|next| counts[next] += counts[next - 1]);
        counts
    }

    /// Takes out the latest jobs at each instant that is still overfull, and gives them any mode that then fits.
    fn evict(&mut self, tariff: &Tariff<'_>) -> Result<(), Vec<usize>> {
        let (menu, board) = (self.board.menu, &mut self.board);
        let is_full = |(loads, most): (&Vec<f64>, &f64)| loads.iter().any(|load| load > most);
        if !board.loads.iter().zip(&menu.capacities).any(is_full) {
            return Ok(());
        }
        let mut evicted = Vec::new();
        for (rank, job) in menu.jobs.iter().enumerate().rev() {
            let mode = menu.mode(board.picks[rank]);
            let overflows = |(resource, _): (usize, f64)| {
                board.loads[resource][job.held(mode)]
                    .iter()
                    .any(|&load| load > menu.capacities[resource])
            };
            if menu.uses(mode).any(overflows) {
                board.lift(rank);
                evicted.push(rank);
            }
        }
        evicted.reverse();
        evicted.retain(|&rank| {
            let job = &menu.jobs[rank];
            let pick =
                board.best_fit(job, None, f64::INFINITY, |mode| tariff.priced(1.0, job, mode));
            pick.inspect(|&pick| board.put(rank, pick)).is_none()
        });
        evicted.iter().for_each(|&rank| board.put(rank, board.picks[rank]));
        if evicted.is_empty() { Ok(()) } else { Err(evicted) }
    }
}
