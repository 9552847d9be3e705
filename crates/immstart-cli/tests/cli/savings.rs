//! The parts of a saving and the peak power, against sums by hand.

use rstest::rstest;

use crate::support::{Desk, assert_close, words};

const NODES: &str = "log.csv -m 3 --power-table two.csv --idle-power 40";

/// At half the speed a job draws 45 W for twice as long, in place of 100 W.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("two.csv", "mhz,watts\n1000,100\n500,45\n");
    desk.write("log.csv", "release,work,nodes\n0,100,2\n1000,10,1\n");
    desk
}

#[test]
fn slowing_is_what_it_adds_to_switching_off() {
    let solution = desk().json(&format!("solve {NODES} --wake-energy 500 --qos none --tariff 36"));
    // Machines rest for 2,800 s in three gaps. Slowing then saves a tenth of the 21 kJ that the jobs take.
    let parts =
        [("rejecting", 0.0), ("packing", 0.0), ("switching_off", 110_500.0), ("slowing", 2100.0)];
    for (part, joules) in parts {
        assert_close(&solution["saving"][part]["energy"], joules, 1e-12);
        assert_close(&solution["saving"][part]["money"], joules * 1e-5, 1e-12);
    }
    assert_close(&solution["baseline"]["peak_power"], 240.0, 1e-12);
    assert_close(&solution["peak_power"], 90.0, 1e-12);
}

#[test]
fn work_that_is_turned_away_is_not_saved() {
    let (desk, line) = (desk(), format!("solve {NODES} --target p100=1x --target rejected=1"));
    let mut solution = desk.json(&line);
    assert_close(&solution["rejected_share"], 200.0 / 210.0, 1e-12);
    assert_close(&solution["saving"]["rejecting"]["energy"], 200.0 * 60.0, 1e-12);
    assert_eq!(solution["saving"]["slowing"]["energy"], 0.0);
    assert_close(&solution["peak_power"], 180.0, 1e-12);
    let summary = desk.run(&line).stdout;
    assert!(
        summary.contains("95.2% of the machine-hours") && !summary.contains("saves"),
        "{summary}"
    );

    solution["rejected_share"] = 0.01.into();
    desk.feed(&words("verify -"), &solution.to_string()).exits(4).says("rejected_share");
}

#[rstest]
fn every_summary_has_the_peak_power(
    #[values("solve", "pareto", "fleet", "compare")] command: &str,
) {
    let summary = desk().run(&format!("{command} {NODES}")).exits(0).stdout;
    let has_baseline = |line: &str| line.contains("peak power") && line.contains("240 W");
    assert!(summary.lines().any(has_baseline), "{summary}");
}
