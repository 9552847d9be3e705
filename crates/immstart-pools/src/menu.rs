//! Every job's modes, over all pools, and the resources that they use.

use std::ops::Range;

use immstart_core::load::first_after;
use immstart_core::{Problem, SolveError, Terms, Weights};
use immstart_solve::Costs;
use immstart_solve::lowering::{Accounts, ENERGY, Waking};

use crate::speeds::Sampling;

/// The share by which watts may add up to more than the cap. It is half of what the checker allows.
const ROUNDING: f64 = 5e-13;

pub(crate) struct Menu {
    pub times: Vec<f64>,
    /// In order of release.
    pub jobs: Vec<Entry>,
    pub modes: Vec<Mode>,
    /// The units of each pool and then, under a cap, the watts above the fleet's cheapest rest.
    pub capacities: Vec<f64>,
    pub pools: Vec<PoolRest>,
    pub accounts: Accounts,
    /// The QoS that no mode changes.
    pub fixed_qos: f64,
}

/// A job, and where its modes are.
pub(crate) struct Entry {
    pub index: u32,
    pub start: u32,
    /// Its rejection, if that is allowed, and then pool by pool with rising durations.
    pub modes: Range<u32>,
}

/// One way to run a job, or its rejection, which ends at its start and uses nothing.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub pool: u16,
    /// Where its service counts.
    pub account: u32,
    pub end: u32,
    pub units: u32,
    /// Above the pool's cheapest rest; 0 without a cap.
    pub watts: f64,
    pub service: f64,
    /// With a credit for that rest.
    pub energy: f64,
    /// What a unit takes by idling from when the job finishes until its end, beyond being off.
    pub idling: f64,
    /// NaN for a rejection.
    pub duration: f64,
}

/// How one unit of a pool rests.
pub(crate) struct PoolRest {
    /// The energy of its cheapest state until the horizon, and the watts of that.
    pub energy: f64,
    pub watts: f64,
    pub waking: Option<Waking>,
}

impl Entry {
    /// The instants that it holds in `mode`.
    #[inline(always)]
    pub(crate) fn held(&self, mode: &Mode) -> Range<usize> {
        self.start as usize..mode.end as usize
    }
}

impl Menu {
    /// The modes that can be the cheapest at any of `weights`, or between them. A range of speeds is sampled at steps of `ratio`.
    pub(crate) fn of(
        problem: &Problem,
        weights: &[Weights],
        ratio: f64,
    ) -> Result<Self, SolveError> {
        let (times, cap) = (problem.jobs().instants(), problem.fleet().max_power());
        let by_pool = problem.by_pool();
        let lanes = Vec::from_iter(by_pool.iter().map(|pool| {
            let states = pool.rest().states();
            let lanes = states.flat_map(|state| {
                weights.iter().map(move |weights| Costs::crediting(pool, weights, state.watts))
            });
            Vec::from_iter(lanes)
        }));
        let listers = Vec::from_iter(by_pool.iter().zip(&lanes).map(|(problem, lanes)| Lister {
            problem,
            in_joules: problem.in_joules(),
            sampling: Sampling { lanes, times: &times, ratio, is_capped: cap.is_some() },
        }));
        let pools = Vec::from_iter(listers.iter().map(Lister::rest));
        let mut capacities = Vec::from_iter(by_pool.iter().map(|it| it.pool().units() as f64));
        let resting: f64 = pools.iter().zip(&capacities).map(|(it, units)| it.watts * units).sum();
        capacities.extend(cap.map(|watts| watts * (1.0 + ROUNDING) - resting));

        let (jobs, modes, accounts) = (Vec::new(), Vec::new(), Accounts::of(problem));
        let mut menu =
            Self { times: times.clone(), jobs, modes, capacities, pools, accounts, fixed_qos: 0.0 };
        let (mut start, mut durations) = (0, Vec::new());
        for index in problem.jobs().by_release() {
            let (terms, first) = (problem.terms(index), menu.modes.len() as u32);
            start += usize::from(times[start] < terms.release);
            menu.fixed_qos += terms.shape.base;
            if terms.reject_fee.is_finite() {
                let (account, service) = menu.accounts.service(problem, index, &terms, None);
                let [watts, energy, idling] = [0.0; 3];
                let (end, duration) = (start as u32, f64::NAN);
                menu.modes.push(Mode {
                    pool: 0,
                    account,
                    end,
                    units: 0,
                    watts,
                    service,
                    energy,
                    idling,
                    duration,
                });
            }
            for (pool, lister) in
                listers.iter().enumerate().filter(|it| it.1.problem.can_run(index))
            {
                let terms = lister.problem.terms(index);
                lister.sampling.list(index, &terms, start, &mut durations)?;
                lister.add(&mut menu, pool, index, &terms, start, &durations);
            }
            if menu.modes.len() == first as usize {
                return Err(SolveError::not_finite(problem.jobs().id(index)));
            }
            let modes = first..menu.modes.len() as u32;
            menu.jobs.push(Entry { index: index as u32, start: start as u32, modes });
        }
        Ok(menu)
    }

    /// The position of power among the resources, if there is a cap.
    #[inline(always)]
    pub(crate) fn power(&self) -> Option<usize> {
        (self.capacities.len() > self.pools.len()).then_some(self.pools.len())
    }

    /// The resources that `mode` uses, each with the amount.
    #[inline(always)]
    pub(crate) fn uses(&self, mode: &Mode) -> impl Iterator<Item = (usize, f64)> + use<> {
        let power = self.power().map(|power| (power, mode.watts));
        [(usize::from(mode.pool), f64::from(mode.units))].into_iter().chain(power)
    }

    #[inline(always)]
    pub(crate) fn mode(&self, position: u32) -> &Mode {
        &self.modes[position as usize]
    }

    /// The modes of `job`, each after its position.
    #[inline(always)]
    pub(crate) fn modes_of(&self, job: &Entry) -> impl Iterator<Item = (u32, &Mode)> + Clone {
        job.modes.clone().zip(&self.modes[job.modes.start as usize..job.modes.end as usize])
    }

    /// The load on each resource at each instant if the jobs take `picks`.
    pub(crate) fn loads(&self, picks: &[u32]) -> Vec<Vec<f64>> {
        let mut loads = vec![vec![0.0; self.times.len() + 1]; self.capacities.len()];
        for (job, mode) in self.jobs.iter().zip(picks.iter().map(|&pick| self.mode(pick))) {
            for (resource, amount) in self.uses(mode) {
                loads[resource][job.start as usize] += amount;
                loads[resource][mode.end as usize] -= amount;
            }
        }
        for loads in &mut loads {
            loads.pop();
            (1..loads.len()).for_each(|next| loads[next] += loads[next - 1]);
        }
        loads
    }

    /// What no mode changes, at these `rates` for the accounts.
    pub(crate) fn fixed(&self, rates: &[f64]) -> f64 {
        let rest = self.pools.iter().zip(&self.capacities).map(|(it, units)| it.energy * units);
        rates[ENERGY] * rest.sum::<f64>() + self.accounts.qos_rate(rates) * self.fixed_qos
    }
}

/// Lists modes in one pool.
struct Lister<'a> {
    problem: &'a Problem,
    in_joules: Problem,
    sampling: Sampling<'a>,
}

impl Lister<'_> {
    fn rest(&self) -> PoolRest {
        let (rest, times) = (self.problem.rest(), self.sampling.times);
        PoolRest {
            energy: rest.cheapest().watts * rest.between(times[0], self.problem.horizon()),
            watts: self.in_joules.rest().cheapest().watts,
            waking: Waking::of(self.problem, times, 1),
        }
    }

    /// Adds the modes of job `index` with these `durations`, but for those that another beats in every way.
    fn add(
        &self,
        menu: &mut Menu,
        pool: usize,
        index: usize,
        terms: &Terms<'_>,
        start: usize,
        durations: &[f64],
    ) {
        let Sampling { lanes, times, is_capped, .. } = self.sampling;
        let (problem, rest, units) = (self.problem, self.problem.rest(), terms.units as f64);
        let jobs = Vec::from_iter(lanes.iter().map(|lane| lane.job(index)));
        let in_joules = is_capped.then(|| (self.in_joules.terms(index), self.in_joules.rest()));
        let (first, mut end) = (menu.modes.len(), start + 1);
        // The costs of the last mode that was kept, and of the one at hand.
        let (mut kept, mut costs) = (Vec::new(), Vec::new());
        for &duration in durations {
            end = first_after(times, end, terms.release, duration);
            // A job that draws less than an idle machine keeps room for that, which follows it.
            let watts = in_joules.map_or(0.0, |(terms, rest)| {
                (terms.energy(duration) / duration).max(units * rest.idle.watts)
                    - units * rest.cheapest().watts
            });
            costs.clear();
            costs.extend(jobs.iter().map(|job| job.at(duration)));
            let is_usable = costs.iter().all(|cost| cost.is_finite())
                && menu.power().is_none_or(|power| watts <= menu.capacities[power]);
            let is_at_most = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| a <= b);
            match menu.modes[first..].last() {
                _ if !is_usable => continue,
                Some(last) if last.watts <= watts && is_at_most(&kept, &costs) => continue,
                Some(last)
                    if last.end as usize == end
                        && watts <= last.watts
                        && is_at_most(&costs, &kept) =>
                {
                    menu.modes.pop();
                }
                _ => {}
            }
            std::mem::swap(&mut kept, &mut costs);
            let (account, service) = menu.accounts.service(problem, index, terms, Some(duration));
            let credited = terms.profile().metered(duration.min(problem.horizon() - terms.release));
            let window = times.get(end).map_or(f64::INFINITY, |time| time - terms.release);
            let cheapest = rest.cheapest().watts;
            menu.modes.push(Mode {
                pool: pool as u16,
                account,
                end: end as u32,
                units: terms.units as u32,
                watts,
                service,
                energy: terms.energy(duration) - cheapest * units * credited,
                idling: (rest.idle.watts - cheapest) * rest.gap(terms.release, duration, window),
                duration,
            });
        }
    }
}
