//! Boots, queues, estimates and the recommendation.

use rstest::rstest;
use serde_json::json;

use crate::support::{Desk, assert_close};

const NODE: &str = "--power-table fixtures/power/node.csv --idle-power 120";
const OFF: &str = "--off-power 8 --wake-energy 36kJ";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("gap.csv", "release,work,guess\n0,100,90\n1100,100,\n1110,100,120\n");
    desk
}

#[test]
fn a_timeout_costs_what_a_sum_by_hand_says() {
    let line = format!(
        "compare gap.csv -m 1 {NODE} {OFF} --boot-time 150 --timeout 10min --policies none"
    );
    let comparison = desk().json(&line);
    let policy = &comparison["policies"][0];
    // 300 s of work, 600 s idle, 400 s off and 150 s booting. The last job waits for the boot and for the second.
    assert_close(&policy["energy"], 300.0 * 350.0 + 600.0 * 120.0 + 550.0 * 8.0 + 36e3, 1e-12);
    assert_eq!(policy["waiting"], json!({"jobs": 2, "mean": 130.0, "p99": 240.0, "max": 240.0}));
    assert_eq!((&policy["name"], &comparison["optimum"]), (&json!("timeout-600"), &json!(null)));
}

#[test]
fn summary_json_and_page_recommend_the_same_policy() {
    let (desk, line) = (
        Desk::new(),
        "compare fixtures/generated/cluster.txt --site fixtures/site.ron --target p95=1.5x",
    );
    let summary = desk.run(&format!("{line} --report page.html -o result.json")).exits(0).stdout;
    let result: serde_json::Value = serde_json::from_str(&desk.read("result.json")).unwrap();
    let named = format!("the recommended policy is “{}”", result["recommended"].as_str().unwrap());
    for text in [summary, desk.read("page.html")] {
        assert!(text.contains(&named) && text.contains("ResumeTimeout=336"), "{text}");
    }
}

#[rstest]
#[case(OFF, "--boot-time 0")]
#[case("--timeout 60", "--timeout needs --wake-energy")]
#[case("--boot-time=-1", "0 or more")]
#[case("--estimate=-guess", "no job a positive work")]
#[case("--policies pace", "pace needs --target")]
fn refusals_name_a_remedy(#[case] flags: &str, #[case] remedy: &str) {
    let said = desk().run(&format!("compare gap.csv -m 2 {NODE} {flags}")).exits(2).stderr;
    assert!(said.contains(remedy), "{said}");
}

#[test]
fn an_estimate_follows_its_job_through_a_window() {
    let desk = desk();
    desk.write(
        "guessed.csv",
        (0..40).fold("release,work,guess\n".to_owned(), |text, nth| {
            let work = 1 + nth % 3 * 4;
            format!("{text}{},{work},{work}\n", 100 * nth)
        }),
    );
    let line =
        format!("compare guessed.csv -m 2 {NODE} --target p100=10s --policies on-time --from 750");
    let [guessed, exact] =
        ["guess", "exact"].map(|it| desk.json(&format!("{line} --estimate {it}")));
    assert_close(
        &guessed["policies"][0]["energy"],
        exact["policies"][0]["energy"].as_f64().unwrap(),
        1e-12,
    );
}
