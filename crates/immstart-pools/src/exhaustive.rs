//! For a few jobs: every choice of modes that fits, and that the bound does not rule out.

use crate::board::Board;
use crate::tariff::Tariff;

/// The search gives up after so many modes, each whole choice counting as many as it takes to score.
const MOST_STEPS: usize = 2_000_000;
const STEPS_TO_SCORE: usize = 500;

pub(crate) struct Enumeration<'a, F> {
    board: Board<'a>,
    /// For each job its modes, each after what it costs more than the cheapest, rising.
    regrets: Vec<Vec<(f64, u32)>>,
    /// Scores some picks, and returns the least total that is known.
    offer: F,
    to_beat: f64,
    steps: usize,
}

impl<'a, F: FnMut(&[u32]) -> f64> Enumeration<'a, F> {
    /// Offers the picks that may have a total below `to_beat`. No total is below the bound of `tariff` plus the regrets.
    pub(crate) fn run(tariff: &Tariff<'a>, to_beat: f64, offer: F) {
        let (menu, mut bound) = (tariff.menu, tariff.constant - tariff.refund());
        let regrets = Vec::from_iter(menu.jobs.iter().map(|job| {
            let least = tariff.cheapest(job).1;
            let modes =
                menu.modes_of(job).map(|(at, mode)| (tariff.priced(1.0, job, mode) - least, at));
            let mut modes = Vec::from_iter(modes);
            modes.sort_by(|a, b| a.0.total_cmp(&b.0));
            bound += least;
            modes
        }));
        let board = Board { menu, picks: vec![0; menu.jobs.len()], loads: menu.loads(&[]) };
        Self { board, regrets, offer, to_beat, steps: 0 }.extend(0, bound);
    }

    fn extend(&mut self, rank: usize, bound: f64) {
        let menu = self.board.menu;
        let Some(job) = menu.jobs.get(rank) else {
            self.steps += STEPS_TO_SCORE;
            self.to_beat = (self.offer)(&self.board.picks);
            return;
        };
        for nth in 0..self.regrets[rank].len() {
            let (regret, pick) = self.regrets[rank][nth];
            self.steps += 1;
            if bound + regret >= self.to_beat || self.steps > MOST_STEPS {
                return;
            }
            if self.board.fits(job, None, menu.mode(pick)) {
                self.board.put(rank, pick);
                self.extend(rank + 1, bound + regret);
                self.board.lift(rank);
            }
        }
    }
}
