//! Policies under service targets and signals, and the choice of policies.

use immstart_core::{EnergyIn, Instance, Job, Jobs, PowerModel, Problem, Signal};
use immstart_online::model::Control;
use immstart_online::{
    Contest, Decision, Estimate, OnTime, SpeedTable, WithTimeout, fewest_machines, simulate,
};

use immstart_testkit::{assert_close, poisson_jobs};
use rstest::rstest;

use crate::{compare, row};

/// At half speed a job takes twice as long, and half the energy.
fn under(targets: &[&str], jobs: Jobs, machines: usize) -> Problem {
    let mut instance = Instance::new(jobs);
    instance.power = PowerModel::builder().levels([(1.0, 10.0), (2.0, 40.0)]).build().unwrap();
    instance.targets = targets.iter().map(|target| target.parse().unwrap()).collect();
    instance.problem_on(machines).unwrap()
}

#[test]
fn a_job_is_late_by_choice_only_while_its_target_has_misses_to_spare() {
    let jobs = Jobs::new((0..40).map(|nth| Job::new(10.0 * f64::from(nth), 3.0))).unwrap();
    let problem = under(&["p80=4s"], jobs, 1);
    let misses = |saving| {
        let mut policy = OnTime::new(SpeedTable::constant(0.0)).late_if_saving(saving);
        simulate(&problem, &mut policy).tallies(0..40)[0].missed
    };
    // Being late saves 60, and 8 jobs may be.
    assert_eq!([None, Some(61.0), Some(59.0)].map(misses), [0, 0, 6]);
}

#[rstest]
fn the_fitted_policy_meets_the_targets_on_later_jobs_and_saves(#[values(1, 2, 3)] seed: u64) {
    let problem = under(&["p95=6s", "rejected=0.5%"], poisson_jobs(seed, 1500, 8.0), 32);
    let comparison = compare(Contest::new().with_estimate(Estimate::Exact), &problem).unwrap();
    let (policy, top) = (row(&comparison, "on-time"), row(&comparison, "top-speed"));
    assert_eq!((policy.meets_targets, policy.scored_on.jobs), (Some(true), 750), "{policy:?}");
    assert!((0.6..=1.0).contains(&policy.share_of_saving.unwrap()), "{policy:?}");
    assert_eq!(top.meets_targets, Some(true));
    assert!(top.share_of_saving.unwrap().abs() < 1e-12);

    // It takes the least energy by ignoring the targets, which is no merit.
    let slowest = row(&comparison, "own-best-speed");
    assert_eq!((slowest.meets_targets, slowest.rejected_jobs), (Some(false), slowest.blocked_jobs));
    let best = comparison.recommended().unwrap();
    assert!(slowest.ratio < best.whole().ratio && best.meets_targets == Some(true), "{best:?}");
}

#[test]
fn the_fewest_machines_for_a_policy_meet_the_targets_and_one_fewer_does_not() {
    let problem = under(&["p90=6s", "rejected=1%"], poisson_jobs(4, 2000, 8.0), 1);
    let rejected = |machines| {
        simulate(&problem.with_machines(machines).unwrap(), &mut Decision::Speed(1.0))
            .blocked_jobs()
    };
    let [fewest, _] = fewest_machines(&problem, 0.0, f64::INFINITY, &Control::new()).unwrap();
    let fewest = fewest.unwrap().machines;
    assert!(rejected(fewest) <= 20 && rejected(fewest - 1) > 20, "{fewest}");
    assert_eq!(
        fewest_machines(
            &under(&["p99=1ms"], poisson_jobs(4, 200, 8.0), 1),
            0.0,
            f64::INFINITY,
            &Control::new()
        ),
        Ok([None, None])
    );
}

#[rstest]
#[case::two(&["top-speed", "recorded"], Ok("recorded top-speed"))]
#[case::none(&[], Ok(""))]
#[case::unknown(&["fastest"], Err("no policy is named \"fastest\"; use recorded, "))]
#[case::pointless(&["never-off"], Err("never-off needs"))]
fn only_the_chosen_policies_run(#[case] names: &[&str], #[case] expected: Result<&str, &str>) {
    let (problem, mut solves) = (under(&[], poisson_jobs(1, 10, 1.0), 9), 0);
    let comparison = Contest::new().with_shipped(names.iter().copied()).run(&problem, |problem| {
        solves += 1;
        immstart_flow::Solver::new().solve(problem)
    });
    match expected {
        Ok(rows) => {
            let names: Vec<_> =
                comparison.unwrap().policies.iter().map(|row| row.name.clone()).collect();
            assert_eq!((names.join(" "), solves), (rows.into(), 1));
        }
        Err(why) => assert!(comparison.unwrap_err().to_string().contains(why)),
    }
}

#[test]
fn timeouts_are_in_seconds_and_bills_by_the_hour_whatever_is_minimised() {
    let mut instance =
        Instance::new(Jobs::new([0.0, 3600.0, 3720.0].map(|at| Job::new(at, 100.0))).unwrap());
    instance.power = PowerModel::builder()
        .levels([(1.0, 3600.0)])
        .idle_power(360.0)
        .wake_energy(36_000.0)
        .build()
        .unwrap();
    instance.supply.carbon = Some(Signal::new([(0.0, 100.0), (3600.0, 400.0)]).unwrap());
    instance.supply.energy_in = EnergyIn::Carbon;
    let problem = instance.problem_on(1).unwrap();
    let comparison = compare(Contest::new(), &problem).unwrap();

    let timed = row(&comparison, "break-even-timeout");
    assert_eq!((timed.parameters.timeout, timed.waking_jobs), (Some(100.0), Some(1)));
    // A job takes 0.1 kWh. Idling takes 0.01 kWh and then 0.002, and waking 0.01 at the mean intensity.
    let mean = (3600.0 * 100.0 + 120.0 * 400.0) / 3720.0;
    let grams = 0.11 * 100.0 + 0.202 * 400.0 + 0.01 * mean;
    assert_close(timed.carbon_kg.unwrap(), grams / 1000.0, 1e-12, "carbon");
    let at_once = simulate(&problem, &mut WithTimeout::new(Decision::Speed(1.0), 0.0));
    assert_eq!((at_once.waking_jobs(), row(&comparison, "never-off").waking_jobs), (2, Some(0)));
}

#[test]
fn replays_that_are_given_up_early_find_the_same_fleet() {
    let problem = under(&["p99=12s", "rejected=0.5%"], poisson_jobs(7, 6000, 12.0), 1);
    let fewest = |control| fewest_machines(&problem, 0.0, f64::INFINITY, &control);
    let is_enough = |&machines: &usize| {
        simulate(&problem.with_machines(machines).unwrap(), &mut Decision::Speed(1.0))
            .verdict()
            .meets_targets
    };
    let found = fewest(Control::new()).unwrap().map(|it| it.map(|it| it.machines));
    assert_eq!(found, [Some((1..60).find(is_enough).unwrap()); 2]);
    let no_time = Control::new().with_time_limit(std::time::Duration::ZERO);
    assert_eq!(fewest(no_time), Err(immstart_core::SolveError::OutOfTime));
}
