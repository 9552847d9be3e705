//! A problem as the engines for hard problems read it: each job's modes, and the resources that those use.
//!
//! The distinct releases are the *instants*. Use rises only at a release, so no other time can be overfull. A *mode* is
//! one way to run a job, or its rejection: it holds some of each resource from the job's release until its *end*, the
//! first instant by which the job has finished.
//!
//! A mode adds to two *accounts*: to energy, and to one of service. Weights become a rate for each account, so one
//! lowering serves every multiplier of a budget or a target.

mod accounts;
mod law;
mod room;
mod sample;

use std::ops::Range;

use immstart_core::load::{first_after, require_feasible};
use immstart_core::{Problem, SolveError, Weights};

pub use self::accounts::{Accounts, ENERGY, QOS};
use self::law::Candidates;
pub use self::room::{Bottlenecks, Kept, Resource, loads};

/// The multiple of its work at which a closure is asked in place of an infinite duration.
const SLOWEST: f64 = 1e100;

/// Every job's modes, in order of release.
pub struct Lowered {
    /// The distinct releases, rising.
    pub times: Vec<f64>,
    /// One for each pool: its blocks.
    pub resources: Vec<Resource>,
    /// The units in a *block*: the widths' common divisor, below which no engine need look.
    pub block: usize,
    /// The jobs.
    pub jobs: Vec<LoweredJob>,
    /// The modes of all jobs, end to end.
    pub modes: Vec<Mode>,
    /// For each mode, 0 or more; NaN for a rejection.
    pub durations: Vec<f64>,
    /// For each account, what no mode changes. For energy that is the fleet at its cheapest rest, never waking.
    pub fixed: Vec<f64>,
    /// What rest takes beyond that, if machines switch off.
    pub waking: Option<Waking>,
    /// Whether some job has only a sample of its durations.
    pub is_sample: bool,
    accounts: Accounts,
}

/// A job, and where its modes are.
pub struct LoweredJob {
    /// Its index in the problem.
    pub index: u32,
    /// The blocks that it holds.
    pub width: u32,
    /// The instant of its release.
    pub start: u32,
    /// The positions of its modes: rejection if that is allowed, and then by rising duration. The first ones of all
    /// jobs fit together.
    pub modes: Range<u32>,
}

/// A duration, or a rejection.
#[derive(Clone, Copy)]
pub struct Mode {
    /// The first instant that the job no longer holds. Only a rejection ends at its start.
    pub end: u32,
    /// Where its service counts.
    pub account: u32,
    /// Its QoS above the fixed part; under targets, 1.
    pub service: f64,
    /// With a credit for the power of the cheapest state of rest.
    pub energy: f64,
    /// What a block takes by idling from when the job finishes until its end, beyond being off.
    pub idling: f64,
}

impl Mode {
    /// Whether it holds no more than a `faster` one, serves as well, and takes less energy.
    #[inline(always)]
    fn replaces(&self, faster: &Self) -> bool {
        (self.end, self.account) == (faster.end, faster.account)
            && self.service <= faster.service
            && self.energy < faster.energy
    }
}

/// The energy of a block's rest, beyond that of being off.
pub struct Waking {
    /// One wake-up.
    pub wake: f64,
    /// Idling from the first release until each instant, and then until the horizon.
    pub idled_by: Vec<f64>,
}

impl Waking {
    /// That of so many units of `problem`'s pool, if they switch off, with these instants.
    pub fn of(problem: &Problem, times: &[f64], units: usize) -> Option<Self> {
        let rest = problem.rest();
        let off = rest.off?;
        let rate = (rest.idle.watts - off.watts) * units as f64;
        let until = times.iter().copied().chain([problem.horizon()]);
        let idled_by = until.map(|time| rate * rest.between(times[0], time)).collect();
        Some(Self { wake: off.wake_energy * units as f64, idled_by })
    }

    /// For each instant and the horizon, the least that idling until one and taking its value comes to, and which that is.
    pub fn onwards(&self, values: &[f64]) -> Vec<(f64, u32)> {
        // Rest is counted until the horizon, where a machine is therefore worth nothing.
        let mut best = (0.0, values.len() as u32);
        let mut onwards = vec![best; values.len() + 1];
        let instants = onwards.iter_mut().zip(values).zip(self.idled_by.array_windows());
        for (instant, ((entry, &value), [now, next])) in instants.enumerate().rev() {
            let (waiting, taking) = ((best.0 + (next - now), best.1), (value, instant as u32));
            best = std::hint::select_unpredictable(value <= waiting.0, taking, waiting);
            *entry = best;
        }
        onwards
    }
}

impl Lowered {
    /// Lowers a problem for some `weights`, of which there must be one.
    ///
    /// Under a table all levels are listed that can pay. Under a law, the durations are those that are best at any of `weights` for
    /// ending by some instant, and a sample of them is densest at a job's `expected` duration, if it has one.
    ///
    /// # Errors
    /// If the problem is infeasible, or a cost overflows.
    pub fn of(
        problem: &Problem,
        weights: &[Weights],
        expected: &[Option<f64>],
    ) -> Result<Self, SolveError> {
        let mut lowered = Self::without_modes(problem);
        let times = std::mem::take(&mut lowered.times);
        let mut earliest = Vec::with_capacity(problem.jobs().len());
        let (mut start, mut fixed_qos, mut is_stuck) = (0, 0.0, false);
        for index in problem.jobs().by_release() {
            let terms = problem.terms(index);
            start += usize::from(times[start] < terms.release);
            earliest.push(match terms.reject_fee {
                f64::INFINITY => first_after(&times, start, terms.release, terms.shortest),
                _ => start,
            });
            fixed_qos += terms.shape.base;
            is_stuck |= !terms.can_run() && terms.reject_fee.is_infinite();
            let (index, width) = (index as u32, (terms.units / lowered.block) as u32);
            lowered.jobs.push(LoweredJob { index, width, start: start as u32, modes: 0..0 });
        }
        if problem.targets().is_empty() {
            lowered.fixed[QOS as usize] = fixed_qos;
        }
        let forced = lowered.jobs.iter().zip(&earliest);
        let forced = forced.map(|(job, &end)| (job.start as usize..end, job.width));
        let (capacity, loads) =
            (i64::from(lowered.resources[0].capacity), loads(times.len(), forced));
        if is_stuck || loads.iter().any(|&load| load > capacity) {
            require_feasible(problem, &weights[0])?;
        }
        let room = Vec::from_iter(loads.into_iter().map(|load| (capacity - load) as u32));
        let bottlenecks = Bottlenecks::of(&room);
        let candidates = (!problem.has_levels())
            .then(|| Candidates::of(problem, weights, &lowered.jobs, &earliest, &times, &room));
        lowered.is_sample = candidates.as_ref().is_some_and(Candidates::is_sample);

        let counts = |weight: fn(&Weights) -> f64| weights.iter().any(|it| weight(it) > 0.0);
        let (counts_energy, counts_qos) = (counts(Weights::energy), counts(Weights::qos));
        let (rest, mut runs, mut ends) = (problem.rest(), Vec::new(), Vec::new());
        let cheapest = rest.off.unwrap_or(rest.idle).watts;
        let idle_rate = (rest.idle.watts - cheapest) * lowered.block as f64;
        for (rank, &earliest) in earliest.iter().enumerate() {
            let LoweredJob { index, width, start, .. } = lowered.jobs[rank];
            let (index, first) = (index as usize, lowered.modes.len());
            let terms = problem.terms(index);
            let (profile, release) = (terms.profile(), terms.release);
            if terms.reject_fee.is_finite() {
                let (account, service) = lowered.accounts.service(problem, index, &terms, None);
                let mode = Mode { end: start, account, service, energy: 0.0, idling: 0.0 };
                lowered.modes.push(mode);
                lowered.durations.push(f64::NAN);
            }
            runs.clear();
            match &candidates {
                Some(candidates) => runs.extend(
                    candidates.durations(rank, expected.get(index).copied().flatten()).map(|it| {
                        (
                            it,
                            terms.energy(terms.custom.map_or(it, |_| it.min(SLOWEST * terms.work))),
                        )
                    }),
                ),
                None => {
                    for level in profile.levels().iter().rev() {
                        let duration = profile.duration(level.speed);
                        if duration > terms.longest {
                            break;
                        }
                        runs.push((duration, profile.energy_at_level(level)));
                    }
                }
            }
            ends.clear();
            ends.extend(runs.iter().scan(earliest, |end, &(duration, _)| {
                *end = first_after(&times, *end, release, duration);
                Some(*end)
            }));
            let reach =
                bottlenecks.first(earliest..ends.last().copied().unwrap_or(earliest), width);
            for (&(duration, energy), &end) in
                runs.iter().zip(&ends).take_while(|it| *it.1 <= reach)
            {
                let (account, service) =
                    lowered.accounts.service(problem, index, &terms, Some(duration));
                let credited = profile.metered(duration.min(problem.horizon() - release));
                let energy = energy - cheapest * terms.units as f64 * credited;
                // A weight of zero silences even an infinite term.
                let kept = |term: f64, counts| if counts || term.is_finite() { term } else { 0.0 };
                let (energy, service) = (kept(energy, counts_energy), kept(service, counts_qos));
                let window = times.get(end).map_or(f64::INFINITY, |time| time - release);
                let gap = || idle_rate * rest.gap(release, duration, window);
                if energy + service != f64::INFINITY {
                    let idling = rest.off.map_or(0.0, |_| gap());
                    let mode = Mode { end: end as u32, account, service, energy, idling };
                    if lowered.modes[first..].last().is_some_and(|faster| mode.replaces(faster)) {
                        lowered.modes.pop();
                        lowered.durations.pop();
                    }
                    lowered.modes.push(mode);
                    lowered.durations.push(duration);
                }
            }
            lowered.jobs[rank].modes = first as u32..lowered.modes.len() as u32;
            let modes = &lowered.modes[first..];
            let fits = modes.first().is_some_and(|first| {
                let further = earliest..first.end as usize;
                candidates.as_ref().map_or(further.is_empty(), |it| it.has_room_for_all(&further))
            });
            if !(fits && modes.iter().all(|mode| (mode.energy + mode.service).is_finite())) {
                return Err(SolveError::not_finite(problem.jobs().id(index)));
            }
        }
        lowered.fixed.resize(lowered.accounts.count(), 0.0);
        Ok(Self { times, ..lowered })
    }

    fn without_modes(problem: &Problem) -> Self {
        let (rest, units) = (problem.rest(), problem.fleet().units());
        let times = problem.jobs().instants();
        let block = Some(problem.common_units()).filter(|&block| block <= units).unwrap_or(1);
        let waking = Waking::of(problem, &times, block);
        // The units past the last whole block never run a job.
        let (spare, span) = (units % block, rest.between(times[0], problem.horizon()));
        let energy = (units - spare) as f64 * rest.off.unwrap_or(rest.idle).watts * span
            + spare as f64 * rest.best_state(span).energy(span);
        Self {
            times,
            resources: vec![Resource { capacity: (units / block) as u32 }],
            block,
            jobs: Vec::with_capacity(problem.jobs().len()),
            modes: Vec::new(),
            durations: Vec::new(),
            fixed: vec![energy, 0.0],
            waking,
            is_sample: false,
            accounts: Accounts::of(problem),
        }
    }

    /// What `weights` charge for a unit in each account.
    pub fn rates(&self, weights: &Weights) -> Vec<f64> {
        self.accounts.rates(weights)
    }

    /// The modes of `job`, each after its position.
    #[inline]
    pub fn modes_of(&self, job: &LoweredJob) -> impl Iterator<Item = (u32, &Mode)> {
        job.modes.clone().zip(&self.modes[job.modes.start as usize..job.modes.end as usize])
    }

    /// The durations, in the problem's order, of the modes at these positions, one for each job.
    pub fn durations_of(&self, picks: &[u32]) -> Vec<Option<f64>> {
        let mut durations = vec![None; self.jobs.len()];
        for (job, &pick) in self.jobs.iter().zip(picks) {
            durations[job.index as usize] =
                Some(self.durations[pick as usize]).filter(|duration| !duration.is_nan());
        }
        durations
    }
}
