//! Policies on machines where it matters which jobs are together.

use immstart_core::{Instance, Job, Jobs, PowerModel, Problem, Schedule, Sharing, check};
use immstart_online::{
    Contest, Decision, Estimate, OnTime, Simulator, SpeedTable, WithTimeout, simulate,
};
use immstart_results::{Baseline, Start};
use immstart_testkit::{Dice, assert_close, poisson_jobs};
use rstest::rstest;

use crate::{compare, durations, row};

/// Machines of two slots, which draw 10 W idle, 30 W at half speed and 110 W at full speed.
fn gpus(jobs: Jobs) -> Instance {
    let mut instance = Instance::new(jobs);
    instance.power =
        PowerModel::builder().levels([(1.0, 30.0), (2.0, 110.0)]).idle_power(10.0).build().unwrap();
    (instance.slots, instance.sharing) = (2, Sharing::OneClock);
    instance
}

fn jobs<const N: usize>(rows: [(f64, f64); N]) -> Jobs {
    Jobs::new(rows.map(|(release, work)| Job::new(release, work))).unwrap()
}

fn random_problem(seed: u64, sharing: Sharing) -> Problem {
    let (mut dice, jobs) = (Dice::new(seed), poisson_jobs(seed, 60, 3.0));
    let widest = if sharing == Sharing::OneClock { 3 } else { 6 };
    let mut instance =
        gpus(Jobs::new(jobs.iter().map(|job| job.with_width(dice.count(1, widest)))).unwrap());
    (instance.slots, instance.sharing, instance.busy_share) =
        (4, sharing, Some(dice.pick(&[0.3, 1.0])));
    instance.slot_slowdown =
        if sharing == Sharing::OneClock { dice.pick(&[0.0, 0.1]) } else { 0.0 };
    instance.problem_on(30).unwrap()
}

#[rstest]
fn the_recorded_policy_is_the_baseline(
    #[values(Sharing::OneClock, Sharing::OwnClocks)] sharing: Sharing,
) {
    for seed in 0..20 {
        let problem = random_problem(seed, sharing);
        let contest = Contest::new().with_shipped(["recorded"]).without_optimum();
        let (comparison, baseline) = (compare(contest, &problem).unwrap(), Baseline::of(&problem));
        let recorded = row(&comparison, "recorded");
        assert!(baseline.feasible, "{seed}");

        assert_close(recorded.energy.unwrap(), baseline.energy, 1e-9, seed);
        assert_close(recorded.qos.unwrap(), baseline.qos, 1e-9, seed);
        assert_close(recorded.peak_power.unwrap(), baseline.peak_power, 1e-9, seed);
    }
}

#[rstest]
fn the_checker_agrees_with_the_score_of_a_replay(
    #[values(Sharing::OneClock, Sharing::OwnClocks)] sharing: Sharing,
) {
    for seed in 0..20 {
        let problem =
            random_problem(seed, sharing).with_targets(["p90=1.5x".parse().unwrap()]).unwrap();
        let replay = simulate(&problem, &mut OnTime::new(SpeedTable::constant(0.5)));
        let schedule =
            Schedule::of_seats(&problem, &replay.seats).with_clocks(replay.clocks.clone());
        assert_close(
            replay.totals().unwrap().energy,
            check::evaluate(&problem, &schedule).unwrap().energy,
            1e-9,
            seed,
        );
    }
}

#[test]
fn a_machine_runs_at_the_lowest_level_that_keeps_all_its_jobs_on_time() {
    // The second job needs full speed from 2 s to 5 s, which leaves the first 1 s of work for half speed.
    let jobs =
        Jobs::new([Job::new(0.0, 5.0).with_deadline(20.0), Job::new(2.0, 3.0).with_deadline(6.0)])
            .unwrap();
    let replay =
        simulate(&gpus(jobs).problem_on(2).unwrap(), &mut OnTime::new(SpeedTable::constant(0.5)));
    assert_eq!(durations(&replay), [Some(7.0), Some(3.0)]);
    assert_eq!(replay.clocks[0], [(0.0, 0.5), (2.0, 1.0), (5.0, 0.5)]);
    assert_eq!(replay.totals().unwrap().energy, 4.0 * 30.0 + 3.0 * 110.0 + 2.0 * 10.0);
}

#[test]
fn jobs_share_a_cold_start_and_queue_behind_it() {
    let mut instance = gpus(jobs([(0.0, 1.0), (100.0, 4.0), (110.0, 2.0), (111.0, 1.0)]));
    (instance.power, instance.horizon) = (
        instance.power.to_builder().wake_energy(500.0).off_power(1.0).build().unwrap(),
        Some(134.0),
    );
    let simulator =
        Simulator::new(&instance.problem_on(1).unwrap(), Start::Queued { boot_time: 30.0 });
    let replay = simulator.run(&mut WithTimeout::new(Decision::Speed(1.0), 9.0));
    assert_eq!([0, 1, 2, 3].map(|job| replay.wait(job).unwrap()), [0.0, 30.0, 20.0, 21.0]);
    assert_eq!((replay.boots(), replay.peak_power()), (1, Ok(110.0)));
    assert_close(
        replay.totals().unwrap().energy,
        5.0 * 110.0 + 9.0 * 10.0 + 120.0 + 500.0,
        1e-12,
        "energy",
    );
}

#[rstest]
fn a_speed_that_the_clock_lacks_is_infeasible(
    #[values(0.7, 0.0, -1.0, f64::NAN, f64::INFINITY)] speed: f64,
) {
    let problem = gpus(jobs([(0.0, 1.0), (0.5, 1.0), (9.0, 1.0)])).problem_on(1).unwrap();
    let simulator = Simulator::new(&problem, Start::Queued { boot_time: 0.0 });
    assert!(simulator.run(&mut Decision::Speed(speed)).totals().is_err());
}

#[test]
fn packing_at_the_lowest_clock_is_recommended() {
    let problem = gpus(poisson_jobs(1, 400, 1.0))
        .problem_on(8)
        .unwrap()
        .with_targets(["p100=3s".parse().unwrap(), "rejected=20%".parse().unwrap()])
        .unwrap();
    let comparison = compare(Contest::new().with_estimate(Estimate::Exact), &problem).unwrap();
    let energy = |name| row(&comparison, name).whole().energy.unwrap();
    assert!(energy("on-time") < energy("pack") && energy("pack") < energy("recorded"));
    assert!(energy("on-time") >= comparison.optimum.as_ref().unwrap().lower_bound());
    assert!(comparison.deploy().unwrap().contains("the fullest machine"));
}
