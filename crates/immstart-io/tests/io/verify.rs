//! Nothing in a saved solution can be changed unnoticed.

use immstart_core::{Job, Jobs, Solution, SolveError, Status};
use immstart_io::{NoSolution, Syntax, VerifyError, verify, verify_jobs};
use rstest::rstest;
use serde_json::{Value, json};

use crate::{assert_says, read, solve, source, written};

const CROWDED: &str = r#"(machines: 1, jobs: [
    (id: "a", release: 0, work: 4), (id: "b", release: 2, work: 1, deadline: 4), (id: "c", release: 2, work: 9, reject_fee: 3),
])"#;

const SLEEPY: &str = "(machines: 2, power: (levels: [(1, 3), (2, 8)], idle_power: 2, off_power: 0.5, wake_energy: 4),
    jobs: [(release: 0, work: 1), (release: 30, work: 2), (release: 31, work: 1)])";

fn solution(instance: &str) -> Solution {
    solve(&read(instance, "").instance.problem().unwrap()).unwrap()
}

fn saved(instance: &str) -> Value {
    serde_json::from_str(&written(&solution(instance), Syntax::Json)).unwrap()
}

fn verify_edited(instance: &str, edits: &[(&str, Value)]) -> Result<Solution, VerifyError> {
    let mut document = saved(instance);
    for (pointer, value) in edits {
        *document.pointer_mut(pointer).unwrap() = value.clone();
    }
    verify(source(&document.to_string()))
}

#[rstest]
#[case("/jobs/0/duration", json!(2.5), "jobs a and b overlap")]
#[case("/jobs/1/duration", json!(2.5), "misses its deadline")]
#[case("/jobs/1/duration", json!(null), "no such speed")]
#[case("/jobs/1/machine", json!(null), "no rejection fee")]
#[case("/jobs/1/machine", json!(-1), "numbered 0 to 0")]
#[case("/jobs/2/speed", json!(1), "the speed of job \"c\"")]
#[case("/total", json!(1), "total is given as 1")]
#[case("/problem", json!("min-qos"), "problem is given as")]
#[case("/status", json!("best"), "status is given as")]
#[case("/baseline/feasible", json!(true), "baseline.feasible")]
#[case("/lower_bound", json!(null), "lower_bound")]
#[case("/machines", json!(2), "given as optimal")]
#[case("/certificate/prices", json!([]), "given as optimal")]
#[case("/certificate/prices", json!([[2, -1]]), "certificate cannot be used")]
#[case("/certificate", json!({"kind": "oracle", "says": "yes"}), "unknown certificate kind \"oracle\"")]
#[case("/certificate", json!({"kind": "prices"}), "needs the field `prices`")]
#[case("/certificate", json!(null), "there is none")]
fn a_wrong_solution_fails(#[case] pointer: &str, #[case] value: Value, #[case] message: &str) {
    let error = verify_edited(CROWDED, &[(pointer, value)]).unwrap_err();
    assert!(matches!(error, VerifyError::Failed(_)), "{error}");
    assert_says(error, message);
}

/// The JSON pointer and value of each number in `value`.
fn numbers(value: &Value, pointer: String) -> Vec<(String, f64)> {
    let within = |key: &dyn std::fmt::Display, inner| numbers(inner, format!("{pointer}/{key}"));
    match value {
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(at, item)| within(&at, item)).collect()
        }
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, field)| within(key, field)).collect()
        }
        _ => value.as_f64().map(|number| (pointer.clone(), number)).into_iter().collect(),
    }
}

#[rstest]
fn every_claimed_figure_is_recomputed(#[values(CROWDED, SLEEPY)] instance: &str) {
    let inputs = [
        "/format",
        "/machine",
        "/settings",
        "/certificate",
        "/solve_seconds",
        "/release",
        "/work",
        "/deadline",
        "/reject_fee",
    ];
    let mut figures = numbers(&saved(instance), String::new());
    figures.retain(|(pointer, _)| !inputs.iter().any(|input| pointer.contains(input)));
    assert!(figures.len() > 20);
    for (pointer, number) in figures {
        for wrong in [number * (1.0 + 1e-5) + 1e-5, number * (1.0 - 1e-5) - 1e-5] {
            let outcome = verify_edited(instance, &[(&pointer, json!(wrong))]);
            assert!(outcome.is_err(), "{pointer} passed as {wrong}");
        }
    }
}

#[test]
fn rounding_and_modest_claims_pass() {
    let total = solution(CROWDED).total();
    let rounded =
        [("/total", json!(total * (1.0 + 1e-11))), ("/lower_bound", json!(total * (1.0 - 1e-11)))];
    assert_eq!(verify_edited(CROWDED, &rounded).unwrap().total(), total);
    let modest = [
        ("/status", json!("feasible")),
        ("/lower_bound", json!(total / 2.0)),
        ("/gap", json!(0.5)),
    ];
    assert_eq!(verify_edited(CROWDED, &modest).unwrap().status(), Status::Optimal);
    let unproved = [("/status", json!("feasible")), ("/certificate/prices", json!([]))];
    assert_says(verify_edited(CROWDED, &unproved).unwrap_err(), "lower_bound is given as");
}

#[test]
fn what_is_no_solution_cannot_be_read() {
    let whole = written(&solution(CROWDED), Syntax::Json);
    let tied =
        read("(machines: 1, jobs: [(release: 0, work: 1), (release: 0, work: 1)])", "").instance;
    let error: SolveError =
        immstart_flow::Solver::new().solve(&tied.problem().unwrap()).unwrap_err();
    let infeasible = written(&NoSolution::of(&error).unwrap(), Syntax::Json);
    assert_says(
        &infeasible,
        "\"status\": \"infeasible\" … \"reason\": \"at time 0 … \"least_machines\": 2",
    );
    let files = [
        (whole[..whole.len() - 60].to_owned(), "truncated"),
        (written(&solution(CROWDED), Syntax::Csv), "JSON or RON"),
        (written(&tied, Syntax::Ron), "kind \"instance\""),
        (infeasible, "no schedule to check"),
    ];
    for (file, message) in files {
        let error = verify(source(&file)).unwrap_err();
        assert!(matches!(error, VerifyError::Read(_)), "{error}");
        assert_says(error, message);
    }
}

#[test]
fn a_solution_is_for_its_own_jobs_in_any_order() {
    let solution = solution(CROWDED);
    let [a, b, c] = [0, 1, 2].map(|index| solution.problem().jobs().job(index));
    let against =
        |jobs: &[&Job]| verify_jobs(&solution, &Jobs::new(jobs.iter().copied().cloned()).unwrap());
    assert_eq!(against(&[&c, &a, &b]), Ok(()));
    assert_says(against(&[&a, &b]).unwrap_err(), "it has 3 jobs, and the instance 2");
    assert_says(
        against(&[&a, &b, &c.clone().with_id("d")]).unwrap_err(),
        "\"c\" is not in the instance",
    );
    assert_says(against(&[&a, &b.with_weight(2.0), &c]).unwrap_err(), "\"weight\":2.0");
}
