//! What is decided where no flag says, against sums by hand.

use rstest::rstest;
use serde_json::json;

use crate::support::{Desk, assert_close};

const NODE: &str = "--power-table one.csv --idle-power 40";
const LAW: &str = "--static-power 50 --dynamic-power 50";

/// `records` of (submit, wait, run time, processors), under a header that states 4 processors.
fn swf(records: &[[u32; 4]]) -> String {
    let line = |[submit, wait, run, width]: &[u32; 4]| {
        format!("-1 {submit} {wait} {run} {width} -1 -1 -1 -1 -1 1 1 1 1 1 1 -1 -1\n")
    };
    format!("; MaxProcs: 4\n{}", String::from_iter(records.iter().map(line)))
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("one.csv", "mhz,watts\n1000,100\n");
    desk.write("log.swf", swf(&[[0, 0, 100, 3], [10, 90, 50, 2], [20, 280, 100, 1]]));
    desk
}

#[rstest]
#[case::stated("", 4, 500.0 * 100.0 + (4.0 * 300.0 - 400.0) * 40.0)]
#[case::stated_in_slots("--slots 2 --own-clocks", 2, 500.0 * 50.0 + (4.0 * 300.0 - 400.0) * 20.0)]
#[case::serial("--serial", 4, 250.0 * 100.0 + (4.0 * 300.0 - 150.0) * 40.0)]
#[case::submitted("--release submit -m peak", 6, 500.0 * 100.0 + (6.0 * 20.0 - 80.0) * 40.0)]
#[case::window("--from 50 --to 350", 4, 300.0 * 100.0 + (4.0 * 300.0 - 300.0) * 40.0)]
#[case::idle_end("--from 50 --to 250", 4, 250.0 * 100.0 + (4.0 * 200.0 - 250.0) * 40.0)]
#[case::idle_start("--from 200 --to 350", 4, 50.0 * 100.0 + (4.0 * 150.0 - 50.0) * 40.0)]
fn a_log_is_taken_as_it_ran(#[case] flags: &str, #[case] machines: usize, #[case] joules: f64) {
    let solution = desk().json(&format!("solve log.swf {NODE} {flags}"));
    assert_eq!(solution["machines"], machines);
    assert_close(&solution["baseline"]["energy"], joules, 1e-12);
    assert_close(&solution["energy"], joules, 1e-12);
}

#[test]
fn machines_switch_off_until_a_window_closes() {
    let desk = desk();
    let line = format!("solve log.swf {NODE} --wake-energy 100 --from 50 --to 250 -o best.json");
    // One machine is off for 200 s, one for 150 s and two for 100 s.
    let solution = desk.json(&line);
    assert_close(&solution["energy"], 250.0 * 100.0 + 4.0 * 100.0, 1e-12);
    assert_close(&solution["saving"]["switching_off"]["energy"], 550.0 * 40.0 - 400.0, 1e-12);
    desk.run("verify best.json").exits(0);
}

#[test]
fn machines_switch_off_from_where_a_window_opens() {
    let desk = desk();
    let flags = format!("{NODE} --wake-energy 100 --from 200 --to 350");
    // One machine is off for the 100 s before the only job, and three for all 150 s.
    let solution = desk.json(&format!("solve log.swf {flags} -o best.json"));
    assert_close(&solution["energy"], 50.0 * 100.0 + 4.0 * 100.0, 1e-12);
    assert_eq!(
        (&solution["status"], &solution["settings"]["start"]),
        (&json!("optimal"), &json!(200.0))
    );
    desk.run("verify best.json --instance log.swf --from 200 --to 350").exits(0);
    desk.run("verify best.json --instance log.swf --from 250 --to 350").exits(4);
    desk.run(&format!("convert log.swf {flags} -o window.ron")).exits(0);
    assert_eq!(desk.json("solve window.ron")["energy"], solution["energy"]);
}

#[test]
fn only_a_slight_overlap_is_trimmed() {
    let desk = desk();
    desk.write("slight.swf", swf(&[[0, 0, 10_001, 4], [0, 10_000, 50, 2]]));
    desk.run(&format!("solve slight.swf {NODE} -o best.json")).exits(0).says("trimming");
    desk.run("verify best.json --instance slight.swf").exits(0);
    desk.run("verify best.json --instance slight.swf --serial").exits(4);
    assert_eq!(desk.json(&format!("inspect slight.swf {NODE}"))["peak"], 6);
    // With a higher speed there is a schedule as it is.
    assert!(!desk.run("solve slight.swf").exits(0).stderr.contains("trimming"));

    // Of 40,000 processor-seconds, 30 lie beyond the fleet and 60 are cut; then 60 lie beyond it; then a job is too wide.
    for (work, width, code) in [(10_015, 2, 0), (10_030, 2, 3)] {
        desk.write("other.swf", swf(&[[0, 0, work, 4], [0, 10_000, 50, width]]));
        desk.run(&format!("solve other.swf {NODE}")).exits(code);
    }
    desk.write("other.swf", swf(&[[0, 0, 10_000, 4], [0, 10_000, 30, 101]]));
    desk.run(&format!("solve other.swf {NODE} -m 100")).exits(3).says("--serial, --release submit");
}

#[test]
fn a_refusal_names_the_flag_for_the_old_answer() {
    desk().run("network log.swf").exits(2).says("undone by --serial");
}

#[test]
fn a_fleet_is_not_made_to_fit_by_trimming() {
    let desk = desk();
    let log = swf(&[[0, 0, 10_001, 3], [0, 10_000, 50, 2]]);
    for (header, best) in [("MaxProcs: 4", 3), ("MaxProcs: 5", 5), ("", 5)] {
        desk.write("slight.swf", log.replace("MaxProcs: 4", header));
        let sweep = desk.json(&format!("fleet slight.swf {NODE} --sizes 3..6"));
        assert_eq!(sweep["best"]["machines"], best, "{header}");
    }
}

#[test]
fn no_speed_is_above_the_recorded_one() {
    let desk = desk();
    desk.write("close.csv", "release,work\n0,8\n0.5,8\n1,8\n");
    let fewest = |flags: &str| {
        desk.json(&format!("fleet close.csv --target p100=12s {flags}"))["best"]["machines"].take()
    };
    assert_eq!([fewest(""), fewest("--max-speed none")], [3, 1]);
    desk.run(&format!("solve close.csv -m 1 {LAW}")).exits(3).says("--max-speed none");
    desk.run("solve close.csv -m 1").exits(0);
}

/// A job of 100 s at 50 + 500·s³ W may take 105 s.
#[test]
fn real_watts_ask_for_five_percent_more_delay() {
    let (desk, law) = (desk(), "--static-power 50 --dynamic-power 500");
    desk.write("job.csv", "release,work\n0,100\n");
    let least = 105.0 * (50.0 + 500.0 / 1.05_f64.powi(3));
    desk.run(&format!("convert job.csv {law} -o job.ron")).exits(0);
    for input in [&format!("job.csv {law}"), "job.ron"] {
        assert_close(&desk.json(&format!("solve {input}"))["energy"], least, 1e-6);
        assert_close(&desk.json(&format!("fleet {input}"))["sizes"][0]["energy"], least, 1e-6);
        assert_close(&desk.json(&format!("compare {input}"))["optimum"]["energy"], least, 1e-4);
        for command in ["solve", "fleet", "compare"] {
            let summary = desk.run(&format!("{command} {input}")).exits(0).stdout;
            assert!(summary.lines().next().unwrap().contains("--max-qos 105%"), "{summary}");
        }
        for flags in ["--energy-weight 1", "--no-budget", "--qos flow"] {
            assert_eq!(desk.json(&format!("solve {input} {flags}"))["problem"], "sum");
        }
    }
}

#[test]
fn a_budget_that_does_not_bind_compares_energy_alone() {
    let comparison = desk().json(&format!("compare log.swf {NODE}"));
    assert_eq!(comparison["optimum"]["total"], comparison["optimum"]["energy"]);
}

#[rstest]
#[case(json!({"power": {"dynamic_power": 2}}), "sum")]
#[case(json!({"targets": ["p100=9s"]}), "min-energy")]
fn a_saved_instance_keeps_its_meaning(#[case] mut instance: serde_json::Value, #[case] name: &str) {
    let desk = desk();
    instance["machines"] = json!(1);
    instance["jobs"] = json!([{"release": 0, "work": 4}, {"release": 2, "work": 1}]);
    desk.write("saved.json", instance.to_string());
    let solution = desk.json("solve saved.json");
    assert_eq!((&solution["problem"], &solution["speeds"]["fastest"]), (&json!(name), &json!(2.0)));
}
