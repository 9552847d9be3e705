//! The pinned files of each format open whole, for ever.

use std::fs;

use immstart_core::{Budget, Instance, Job, Jobs, Objective, PowerModel, Qos, Status};
use immstart_io::{ReadErrorKind, Syntax, VerifyError, read_power_model, verify};
use immstart_testkit::assert_close;
use rstest::rstest;
use serde_json::Value;

use crate::{assert_says, outside_crate, read, source, try_read, written};

fn pinned(name: &str) -> Option<String> {
    pinned_in(1, name)
}

fn pinned_in(format: u32, name: &str) -> Option<String> {
    // Only a crate that is packaged alone may lack them.
    let path =
        outside_crate("Cargo.toml")?.with_file_name(format!("fixtures/format-{format}")).join(name);
    Some(fs::read_to_string(path).unwrap())
}

fn law() -> PowerModel {
    let law = PowerModel::builder().static_power(0.5).dynamic_power(2.0).alpha(2.5);
    law.min_speed(0.25).max_speed(4.0).idle_power(0.25).build().unwrap()
}

#[test]
fn instances() {
    let full = Job::new(1.0, 3.0).with_id("full").with_weight(2.0).with_due(3.0).with_deadline(9.0);
    let jobs = [
        Job::new(0.0, 4.0),
        full.with_reject_fee(70.0).with_power_factor(1.5).with_qos(Qos::Flow),
        Job::new(2.5, 1.0).with_id("17"),
        Job::new(2.5, 30.0).with_reject_fee(6.0),
    ];
    let mut expected = Instance::new(Jobs::new(jobs).unwrap());
    (expected.machines, expected.power, expected.horizon) = (Some(2), law(), Some(30.0));
    expected.objective = Objective::default()
        .with_qos(Qos::Tardiness)
        .with_energy_weight(0.5)
        .with_budget(Budget::MaxEnergy(400.0))
        .with_due_after(1.0)
        .with_due_factor(1.25)
        .with_deadline_after(20.0)
        .with_deadline_factor(4.0)
        .with_finish_by(60.0)
        .with_reject_fee(50.0);
    let Some(table) = pinned("instance.csv") else { return };
    assert_eq!(read(table, "").instance.jobs, expected.jobs);
    for name in ["instance.ron", "instance.json"] {
        assert_eq!(read(pinned(name).unwrap(), "").instance, expected);
    }
}

#[test]
fn power_models() {
    let table = PowerModel::builder().levels([(600.0, 40.0), (900.0, 70.0), (1200.0, 95.0)]);
    let table = table.reference_level(900.0).idle_power(30.0).wake_energy(100.0).off_power(2.0);
    for (name, expected) in
        [("power-law.json", law()), ("power-levels.ron", table.build().unwrap())]
    {
        let Some(file) = pinned(name) else { return };
        assert_eq!(read_power_model(source(&file)).unwrap(), expected);
    }
}

/// Asserts that all that was `saved` is in `now`, which may have gained fields.
fn assert_kept(saved: &Value, now: &Value, place: &str) {
    match (saved, now) {
        (Value::Object(fields), _) => {
            let is_recomputed = |name: &str| ["format", "gap", "solve_seconds"].contains(&name);
            for (name, field) in fields.iter().filter(|field| !is_recomputed(field.0)) {
                assert_kept(field, &now[name], name);
            }
        }
        (Value::Array(items), Value::Array(others)) if items.len() == others.len() => {
            items.iter().zip(others).for_each(|(item, other)| assert_kept(item, other, place));
        }
        (Value::Number(a), Value::Number(b)) => {
            assert_close(b.as_f64().unwrap(), a.as_f64().unwrap(), 1e-9, place)
        }
        _ => assert_eq!(saved, now, "{place}"),
    }
}

#[rstest]
#[case("solution-prices.json", "prices", 33.1077925735)]
#[case("solution-prices.ron", "prices", 33.1077925735)]
#[case("solution-min-energy.json", "prices", 27.75)]
#[case("solution-min-qos.ron", "prices", 11.453559925)]
#[case("solution-levels.json", "prices", 22.1625)]
#[case("solution-values.json", "values", 25.4175)]
#[case("solution-maximum-budget.json", "prices", 25.47)]
#[case("solution-threshold.json", "threshold", 1.8973665961)]
#[case("solution-intervals.ron", "intervals", 4.7)]
fn solutions(#[case] name: &str, #[case] kind: &str, #[case] total: f64) {
    let Some(file) = pinned(name) else { return };
    let solution = verify(source(&file)).unwrap();
    assert_eq!((solution.status(), solution.certificate().kind()), (Status::Optimal, kind));
    assert_close(solution.total(), total, 1e-9, name);
    if let Ok(saved) = serde_json::from_str(&file) {
        assert_kept(
            &saved,
            &serde_json::from_str(&written(&solution, Syntax::Json)).unwrap(),
            name,
        );
    }
}

#[rstest]
#[case("(format: 4, fleets: [1, 2], jobs: [])")]
#[case(r#"{"format": 4, "kind": "solution", "fleets": [1, 2]}"#)]
#[case(r#"{"fleets": [{"format": 1}], "jobs": [{"hosts": 2}], "format": 4}"#)]
fn a_later_format_is_named_before_its_new_fields(#[case] file: &str) {
    let Err(VerifyError::Read(as_solution)) = verify(source(file)) else {
        panic!("{file} was read")
    };
    for error in
        [try_read(file, "").unwrap_err(), read_power_model(source(file)).unwrap_err(), as_solution]
    {
        assert_eq!(error.kind(), ReadErrorKind::LaterFormat);
        assert_says(error, "format 4 … upgrade");
    }
}

#[test]
fn more_budget_never_raises_a_maximum() {
    let Some(saved) = pinned("solution-threshold.json") else { return };
    let edited = saved.replacen("\"multiplier\": ", "\"multiplier\": -", 1);
    assert_says(verify(source(&edited)).unwrap_err(), "budget.multiplier is given as -0.03");
}

#[rstest]
fn instances_of_format_2(#[values("instance.ron", "instance.json")] name: &str) {
    let jobs =
        [Job::new(0.0, 100.0).with_width(6).with_class("x"), Job::new(10.0, 50.0).with_class("y")];
    let mut expected = Instance::new(Jobs::new(jobs).unwrap());
    (expected.machines, expected.slots, expected.sharing) =
        (Some(3), 4, immstart_core::Sharing::WholeMachines);
    expected.objective = expected.objective.with_reject_fee_factor(500.0);
    let power = PowerModel::builder().class_levels("x", [(1.0, 0.75, 60.0), (2.0, 1.0, 100.0)]);
    expected.power = power.class_levels("y", [(2.0, 2.0, 80.0)]).build().unwrap();
    let Some(file) = pinned_in(2, name) else { return };
    assert_eq!(read(file, "").instance, expected);
}

#[rstest]
#[case(2, "solution-knapsacks.json")]
#[case(2, "solution-slots.ron")]
#[case(2, "solution-carbon.json")]
#[case(2, "solution-classes.json")]
#[case(2, "solution-targets.json")]
#[case(2, "solution-signal.json")]
#[case(2, "solution-switching-off.json")]
#[case(3, "solution-pools.json")]
#[case(3, "solution-cap.json")]
#[case(3, "solution-one-clock.json")]
#[case(3, "solution-busy-share.ron")]
#[case(3, "solution-mixed-levels.json")]
fn solutions_of_later_formats(#[case] format: u32, #[case] name: &str) {
    let Some(file) = pinned_in(format, name) else { return };
    let now =
        serde_json::from_str(&written(&verify(source(&file)).unwrap(), Syntax::Json)).unwrap();
    if let Ok(Value::Object(mut saved)) = serde_json::from_str(&file) {
        // These come from the question, and a solution alone does not hold them.
        saved.retain(|name, _| {
            !["notes", "staying_on", "saving", "switch_off_saving"].contains(&name.as_str())
        });
        assert_kept(&saved.into(), &now, name);
    }
}

#[test]
fn instances_of_format_3() {
    let Some((pools, shared)) = pinned_in(3, "instance.json").zip(pinned_in(3, "instance.ron"))
    else {
        return;
    };
    let now = serde_json::from_str(&written(&read(&pools, "").instance, Syntax::Json)).unwrap();
    assert_kept(&serde_json::from_str(&pools).unwrap(), &now, "instance.json");
    let shared = read(shared, "").instance;
    assert_eq!((shared.slots, shared.sharing), (2, immstart_core::Sharing::OneClock));
}
