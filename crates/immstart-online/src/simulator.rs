//! Plays a trace to a policy, and writes down what happens.
//!
//! No job overtakes, so a job's start depends on earlier jobs alone, and the queue needs no list: the clock runs on,
//! from one end of a job to the next, until the job at its head has room. [`Machines`] or [`Hosts`] owns all that
//! depends on what a machine is: which ones a job takes, whether there is room, and when jobs end.

use immstart_core::Problem;
use immstart_results::{AgeStep, Replay, Start, Stint, Stretch};
use immstart_solve::Costs;

use crate::hosts::{Hosts, Places, Request};
use crate::machines::{Gap, Machines};
use crate::policy::{Knowledge, Turn, weights};
use crate::{Arrival, Policy};

/// Offers the jobs of `problem` to `policy` in order of release, ties in the order given.
///
/// Each job that runs takes the most recently freed machines, and may start at the instant another ends. A job that
/// finds too few free is rejected. For jobs that wait, see [`Simulator`].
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
    /// The problem as the policy takes it to be.
    believed: Problem,
    knowledge: Knowledge,
    machines: Fleet,
    units: usize,
    /// The latest time at which a job had its turn.
    now: f64,
    /// The number of jobs that are settled, and the turn of the next once the clock has reached it.
    settled: usize,
    turn: Option<Turn>,
}

#[derive(Debug)]
enum Fleet {
    Separate(Machines),
    /// With the places of the job whose turn it is.
    Shared(Box<Hosts>, Places),
}

impl Fleet {
    #[inline]
    fn advance_to(&mut self, now: f64, policy: &mut (impl Policy + ?Sized)) {
        match self {
            Self::Separate(machines) => machines.advance_to(now, policy),
            Self::Shared(hosts, _) => hosts.advance_to(now, policy),
        }
    }

    /// Until something next changes, which it returns.
    fn advance(&mut self, policy: &mut (impl Policy + ?Sized)) -> f64 {
        match self {
            Self::Separate(machines) => machines.advance_to_next_end(policy),
            Self::Shared(hosts, _) => hosts.advance_to_next(policy),
        }
    }

    #[inline]
    fn has_room(&self, units: usize) -> bool {
        match self {
            Self::Separate(machines) => machines.has_room(units),
            Self::Shared(hosts, _) => hosts.has_room(units),
        }
    }

    #[inline]
    fn busy(&self) -> usize {
        match self {
            Self::Separate(machines) => machines.busy(),
            Self::Shared(hosts, _) => hosts.busy(),
        }
    }

    /// Picks so many `units` `now`. It returns how many are off, and when the others are ready.
    #[inline]
    fn pick(&mut self, units: usize, now: f64, policy: &(impl Policy + ?Sized)) -> (usize, f64) {
        match self {
            Self::Separate(machines) => (machines.off_among(units, now), now),
            Self::Shared(hosts, places) => {
                *places = hosts.places(policy.routing(), units, now);
                (places.woken, if places.woken > 0 { now } else { places.ready })
            }
        }
    }
}

impl Simulator {
    /// At the first release of `problem`, for a policy that sees each job's work.
    pub fn new(problem: &Problem, start: Start) -> Self {
        Self::limited(problem, start, (problem, Knowledge::Exact), problem.fleet().units())
    }

    /// On only so many `units`, for a policy that believes what it is told of the jobs.
    pub(crate) fn limited(
        problem: &Problem,
        start: Start,
        (believed, knowledge): (&Problem, Knowledge),
        units: usize,
    ) -> Self {
        let (stretches, off_spells, blocked, seats, clocks) = Default::default();
        let stints = vec![None; problem.jobs().len()];
        Self {
            log: Replay {
                problem: problem.clone(),
                start,
                stints,
                stretches,
                off_spells,
                blocked,
                seats,
                clocks,
            },
            believed: believed.clone(),
            knowledge,
            machines: match problem.is_routed() {
                true => Fleet::Shared(Hosts::new(problem, units).into(), Places::default()),
                false => Fleet::Separate(Machines::new(problem, units)),
            },
            units,
            now: problem.jobs().start(),
            settled: 0,
            turn: None,
        }
    }

    /// Plays all the jobs that are left.
    pub fn run(self, policy: &mut (impl Policy + ?Sized)) -> Replay {
        self.run_with_gaps(policy).0
    }

    pub(crate) fn run_with_gaps(
        mut self,
        policy: &mut (impl Policy + ?Sized),
    ) -> (Replay, Vec<Gap>) {
        let (believed, horizon) = (self.believed.clone(), self.believed.horizon());
        let costs = Costs::new(&believed, &weights(&believed));
        while let Some(turn) = self.next_turn(policy) {
            self.settle(&Arrival { costs: &costs, turn }, policy);
        }
        self.machines.advance_to(horizon, policy);
        let gaps = match self.machines {
            Fleet::Separate(machines) => machines.into_gaps(),
            Fleet::Shared(mut hosts, _) => {
                hosts.advance_to(f64::MAX, policy);
                for seat in &hosts.seats {
                    self.log.stints[seat.job]
                        .iter_mut()
                        .for_each(|stint| stint.duration = seat.duration);
                }
                let gaps = hosts.take_gaps();
                (self.log.seats, self.log.clocks) = (hosts.seats, hosts.clocks);
                gaps
            }
        };
        self.log.off_spells = gaps.iter().filter_map(|gap| gap.off_spell(horizon)).collect();
        (self.log, gaps)
    }

    /// Shows the next job to `look`, if one is left. `policy` is asked only for timeouts.
    pub fn peek<T>(
        &mut self,
        policy: &mut impl Policy,
        look: impl FnOnce(&Arrival<'_>) -> T,
    ) -> Option<T> {
        let turn = self.next_turn(policy)?;
        Some(look(&Arrival { costs: &Costs::new(&self.believed, &weights(&self.believed)), turn }))
    }

    /// Plays the next job, if one is left, and returns its index.
    pub fn step(&mut self, policy: &mut impl Policy) -> Option<usize> {
        let (turn, believed) = (self.next_turn(policy)?, self.believed.clone());
        self.settle(&Arrival { costs: &Costs::new(&believed, &weights(&believed)), turn }, policy);
        Some(turn.index)
    }

    /// What became of the jobs so far. It has no off spells or seats yet, and with one clock durations may yet change.
    pub fn log(&self) -> &Replay {
        &self.log
    }

    /// Runs the clock until the next job takes machines, or is refused them.
    #[inline]
    fn next_turn(&mut self, policy: &mut (impl Policy + ?Sized)) -> Option<Turn> {
        let (problem, jobs) = (&self.log.problem, self.log.problem.jobs());
        if self.turn.is_some() || self.settled == jobs.len() {
            return self.turn;
        }
        let index = jobs.nth_released(self.settled);
        let (release, units) = (jobs.releases()[index], problem.units_of(index));
        if self.now <= release {
            self.now = release;
            self.machines.advance_to(release, policy);
        }
        let is_on_time = self.now == release && self.machines.has_room(units);
        let is_admitted = is_on_time || self.may_wait(index);
        while is_admitted && !self.machines.has_room(units) {
            self.now = self.now.max(self.machines.advance(policy));
        }
        let (woken, ready) =
            if is_admitted { self.machines.pick(units, self.now, policy) } else { (0, release) };
        let queued = ready - release;
        let booting = if woken > 0 { self.log.start.boot_time() } else { 0.0 };
        let (busy, knowledge) = (self.machines.busy(), self.knowledge);
        self.turn = Some(Turn { index, busy, is_admitted, queued, woken, booting, knowledge });
        self.turn
    }

    /// Whether there is a queue for job `index`, which no fee or target lets go.
    fn may_wait(&self, index: usize) -> bool {
        let problem = &self.log.problem;
        let forbids_rejection = |nth: usize| {
            let target = &problem.targets()[nth];
            target.longest(1.0).is_none() && target.allowed_among(usize::MAX) == 0
        };
        self.log.start != Start::AtOnce
            && problem.units_of(index) <= self.units
            && (problem.terms(index).reject_fee.is_infinite()
                || problem.targets_of(index).any(forbids_rejection))
    }

    #[inline]
    fn settle(&mut self, arrival: &Arrival<'_>, policy: &mut (impl Policy + ?Sized)) {
        let Turn { index, queued, woken, booting, is_admitted, .. } = arrival.turn;
        (self.settled, self.turn) = (self.settled + 1, None);
        let work = self.log.problem.jobs().works()[index];
        let Some(duration) = arrival.true_duration(policy.decide(arrival), work) else { return };
        if !is_admitted {
            return self.log.blocked.push(index);
        }
        let first = self.log.stretches.len();
        let mut duration = match policy.speed_by_age() {
            steps @ [_, ..] if !self.log.problem.pool().has_one_clock() => {
                self.hastened(arrival, duration, steps)
            }
            _ => duration,
        };
        match &mut self.machines {
            Fleet::Separate(machines) => {
                machines.take(arrival.width(), self.now);
                machines.run(index, arrival.width(), self.now + booting, duration);
            }
            Fleet::Shared(hosts, places) => {
                let request = request(&self.log.problem, arrival, duration, policy);
                duration =
                    hosts.run((index, work), places, [self.now, self.now + booting], &request);
            }
        }
        let stretches = first..self.log.stretches.len();
        self.log.stints[index] = Some(Stint { queued, woken, duration, stretches });
    }

    /// The time that a job takes which starts as if to take `duration`, and speeds up by `steps`. Logs its stretches.
    fn hastened(&mut self, arrival: &Arrival<'_>, duration: f64, steps: &[AgeStep]) -> f64 {
        let terms = self.log.problem.terms(arrival.turn.index);
        let first_speed = terms.profile().speed(duration);
        let (mut speed, mut work_left, mut ran) = (first_speed, terms.work, 0.0);
        for step in steps {
            let (next, seconds) = (arrival.speed_from(step.speed), step.age - arrival.wait() - ran);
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
        raises: steps
            .map(|step| (job.release + step.age, arrival.speed_from(step.speed)))
            .collect(),
        within: arrival.left_of(policy.time_limit()),
    }
}
