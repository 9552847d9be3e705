//! Brings modes that fit within a budget or targets, by the cheapest single changes, and spends what is left.

use immstart_solve::Aim;

use crate::board::Board;
use crate::menu::{Entry, Mode};
use crate::tariff::Tariff;

const MOST_PASSES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    /// To use less of the limits that are exceeded.
    Relieve,
    /// To lower the total, within all of them.
    Spend,
}

pub(crate) struct Fitter<'a> {
    tariff: &'a Tariff<'a>,
    total: Vec<f64>,
    /// The rates of each limit.
    counts: Vec<Vec<f64>>,
    /// For each limit, its use less what is allowed.
    pub excess: Vec<f64>,
}

impl<'a> Fitter<'a> {
    pub(crate) fn new(tariff: &'a Tariff<'a>, aim: &Aim, excess: Vec<f64>) -> Self {
        let accounts = &tariff.menu.accounts;
        let counts = aim.limits.iter().map(|limit| accounts.rates(&limit.counts)).collect();
        Self { tariff, total: accounts.rates(&aim.total), counts, excess }
    }

    pub(crate) fn is_within(&self) -> bool {
        self.excess.iter().all(|&excess| excess <= 0.0)
    }

    pub(crate) fn relieve(&mut self, board: &mut Board<'_>) {
        (0..MOST_PASSES).find(|_| self.is_within() || !self.pass(board, Task::Relieve));
    }

    pub(crate) fn spend(&mut self, board: &mut Board<'_>) {
        (0..MOST_PASSES).find(|_| !self.is_within() || !self.pass(board, Task::Spend));
    }

    /// Makes each job's best change, the best first, while that still helps. It says whether any was made.
    fn pass(&mut self, board: &mut Board<'_>, task: Task) -> bool {
        let (menu, mut changes, mut has_changed) = (board.menu, Vec::new(), false);
        for (rank, job) in menu.jobs.iter().enumerate() {
            let now = menu.mode(board.picks[rank]);
            let merit = |mode: &Mode| self.merit(task, job, now, mode);
            let best = board.best_fit(job, Some(now), f64::INFINITY, merit);
            changes.extend(best.map(|pick| (merit(menu.mode(pick)), rank, pick)));
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, rank, pick) in changes {
            let (job, now, mode) =
                (&menu.jobs[rank], menu.mode(board.picks[rank]), menu.mode(pick));
            if self.merit(task, job, now, mode) < f64::INFINITY && board.fits(job, Some(now), mode)
            {
                for nth in 0..self.excess.len() {
                    self.excess[nth] += self.rise(&self.counts[nth], job, now, mode);
                }
                board.change(rank, pick);
                has_changed = true;
            }
        }
        has_changed
    }

    #[inline]
    fn rise(&self, rates: &[f64], job: &Entry, now: &Mode, mode: &Mode) -> f64 {
        self.tariff.at_rates(rates, job, mode) - self.tariff.at_rates(rates, job, now)
    }

    /// What a change adds to the total for each unit of the limits that it relieves, or spends. It is infinite if the
    /// change is no help, or takes a limit further than is allowed.
    #[inline]
    fn merit(&self, task: Task, job: &Entry, now: &Mode, mode: &Mode) -> f64 {
        let (mut relieved, mut spent) = (0.0, 0.0);
        for ((counts, &excess), multiplier) in
            self.counts.iter().zip(&self.excess).zip(&self.tariff.duals.multipliers)
        {
            let rise = self.rise(counts, job, now, mode);
            if rise > 0.0 && excess + rise > 0.0 {
                return f64::INFINITY;
            }
            relieved += multiplier * (-rise).min(excess).max(0.0);
            spent += multiplier * rise.max(0.0);
        }
        let cost = self.rise(&self.total, job, now, mode);
        match task {
            Task::Relieve if relieved > 0.0 => (cost + spent) / relieved,
            Task::Spend if cost < 0.0 => cost / spent,
            _ => f64::INFINITY,
        }
    }
}
