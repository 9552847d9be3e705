//! What shipped policies know, and which one is recommended.

use immstart_core::{Instance, Job, Jobs, Pool, PowerModel, Problem, Sharing};
use immstart_online::model::Control;
use immstart_online::{Contest, Estimate, fewest_machines};
use immstart_results::{Comparison, Start};
use immstart_testkit::{assert_close, poisson_jobs};
use rstest::rstest;

use crate::{compare, row};

const COLD_STARTS: Start = Start::Queued { boot_time: 20.0 };

fn under(target: &str, jobs: Jobs, machines: usize) -> Problem {
    let levels = [(1000.0, 60.0), (2000.0, 100.0), (3000.0, 240.0)];
    let mut instance = Instance::new(jobs);
    instance.power =
        PowerModel::builder().levels(levels).idle_power(50.0).wake_energy(200.0).build().unwrap();
    instance.targets = vec![target.parse().unwrap()];
    instance.problem_on(machines).unwrap()
}

fn advised(start: Start, problem: &Problem) -> Comparison {
    compare(Contest::new().with_start(start).with_timeout(4.0), problem).unwrap()
}

#[rstest]
fn the_recommendation_meets_the_target_with_its_waits(#[values(1, 2, 3)] seed: u64) {
    let problem = under("p95=9s", poisson_jobs(seed, 1200, 2.0), 24);
    let (warm, cold) = (advised(Start::AtOnce, &problem), advised(COLD_STARTS, &problem));
    assert_eq!(
        [&warm, &cold].map(|it| row(it, "timeout-4").meets_targets),
        [Some(true), Some(false)]
    );

    let chosen = cold.recommended().unwrap();
    assert!(
        chosen.whole().latency.unwrap().p95 <= 9.0 && chosen.saved_energy > Some(0.0),
        "{chosen:?}"
    );
    let later = |row: &immstart_results::PolicyScore| {
        let (earlier, later) = row.earlier_half.as_ref().zip(row.later_half.as_ref())?;
        later.total.filter(|_| earlier.meets_targets && later.meets_targets && row.whole().serves())
    };
    assert_eq!(later(chosen), cold.policies.iter().filter_map(later).reduce(f64::min));
    let (deploy, timeout) = (cold.deploy().unwrap(), chosen.parameters.timeout.unwrap());
    assert!(
        deploy.contains(&format!("SuspendTime={timeout}\n")) && deploy.contains("need not know"),
        "{deploy}"
    );
    assert!(cold.timeouts.is_sorted_by(|a, b| a.boots >= b.boots) && cold.timeouts.len() > 5);
}

#[test]
fn without_an_optimum_policies_are_scored_and_none_may_be_recommended() {
    let comparison = advised(COLD_STARTS, &under("p95=9s", poisson_jobs(1, 400, 4.0), 2));
    assert!(
        comparison.optimum.is_none() && row(&comparison, "recorded").waiting.unwrap().jobs > 300
    );
    assert_eq!((comparison.recommended(), comparison.deploy()), (None, None));
    assert!(
        comparison.why_none().unwrap().contains("miss p95=9s, where 10 may"),
        "{:?}",
        comparison.advice
    );
}

#[test]
fn by_default_no_policy_can_tell_a_short_job_from_a_long_one() {
    // Only a policy that knows which job is long can run the others slowly at one level.
    let work = |nth: u32| if nth.is_multiple_of(4) { 3.0 } else { 0.3 };
    let jobs = Jobs::new((0..200).map(|nth| Job::new(10.0 * f64::from(nth), work(nth)))).unwrap();
    let problem = under("p100=4s", jobs, 4);
    let with = |estimate| compare(Contest::new().with_estimate(estimate), &problem).unwrap();
    let (blind, told) = (with(Estimate::Nothing), with(Estimate::Exact));
    assert_eq!(row(&blind, "best-single-speed").latency.unwrap().p50, 0.3);
    assert!(row(&told, "best-single-speed").latency.unwrap().p50 > 0.4);
    assert!(row(&blind, "on-time").reason.as_ref().unwrap().contains("estimate"));

    let pace = blind.recommended().unwrap();
    assert!(pace.name == "pace" && pace.latency.unwrap().p50 > 0.4, "{pace:?}");
    assert_eq!(pace.energy, row(&told, "pace").energy);
    let halved =
        with(Estimate::Works(problem.jobs().works().iter().map(|work| work / 2.0).collect()));
    assert_eq!(row(&halved, "on-time").meets_targets, Some(true));
}

#[test]
fn slots_are_fitted_as_so_many_machines() {
    let mut instance = Instance::new(poisson_jobs(2, 1000, 8.0));
    instance.power = PowerModel::builder().levels([(1.0, 10.0), (2.0, 40.0)]).build().unwrap();
    instance.targets = vec!["p95=6s".parse().unwrap()];
    let single = instance.problem_on(32).unwrap();
    let pool = Pool::new(2, instance.power).unwrap().with_slots(16, Sharing::OwnClocks).unwrap();
    let shared = Problem::new(instance.jobs, pool.into(), instance.objective).unwrap();
    let [single, shared] =
        [single, shared.with_targets(instance.targets).unwrap()].map(|problem| {
            let contest = Contest::new().with_shipped(["on-time"]).with_estimate(Estimate::Exact);
            compare(contest, &problem).unwrap().policies[0].share_of_saving.unwrap()
        });
    assert_close(single, shared, 1e-3, "the same problem");
}

#[test]
fn rejected_work_is_no_part_of_a_saving() {
    let jobs =
        Jobs::new([Job::new(0.0, 10.0), Job::new(1.0, 50.0), Job::new(100.0, 10.0)]).unwrap();
    let mut instance = Instance::new(jobs);
    instance.power = PowerModel::builder().levels([(1.0, 10.0), (2.0, 40.0)]).build().unwrap();
    instance.targets = vec!["rejected=1".parse().unwrap()];
    let comparison = compare(Contest::new(), &instance.problem_on(1).unwrap()).unwrap();
    let saved =
        |name| (row(&comparison, name).saved_energy, row(&comparison, name).share_of_saving);
    assert_eq!(
        [saved("recorded"), saved("own-best-speed")],
        [(Some(0.0), Some(0.0)), (Some(400.0), Some(1.0))]
    );
}

#[test]
fn a_queue_takes_fewer_machines() {
    // Six jobs of 2 s arrive at once, and three rounds of them end within the limit.
    let problem = under("p100=6s", Jobs::new((0..6).map(|_| Job::new(0.0, 2.0))).unwrap(), 1);
    let [at_once, queued] = fewest_machines(&problem, 20.0, f64::INFINITY, &Control::new())
        .unwrap()
        .map(Option::unwrap);
    assert_eq!((at_once.machines, queued.machines), (6, 2));
    let reason = queued.on_one_fewer.unwrap().reason.unwrap();
    assert_eq!(reason, "3 jobs miss p100=6s, where 0 may, and only p100=12.01s is met");
}
