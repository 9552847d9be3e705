//! Sites of unlike pools, and a cap on power.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close};

const LOG: &str = "fixtures/generated/cluster.txt --site fixtures/two-pools.ron";
const JOBS: &str =
    "id,release,work,class,partition\na,0,10,long,old\nb,0,2,short,new\nc,10,2,short,old\n";

/// A pool that is twice as fast at 100 W, and one that draws 80 W. Each has one machine, which idles at 10 W.
fn desk(new: &str) -> Desk {
    let desk = Desk::new();
    desk.write("jobs.csv", JOBS);
    desk.write("new.csv", "level,watts\n1,100\n");
    desk.write("old.csv", "level,watts\n1,80\n");
    let pool = |name, own| {
        format!("(name: {name:?}, machines: 1, idle_power: 10, power_table: \"{name}.csv\", {own})")
    };
    desk.write(
        "site.ron",
        format!("(pools: [{}, {}])", pool("old", ""), pool("new", &format!("speed: 2, {new}"))),
    );
    desk
}

fn pools(solution: &Value) -> Vec<&str> {
    solution["jobs"].as_array().unwrap().iter().map(|job| job["pool"].as_str().unwrap()).collect()
}

#[rstest]
#[case::free("", "", ["new", "old", "new"], 500.0 + 160.0 + 100.0 + 130.0)]
#[case::closed("classes: [\"short\"]", "", ["old", "new", "new"], 800.0 + 100.0 + 100.0 + 90.0)]
#[case::pinned("", "--column pool=partition --pinned", ["old", "new", "old"], 800.0 + 200.0 + 160.0 + 80.0)]
fn each_job_gets_its_best_pool(
    #[case] new: &str,
    #[case] flags: &str,
    #[case] expected: [&str; 3],
    #[case] energy: f64,
) {
    let desk = desk(new);
    let solution =
        desk.json(&format!("solve jobs.csv --site site.ron --qos none -o best.ron {flags}"));
    assert_eq!((pools(&solution), &solution["status"]), (expected.into(), &json!("optimal")));
    assert_close(&solution["energy"], energy, 1e-12);
    let parts =
        solution["pools"].as_array().unwrap().iter().map(|pool| pool["energy"].as_f64().unwrap());
    assert_close(&parts.sum::<f64>().into(), energy, 1e-12);
    desk.run("verify best.ron").exits(0);
}

#[rstest]
#[case("/settings/pools/1/classes", json!(["short"]), "closed")]
#[case("/settings/max_power", json!(179), "180")]
fn verify_refuses_a_closed_pool_and_a_draw_above_the_cap(
    #[case] field: &str,
    #[case] value: Value,
    #[case] fault: &str,
) {
    let desk = desk("classes: [\"short\", \"long\"]");
    let mut solution = desk.json("solve jobs.csv --site site.ron --qos none --max-power 180");
    *solution.pointer_mut(field).unwrap() = value;
    desk.write("forged.json", solution.to_string());
    let outcome = desk.run("verify forged.json");
    assert!(
        outcome.code != Some(0) && (outcome.stdout + &outcome.stderr).contains(fault),
        "{field}"
    );
}

#[test]
fn a_cap_that_nothing_keeps_is_proved_so() {
    desk("")
        .run("solve jobs.csv --site site.ron --qos none --max-power 179")
        .exits(3)
        .says("infeasible");
}

#[test]
fn the_best_mix_is_that_of_solving_each() {
    let desk = Desk::new();
    let best = desk.json(&format!("fleet {LOG} --qos none --deadline-factor 1.2"))["best"].take();
    let site = desk.read("fixtures/two-pools.ron");
    let totals = (0..=32).step_by(4).filter_map(|old| {
        desk.write(
            "fixtures/two-pools.ron",
            site.replace("machines: 32", &format!("machines: {old}")),
        );
        let outcome = desk.run(&format!("solve {LOG} --qos none --deadline-factor 1.2 --json"));
        (outcome.code == Some(0)).then(|| (old, outcome.json()["total"].as_f64().unwrap()))
    });
    let (old, total) = totals.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert_eq!(best["pools"], json!({"new": 16, "old": old}));
    assert_close(&best["total"], total, 0.01);
}

#[test]
fn the_recorded_policy_is_the_baseline() {
    let (desk, line) = (Desk::new(), format!("{LOG} --target p95=1.2x"));
    let baseline = desk.json(&format!("solve {line}"))["baseline"].take();
    let recorded = desk.json(&format!("compare {line} --policies recorded"))["policies"][0].take();
    assert_close(&recorded["energy"], baseline["energy"].as_f64().unwrap(), 1e-12);
}

#[test]
fn the_headline_counts_time_against_the_baseline() {
    let summary = Desk::new().run(&format!("solve {LOG}")).exits(0).stdout;
    assert!(summary.contains("Jobs take 5% more time"), "{summary}");
}

#[test]
fn no_policy_passes_the_cap() {
    let comparison =
        Desk::new().json(&format!("compare {LOG} --first 100 --max-power 9.5kW --queue"));
    let peaks = Vec::from_iter(
        comparison["policies"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|it| it["peak_power"].as_f64()),
    );
    assert!(peaks.len() >= 4 && peaks.iter().all(|&peak| peak <= 9500.0), "{peaks:?}");
}

#[test]
fn a_platform_has_a_pool_for_each_kind_of_host() {
    let desk = desk("");
    let host = |id, speed, watts| {
        format!(
            r#"<host id="{id}" speed="{speed}"><prop id="wattage_per_state" value="10:{watts}"/></host>"#
        )
    };
    let hosts = [host("a1", "1Gf", 80), host("a2", "1Gf", 80), host("b", "2Gf", 100)].concat();
    desk.write(
        "platform.xml",
        format!(r#"<platform version="4.1"><zone id="z" routing="Full">{hosts}</zone></platform>"#),
    );
    let solution = desk.json("solve jobs.csv --power-table platform.xml --qos none");
    let sizes = Vec::from_iter(
        solution["pools"].as_array().unwrap().iter().map(|pool| pool["machines"].clone()),
    );
    assert_eq!(sizes, [2, 1]);
    assert_close(&solution["running_energy"], 500.0 + 160.0 + 100.0, 1e-12);
}

#[test]
fn a_front_has_the_baseline_of_a_solve() {
    let [solved, front] = ["solve", "pareto"]
        .map(|command| Desk::new().run(&format!("{command} {LOG}")).exits(0).stdout);
    assert!(solved.contains("66.24 min") && front.contains("66.24 min"), "{front}");
}
