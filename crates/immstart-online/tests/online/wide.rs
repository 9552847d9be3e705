//! Jobs that hold several machines, shared machines, and classes.

use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem, SolveError};
use immstart_core::{Pool, Sharing};
use immstart_online::{Arrival, Contest, Decision, Freed, Policy, WithTimeout, simulate};
use immstart_testkit::{Mix, assert_close, least_wide_total, problem_of, random_problem, widened};
use rstest::rstest;

use crate::{compare, problem, row};

fn server() -> PowerModel {
    let power = PowerModel::builder().static_power(9.0).idle_power(4.0).max_speed(2.0);
    power.wake_energy(7.0).off_power(1.0).build().unwrap()
}

/// Jobs given as (release, work, width).
fn jobs(jobs: &[(f64, f64, usize)]) -> Jobs {
    Jobs::new(jobs.iter().map(|&(release, work, width)| Job::new(release, work).with_width(width)))
        .unwrap()
}

#[test]
fn a_job_needs_all_its_machines_and_takes_those_freed_last() {
    let jobs = jobs(&[(0.0, 2.0, 3), (0.0, 5.0, 2), (1.0, 1.0, 2), (6.0, 1.0, 3), (10.0, 1.0, 6)]);
    let problem = problem_of(jobs, 6, server(), Objective::default().with_reject_fee(50.0));
    let played = simulate(&problem, &mut WithTimeout::new(Decision::Speed(1.0), 3.0));
    assert_eq!((&played.blocked[..], played.boots()), (&[2][..], 4));

    // Machine 0 is off from 5 to 6, machines 1 and 2 from 5 to 10, and machine 5 from 3 to 10.
    let totals = played.totals().unwrap();
    assert_eq!((totals.off_energy, totals.wake_energy), (18.0, 4.0 * 7.0));
    assert_eq!(totals.running_energy, 10.0 * (6.0 + 10.0 + 3.0 + 6.0));
}

#[test]
fn a_policy_sees_slots_and_classes() {
    struct Watch(Vec<(usize, usize, usize, Option<String>)>);

    impl Policy for Watch {
        fn decide(&mut self, it: &Arrival<'_>) -> Decision {
            self.0.push((it.width(), it.busy(), it.machines(), it.class().map(Into::into)));
            Decision::Speed(1.0)
        }
    }

    let jobs = [Job::new(0.0, 9.0).with_width(5), Job::new(1.0, 1.0).with_class("chat")];
    let fleet = Fleet::from(
        Pool::new(3, PowerModel::default()).unwrap().with_slots(4, Sharing::OwnClocks).unwrap(),
    );
    for (is_whole, wide, all) in [(false, 5, 12), (true, 2, 3)] {
        let fleet = Fleet::from(
            fleet.pools()[0]
                .clone()
                .with_slots(4, if is_whole { Sharing::WholeMachines } else { Sharing::OwnClocks })
                .unwrap(),
        );
        let problem = Problem::new(Jobs::new(jobs.clone()).unwrap(), fleet, Objective::default());
        let mut watch = Watch(Vec::new());
        simulate(&problem.unwrap(), &mut watch).totals().unwrap();
        assert_eq!(watch.0, [(wide, 0, all, None), (1, wide, all, Some("chat".into()))]);
    }
}

#[test]
fn each_machine_of_a_wide_job_may_have_its_own_timeout() {
    /// Keeps the last machine that becomes free on.
    struct KeepOne;

    impl Policy for KeepOne {
        fn decide(&mut self, _: &Arrival<'_>) -> Decision {
            Decision::Speed(1.0)
        }

        fn timeout(&mut self, freed: Freed) -> f64 {
            if freed.busy == 0 { f64::INFINITY } else { 0.0 }
        }
    }

    let problem =
        problem_of(jobs(&[(0.0, 1.0, 4), (9.0, 1.0, 1)]), 4, server(), Objective::default());
    let totals = simulate(&problem, &mut KeepOne).totals().unwrap();
    assert_eq!((totals.idle_energy, totals.off_energy, totals.wake_energy), (32.0, 24.0, 21.0));
}

#[rstest]
fn no_policy_beats_the_optimum_and_its_own_schedule_scores_as_it(
    #[values(false, true)] switch_off: bool,
) {
    let mut scored = 0;
    for seed in 0..40 {
        let problem = widened(&random_problem(seed, Mix { switch_off, ..Mix::SMALL }), seed, 4);
        let comparison = match compare(Contest::new(), &problem) {
            Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => continue,
            other => other.unwrap(),
        };
        let least = least_wide_total(&problem);
        for row in comparison.policies.iter().filter(|row| row.name != "speed-table") {
            assert!(row.total.is_none_or(|total| total >= least * (1.0 - 1e-7)), "{seed}: {row:?}");
            scored += usize::from(row.total.is_some());
        }
        let durations =
            comparison.optimum.as_ref().unwrap().schedule().runs().map(|run| Some(run?.duration));
        let replayed = compare(Contest::new().with_schedule("mine", durations.collect()), &problem);
        assert_close(
            row(&replayed.unwrap(), "mine").total.unwrap(),
            comparison.optimum.as_ref().unwrap().total(),
            1e-9,
            seed,
        );
    }
    assert!(scored > 30, "only {scored} rows were feasible");
}

#[test]
fn the_best_timeout_weighs_each_gap_by_its_machines() {
    // Nine machines wait 4 s, and one of them 1 s. Sparing that one a wake-up is not worth a second of all nine.
    let jobs = jobs(&[(0.0, 1.0, 9), (5.0, 1.0, 9), (6.0, 1.0, 8), (7.0, 1.0, 9)]);
    let problem = problem_of(jobs, 9, server(), Objective::default());
    let comparison = compare(Contest::new(), &problem).unwrap();
    let best = row(&comparison, "best-timeout");
    assert_eq!(best.parameters.timeout, Some(0.0));
    assert_eq!(best.energy, row(&comparison, "never-off").energy.map(|on| on - 9.0 * 5.0 + 4.0));
}

#[test]
fn machines_that_are_never_used_are_off_in_one_period() {
    let problem = problem(
        &[(0.0, 1.0), (5.0, 1.0), (9.0, 1.0)],
        Fleet::LIMIT,
        server(),
        Objective::default(),
    );
    let played = simulate(&problem, &mut WithTimeout::new(Decision::Speed(1.0), 0.0));
    assert_eq!(played.off_spells.len(), 3);
    let unused = (Fleet::LIMIT - 1) as f64 * (7.0 + 9.0);
    let comparison = compare(Contest::new(), &problem).unwrap();
    assert_eq!(
        row(&comparison, "off-at-once").energy,
        Some(unused + 30.0 + (7.0 + 4.0) + (7.0 + 3.0))
    );
}

#[test]
fn one_speed_is_the_next_level_of_each_class() {
    let power = PowerModel::builder()
        .class_levels("memory", [(1.0, 0.9, 10.0), (2.0, 1.0, 40.0)])
        .class_levels("compute", [(1.0, 0.5, 10.0), (2.0, 1.0, 40.0)]);
    let jobs = ["memory", "compute"].map(|class| Job::new(0.0, 9.0).with_class(class));
    let problem =
        problem_of(Jobs::new(jobs).unwrap(), 2, power.build().unwrap(), Objective::default());
    let comparison = compare(Contest::new(), &problem).unwrap();
    let single = row(&comparison, "best-single-speed");
    assert_eq!(
        (single.parameters.speed, single.qos, single.energy),
        (Some(0.5), Some(28.0), Some(280.0))
    );
    assert_eq!(row(&comparison, "top-speed").energy, Some(720.0));
}
