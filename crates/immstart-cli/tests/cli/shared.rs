//! Machines that several jobs share, in sums that can be done by hand.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close};

const GPUS: &str = "requests.csv -m 2 --slots 2 --power-table gpu.csv --idle-power 10 --horizon 20";

/// Three requests, for machines that draw 30 W at half speed and 110 W at full speed.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("gpu.csv", "mhz,watts\n700,30\n1400,110\n");
    desk.write("requests.csv", "id,release,work\na,0,4\nb,1,2\nc,10,1\n");
    desk
}

#[rstest]
#[case::a_machine_each("--one-clock", 7.0 * 100.0, 7.0)]
#[case::half_for_any_job("--one-clock --busy-share 0.5", 7.0 * 75.0, 7.0)]
#[case::a_share_each("--own-clocks", 7.0 * 50.0, 7.0)]
#[case::own_clocks_and_a_share("--own-clocks --busy-share 0.5", 7.0 * 75.0, 7.0)]
// On one machine b takes 3 s at two thirds of the speed, and a ends at 5 s.
#[case::slowed("--one-clock --slot-slowdown 0.5 -m 1", 6.0 * 100.0 - 200.0, 9.0)]
fn the_baseline_spreads_jobs(#[case] flags: &str, #[case] above_idle: f64, #[case] flow: f64) {
    let fleet = if flags.contains("-m 1") { GPUS.replace("-m 2", "") } else { GPUS.into() };
    let baseline = &desk().json(&format!("solve {fleet} {flags}"))["baseline"];
    assert_close(&baseline["energy"], 400.0 + above_idle, 1e-12);
    assert_close(&baseline["qos"], flow, 1e-12);
}

#[test]
fn one_clock_packs_and_slows() {
    let (desk, flags) =
        (desk(), "--one-clock --target p100=2x --tariff 3600000 -o best.json --report page.html");
    let said = desk.run(&format!("solve {GPUS} {flags}")).exits(0).stdout;
    let best: Value = serde_json::from_str(&desk.read("best.json")).unwrap();
    assert_eq!((&best["energy"], &best["money"]), (&json!(400.0 + 10.0 * 20.0), &json!(600.0)));
    assert_eq!(best["clocks"], json!([[[0.0, 700.0]], []]));
    assert_eq!(
        [&best["saving"]["packing"]["energy"], &best["saving"]["slowing"]["energy"]],
        [200.0, 300.0]
    );
    assert_eq!(best["peak_power"], 40.0);
    assert!(said.contains("uses 600 J, 45.5% less than the baseline"), "{said}");
    assert!(desk.read("page.html").contains("data-chart=\"hosts\""));
    desk.run("verify best.json").exits(0);
}

#[test]
fn one_request_spends_its_whole_budget() {
    // In 4.2 s it does its work with 0.4 s at half speed, which saves 12 J net of the 0.2 s more that it is busy.
    let desk = desk();
    desk.write("requests.csv", "release,work\n0,4\n");
    let best = desk.json(&format!("solve {GPUS} --one-clock"));
    assert_close(&best["energy"], 400.0 + 3.8 * 100.0 + 0.4 * 20.0, 1e-6);
}

#[rstest]
fn empty_machines_switch_off(#[values("--one-clock", "--own-clocks")] clocks: &str) {
    let (desk, flags) =
        (desk(), "--target p100=1x --wake-energy 70 --timeline hours.csv -o best.json");
    let said = desk.run(&format!("solve {GPUS} {clocks} {flags}")).exits(0).stdout;
    let best: Value = serde_json::from_str(&desk.read("best.json")).unwrap();
    let running = if clocks == "--one-clock" { 500.0 } else { 350.0 };
    assert_close(&best["energy"], running + 11.0 * 10.0 + 2.0 * 70.0, 1e-12);
    assert_eq!(
        (&best["status"], &best["saving"]["slowing"]["energy"]),
        (&json!("optimal"), &json!(0.0))
    );
    assert_eq!(
        best["off_periods"],
        json!([{"machine": 0, "from": 11.0, "to": 20.0}, {"machine": 1, "from": 0.0, "to": 20.0}])
    );
    assert!(said.contains("Live migration would save nothing more."), "{said}");
    assert!(
        desk.read("hours.csv").contains(&format!(",{}", running + 250.0)),
        "{}",
        desk.read("hours.csv")
    );
    desk.run("verify best.json").exits(0);

    let mut forged = best;
    forged["off_periods"][0]["from"] = json!(2.0);
    desk.write("forged.json", forged.to_string());
    desk.run("verify forged.json").exits(4).says("machine 0 cannot be off");
}

#[test]
fn migration_is_worth_the_distance_to_the_floor() {
    // The two long jobs cannot be together, so two machines run for 10 s where one could have stopped after 2 s.
    let desk = desk();
    desk.write("requests.csv", "release,work\n0,10\n0,2\n1,9\n");
    let line = format!("solve {GPUS} --one-clock --target p100=1x");
    let best = desk.json(&line);
    assert_close(&best["energy_with_migration"], 400.0 + 11.0 * 100.0, 1e-12);
    assert_close(&best["lower_bound"], 1500.0, 1e-12);
    assert_close(&best["energy"], 400.0 + 12.0 * 100.0, 1e-12);
    let said = desk.run(&line).exits(0).stdout;
    assert!(
        said.contains("none could do with less than 1.5 kJ")
            && said.contains("worth at most 100 J"),
        "{said}"
    );
}

#[rstest]
#[case::too_fast("/clocks/0/0/1", json!(1400.0), "job a has a work of 4, but the clock of machine 0 gives it 8")]
#[case::too_short("/jobs/1/duration", json!(3.0), "gives it 1.5")]
#[case::no_level("/clocks/0/0/1", json!(900.0), "no such level")]
#[case::no_clock("/clocks", json!([]), "before it has a level")]
#[case::late_clock("/clocks/0/0/0", json!(0.5), "before it has a level")]
#[case::unordered("/clocks/1", json!([[5.0, 700.0], [1.0, 700.0]]), "must rise")]
#[case::another_machine("/clocks", json!([[[0.0, 700.0]], [], [[0.0, 700.0]]]), "no such machine")]
#[case::too_many("/jobs/1/holds", json!([[0, 0]]), "overlap on machine 0")]
#[case::more_watts("/settings/busy_share", json!(0.5), "total is given as")]
fn verify_replays_the_clocks(#[case] pointer: &str, #[case] value: Value, #[case] fault: &str) {
    let desk = desk();
    let mut best = desk.json(&format!("solve {GPUS} --one-clock --target p100=2x"));
    *best.pointer_mut(pointer).unwrap() = value;
    desk.write("forged.json", best.to_string());
    desk.run("verify forged.json").exits(4).says(fault);
}

#[test]
fn a_saved_instance_keeps_its_sharing() {
    let desk = desk();
    for (flags, baseline) in [("--own-clocks", 750.0), ("--one-clock --busy-share 0.5", 925.0)] {
        desk.run(&format!("convert {GPUS} {flags} -o saved.ron")).exits(0);
        assert_close(&desk.json("solve saved.ron")["baseline"]["energy"], baseline, 1e-12);
        assert_close(
            &desk.json("solve saved.ron --slots 2")["baseline"]["energy"],
            baseline,
            1e-12,
        );
    }
    assert_close(&desk.json("solve saved.ron --own-clocks")["baseline"]["energy"], 750.0, 1e-12);
}

#[test]
fn a_fleet_counts_what_slowed_jobs_need() {
    let line = format!("fleet {} --one-clock --target p100=1x", GPUS.replace("-m 2", ""));
    for (flags, machines) in [("", 1), ("--slot-slowdown 0.1", 2)] {
        let sweep = desk().json(&format!("{line} {flags}"));
        assert_eq!([&sweep["best"]["machines"], &sweep["fewest_for_a_policy"]], [machines; 2]);
    }
}

#[rstest]
#[case("solve", "", "--one-clock if they share its clock")]
#[case("solve", "--one-clock --own-clocks", "drop one")]
#[case("solve", "--one-clock --busy-share 1.5", "from 0 to 1")]
#[case("solve", "--whole-machines --busy-share 0.5", "machines that jobs share")]
#[case("solve", "--own-clocks --slot-slowdown 0.1", "needs --one-clock")]
#[case("solve", "--one-clock --max-energy 90%", "use --max-qos")]
#[case("solve", "--one-clock --qos makespan", "p100")]
#[case("solve", "--one-clock --column width=4", "fits within one machine; give --slots 4")]
#[case("solve", "--one-clock --column watts=4", "--own-clocks")]
#[case("pareto", "--one-clock", "`immstart solve`")]
#[case("network", "--own-clocks --wake-energy 1", "`immstart solve`")]
#[case("compare", "--one-clock --schedule mine=mine.csv", "names no machines")]
fn the_rest_is_refused(#[case] command: &str, #[case] flags: &str, #[case] remedy: &str) {
    let desk = desk();
    desk.write("requests.csv", "id,release,work,other\na,0,4,4\nb,1,2,1\nc,10,1,1\n");
    desk.write("mine.csv", "id,speed\na,1\nb,1\nc,1\n");
    desk.run(&format!("{command} {GPUS} {flags}")).exits(2).says(remedy);
}

#[test]
fn one_clock_needs_levels() {
    desk().run("solve requests.csv --slots 2 --one-clock").exits(2).says("--power-table");
}
