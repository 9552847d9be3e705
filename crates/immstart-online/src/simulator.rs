//! Plays a trace to a policy, and writes down what happens.
//!
//! No job overtakes, so a job's start depends on earlier jobs alone, and the queue needs no list: the clock runs on,
//! from one end of a job to the next, until the job at its head has room. A [`Floor`] for each pool owns all
//! that depends on what a machine is: which ones a job takes, whether there is room, and when jobs end.

use immstart_core::Problem;
use immstart_results::{AgeStep, Replay, Start, Stint, Stretch};
use immstart_solve::Costs;

use crate::cap::{Cap, Claim};
use crate::floor::Floor;
use crate::hosts::Request;
use crate::machines::Gap;
use crate::policy::{Knowledge, Turn, weights};
use crate::preferences::Preferences;
use crate::trial::Trial;
use crate::{Arrival, Policy};

const JOBS_BETWEEN_LOOKS: usize = 1024;

/// Offers the jobs of `problem` to `policy` in order of release, ties in the order given.
///
/// Each job that runs takes the most recently freed machines of the cheapest pool that has room, and may start at the
/// instant another ends. A job that finds too few free, or would pass a cap on power, is rejected. For jobs that wait,
/// see [`Simulator`].
pub fn simulate(problem: &Problem, policy: &mut (impl Policy + ?Sized)) -> Replay {
    Simulator::new(problem, Start::AtOnce).run(policy)
}

/// A simulation in progress.
///
/// ```
/// use immstart_online::model::{Instance, Job, Jobs, PowerModel, Start};
/// use immstart_online::{Decision, Simulator, WithTimeout};
///
/// let mut instance = Instance::new(Jobs::new([0.0, 100.0, 105.0].map(|at| Job::new(at, 10.0)))?);
/// instance.power = PowerModel::builder().wake_energy(1.0).build()?;
/// let simulator = Simulator::new(&instance.problem_on(1)?, Start::Queued { boot_time: 30.0 });
///
/// // The second job waits for a boot, and the third for the second.
/// let replay = simulator.run(&mut WithTimeout::new(Decision::Speed(1.0), 20.0));
/// assert_eq!([0, 1, 2].map(|job| replay.wait(job).unwrap()), [0.0, 30.0, 35.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Simulator {
    log: Replay,
    pools: Vec<Problem>,
    /// Their problems as the policy takes them to be.
    believed: Vec<Problem>,
    knowledge: Knowledge,
    preferences: Preferences,
    /// Their machines, and how many units jobs may take of each.
    floors: Vec<Floor>,
    units: Vec<usize>,
    cap: Option<Cap>,
    /// The latest time at which a job had its turn.
    now: f64,
    /// The number of jobs that are settled, and the turn of the next once the clock has reached it.
    settled: usize,
    turn: Option<Turn>,
}

impl Simulator {
    /// At the first release of `problem`, for a policy that sees each job's work.
    pub fn new(problem: &Problem, start: Start) -> Self {
        Self::of(&Trial::believing(problem.clone(), (problem.clone(), Knowledge::Exact), start))
    }

    pub(crate) fn of(trial: &Trial) -> Self {
        let (problem, start, pools) = (trial.problem.clone(), trial.start, trial.problem.by_pool());
        let (stretches, off_spells, blocked, seats, clocks) = Default::default();
        let stints = vec![None; problem.jobs().len()];
        let share = |pool: &Problem| {
            (pool.pool().units() as u64 * trial.units as u64)
                .div_ceil(problem.fleet().units() as u64) as usize
        };
        let units = Vec::from_iter(pools.iter().map(share));
        Self {
            believed: trial.believed.by_pool(),
            knowledge: trial.knowledge,
            preferences: trial.preferences.clone(),
            floors: pools
                .iter()
                .zip(&units)
                .map(|(pool, &units)| Floor::new(pool, units))
                .collect(),
            units,
            pools,
            cap: Cap::of(&problem),
            now: problem.jobs().start(),
            settled: 0,
            turn: None,
            log: Replay { problem, start, stints, stretches, off_spells, blocked, seats, clocks },
        }
    }

    /// Plays all the jobs that are left.
    pub fn run(self, policy: &mut (impl Policy + ?Sized)) -> Replay {
        self.run_with_gaps(policy).0
    }

    /// With the gaps of each pool.
    pub(crate) fn run_with_gaps(
        mut self,
        policy: &mut (impl Policy + ?Sized),
    ) -> (Replay, Vec<Vec<Gap>>) {
        self.play_until(usize::MAX, policy);
        self.finish(policy)
    }

    /// The replay, unless its [shortfall](immstart_results::ReplayVerdict::shortfall) is seen on the way to pass `most`.
    /// Most plans that a search tries fail, and early.
    pub(crate) fn run_within(
        mut self,
        most: usize,
        policy: &mut (impl Policy + ?Sized),
    ) -> Option<Replay> {
        let problem = self.log.problem.clone();
        let (jobs, allowed) = (problem.jobs(), problem.allowed_misses());
        let (mut missed, mut dropped) = (vec![0; allowed.len()], 0);
        // On a shared machine a job's duration is known only in the end.
        while self.settled < jobs.len() && most < jobs.len() && !problem.is_routed() {
            let (from, blocked) = (self.settled, self.log.blocked.len());
            self.play_until(from + JOBS_BETWEEN_LOOKS, policy);
            let tallies =
                self.log.tallies((from..self.settled).map(|rank| jobs.nth_released(rank)));
            missed.iter_mut().zip(tallies).for_each(|(missed, tally)| *missed += tally.missed);
            let must_run = |job: &&usize| problem.terms(**job).reject_fee.is_infinite();
            dropped += self.log.blocked[blocked..].iter().filter(must_run).count();
            let excess =
                missed.iter().zip(allowed).map(|(missed, &allowed)| missed.saturating_sub(allowed));
            if dropped + excess.sum::<usize>() > most {
                return None;
            }
        }
        Some(self.run(policy))
    }

    /// Whether `policy` keeps every constraint, and meets any targets.
    pub(crate) fn meets_targets(self, mut policy: impl Policy) -> bool {
        self.run_within(0, &mut policy).is_some_and(|replay| replay.verdict().meets_targets)
    }

    /// Plays on until so many jobs are `settled`, or all.
    fn play_until(&mut self, settled: usize, policy: &mut (impl Policy + ?Sized)) {
        let believed = self.believed.clone();
        let costs = Vec::from_iter(believed.iter().map(|pool| Costs::new(pool, &weights(pool))));
        while self.settled < settled
            && let Some(turn) = self.next_turn(policy)
        {
            self.settle(&Arrival { costs: &costs[turn.pool], turn }, policy);
        }
    }

    fn finish(self, policy: &mut (impl Policy + ?Sized)) -> (Replay, Vec<Vec<Gap>>) {
        let horizon = self.log.problem.horizon();
        let (mut log, mut gaps) = (self.log, Vec::new());
        for (pool, mut floor) in self.floors.into_iter().enumerate() {
            floor.advance_to(horizon, policy);
            gaps.push(match floor {
                Floor::Separate(machines) => machines.into_gaps(),
                Floor::Shared(mut hosts, _) => {
                    hosts.advance_to(f64::MAX, policy);
                    for seat in &hosts.seats {
                        log.stints[seat.job]
                            .iter_mut()
                            .for_each(|stint| stint.duration = seat.duration);
                    }
                    let gaps = hosts.take_gaps();
                    (log.seats, log.clocks) = (hosts.seats, hosts.clocks);
                    gaps
                }
            });
            log.off_spells.extend(gaps[pool].iter().filter_map(|gap| gap.off_spell(pool, horizon)));
        }
        (log, gaps)
    }

    /// Shows the next job to `look`, if one is left. `policy` is asked only for timeouts.
    pub fn peek<T>(
        &mut self,
        policy: &mut impl Policy,
        look: impl FnOnce(&Arrival<'_>) -> T,
    ) -> Option<T> {
        let turn = self.next_turn(policy)?;
        let believed = &self.believed[turn.pool];
        Some(look(&Arrival { costs: &Costs::new(believed, &weights(believed)), turn }))
    }

    /// Plays the next job, if one is left, and returns its index.
    pub fn step(&mut self, policy: &mut impl Policy) -> Option<usize> {
        let turn = self.next_turn(policy)?;
        let believed = self.believed[turn.pool].clone();
        self.settle(&Arrival { costs: &Costs::new(&believed, &weights(&believed)), turn }, policy);
        Some(turn.index)
    }

    /// The problem of each pool.
    pub fn pools(&self) -> &[Problem] {
        &self.pools
    }

    /// What became of the jobs so far. It has no off spells or seats yet, and with one clock durations may yet change.
    pub fn log(&self) -> &Replay {
        &self.log
    }

    /// Runs the clock until the next job takes machines, or is refused them.
    #[inline]
    fn next_turn(&mut self, policy: &mut (impl Policy + ?Sized)) -> Option<Turn> {
        let jobs = self.log.problem.jobs();
        if self.turn.is_some() || self.settled == jobs.len() {
            return self.turn;
        }
        let index = jobs.nth_released(self.settled);
        let (release, moves) = (jobs.releases()[index], policy.moves_jobs());
        if self.now <= release {
            self.now = release;
            self.floors.iter_mut().for_each(|floor| floor.advance_to(release, policy));
        }
        let with_room = |this: &Self| {
            this.first_pool(index, moves, |pool, units| this.floors[pool].has_room(units))
        };
        let large_enough =
            |this: &Self| this.first_pool(index, moves, |pool, units| units <= this.units[pool]);
        let mut pool = with_room(self).filter(|_| self.now == release);
        if pool.is_none() && self.may_wait(index) && large_enough(self).is_some() {
            while with_room(self).is_none() && self.advance(None, policy) {}
            pool = with_room(self);
        }
        let turn = Turn {
            index,
            pool: pool.or_else(|| large_enough(self)).unwrap_or(0),
            busy: self.floors.iter().map(Floor::busy).sum(),
            units: self.log.problem.fleet().units(),
            is_admitted: pool.is_some(),
            queued: 0.0,
            woken: 0,
            booting: 0.0,
            knowledge: self.knowledge,
        };
        self.turn = Some(if turn.is_admitted { self.with_machines(turn, policy) } else { turn });
        self.turn
    }

    /// The first pool that job `index` would have, among those that `suit` the units that it holds there. Unless a policy
    /// `moves` jobs, it is where the job was recorded or else the earliest.
    #[inline(always)]
    fn first_pool(
        &self,
        index: usize,
        moves: bool,
        suit: impl Fn(usize, usize) -> bool,
    ) -> Option<usize> {
        if let [only] = &self.pools[..] {
            return (only.admits(index) && suit(0, only.units_of(index))).then_some(0);
        }
        let stays_in = self.log.problem.jobs().recorded_pool(index).filter(|_| !moves);
        let order = (0..self.pools.len())
            .map(|nth| if moves { self.preferences.nth(index, nth) } else { nth });
        let mut open = order.filter(|&pool| self.pools[pool].admits(index));
        open.find(|&position| {
            let pool = &self.pools[position];
            stays_in.is_none_or(|name| name == pool.pool().name())
                && suit(position, pool.units_of(index))
        })
    }

    /// `turn`, with the machines that its job would take now.
    #[inline(always)]
    fn with_machines(&mut self, turn: Turn, policy: &(impl Policy + ?Sized)) -> Turn {
        let (Replay { problem, start, .. }, units) =
            (&self.log, self.pools[turn.pool].units_of(turn.index));
        let (woken, ready) = self.floors[turn.pool].pick(units, self.now, policy);
        let booting = if woken > 0 { start.boot_time_in(problem.fleet(), turn.pool) } else { 0.0 };
        Turn { queued: ready - problem.jobs().releases()[turn.index], woken, booting, ..turn }
    }

    /// Runs the clock to the next change, or to `sooner` if that is. It returns whether there is either.
    fn advance(&mut self, sooner: Option<f64>, policy: &mut (impl Policy + ?Sized)) -> bool {
        let changes = self.floors.iter().filter_map(Floor::next_change);
        let Some(time) = changes.chain(sooner).reduce(f64::min) else { return false };
        self.floors.iter_mut().for_each(|floor| floor.advance_through(time, policy));
        self.now = self.now.max(time);
        true
    }

    /// Runs the clock until the `claim` of job `index` fits under the cap, if it may wait. It returns whether it fits.
    fn wait_for_power(
        &mut self,
        index: usize,
        claim: Claim,
        policy: &mut (impl Policy + ?Sized),
    ) -> bool {
        let switch_off = policy.fixed_timeout().is_some_and(f64::is_finite);
        while let Some(cap) =
            self.cap.as_ref().filter(|cap| !cap.admits(claim, &self.floors, self.now))
        {
            let may_wait = self.may_wait(index) && cap.admits_alone(claim, switch_off);
            if !(may_wait && self.advance(cap.next_off(&self.floors, self.now), policy)) {
                return false;
            }
        }
        true
    }

    /// Whether there is a queue for job `index`, which no fee or target lets go.
    fn may_wait(&self, index: usize) -> bool {
        let problem = &self.log.problem;
        let forbids_rejection = |nth: usize| {
            let target = &problem.targets()[nth];
            target.longest(1.0).is_none() && target.allowed_among(usize::MAX) == 0
        };
        self.log.start != Start::AtOnce
            && (problem.terms(index).reject_fee.is_infinite()
                || problem.targets_of(index).any(forbids_rejection))
    }

    #[inline]
    fn settle(&mut self, arrival: &Arrival<'_>, policy: &mut (impl Policy + ?Sized)) {
        let Turn { index, pool, is_admitted, .. } = arrival.turn;
        (self.settled, self.turn) = (self.settled + 1, None);
        let work = self.log.problem.jobs().works()[index];
        let Some(duration) = arrival.true_duration(policy.decide(arrival), work) else { return };
        let claim = self.cap.as_ref().map(|cap| {
            let hastened =
                policy.speed_by_age().iter().map(|step| work / arrival.relative(step.speed));
            cap.claim(pool, index, hastened.chain([duration]))
        });
        if !(is_admitted && claim.is_none_or(|claim| self.wait_for_power(index, claim, policy))) {
            return self.log.blocked.push(index);
        }
        let turn = claim.map_or(arrival.turn, |_| self.with_machines(arrival.turn, policy));
        let (arrival, Turn { queued, woken, booting, .. }) = (&Arrival { turn, ..*arrival }, turn);
        let first = self.log.stretches.len();
        let mut duration = match policy.speed_by_age() {
            steps @ [_, ..] if !self.log.problem.pool().has_one_clock() => {
                self.hastened(arrival, duration, steps)
            }
            _ => duration,
        };
        match &mut self.floors[pool] {
            Floor::Separate(machines) => {
                machines.take(arrival.width(), self.now);
                let reserved = claim.map_or(0.0, |claim| claim.watts);
                machines.run(index, arrival.width(), [self.now + booting, duration], reserved);
            }
            Floor::Shared(hosts, places) => {
                let request = request(&self.log.problem, arrival, duration, policy);
                duration =
                    hosts.run((index, work), places, [self.now, self.now + booting], &request);
            }
        }
        let stretches = first..self.log.stretches.len();
        self.log.stints[index] = Some(Stint { pool, queued, woken, duration, stretches });
    }

    /// The time that a job takes which starts as if to take `duration`, and speeds up by `steps`. Logs its stretches.
    fn hastened(&mut self, arrival: &Arrival<'_>, duration: f64, steps: &[AgeStep]) -> f64 {
        let terms = self.pools[arrival.turn.pool].terms(arrival.turn.index);
        let first_speed = terms.profile().speed(duration);
        let (mut speed, mut work_left, mut ran) = (first_speed, terms.work, 0.0);
        for step in steps {
            let (next, seconds) = (arrival.relative(step.speed), step.age - arrival.wait() - ran);
            if seconds * speed >= work_left {
                break;
            }
            if next > speed && seconds > 0.0 {
                self.log.stretches.push(Stretch { speed, duration: seconds });
                (work_left, ran) = (work_left - seconds * speed, ran + seconds);
            }
            speed = speed.max(next);
        }
        if speed == first_speed {
            return duration;
        }
        let last = Stretch { speed, duration: work_left / speed };
        self.log.stretches.extend((ran > 0.0).then_some(last));
        ran + last.duration
    }
}

/// What a job asks of a shared machine, if `policy` has just given it this `duration`.
fn request(
    problem: &Problem,
    arrival: &Arrival<'_>,
    duration: f64,
    policy: &(impl Policy + ?Sized),
) -> Request {
    let job = problem.terms(arrival.index());
    let steps = policy.speed_by_age().iter().rev().filter(|_| problem.pool().has_one_clock());
    Request {
        duration,
        speed: job.profile().level(duration).map_or(job.work / duration, |level| level.speed),
        raises: steps.map(|step| (job.release + step.age, arrival.relative(step.speed))).collect(),
        within: arrival.left_of(policy.time_limit()),
    }
}
