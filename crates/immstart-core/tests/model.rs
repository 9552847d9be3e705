//! The model is valid by construction, through serde too.

use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem, Qos};
use rstest::rstest;

#[rstest]
#[case(r#"[]"#, "there are no jobs")]
#[case(r#"[{"release": 0, "work": -1}]"#, "job 1: work is -1, but must be positive")]
#[case(
    r#"[{"id": 7, "release": 5, "work": 1, "deadline": 4}]"#,
    "job 7: deadline is 4, but must be after the release, 5"
)]
#[case(r#"[{"release": 0, "work": 1, "wieght": 2}]"#, "unknown field `wieght`")]
#[case(r#"[{"release": 0, "work": 1, "qos": "makespan"}]"#, "judges a whole schedule")]
fn bad_jobs_are_refused(#[case] json: &str, #[case] message: &str) {
    let error = serde_json::from_str::<Jobs>(json).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[rstest]
#[case(r#"{"alpha": 1}"#, "alpha is 1, but must be above 1")]
#[case(r#"{"idle_power": 1}"#, "at most the lowest running power, 0")]
#[case(r#"{"min_speed": 2, "max_speed": 1}"#, "at most max_speed")]
#[case(r#"{"levels": [[1, 5]], "alpha": 2}"#, "a power table replaces alpha")]
#[case(r#"{"levels": [[800, 5], [1600, 9]], "min_speed": 800}"#, "exclude every level")]
#[case(
    r#"{"static_power": 2, "idle_power": 1, "wake_energy": 1, "off_power": 2}"#,
    "at most idle_power"
)]
fn bad_power_is_refused(#[case] json: &str, #[case] message: &str) {
    let error = serde_json::from_str::<PowerModel>(json).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn jobs_keep_their_order_and_their_holes() {
    let given = [
        Job::new(3.0, 1.0),
        Job::new(-1.0, 2.0).with_id("b").with_due(0.1),
        Job::new(3.0, 4.0).with_qos(Qos::Slowdown),
    ];
    let jobs: Jobs =
        serde_json::from_str(&serde_json::to_string(&Jobs::new(given.clone()).unwrap()).unwrap())
            .unwrap();
    assert_eq!(jobs.iter().collect::<Vec<_>>(), given);
    assert_eq!(jobs.by_release().map(|index| jobs.id(index)).collect::<Vec<_>>(), ["b", "1", "3"]);
}

#[test]
fn a_cap_admits_exactly_the_durations_that_meet_it() {
    for (release, cap) in [(0.1, 0.1 + 0.2), (0.7, 2.3), (1e9, 1e9 + 0.001), (-5.0, 1e-3)] {
        let (jobs, fleet) = (
            Jobs::new([Job::new(release, 1.0)]).unwrap(),
            Fleet::identical(1, PowerModel::default()).unwrap(),
        );
        let problem =
            Problem::new(jobs, fleet, Objective::default().with_qos(Qos::Makespan)).unwrap();
        let (terms, longest) = (problem.terms(0), problem.terms(0).longest_under(cap));
        assert!(terms.qos(longest) <= cap && terms.qos(longest.next_up()) > cap, "{release} {cap}");
    }
}

#[test]
fn the_first_time_after_a_job_is_found_however_far_off() {
    let times = Vec::from_iter((0..100_000).map(|nth| f64::from(nth / 2)));
    for from in [0, 7, 95_000, 99_990] {
        for duration in
            [0.5, 31.0, 31.5, 32.0, 500.25, 2047.0, 2047.5, 2048.0, 9000.0, 45_000.0, 1e9]
        {
            let held = times[from..].iter().filter(|&time| time - times[from] < duration).count();
            assert_eq!(
                immstart_core::load::first_after(&times, from, times[from], duration),
                from + held
            );
        }
    }
}
