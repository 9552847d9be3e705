//! Service targets: from the flag to a saved solution and back.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close, words};

/// Four jobs that never meet, of work 4, 3, 2 and 1. A unit of work takes 4 J in 1 s, or 1 J in 2 s.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("two.csv", "mhz,watts\n1,0.5\n2,4\n");
    desk.write("apart.csv", "release,work,class\n0,4,a\n10,3,a\n20,2,b\n30,1,b\n");
    desk
}

#[rstest]
#[case::only_the_short_may_be_slow("--target p100=4s", 31.0, &[0])]
#[case::the_longest_misses("--target p75=4s", 19.0, &[1])]
#[case::by_slowdown("--target p50=1x", 19.0, &[2])]
#[case::the_longest_is_rejected("--target p100=4s --target rejected=1", 15.0, &[0, 1])]
#[case::by_class("--target b:p50=1s --target a:p100=6s", 25.0, &[1, 0])]
fn the_least_energy_is_a_sum_by_hand(
    #[case] targets: &str,
    #[case] energy: f64,
    #[case] missed: &[usize],
) {
    let (desk, flags) = (desk(), format!("apart.csv -m 1 --power-table two.csv {targets}"));
    let solution = desk.json(&format!("solve {flags} -o best.ron"));
    assert_eq!((&solution["format"], &solution["problem"]), (&json!(3), &json!("min-energy")));
    assert_close(&solution["total"], energy, 1e-12);
    let of_each = |field| {
        Value::from_iter(solution["targets"].as_array().unwrap().iter().map(|it| it[field].clone()))
    };
    assert_eq!(of_each("missed"), json!(missed));
    assert_eq!(of_each("target"), Value::from_iter(targets.split(' ').skip(1).step_by(2)));
    desk.run("verify best.ron").exits(0);

    desk.run(&format!("convert {flags} -o saved.json")).exits(0);
    assert_eq!(desk.json("solve saved.json")["total"], solution["total"]);
    assert_eq!(desk.json("solve saved.json --no-budget")["problem"], "sum");
}

#[rstest]
#[case::a_tighter_target("/settings/targets/0", json!("p90=4s"), "which allows 0")]
#[case::a_claim_to_one("/targets/0/target", json!("p90=4s"), "targets.0.target")]
#[case::fewer_misses("/targets/0/missed", json!(0), "targets.0.missed")]
#[case::false_multipliers("/certificate/multipliers/0", json!(1e6), "")]
fn verify_counts_the_misses_itself(
    #[case] place: &str,
    #[case] value: Value,
    #[case] message: &str,
) {
    let desk = desk();
    let mut solution = desk.json("solve apart.csv -m 1 --power-table two.csv --target p75=4s");
    *solution.pointer_mut(place).unwrap() = value;
    desk.feed(&words("verify -"), &solution.to_string()).exits(4).says(message);
}

#[rstest]
#[case("solve --target p99", "p99=16s")]
#[case("solve --target p99=1s --max-energy 90%", "a budget")]
#[case("solve --target p99=1s --reject-fee 1", "--target rejected=1%")]
#[case("solve --target p99=1s --qos makespan", "--target p100=LIMIT")]
#[case("solve --target p99=9s --target a:p50=1s", "only one latency target")]
#[case("solve --target c:p99=1s", "a class that no job has")]
#[case("pareto --target p99=9s", "target")]
fn what_does_not_go_with_targets_exits_with_2(#[case] line: &str, #[case] message: &str) {
    desk().run(&format!("{line} apart.csv -m 1 --power-table two.csv")).exits(2).says(message);
}

#[test]
fn targets_that_cannot_be_met_say_what_can() {
    let (desk, solve) = (desk(), "solve apart.csv -m 1 --power-table two.csv --target");
    let answer = desk.run(&format!("{solve} p75=2s --json")).exits(3).json();
    let nearest = answer["nearest_targets"][0].as_str().unwrap();
    assert!(nearest.starts_with("p75=3"), "{nearest}");
    desk.run(&format!("{solve} {nearest}")).exits(0);
}

#[test]
fn a_fleet_is_the_fewest_machines_that_meet_them() {
    // At time 2 all three jobs would run, so on two machines one is rejected, and on one machine two are.
    let (desk, fleet) =
        (desk(), "fleet jobs.csv --power-table two.csv --target rejected=1 --sizes 1..3");
    desk.write("jobs.csv", "release,work\n0,4\n1,2\n2,2\n");
    let sweep = desk.json(fleet);
    assert_eq!(
        (&sweep["best"]["machines"], &sweep["sizes"][0]["status"]),
        (&json!(2), &json!("infeasible"))
    );
    assert!(
        desk.run(fleet)
            .stdout
            .contains("2 machines meets the targets, and it is proved that one fewer cannot")
    );
}
