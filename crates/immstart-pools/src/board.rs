//! A mode for each job, with the loads that they make.

use std::ops::Range;

use crate::menu::{Entry, Menu, Mode};
use crate::tariff::Tariff;

#[derive(Clone)]
pub(crate) struct Board<'a> {
    pub menu: &'a Menu,
    /// For each job, the position of its mode.
    pub picks: Vec<u32>,
    /// For each resource and instant.
    pub loads: Vec<Vec<f64>>,
}

impl<'a> Board<'a> {
    pub(crate) fn new(menu: &'a Menu, picks: Vec<u32>) -> Self {
        Self { menu, loads: menu.loads(&picks), picks }
    }

    /// Takes the job with this `rank` out of the loads, until it is [put](Self::put) back.
    #[inline]
    pub(crate) fn lift(&mut self, rank: usize) {
        self.add(rank, -1.0);
    }

    #[inline]
    pub(crate) fn put(&mut self, rank: usize, pick: u32) {
        self.picks[rank] = pick;
        self.add(rank, 1.0);
    }

    #[inline]
    pub(crate) fn change(&mut self, rank: usize, pick: u32) {
        if pick != self.picks[rank] {
            self.lift(rank);
            self.put(rank, pick);
        }
    }

    #[inline]
    fn add(&mut self, rank: usize, sign: f64) {
        let (job, mode) = (&self.menu.jobs[rank], self.menu.mode(self.picks[rank]));
        for (resource, amount) in self.menu.uses(mode) {
            self.loads[resource][job.held(mode)].iter_mut().for_each(|load| *load += sign * amount);
        }
    }

    /// For a `job` that moves from the mode `now`, if it has one, to `mode`: each run of instants of a resource, with
    /// the amount that it takes there and the load above which that overflows.
    #[inline(always)]
    pub(crate) fn claims(
        &self,
        job: &Entry,
        now: Option<&Mode>,
        mode: &Mode,
    ) -> impl Iterator<Item = Claim> + use<> {
        let (menu, held) = (self.menu, job.held(mode));
        let split = now.map_or(held.start, |now| held.end.min(now.end as usize));
        let of = |resource: usize, amount: f64, freed: f64| {
            let room = menu.capacities[resource] - amount;
            [
                Claim { resource, instants: held.start..split, amount, freed, room: room + freed },
                Claim { resource, instants: split..held.end, amount, freed: 0.0, room },
            ]
        };
        let units = now.filter(|now| now.pool == mode.pool).map_or(0, |now| now.units);
        let power =
            menu.power().map(|power| of(power, mode.watts, now.map_or(0.0, |now| now.watts)));
        of(usize::from(mode.pool), mode.units.into(), units.into())
            .into_iter()
            .chain(power.into_iter().flatten())
    }

    /// Whether there is room for that move, on a board that nowhere overflows.
    #[inline]
    pub(crate) fn fits(&self, job: &Entry, now: Option<&Mode>, mode: &Mode) -> bool {
        self.claims(job, now, mode).all(|Claim { resource, instants, amount, freed, room }| {
            amount <= freed || self.loads[resource][instants].iter().all(|&load| load <= room)
        })
    }

    /// The mode of `job` that fits and is cheapest by `cost`, among those below `bar`.
    #[inline]
    pub(crate) fn best_fit(
        &self,
        job: &Entry,
        now: Option<&Mode>,
        mut bar: f64,
        cost: impl Fn(&Mode) -> f64,
    ) -> Option<u32> {
        let mut best = None;
        for (position, mode) in self.menu.modes_of(job) {
            let cost = cost(mode);
            if cost < bar && self.fits(job, now, mode) {
                (best, bar) = (Some(position), cost);
            }
        }
        best
    }

    /// Gives each stretch of time the modes of `other` where they cost less there. Both must fit.
    ///
    /// The jobs that differ fall into stretches that none of them leaves. At any instant the load is then that of one
    /// board or the other.
    pub(crate) fn cross(&mut self, other: &[u32], tariff: &Tariff<'_>) {
        let menu = self.menu;
        let (mut stretch, mut until, mut gain) = (Vec::new(), 0, 0.0);
        for rank in 0..=other.len() {
            let job = menu.jobs.get(rank);
            if job.is_none_or(|job| job.start >= until) {
                for rank in stretch.drain(..).filter(|_| gain > 0.0) {
                    self.change(rank, other[rank]);
                }
                gain = 0.0;
            }
            if let Some(job) = job.filter(|_| self.picks[rank] != other[rank]) {
                let [ours, theirs] = [self.picks[rank], other[rank]].map(|pick| menu.mode(pick));
                gain += tariff.own(job, ours) - tariff.own(job, theirs);
                until = until.max(ours.end).max(theirs.end);
                stretch.push(rank);
            }
        }
    }
}

/// What a move takes of one resource, over some instants.
pub(crate) struct Claim {
    pub resource: usize,
    pub instants: Range<usize>,
    pub amount: f64,
    /// What the job gives up there.
    pub freed: f64,
    /// The most load, with the job as it is now, that leaves room for the move.
    pub room: f64,
}
