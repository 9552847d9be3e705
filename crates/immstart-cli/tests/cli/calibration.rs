//! Known watts come back from made-up meters.

use std::io::{self, Write};

use rstest::rstest;

use crate::support::{Desk, assert_close, root};

/// From 24 October 2025 in UTC. Paris puts its clocks back 49 hours later.
const HOURS: usize = 96;
const FIT: &str = "calibrate log.csv -m 20 --meter meter.csv";

fn busy(hour: usize) -> usize {
    1 + (hour * hour * 7 + hour / 3) % 19
}

fn stamp(quarter: usize) -> String {
    format!("2025-10-{} {:02}:{:02}", 24 + quarter / 96, quarter / 4 % 24, quarter % 4 * 15)
}

fn in_paris(quarter: usize) -> String {
    stamp(quarter + if quarter < 4 * 49 { 8 } else { 4 })
}

/// 20 machines at 80 W idle and 300 W busy, with up to 2% of noise.
fn watts(quarter: usize) -> f64 {
    (20 * 80 + 220 * busy(quarter / 4)) as f64 * (0.98 + 0.004 * (quarter * 7 % 11) as f64)
}

/// A desk with the log, and a meter that lacks three quarters of an hour and later five hours.
fn desk(header: &str, row: impl Fn(usize) -> String) -> Desk {
    let desk = Desk::new();
    let jobs = (0..=HOURS).map(|hour| format!("{}Z,3600,{}\n", stamp(4 * hour), busy(hour)));
    desk.write("log.csv", format!("start,duration,nodes\n{}", String::from_iter(jobs)));
    let quarters = (0..4 * HOURS).filter(|at| !(30..33).contains(at) && !(300..320).contains(at));
    desk.write(
        "meter.csv",
        format!("{header}\n{}", String::from_iter(quarters.map(|at| row(at) + "\n"))),
    );
    desk
}

fn kwh(quarters: std::ops::Range<usize>) -> f64 {
    quarters.map(watts).sum::<f64>() / 4000.0
}

#[rstest]
#[case::kilowatts("time,power_kw", |at| format!("{}Z,{}", stamp(at), watts(at) / 1e3))]
#[case::megawatts("time,loadMW", |at| format!("{}Z,{}", stamp(at), watts(at) / 1e6))]
#[case::unit_in_cells("time,power", |at| format!("{}Z,{} W", stamp(at), watts(at)))]
#[case::outage("time,W", |at| format!("{}Z,{}", stamp(at), if at % 50 == 9 { 0.0 } else { watts(at) }))]
#[case::change_of_clocks("time (Europe/Paris),kWh", |at| format!("{},{}", in_paris(at), kwh(at..at + 1)))]
#[case::ends("end,Energy (K Wh)", |at| format!("{}Z,{}", stamp(at + 1), kwh(at..at + 1)))]
#[case::counter("time (Europe/Paris),kWh", |at| format!("{},{}", in_paris(at), 5e4 + kwh(0..at)))]
#[case::daily_reset("time,Wh", |at| format!("{}Z,{}", stamp(at), 1e3 * kwh(at / 96 * 96..at)))]
fn known_watts_come_back(#[case] header: &str, #[case] row: fn(usize) -> String) {
    let fit = desk(header, row).json(FIT);
    assert_close(&fit["idle_power"], 80.0, 0.01);
    assert_close(&fit["busy_power"], 300.0, 0.01);
    assert!(fit["held_out_error"].as_f64().unwrap() < 0.005, "{fit}");
}

#[rstest]
#[case::elsewhen(|at| format!("{}Z,{}", stamp(at).replace("2025", "2024"), watts(at)), "", 2, "do not overlap")]
#[case::no_zone(|at| format!("{},{}", stamp(at), watts(at)), "", 2, "--signal-zone")]
#[case::wrong_zone(|at| format!("{}Z,{}", stamp(at + 8), watts(at)), "", 1, "120 minutes earlier")]
#[case::steady(|at| format!("{}Z,{}", stamp(at), watts(at)), "--serial", 1, "hardly varies")]
#[case::falling(|at| format!("{}Z,{}", stamp(at), 9000.0 - watts(at)), "", 1, "negative")]
#[case::below_zero(|at| format!("{}Z,{}", stamp(at), watts(at) - 1750.0), "", 1, "negative")]
#[case::unrelated(|at| format!("{}Z,{}", stamp(at), 900 + at * 7 % 11), "", 1, "hardly follow")]
#[case::too_few_machines(|at| format!("{}Z,{}", stamp(at), watts(at)), "-m 10", 1, "more than there are")]
#[case::serial_dates(|at| format!("{},{}", 45954.0 + at as f64 / 96.0, watts(at)), "", 1, "spreadsheet")]
fn a_doubtful_fit_gives_no_watts(
    #[case] row: fn(usize) -> String,
    #[case] flags: &str,
    #[case] code: i32,
    #[case] cause: &str,
) {
    let desk = desk("time,watts", row);
    let outcome = desk.run(&format!("{FIT} {flags} -o site.ron")).exits(code).says(cause);
    assert!(outcome.stdout.is_empty() && !desk.path("site.ron").exists());
}

#[rstest]
#[case("site.ron", "")]
#[case("fixtures/site.json", "--power-table fixtures/power/node.csv")]
#[case("site.ron", "--site fixtures/site.ron --pue 1.25")]
fn the_saved_site_agrees_with_the_meter(#[case] site: &str, #[case] flags: &str) {
    let desk = desk("time,kWh", |at| format!("{}Z,{}", stamp(at), kwh(0..at)));
    let fit = desk.json(&format!("{FIT} {flags} -o {site} --report fit.html"));
    assert_close(&fit["metered_energy"], 3.6e6 * kwh(0..4 * HOURS - 1), 1e-9);
    assert!(desk.read("fit.html").contains("Meter and model"));
    let solution =
        desk.json(&format!("solve log.csv --site {site} --target p100=1x --to {}", HOURS * 3600));
    assert_close(&solution["baseline"]["energy"], 3.6e6 * kwh(0..4 * HOURS), 0.002);
}

#[test]
fn a_real_week_gives_its_known_watts() {
    let Ok(folder) = root().join("../shared/data/metered").canonicalize() else {
        // The harness captures `eprintln!`, but not this.
        return io::stderr().write_all(b"SKIPPED: there is no ../shared/data/metered\n").unwrap();
    };
    let fit = Desk::new().json(&format!(
        "calibrate {0}/surf-week-jobs.parquet --meter {0}/surf-week-meter.csv --column work=duration:ms --slots 16 \
         --whole-machines -m 277 --trace-zone UTC",
        folder.display()
    ));
    assert_close(&fit["idle_power"], 33.1, 0.005);
    assert_close(&fit["busy_power"], 141.6, 0.005);
    assert_close(&fit["metered_energy"], 3644.5 * 3.6e6, 1e-4);
    assert_close(&fit["held_out_error"], 0.014, 0.05);
}
