//! Service targets: how they are written, what they allow, and what the checker makes of them.

use immstart_core::check::{Violation, certify, misses};
use immstart_core::{
    Budget, Certificate, Instance, Job, Jobs, Objective, PowerModel, Problem, Qos, Run, Schedule,
    Status, Target,
};
use rstest::rstest;

fn parsed(targets: &str) -> Vec<Target> {
    targets.split(' ').map(|target| target.parse().unwrap()).collect()
}

/// Four jobs that never meet. Each takes 2·work joules at speed 1, and 1·work at speed 1/2.
fn four(targets: &str) -> Problem {
    let jobs = [(1.0, "chat"), (2.0, "chat"), (3.0, "batch"), (4.0, "batch")]
        .map(|(work, class)| Job::new(10.0 * work, work).with_class(class));
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 0.5), (2.0, 2.0)]).build().unwrap();
    instance.targets = parsed(targets);
    instance.problem_on(1).unwrap()
}

fn taking(durations: [f64; 4]) -> Schedule {
    Schedule::new(durations.map(|duration| (duration > 0.0).then(|| Run::new(0, duration))))
}

#[rstest]
#[case("p99=16s", Some(16.0), 10)]
#[case("p99.9=250ms", Some(0.25), 1)]
#[case("P50 = 2 min", Some(120.0), 500)]
#[case("p99=2m", Some(120.0), 10)]
#[case("p99=16sec", Some(16.0), 10)]
#[case("a:b=c:p100=1.5x", Some(6.0), 0)]
#[case("rejected=0.7%", None, 7)]
#[case("rejected=0.19%", None, 1)]
#[case("rejected=20", None, 20)]
fn a_target_is_read(#[case] text: &str, #[case] longest: Option<f64>, #[case] allowed: usize) {
    let target: Target = text.parse().unwrap();
    assert_eq!((target.longest(4.0), target.allowed_among(1000)), (longest, allowed));
    assert_eq!(serde_json::to_value(&target).unwrap(), text);
}

#[rstest]
#[case("p99", "such as p99=16s")]
#[case("mean=3s", "such as p99=16s")]
#[case("p999=3s", "from 0 to 100")]
#[case("p99=0s", "a time above 0")]
#[case("p99=3kg", "a time above 0")]
#[case("rejected=0.5", "a whole number of jobs")]
#[case("rejected=nan%", "a whole number of jobs")]
fn a_bad_target_is_refused(#[case] text: &str, #[case] advice: &str) {
    let error = text.parse::<Target>().unwrap_err().to_string();
    assert!(error.contains(text) && error.contains(advice), "{error}");
}

#[rstest]
#[case(Objective::default(), "p90=1s chat:p50=2s", "only one latency target")]
#[case(Objective::default(), "code:p90=1s", r#"["chat", "batch"]"#)]
#[case(Objective::default().with_reject_fee(1.0), "p90=1s", "rejection fees")]
#[case(Objective::default().with_budget(Budget::MaxQos(1.0)), "p90=1s", "a budget")]
#[case(Objective::default().with_qos(Qos::Makespan), "p90=1s", "makespan")]
fn conflicts_are_refused(#[case] objective: Objective, #[case] targets: &str, #[case] why: &str) {
    let plain = four("p0=1s").with_targets([]).unwrap().with_objective(objective).unwrap();
    let error = plain.with_targets(parsed(targets)).unwrap_err().to_string();
    assert!(error.contains(why), "{error}");
}

#[test]
fn a_rejected_job_misses_every_target_but_a_deadline() {
    let problem = four("chat:p50=2s batch:p50=1.5x p100=8s rejected=1 chat:rejected=0");
    assert_eq!(misses(&problem, &taking([2.0, 4.0, 0.0, 8.0])), [1, 2, 0, 1, 0]);
    assert_eq!(problem.allowed_misses(), [1, 1, 0, 1, 0]);
}

#[test]
fn the_checker_counts_misses_and_weighs_multipliers() {
    // One job may be slow. The longest saves 4 by that, and the next would save 3.
    let problem = four("p75=1x");
    let check = |durations, multiplier| {
        let proof = Certificate::prices(Vec::new()).with_multipliers(vec![multiplier]);
        certify(&problem, taking(durations), proof)
    };
    let best = check([1.0, 2.0, 3.0, 8.0], 3.5).unwrap();
    assert_eq!((best.total(), best.status(), best.targets()[0].missed), (16.0, Status::Optimal, 1));
    for multiplier in [0.0, 1.0, 3.5, 9.0, 1e300] {
        let worse = check([2.0, 2.0, 3.0, 4.0], multiplier).unwrap();
        assert!(worse.total() == 19.0 && worse.lower_bound() <= 16.0, "{multiplier}");
    }
    let fault = |durations, multiplier| check(durations, multiplier).unwrap_err();
    assert!(matches!(fault([1.0, 2.0, 6.0, 8.0], 3.0), Violation::MissedTarget { missed: 2, .. }));
    assert!(matches!(fault([1.0, 2.0, 3.0, 0.0], 3.0), Violation::Dropped { .. }));
    assert!(matches!(fault([1.0, 2.0, 3.0, 4.0], -1.0), Violation::Certificate { .. }));
}
