//! Jobs that touch in the file's decimals do not overlap, and jobs that overlap still do.

use std::fmt::Write;

use immstart_core::{Instance, Job, Jobs};
use immstart_io::{Syntax, verify_jobs};
use immstart_results::Inspection;
use immstart_testkit::Dice;
use rstest::rstest;

use crate::{read, solve, written};

fn peak(instance: &Instance) -> usize {
    Inspection::of(instance).unwrap().peak
}

#[rstest]
#[case("release,work\n0.1,0.2\n0.3,1\n")]
#[case("start,end\n0.1,0.3\n0.3,1\n")]
#[case("end,duration\n0.3,0.2\n0.7,0.4\n")]
#[case("arrival_ms,duration_ms\n100,200\n300,1\n")]
#[case("arrival_min,duration_min\n0.07,0.07\n0.14,1\n")]
#[case(
    "arrival,duration\n2025-01-09 00:00:00,1\n2025-01-01 00:00:00.2,0.1\n2025-01-01 00:00:00.3,0.4\n2025-01-01 00:00:00.7,1\n"
)]
#[case("; log\n1 0.1 0 0.2 1\n2 0.3 0 1 1\n")]
#[case("(jobs: [(release: 0.1, work: 0.2), (release: 0.3, work: 1)])")]
#[case(r#"{"jobs": [{"release": 0.3, "work": 1}, {"release": 0.1, "work": 0.2}]}"#)]
#[case(
    r#"{"jobs": [{"subtime": 0, "profile": "s"}, {"subtime": 0.3, "profile": "s"}],
    "profiles": {"d": {"delay": 0.1}, "s": {"type": "composed", "seq": ["d", "d", "d"]}}}"#
)]
fn one_job_may_end_as_the_next_begins(#[case] file: &str) {
    assert_eq!(peak(&read(file, "").instance), 1);
}

/// Whole microseconds are the oracle.
#[test]
fn a_microsecond_tells_touching_from_overlapping() {
    let mut dice = Dice::new(2);
    let decimal = |micros: usize| format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
    for round in 0..600 {
        let mut time = dice.pick(&[0, 86_400, 1_700_000_000, 4_000_000_000]) * 1_000_000;
        let (overlapping, mut file) = (round % 30, String::from("release,work\n"));
        for job in 0..20 {
            let work = dice.count(2, 999) * dice.pick(&[1, 1000, 100_000]);
            writeln!(file, "{},{}", decimal(time), decimal(work)).unwrap();
            time += work - usize::from(job == overlapping);
        }
        let instance = read(&file, "").instance;
        assert_eq!(peak(&instance), if overlapping < 19 { 2 } else { 1 }, "{file}");
        assert_eq!(read(written(&instance, Syntax::Json), "").instance, instance);
    }
}

#[test]
fn whole_times_have_no_rounding_to_excuse_an_overlap() {
    assert_eq!(peak(&read("release,work\n1700000000,1.0000001\n1700000001,1\n", "").instance), 2);
}

#[rstest]
#[case::top_speed(
    "power: (max_speed: 3), jobs: [(release: 0.1, work: 0.6), (release: 0.3, work: 1)]",
    3.0
)]
#[case::slow_level(
    "power: (levels: [(1, 1), (2, 9)]), jobs: [(release: 0.1, work: 0.1), (release: 0.3, work: 1)]",
    0.5
)]
#[case::deadline("power: (max_speed: 1), jobs: [(release: 0.1, work: 0.2, deadline: 0.3)]", 1.0)]
fn a_job_may_touch_at_any_fixed_speed(#[case] fields: &str, #[case] speed: f64) {
    let mut instance = read(format!("(objective: (qos: \"none\"), {fields})"), "").instance;
    instance.objective = instance.objective.with_deadline_after(9.0);
    let solution = solve(&instance.problem_on(1).unwrap()).unwrap();
    immstart_testkit::assert_close(solution.speed(0).unwrap(), speed, 1e-12, fields);
}

#[test]
fn a_solution_for_the_unmended_work_is_for_the_same_jobs() {
    let jobs = Jobs::new([Job::new(0.1, 0.2), Job::new(0.3, 1.0)]).unwrap();
    let solution = solve(&Instance::new(jobs).problem_on(2).unwrap()).unwrap();
    let verdict = |work: &str| {
        verify_jobs(
            &solution,
            &read(format!("release,work\n0.1,{work}\n0.3,1\n"), "").instance.jobs,
        )
    };
    assert!(verdict("0.2").is_ok() && verdict("0.2000000001").is_err());
}
