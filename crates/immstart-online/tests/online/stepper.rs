//! The simulator against one that names every machine and steps through time, a second at a time.

use immstart_core::{Instance, Job, Jobs, OffPeriod, PowerModel, Problem, Schedule, Signal, check};
use immstart_online::{Arrival, Decision, Policy, Simulator, SpeedTable, WithTimeout, simulate};
use immstart_results::{AgeStep, Figures, Start, Yardstick};
use immstart_testkit::{Mix, assert_close, random_problem, widened, with_tariff};

const IDLE: f64 = 6.0;
const OFF: f64 = 1.0;
const WAKE: f64 = 20.0;
/// The watts at speeds 1 and 2.
const WATTS: [f64; 2] = [10.0, 35.0];

/// Times are whole seconds, and works are such that no job ends between two.
struct Case {
    /// Release, work, width and whether it has a fee.
    jobs: Vec<(u32, u32, usize, bool)>,
    machines: usize,
    timeout: u32,
    /// The boot time, if there is a queue.
    queue: Option<u32>,
    /// The age from which a job runs at speed 2.
    hurry_from: u32,
}

impl Case {
    fn random(seed: u64) -> Self {
        let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
        let mut below = |limit: u32| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as u32 % limit
        };
        let (machines, mut release) = (1 + below(6), 0);
        let queue = (below(4) > 0).then(|| 2 * below(4));
        let job = |_| {
            release += 2 * below(6);
            (
                release,
                4 + 4 * below(3),
                1 + below(machines) as usize,
                queue.is_none() || below(4) == 0,
            )
        };
        let jobs = (0..25).map(job).collect();
        let hurry_from = if queue.is_some() && below(2) == 0 { 0 } else { 10_000 };
        // Without waits every job has done an even work by an even age.
        let hurry_from = if queue.is_none() { 2 * below(8) } else { hurry_from };
        Self { jobs, machines: machines as usize, timeout: below(9), queue, hurry_from }
    }

    fn problem(&self) -> Problem {
        let jobs = self.jobs.iter().map(|&(release, work, width, has_fee)| {
            let job = Job::new(release.into(), work.into()).with_width(width);
            if has_fee { job.with_reject_fee(9.0) } else { job }
        });
        let mut instance = Instance::new(Jobs::new(jobs).unwrap());
        let power =
            PowerModel::builder().levels([(1.0, WATTS[0]), (2.0, WATTS[1])]).reference_level(1.0);
        instance.power = power.idle_power(IDLE).off_power(OFF).wake_energy(WAKE).build().unwrap();
        instance.supply.tariff = Some(Signal::new([(0.0, price(0)), (50.0, price(50))]).unwrap());
        instance.problem_on(self.machines).unwrap()
    }
}

fn price(time: u32) -> f64 {
    if time < 50 { 3.6e6 } else { 7.2e6 }
}

#[derive(Clone, Copy, PartialEq)]
enum Machine {
    FreeSince(u32),
    Held { job: usize, was_off: bool },
}

#[derive(Default)]
struct Stepped {
    /// Each job's start and end.
    runs: Vec<Option<(u32, u32)>>,
    joules: f64,
    /// Without the wake-ups.
    money: f64,
    wakes: usize,
    boots: usize,
}

fn step_through(case: &Case) -> Stepped {
    let (first, horizon) = (case.jobs[0].0, case.jobs[case.jobs.len() - 1].0);
    let mut machines = vec![Machine::FreeSince(first); case.machines];
    let mut work_left = Vec::from_iter(case.jobs.iter().map(|job| job.1));
    let mut result = Stepped { runs: vec![None; case.jobs.len()], ..Stepped::default() };
    let mut queue = std::collections::VecDeque::new();
    for now in first..2000 {
        let mut arrivals = (0..case.jobs.len()).filter(|&job| case.jobs[job].0 == now);
        loop {
            let since = |it: usize| {
                if let Machine::FreeSince(since) = machines[it] { Some((since, it)) } else { None }
            };
            let mut free = Vec::from_iter((0..case.machines).filter_map(since));
            free.sort_unstable_by(|a, b| b.cmp(a));
            if let Some(job) = queue.pop_front_if(|job: &mut usize| case.jobs[*job].2 <= free.len())
            {
                let mut start = now;
                for &(since, machine) in &free[..case.jobs[job].2] {
                    let was_off = now - since > case.timeout;
                    machines[machine] = Machine::Held { job, was_off };
                    result.boots += usize::from(was_off);
                    start = if was_off { now + case.queue.unwrap_or(0) } else { start };
                }
                result.runs[job] = Some((start, 0));
            } else if let Some(job) = arrivals.next() {
                let (_, _, width, has_fee) = case.jobs[job];
                queue
                    .extend((!has_fee || (queue.is_empty() && width <= free.len())).then_some(job));
            } else {
                break;
            }
        }
        let is_running = |job: usize| result.runs[job].is_some_and(|run| run.0 <= now);
        let speed = |job: usize| 1 + u32::from(now - case.jobs[job].0 >= case.hurry_from);
        let watts = machines.iter().map(|machine| match *machine {
            Machine::FreeSince(_) if now >= horizon => 0.0,
            Machine::FreeSince(since) if now - since >= case.timeout => OFF,
            Machine::Held { job, .. } if is_running(job) => WATTS[speed(job) as usize - 1],
            Machine::Held { was_off: true, .. } => OFF,
            _ => IDLE,
        });
        let watts: f64 = watts.sum();
        let running = Vec::from_iter(
            (0..case.jobs.len()).filter(|&job| work_left[job] > 0 && is_running(job)),
        );
        (result.joules, result.money) =
            (result.joules + watts, result.money + watts * price(now) / 3.6e6);
        for job in running {
            work_left[job] -= speed(job);
            if work_left[job] == 0 {
                result.runs[job].as_mut().unwrap().1 = now + 1;
                let own = machines
                    .iter_mut()
                    .filter(|it| matches!(it, Machine::Held { job: by, .. } if *by == job));
                own.for_each(|machine| *machine = Machine::FreeSince(now + 1));
            }
        }
    }
    let is_left_off =
        |it: &&Machine| matches!(it, Machine::FreeSince(since) if horizon > since + case.timeout);
    let left_off = machines.iter().filter(is_left_off).count();
    result.wakes = result.boots + if case.queue > Some(0) { 0 } else { left_off };
    result
}

struct Hurry([AgeStep; 1]);

impl Policy for Hurry {
    fn decide(&mut self, _: &Arrival<'_>) -> Decision {
        Decision::Speed(1.0)
    }

    fn speed_by_age(&self) -> &[AgeStep] {
        &self.0
    }
}

#[test]
fn waits_boots_energy_and_bills_are_those_of_stepping_through_time() {
    let (mut waits, mut changes) = (0, 0);
    for seed in 0..400 {
        let case = Case::random(seed);
        let (problem, expected) = (case.problem(), step_through(&case));
        let start =
            case.queue.map_or(Start::AtOnce, |boot| Start::Queued { boot_time: boot.into() });
        let hurry = Hurry([AgeStep { age: case.hurry_from.into(), speed: 2.0 }]);
        let replay =
            Simulator::new(&problem, start).run(&mut WithTimeout::new(hurry, case.timeout.into()));

        let mut flow_time = 0.0;
        for (job, run) in expected.runs.iter().enumerate() {
            let since_release = |time: u32| f64::from(time - case.jobs[job].0);
            let times = run.map(|(start, end)| (since_release(start), since_release(end)));
            assert_eq!(replay.wait(job).zip(replay.latency(job)), times, "seed {seed}, job {job}");
            flow_time += times.map_or(0.0, |times| times.1);
        }
        let row = Yardstick::new(&problem, None, || None).score("", &replay);
        let waking = expected.wakes as f64 * WAKE;
        let mean_price = problem
            .fleet()
            .supply()
            .tariff
            .as_ref()
            .unwrap()
            .mean(problem.jobs().first_release(), problem.horizon());
        assert_eq!(
            (&row.reason, row.boots, row.qos),
            (&None, Some(expected.boots), Some(flow_time)),
            "seed {seed}"
        );
        assert_close(row.energy.unwrap(), expected.joules + waking, 1e-12, seed);
        assert_close(row.money.unwrap(), expected.money + waking * mean_price / 3.6e6, 1e-12, seed);
        waits += row.waiting.unwrap().jobs;
        changes += replay.stretches.len();
    }
    assert!(waits > 1000 && changes > 500, "only {waits} waits and {changes} stretches");
}

/// Names the machines for jobs with these `durations`, by scanning all of them for each job.
fn named(problem: &Problem, durations: &[Option<f64>], timeout: f64) -> Schedule {
    let (jobs, can_switch_off) = (problem.jobs(), problem.rest().off.is_some());
    let mut latest = vec![(jobs.first_release(), 0.0); problem.fleet().units()];
    let (mut runs, mut periods) = (vec![None; jobs.len()], Vec::new());
    let mut rest = |machine, (start, duration): (f64, f64), until: f64| {
        let is_off = can_switch_off && (until - start) - duration > timeout;
        periods.extend(is_off.then(|| OffPeriod::new(machine, start + duration + timeout, until)));
    };
    for job in jobs.by_release() {
        let (now, Some(duration)) = (jobs.releases()[job], durations[job]) else { continue };
        let mut free =
            Vec::from_iter((0..latest.len()).filter(|&it| latest[it].1 <= now - latest[it].0));
        free.sort_by(|&a, &b| (latest[b].0 + latest[b].1).total_cmp(&(latest[a].0 + latest[a].1)));
        free.truncate(problem.units_of(job));
        free.sort_unstable();
        for &machine in &free {
            rest(machine, std::mem::replace(&mut latest[machine], (now, duration)), now);
        }
        runs[job] = Some((Vec::from_iter(free.iter().map(|&it| it..it + 1)), duration));
    }
    latest.iter().enumerate().for_each(|(machine, &last)| rest(machine, last, problem.horizon()));
    Schedule::holding(runs).with_off_periods(periods)
}

#[test]
fn without_waits_the_score_is_the_checkers() {
    let mut valid = 0;
    for seed in 0..400 {
        let narrow = random_problem(
            seed,
            Mix { jobs: 30, machines: 12, switch_off: seed % 2 == 0, ..Mix::SMALL },
        );
        let priced = narrow.has_levels().then(|| with_tariff(&narrow, seed));
        for problem in priced.into_iter().chain([widened(&narrow, seed, 40), narrow]) {
            let replay = simulate(&problem, &mut WithTimeout::new(SpeedTable::constant(1.5), 0.37));
            let durations =
                Vec::from_iter(replay.stints.iter().map(|it| Some(it.as_ref()?.duration)));
            let schedule = named(&problem, &durations, 0.37);
            let (Ok(totals), Ok(expected)) =
                (replay.totals(), check::evaluate(&problem, &schedule))
            else {
                assert!(
                    replay.totals().is_err() && check::evaluate(&problem, &schedule).is_err(),
                    "{seed}"
                );
                continue;
            };
            assert_close(totals.total, expected.total, 1e-10, seed);
            assert_close(totals.energy, expected.energy, 1e-10, seed);
            if problem.rest().off.is_none() {
                let peak = Figures::of(&problem, &schedule, expected.energy).peak_power;
                assert_close(replay.peak_power().unwrap(), peak, 1e-10, seed);
            }
            valid += 1;
        }
    }
    assert!(valid > 300, "only {valid} replays were valid");
}

#[test]
fn the_score_refuses_a_log_that_cheats() {
    let jobs = Jobs::new([Job::new(0.0, 4.0), Job::new(1.0, 4.0)]).unwrap();
    let problem = Instance::new(jobs).problem_on(1).unwrap();
    let hurry = &mut Hurry([AgeStep { age: 2.0, speed: 2.0 }]);
    let honest = Simulator::new(&problem, Start::Queued { boot_time: 0.0 }).run(hurry);
    // The second job is old enough to hurry when it starts.
    assert_eq!((honest.latency(0), honest.latency(1)), (Some(3.0), Some(4.0)));
    assert_eq!((honest.totals().unwrap().energy, honest.peak_power()), (26.0, Ok(8.0)));

    let (mut overlapping, mut lazy) = (honest.clone(), honest);
    overlapping.stints[1].as_mut().unwrap().queued = 0.5;
    lazy.stretches[1].speed = 1.0;
    assert_eq!((overlapping.peak_power(), lazy.totals().is_err()), (Err(1.5), true));
}
